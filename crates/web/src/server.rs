//! The core, with what a live server's other threads would do for it.

use std::collections::VecDeque;
use std::io::Cursor;

use linac_core::{
    Account, AsyncCommand, BlockTime, Channels, ClientId, Core, Failure, NoShell, Origin, Output,
    OwnedPacket, Prepared, Refusal, Reservations,
};
use linac_protocol::{Command, Dump, Message, Packet, ScoreReader, Time, message};
use linac_unit::{Settings, World};

use crate::buffers::{self, Sounds};
use crate::def_memory;
use crate::host::{self, Topic, tell};

/// The limits that are not options, as `docs/web.md` states them.
const NODES: usize = 1 << 14;
const DEFS: usize = 1 << 12;
const WIRE_BYTES: usize = 2 << 20;
const PACKET_BYTES: usize = 4 << 20;
const REPLY_BYTES: usize = 1 << 20;
const WAITING_BYTES: usize = 256 << 20;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Role {
    /// Blocks have no deadline, and slow commands are done at once.
    Offline,
    /// Slow commands wait for [`Server::work`], and defs are compiled elsewhere.
    Live,
    /// It only compiles defs for a live server with the same options.
    Compiler,
}

pub struct Options {
    pub sample_rate: f64,
    pub block_size: usize,
    pub inputs: usize,
    pub outputs: usize,
    pub buffers: usize,
    pub real_time_bytes: usize,
    pub def_bytes: usize,
    pub seed: i32,
}

pub struct Server {
    pub core: Core<Sounds>,
    /// A block of each output, and then of each input.
    pub channels: Box<[f32]>,
    role: Role,
    options: Options,
    slow: VecDeque<AsyncCommand>,
    /// The client whose `/d_recv` is with the compiler. Later slow commands wait for it.
    compiling_for: Option<ClientId>,
    /// The samples so far of the `/b_alloc` that is under way.
    zeros: Vec<f32>,
    /// The memory of bundles that wait for their time.
    waiting: Account,
    dump_mode: i32,
    score: Option<ScoreReader<Cursor<Vec<u8>>>>,
}

impl Server {
    pub fn new(role: Role, options: Options) -> Option<Self> {
        // Whatever a compiled def may point to comes first, and so has the same address in every role.
        linac_dsp::fft::prepare();
        let registry = linac_ugens::registry();
        if role != Role::Offline {
            def_memory::reserve(options.def_bytes, role == Role::Compiler)?;
        }
        let Options { sample_rate, block_size, inputs, outputs, buffers, seed, .. } = options;
        let share = |size: usize| if role == Role::Compiler { size / 128 } else { size };
        let settings = Settings {
            sample_rate,
            block_size,
            inputs,
            outputs,
            seed,
            buffers,
            realtime: role != Role::Offline,
            memory: share(options.real_time_bytes),
            wire_bytes: WIRE_BYTES,
            effects: share(NODES),
            ..Settings::default()
        };
        let reservations = Reservations {
            nodes: share(NODES),
            defs: share(DEFS),
            events: share(NODES * 3),
            event_bytes: share(PACKET_BYTES / 8 * 9),
            reply_bytes: share(REPLY_BYTES),
            ..Reservations::default()
        };
        Some(Self {
            core: Core::new(World::new(&settings)?, registry, &reservations, Sounds::default())?,
            channels: vec![0.0; (outputs + inputs) * block_size].into(),
            role,
            options,
            slow: VecDeque::new(),
            compiling_for: None,
            zeros: Vec::new(),
            waiting: Account::default(),
            dump_mode: 0,
            score: None,
        })
    }

    pub fn send(&mut self, client: ClientId, bytes: &[u8]) {
        if bytes.len() > PACKET_BYTES {
            return host::fail(Failure::of(client, bytes, too_large(bytes)));
        }
        if self.role == Role::Offline {
            return self.core.send(client, bytes);
        }
        Dump::new(bytes, self.dump_mode).inspect(|dump| host::pass_on(Output::Post(dump.to_string())));
        match Packet::parse(bytes) {
            Err(error) => host::fail(Failure::of(client, bytes, error)),
            Ok(Packet::Bundle(bundle))
                if !bundle.time.is_immediate() && self.waiting.bytes() > WAITING_BYTES =>
            {
                let reason = format!("more than {} MiB of bundles wait for their time", WAITING_BYTES >> 20);
                host::fail(Failure::new(client, "#bundle", reason));
            }
            Ok(packet) => OwnedPacket::split(&packet, client.into(), &mut |mut packet| {
                packet.value.charge = Some(self.waiting.charge(packet.value.size()));
                self.core.rt.admit(packet);
            }),
        }
    }

