//! Performing commands, on the audio thread.
//!
//! Messages are read in place, so nothing here allocates. Slow commands are only passed on to
//! [`AsyncCommands`](crate::AsyncCommands), and come back prepared.

mod block;
mod controls;
mod data;
mod error;
mod nodes;
mod trees;

use std::mem;

use linac_engine::{BundleQueue, Engine, NodeKey, Observer, Position};
use linac_protocol::{Arg, Args, Command, Message, Shown, Status, Time};
use linac_unit::World;

pub use self::block::{BlockTime, Channels};
use self::controls::{Bus, Layout};
pub(crate) use self::data::{on_samples, touches_samples};
use self::error::{CommandError, Outcome};
use crate::events::{Event, EventBuffer, EventWriter};
use crate::limits::{MAX_BLOCK_STEPS, MAX_PACKET_STEPS};
use crate::packet::{ClientId, Origin, OwnedPacket, TimedPacket};
use crate::staging::{Change, Prepared};
use crate::{Observation, Reservations, version};

/// What `/status` tells beside the engine's counts. Only a shell that has a clock knows it.
#[derive(Clone, Copy, Debug, Default)]
pub struct LoadStats {
    /// In percent of the time available.
    pub average_load: f32,
    /// In percent of the time available.
    pub peak_load: f32,
    /// The sample rate as the system's clock sees it.
    pub actual_rate: f64,
}

/// The audio thread's side of a host for C++ plugins.
pub trait RtPlugins: Send {
    /// Performs a `/cmd`, and returns whether a plugin has a command of that name. `args` stands after the name.
    fn command(&mut self, engine: &mut Engine, name: &[u8], args: &Args<'_>, client: ClientId) -> bool;

    /// Precedes a `/u_cmd`, which a plugin may time by the engine's offset. An `exchange` follows it.
    fn before_unit_command(&mut self, engine: &Engine);

    /// Does what plugins have sent to the audio thread, and returns how many new tasks they have for another thread.
    /// The [`Shell`](crate::Shell) gets an empty `/cmd` for each, in its turn among the slow commands.
    fn exchange(&mut self, engine: &mut Engine) -> usize;
}

/// The engine, with all else that the audio thread owns.
pub struct RtCommands {
    /// The nodes, defs, buses and buffers.
    pub engine: Engine,
    /// What `/status` tells of the load.
    pub load: LoadStats,
    /// The host for C++ plugins, if there is one.
    pub plugins: Option<Box<dyn RtPlugins>>,
    /// How many synths were asked of defs that are not there.
    pub missing_defs: usize,
    events: EventWriter,
    schedule: BundleQueue<OwnedPacket>,
    /// The work done for this packet, and for the earlier ones of this block.
    packet_steps: usize,
    block_steps: usize,
    /// How many commands about samples have been passed on as slow ones. Until they return, later ones follow them.
    deferred: usize,
    /// The last `/error 0` or `/error 1`.
    reports_errors: bool,
    /// `/error -1` adds one and `/error -2` takes one away. Above 0, the rest of this packet fails in silence.
    muted_errors: i32,
}

impl RtCommands {
    pub(crate) fn new(engine: Engine, reservations: &Reservations) -> Self {
        Self {
            load: LoadStats { actual_rate: engine.sample_rate(), ..LoadStats::default() },
            engine,
            plugins: None,
            missing_defs: 0,
            events: EventWriter::new(reservations),
            schedule: BundleQueue::default(),
            packet_steps: 0,
            block_steps: 0,
            deferred: 0,
            reports_errors: true,
            muted_errors: 0,
        }
    }

    /// Whether there are events to deliver.
    #[inline]
    pub fn has_events(&self) -> bool {
        !self.events.buffer.events.is_empty() || self.events.buffer.lost > 0
    }

    /// The events so far, to deliver or to swap for an empty buffer.
    pub fn events(&mut self) -> &mut EventBuffer {
        &mut self.events.buffer
    }

    /// Whether further commands should wait for the next block.
    pub fn is_busy(&self) -> bool {
        self.block_steps >= MAX_BLOCK_STEPS || self.events.is_busy()
    }

