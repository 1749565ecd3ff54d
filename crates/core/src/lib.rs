//! A whole server with no threads, sockets, files, devices or clock of its own.
//!
//! ```text
//! packets ─▶ RtCommands ─▶ events ─▶ Replies ─▶ output
//!                ▲                      │
//!                └─── AsyncCommands ◀───┘
//! ```
//!
//! [`RtCommands`] performs commands and computes blocks without allocating, and writes all that it has to say as
//! events. [`Replies`] turns those into packets, text and failures, and frees garbage. [`AsyncCommands`] does the slow
//! part of commands such as `/d_recv`, whose results then take effect in `RtCommands`. What needs an operating
//! system is left to a [`Shell`].
//!
//! [`Core`] runs the three in turn on the caller's thread. A live server gives each a thread of its own.
//!
//! Internal to `linac`: this API may change in any release.

mod budget;
mod events;
pub mod limits;
mod packet;
mod replies;
mod rt;
mod staging;
mod version;

use std::collections::VecDeque;

use linac_dsp::NoDenormals;
use linac_engine::Engine;
use linac_protocol::{Bundle, Dump, Packet, Time};
use linac_unit::{Registry, World};

pub use self::budget::Sizes;
pub use self::events::EventBuffer;
pub use self::limits::Reservations;
pub use self::packet::{Account, Charge, ClientId, Origin, OwnedPacket, TimedPacket};
pub use self::replies::{Failure, Observation, Output, Replies};
pub use self::rt::{BlockTime, Channels, LoadStats, RtCommands, RtPlugins};
pub use self::staging::{
    AsyncCommand, AsyncCommands, BufferMirror, BufferView, Change, Defs, NoShell, Outcome, Prepared, Refusal,
    Shell, Task, silence,
};
pub use self::version::version_line;

/// A server on one thread. Its time starts at 0, and passes only as blocks are computed.
pub struct Core<S = NoShell> {
    // Fields drop in this order, and the first two hold views of the buffers that `rt` owns.
    /// Does what needs an operating system.
    pub shell: S,
    /// Does the slow part of commands.
    pub staging: AsyncCommands,
    /// Keeps the clients' logins, and writes replies.
    pub replies: Replies,
    /// Owns the engine.
    pub rt: RtCommands,
    /// The block that is computed next.
    pub block: BlockTime,
    output: VecDeque<Output>,
    dump_mode: i32,
}

impl<S: Shell> Core<S> {
    /// A server for defs of the UGens in `registry`, or `None` if there is too little memory.
    pub fn new(world: World, registry: Registry, reservations: &Reservations, shell: S) -> Option<Self> {
        let settings = world.settings().clone();
        let engine = Engine::new(world, reservations.nodes, reservations.defs)?;
        Some(Self {
            shell,
            block: BlockTime::new(Time(0), settings.block_size, settings.sample_rate),
            staging: AsyncCommands::new(settings, registry, reservations.reply_bytes),
            replies: Replies::new(reservations.logins),
            rt: RtCommands::new(engine, reservations),
            output: VecDeque::new(),
            dump_mode: 0,
        })
    }

    /// Performs a packet, slow commands and all, or keeps it until the block that its time tag lies in.
    pub fn send(&mut self, client: ClientId, bytes: &[u8]) {
        self.output.extend(Dump::new(bytes, self.dump_mode).map(|dump| Output::Post(dump.to_string())));
        match Packet::parse(bytes) {
            Ok(packet) => self.perform(packet, client, Time::IMMEDIATE),
            Err(error) => self.output.push_back(Output::Failure(Failure::of(client, bytes, error))),
        }
        self.rt.end_packet();
    }

    /// Performs the bundles that are due, and computes a block. It never allocates, so slow commands within those
    /// bundles wait for [`poll`](Self::poll).
    pub fn process(&mut self, input: &[f32], output: &mut [f32], channels: Channels) {
        let _mode = NoDenormals::enter();
        self.rt.process(&self.block, input, output, channels);
        self.block.advance();
    }

    /// Does the work that [`process`](Self::process) has left, and gives the next reply, text or failure.
    #[inline]
    pub fn poll(&mut self) -> Option<Output> {
        self.shell.poll(&mut |output| self.output.push_back(output));
        self.settle();
        self.output.pop_front()
    }

    /// Performs a score's bundle at its sample in the next block, without copying it.
    pub fn perform_scored(&mut self, bundle: Bundle<'_>) {
        self.rt.engine.set_offset(self.block.offset(bundle.time));
        self.perform(Packet::Bundle(bundle), ClientId::NOBODY, bundle.time);
        self.rt.end_packet();
    }

    /// Like [`process`](Self::process) where there is no deadline: each bundle's slow commands are done before the
    /// next bundle runs. The caller chooses how denormal numbers are treated.
    #[inline]
    pub fn process_offline(&mut self, input: &[f32], output: &mut [f32], channels: Channels) {
        while self.rt.perform_next_due(&self.block) {
            self.settle();
        }
        self.rt.compute(input, output, channels);
        self.block.advance();
    }

    /// Performs messages one by one, each with its slow part. Bundles later than `now` are scheduled.
    fn perform(&mut self, packet: Packet<'_>, client: ClientId, now: Time) {
        match packet {
            Packet::Message(message) => self.rt.perform(&message, client.into()),
            Packet::Bundle(bundle) if bundle.time <= now.max(Time::IMMEDIATE) => {
                bundle.elements().for_each(|element| self.perform(element, client, bundle.time));
            }
            later => OwnedPacket::split(&later, client.into(), &mut |packet| self.rt.admit(packet)),
        }
        self.settle();
    }

    /// Does at once all that a live server leaves to other threads.
    #[inline]
    fn settle(&mut self) {
        while self.rt.has_events() {
            self.deliver_events();
        }
    }

    fn deliver_events(&mut self) {
        let mut slow = Vec::new();
        self.replies.deliver(self.rt.events(), &|_| true, &mut |command| slow.push(command), &mut |output| {
            match output {
                Output::DumpMode(mode) => self.dump_mode = mode,
                output => self.output.push_back(output),
            }
        });
        slow.iter().for_each(|command| self.rt.complete(self.staging.prepare(command, &mut self.shell)));
    }
}