    pub fn process(&mut self, start: Time) {
        self.core.block = BlockTime::new(start, self.options.block_size, self.options.sample_rate);
        self.compute();
    }

    fn compute(&mut self) {
        let (output, input) = self.channels.split_at_mut(self.options.outputs * self.options.block_size);
        match self.role {
            Role::Offline => self.core.process_offline(input, output, Channels::Planar),
            _ => self.core.process(input, output, Channels::Planar),
        }
    }

    pub fn work(&mut self) -> bool {
        if self.role == Role::Offline {
            std::iter::from_fn(|| self.core.poll()).for_each(host::pass_on);
            return false;
        }
        let Core { replies, rt, staging, shell, .. } = &mut self.core;
        if rt.has_events() {
            let stage = &mut |command| self.slow.push_back(command);
            replies.deliver(rt.events(), &|_| true, stage, &mut |output| match output {
                Output::DumpMode(mode) => self.dump_mode = mode,
                output => host::pass_on(output),
            });
        }
        let Some(slow) = self.slow.pop_front_if(|_| self.compiling_for.is_none()) else { return false };
        match Message::parse(&slow.message).map(|message| (message.command(), message.args)) {
            Ok((Some(Command::DefReceive), _)) => {
                let [low, high] = slow.origin.depth.to_le_bytes();
                let request = [&[low, high, slow.quiet.into()], &*slow.message].concat();
                tell(Topic::Compile, slow.origin.client.0, &request);
                self.compiling_for = Some(slow.origin.client);
            }
            Ok((Some(Command::BufferAlloc), args)) => {
                match buffers::allocate(staging, &slow, args, &mut self.zeros) {
                    Some(prepared) => rt.complete(prepared),
                    None => self.slow.push_front(slow),
                }
            }
            _ => rt.complete(staging.prepare(&slow, shell)),
        }
        true
    }

    /// Prepares the `/d_recv` in a request of [`work`](Self::work). Gives null if the def memory is too full for it.
    pub fn compile(&mut self, client: ClientId, request: &[u8]) -> *mut Prepared {
        let (&[low, high, quiet], message) = request.split_first_chunk().expect("a request has a head");
        let origin = Origin { client, depth: u16::from_le_bytes([low, high]) };
        let slow = AsyncCommand { origin, message: message.into(), quiet: quiet != 0 };
        def_memory::capture(|| self.core.staging.prepare(&slow, &mut NoShell)).unwrap_or_default()
    }

    pub fn install(&mut self, prepared: Option<Box<Prepared>>) {
        let client = self.compiling_for.take().expect("a def is being compiled");
        self.core.rt.complete(prepared.unwrap_or_else(|| {
            let (mut refused, size) =
                (Prepared::new(client, Command::DefReceive), self.options.def_bytes >> 20);
            refused
                .refusals
                .push(Refusal::def(format!("the {size} MiB for compiled defs are full (defMemory)")));
            refused.answer = Some(message!("/done", "/d_recv"));
            refused
        }));
    }

    pub fn open_score(&mut self, bytes: Vec<u8>) {
        self.score = Some(ScoreReader::new(Cursor::new(bytes)));
        self.score.as_mut().map(ScoreReader::advance).transpose().map_or_else(host::refuse, drop);
    }

    /// As in a native render, the block of the score's last bundle is the last.
    pub fn render_block(&mut self) -> bool {
        let score = self.score.as_mut().expect("a score is open");
        while let Some(bundle) = score.current().filter(|bundle| bundle.time <= self.core.block.end()) {
            match bundle.bytes.len() {
                ..=PACKET_BYTES => self.core.perform_scored(bundle),
                _ => host::refuse(too_large(bundle.bytes)),
            }
            std::iter::from_fn(|| self.core.poll()).for_each(host::pass_on);
            if let Err(error) = score.advance() {
                host::refuse(error);
                return false;
            }
        }
        let has_more = score.current().is_some();
        self.compute();
        self.work();
        has_more
    }
}

fn too_large(packet: &[u8]) -> String {
    format!("a packet has {} bytes, and the limit is {} MiB", packet.len(), PACKET_BYTES >> 20)
}