    /// Posts text, which brings its own line ends.
    pub fn post(&mut self, text: std::fmt::Arguments<'_>) {
        self.events.post(text);
    }

    /// Lets `look` see the world, and put what it finds among the events.
    pub fn observe(&mut self, look: impl FnOnce(&World, &mut dyn FnMut(Observation))) {
        look(self.engine.world(), &mut |found| self.events.push(Event::Observed(found)));
    }

    /// Performs one message, or reports why not.
    pub(crate) fn perform(&mut self, message: &Message<'_>, origin: Origin) {
        let Some(command) = message.command() else {
            return self.events.fail(origin.client, message.echo(), &"Command not found");
        };
        if let Err(error) = self.spend(0).and_then(|()| self.dispatch(command, message, origin))
            && !self.is_quiet()
        {
            self.events.fail(origin.client, message.echo(), &error);
        }
    }

    /// Ends what lasts for one packet.
    #[inline]
    pub(crate) fn end_packet(&mut self) {
        self.muted_errors = 0;
        self.packet_steps = 0;
    }

    /// Counts work that the size of a command does not show, and refuses it beyond the packet's limit. Offline there is
    /// no deadline, and so no limit.
    #[inline]
    fn spend(&mut self, steps: usize) -> Outcome<'static> {
        self.packet_steps = self.packet_steps.saturating_add(steps);
        let is_over = self.packet_steps > MAX_PACKET_STEPS && self.engine.world().settings().realtime;
        if is_over { Err(CommandError::TooMuchWork) } else { Ok(()) }
    }

    /// Counts `each` steps for every node below a group. Offline, the walk is saved.
    fn spend_below(&mut self, key: NodeKey, each: usize) -> Outcome<'static> {
        if !self.engine.world().settings().realtime {
            return Ok(());
        }
        self.spend(self.engine.tree().descend(key).skip(1).count().saturating_mul(each))
    }

    fn perform_packet(&mut self, packet: TimedPacket) {
        let muted_errors = mem::take(&mut self.muted_errors);
        packet.value.messages().for_each(|message| self.perform(&message, packet.value.origin));
        self.muted_errors = muted_errors;
        let steps = mem::take(&mut self.packet_steps).saturating_add(packet.value.size() / 4);
        self.block_steps = self.block_steps.saturating_add(steps);
        self.events.push_garbage(Event::Performed(packet));
    }

    /// Performs a packet, or has it wait for its time.
    pub fn admit(&mut self, packet: TimedPacket) {
        if Time(packet.time).is_immediate() {
            self.perform_packet(packet)
        } else {
            self.schedule.push(packet)
        }
    }

    /// Lets a prepared command take effect, and runs its completion message. What the command replaces is
    /// freed with it, off the audio thread.
    pub fn complete(&mut self, mut prepared: Box<Prepared>) {
        self.deferred -= usize::from(touches_samples(prepared.command));
        let mut completes = true;
        match &mut prepared.change {
            Change::Task(task) => completes = task.apply(&mut self.engine),
            Change::Nothing => {}
            Change::Buffer { number, contents } => self.engine.swap_buffer(*number, contents),
            Change::BufferRate { number, rate } => self.engine.set_buffer_rate(*number, *rate),
            Change::Defs(defs) => {
                for def in defs.drain(..) {
                    if let Err((def, error)) = self.engine.defs_mut().define(def, &mut self.events) {
                        let reason = format_args!("{}: {error}", Shown(def.name().as_bytes()));
                        self.events.fail(prepared.client, prepared.command.address().as_bytes(), &reason);
                        self.events.def_retired(def, false);
                    }
                }
            }
        }
        if completes {
            prepared.completion.drain(..).for_each(|packet| self.admit(packet));
        }
        self.events.push_garbage(Event::Completed(prepared));
    }

    /// Ends all nodes, so that their units finish.
    pub fn free_all(&mut self) {
        self.engine.free_children(linac_engine::NodeKey::ROOT, &mut self.events);
    }

    fn is_quiet(&self) -> bool {
        self.muted_errors > 0 || !self.reports_errors
    }

    fn dispatch<'a>(&mut self, command: Command, message: &Message<'a>, origin: Origin) -> Outcome<'a> {
        use Command::*;
        let (mut args, client) = (message.args.clone(), origin.client);
        match command {
            SynthNew => self.new_synth(args, Layout::Pairs, client)?,
            SynthNewRanges => self.new_synth(args, Layout::Ranges, client)?,
            GroupNew | ParallelGroupNew => self.new_groups(args)?,
            NodeFree => self.each_node(args, |this, key, _| {
                this.engine.free(key, &mut this.events);
                Ok(())
            })?,
            NodeRun => self.run_nodes(args)?,
            NodeTrace => self.each_node(args, |this, key, _| this.trace(key))?,
            NodeQuery => self.query_nodes(args)?,
            NodeBefore => self.move_beside(args, Position::Before)?,
            NodeAfter => self.move_beside(args, Position::After)?,
            GroupHead => self.move_into(args, Position::Head)?,
            GroupTail => self.move_into(args, Position::Tail)?,
            NodeOrder => self.order(args)?,
            GroupFreeAll => self.free_within(args, Engine::free_children)?,
            GroupDeepFree => self.free_within(args, Engine::free_synths)?,
            SynthNoId => self.forget_ids(args),
            GroupDumpTree => self.dump_trees(args)?,
            GroupQueryTree => self.query_trees(args, client)?,

            NodeSet => self.set_node(args, Layout::Pairs)?,
            NodeSetRange => self.set_node(args, Layout::Ranges)?,
            NodeFill => self.set_node(args, Layout::Fills)?,
            NodeMap => self.set_node(args, Layout::Maps(Bus::Control))?,
            NodeMapAudio => self.set_node(args, Layout::Maps(Bus::Audio))?,
            NodeMapRange => self.set_node(args, Layout::MapRanges(Bus::Control))?,
            NodeMapAudioRange => self.set_node(args, Layout::MapRanges(Bus::Audio))?,
            SynthGet => self.get_controls(args, false, client)?,
            SynthGetRange => self.get_controls(args, true, client)?,

            BusSet | BusSetRange | BusFill | BusGet | BusGetRange => self.on_buses(command, args, client)?,
            BufferSet | BufferSetRange | BufferFill | BufferGet | BufferGetRange => {
                self.on_buffer(command, message, origin)?;
            }
            BufferQuery => self.query_buffers(args, client)?,
            BufferSetSampleRate => {
                self.set_buffer_rate(args)?;
                self.events.stage(origin, message.bytes, true);
            }

            DefFree => self.free_defs(args)?,
            DefCost => self.tell_costs(args, client)?,
            DefFreeAll => self.engine.defs_mut().free_all(&mut self.events),

            None => {}
            Status => self.tell_status(client),
            Version => {
                version::write_reply(&mut self.events.message, self.engine.world().settings().compat);
                self.events.reply(client);
            }
            MemoryStatus => self.tell_memory(client),
            Notify => self.events.notify(client, (args.int() != 0).then(|| args.int_or(-1))),
            DumpOsc => self.events.push(Event::DumpMode(args.int())),
            Error => self.set_error_mode(args.int()),
            ClearSchedule => self.events.push_garbage(Event::Cleared(mem::take(&mut self.schedule))),
            PluginCommand => self.command_plugin(args, client)?,
            UnitCommand => self.command_unit(args)?,

            Sync
            | Quit
            | DefReceive
            | DefLoad
            | DefLoadDir
            | BufferAlloc
            | BufferAllocRead
            | BufferAllocReadChannel
            | BufferRead
            | BufferReadChannel
            | BufferWrite
            | BufferFree
            | BufferClose
            | BufferZero
            | BufferGenerate
            | DeviceSwitch
            | DeviceQuery => {
                self.events.stage(origin, message.bytes, self.is_quiet());
            }
        }
        Ok(())
    }

    fn free_defs<'a>(&mut self, mut args: Args<'a>) -> Outcome<'a> {
        while !args.is_empty() {
            let name = text(&mut args, "the name of a SynthDef")?;
            self.engine.defs_mut().free(name, &mut self.events);
        }
        Ok(())
    }

    fn tell_costs<'a>(&mut self, mut args: Args<'a>, client: ClientId) -> Outcome<'a> {
        let (defs, timing) = (self.engine.defs(), self.engine.world().timing(linac_unit::Rate::Audio));
        self.events.message.begin("/d_cost.reply");
        while !args.is_empty() {
            let name = text(&mut args, "the name of a SynthDef")?;
            let seconds = defs.find(name).map_or(0.0, |def| defs[def].cost().as_secs_f64());
            self.events.message.arg(Arg::Text(name)).arg((100.0 * seconds / timing.block_duration) as f32);
        }
        self.events.reply(client);
        Ok(())
    }

    fn command_plugin<'a>(&mut self, mut args: Args<'a>, client: ClientId) -> Outcome<'a> {
        let name = text(&mut args, "the command")?;
        let known =
            self.plugins.as_mut().is_some_and(|host| host.command(&mut self.engine, name, &args, client));
        self.serve_plugins();
        known.then_some(()).ok_or(CommandError::NoPluginCommand(Shown(name)))
    }

    fn serve_plugins(&mut self) {
        for _ in 0..self.plugins.as_mut().map_or(0, |host| host.exchange(&mut self.engine)) {
            self.events.stage(ClientId::NOBODY.into(), b"/cmd\0\0\0\0", false);
        }
    }

    fn command_unit<'a>(&mut self, mut args: Args<'a>) -> Outcome<'a> {
        let (key, unit, name) = (self.synth(&mut args)?, args.int(), text(&mut args, "the command")?);
        let command = linac_unit::UnitCommand {
            name,
            raw: args.raw(),
            numbers: &mut args.filter_map(linac_protocol::Arg::float),
        };
        self.plugins.iter_mut().for_each(|host| host.before_unit_command(&self.engine));
        let known = usize::try_from(unit)
            .is_ok_and(|unit| self.engine.command_unit(key, unit, command, &mut self.events));
        self.serve_plugins();
        known.then_some(()).ok_or(CommandError::NoUnitCommand(unit, Shown(name)))
    }

    fn tell_status(&mut self, client: ClientId) {
        let (counts, LoadStats { average_load, peak_load, actual_rate }) = (self.engine.counts(), self.load);
        let [units, synths, groups, defs] =
            [counts.units, counts.synths, counts.groups, counts.defs].map(saturated);
        let nominal_rate = self.engine.sample_rate();
        let status =
            Status { units, synths, groups, defs, average_load, peak_load, nominal_rate, actual_rate };
        status.write(&mut self.events.message);
        self.events.reply(client);
    }

    /// Both figures are of the memory that has never been handed out, which is one block.
    fn tell_memory(&mut self, client: ClientId) {
        let pool = self.engine.world().pool.region();
        let untouched = saturated(pool.size() - pool.reached());
        self.events.message.begin("/rtMemoryStatus.reply").arg(untouched).arg(untouched);
        self.events.reply(client);
    }

    fn set_error_mode(&mut self, mode: i32) {
        match mode {
            -1 => self.muted_errors += 1,
            -2 => self.muted_errors -= 1,
            0 | 1 => self.reports_errors = mode == 1,
            _ => {}
        }
    }

    /// Sends the message that was built, unless it has outgrown the limit.
    fn answer(&mut self, client: ClientId) -> Outcome<'static> {
        self.spend(self.events.message.size() / 4)?;
        if self.events.message.overflowed() {
            return Err(CommandError::LargeReply(self.events.message.limit()));
        }
        self.events.reply(client);
        Ok(())
    }
}

fn text<'a>(args: &mut Args<'a>, what: &'static str) -> Outcome<'a, &'a [u8]> {
    args.text().ok_or(CommandError::NotText(what))
}

fn saturated(count: usize) -> i32 {
    count.try_into().unwrap_or(i32::MAX)
}
