//! Performing commands, on the audio thread.
//!
//! Messages are read in place, so nothing here allocates. Slow commands are only passed on to
//! [`stage`](crate::stage), and come back prepared.

mod controls;
mod data;
mod failure;
mod nodes;
mod plugins;
mod timing;
mod trees;

use linac_engine::{Engine, Observer, Schedule};
use linac_protocol::{Arg, Args, Command, Message, Status, Time};

use self::controls::{Bus, Layout};
use self::failure::{Failure, Outcome};
pub(crate) use self::timing::BlockTime;
use crate::journal::{Entry, Journal};
use crate::parcel::{ClientId, Origin, Parcel, TimedParcel};
use crate::stage::{Change, Staged};
use crate::text::Shown;
use crate::version;

/// What `/status` tells beside the engine's counts.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Vitals {
    pub average_load: f32,
    pub peak_load: f32,
    pub actual_rate: f64,
}

/// The engine, with all else that the audio thread owns.
pub(crate) struct Performer {
    pub engine: Engine,
    pub journal: Journal,
    pub schedule: Schedule<Parcel>,
    pub vitals: Vitals,
    /// How many synths were asked of defs that are not there.
    pub missing_defs: usize,
    /// How many frames came before the coming block, in a live server.
    pub frames: u64,
    reports_errors: bool,
    /// Above 0, the rest of this packet fails in silence.
    hushed: i32,
}

impl Performer {
    pub fn new(engine: Engine, journal: Journal) -> Self {
        let vitals = Vitals { actual_rate: engine.sample_rate(), ..Vitals::default() };
        let schedule = Schedule::default();
        Self {
            engine,
            journal,
            schedule,
            vitals,
            missing_defs: 0,
            frames: 0,
            reports_errors: true,
            hushed: 0,
        }
    }

    /// Performs one message, or reports why not.
    pub fn perform(&mut self, message: &Message<'_>, origin: Origin) {
        let Some(command) = message.command() else {
            return self.journal.fail(origin.client, message.echo(), &"Command not found");
        };
        if let Err(failure) = self.dispatch(command, message, origin)
            && !self.is_quiet()
        {
            self.journal.fail(origin.client, message.echo(), &failure);
        }
    }

    /// Ends what lasts for one packet.
    #[inline]
    pub fn end_packet(&mut self) {
        self.hushed = 0;
    }

    /// Performs a parcel at once, and gives it up.
    pub fn perform_parcel(&mut self, mut parcel: TimedParcel) {
        let hushed = std::mem::take(&mut self.hushed);
        parcel.value.messages().for_each(|message| self.perform(&message, parcel.value.origin));
        self.hushed = hushed;
        // A quarter of a sample keeps the time off the edge between two blocks.
        let frame = (self.frames + self.engine.offset().sample as u64) as f64 + 0.25;
        parcel.time = Time::from_seconds(frame / self.engine.sample_rate()).0;
        self.journal.discard(Entry::Spent(parcel));
    }

    /// Performs a parcel, or has it wait for its time.
    pub fn admit(&mut self, parcel: TimedParcel) {
        if Time(parcel.time).is_immediate() {
            self.perform_parcel(parcel)
        } else {
            self.schedule.push(parcel)
        }
    }

    /// Lets a prepared command take effect, and runs its completion message. What it replaces leaves with it.
    pub fn complete(&mut self, mut staged: Box<Staged>) {
        let mut completes = true;
        match &mut staged.change {
            Change::Errand(errand) => completes = errand.apply(self.engine.world()),
            Change::Nothing => {}
            Change::Buffer { number, contents } => self.engine.swap_buffer(*number, contents),
            Change::BufferRate { number, rate } => self.engine.set_buffer_rate(*number, *rate),
            Change::Defs(defs) => {
                for def in defs.drain(..) {
                    if let Err((def, error)) = self.engine.defs_mut().define(def, &mut self.journal) {
                        let reason = format_args!("{}: {error}", Shown(def.name().as_bytes()));
                        self.journal.fail(staged.client, staged.command.address().as_bytes(), &reason);
                        self.journal.def_retired(def, false);
                    }
                }
            }
        }
        if completes {
            staged.completion.drain(..).for_each(|parcel| self.admit(parcel));
        }
        self.journal.discard(Entry::Finished(staged));
    }

    /// Ends all nodes, so that their units finish.
    pub fn free_all(&mut self) {
        self.engine.free_children(linac_engine::NodeKey::ROOT, &mut self.journal);
    }

    fn is_quiet(&self) -> bool {
        self.hushed > 0 || !self.reports_errors
    }

    fn dispatch<'a>(&mut self, command: Command, message: &Message<'a>, origin: Origin) -> Outcome<'a> {
        use Command::*;
        let (mut args, client) = (message.args.clone(), origin.client);
        match command {
            SynthNew => self.new_synth(args, Layout::Pairs, client)?,
            SynthNewRanges => self.new_synth(args, Layout::Ranges, client)?,
            GroupNew | ParallelGroupNew => self.new_groups(args)?,
            NodeFree => self.each_node(args, |this, key, _| this.engine.free(key, &mut this.journal))?,
            NodeRun => self.run_nodes(args)?,
            NodeTrace => self.each_node(args, |this, key, _| this.trace(key))?,
            NodeQuery => self.query_nodes(args)?,
            NodeBefore => self.move_beside(args, linac_engine::Position::Before)?,
            NodeAfter => self.move_beside(args, linac_engine::Position::After)?,
            GroupHead => self.move_into(args, linac_engine::Position::Head)?,
            GroupTail => self.move_into(args, linac_engine::Position::Tail)?,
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
                self.on_samples(command, args, client)?;
            }
            BufferQuery => self.query_buffers(args, client)?,
            BufferSetSampleRate => {
                self.set_buffer_rate(args)?;
                self.journal.stage(origin, message.bytes, true);
            }

            DefFree => self.free_defs(args)?,
            DefCost => self.tell_costs(args, client)?,
            DefFreeAll => self.engine.defs_mut().free_all(&mut self.journal),

            None => {}
            Status => self.tell_status(client),
            Version => {
                version::write_reply(&mut self.journal.message);
                self.journal.reply(client);
            }
            MemoryStatus => self.tell_memory(client),
            Notify => self.journal.notify(client, (args.int() != 0).then(|| args.int_or(-1))),
            DumpOsc => self.journal.note(Entry::DumpMode(args.int())),
            Error => self.set_error_mode(args.int()),
            ClearSchedule => self.clear_schedule(),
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
                self.journal.stage(origin, message.bytes, self.is_quiet());
            }
        }
        Ok(())
    }

    fn free_defs<'a>(&mut self, mut args: Args<'a>) -> Outcome<'a> {
        while !args.is_empty() {
            let name = text(&mut args, "the name of a SynthDef")?;
            self.engine.defs_mut().free(name, &mut self.journal);
        }
        Ok(())
    }

    fn tell_costs<'a>(&mut self, mut args: Args<'a>, client: ClientId) -> Outcome<'a> {
        let (defs, timing) = (self.engine.defs(), self.engine.world().timing(linac_unit::Rate::Audio));
        self.journal.message.begin("/d_cost.reply");
        while !args.is_empty() {
            let name = text(&mut args, "the name of a SynthDef")?;
            let seconds = defs.find(name).map_or(0.0, |def| defs[def].cost().as_secs_f64());
            self.journal.message.arg(Arg::Text(name)).arg((100.0 * seconds / timing.block_duration) as f32);
        }
        self.journal.reply(client);
        Ok(())
    }

    fn command_unit<'a>(&mut self, mut args: Args<'a>) -> Outcome<'a> {
        let (key, unit, name) = (self.synth(&mut args)?, args.int(), text(&mut args, "the command")?);
        let command = linac_unit::UnitCommand {
            name,
            raw: args.raw(),
            numbers: &mut args.filter_map(linac_protocol::Arg::float),
        };
        let known = usize::try_from(unit).is_ok_and(|unit| self.engine.command_unit(key, unit, command));
        self.serve_plugins();
        known.then_some(()).ok_or(Failure::NoUnitCommand(unit, Shown(name)))
    }

    fn tell_status(&mut self, client: ClientId) {
        let (counts, Vitals { average_load, peak_load, actual_rate }) = (self.engine.counts(), self.vitals);
        let [units, synths, groups, defs] =
            [counts.units, counts.synths, counts.groups, counts.defs].map(saturated);
        let nominal_rate = self.engine.sample_rate();
        let status =
            Status { units, synths, groups, defs, average_load, peak_load, nominal_rate, actual_rate };
        status.write(&mut self.journal.message);
        self.journal.reply(client);
    }

    /// Both figures are of the memory that has never been handed out, which is one block.
    fn tell_memory(&mut self, client: ClientId) {
        let pool = self.engine.world().pool.region();
        let untouched = saturated(pool.size() - pool.reached());
        self.journal.message.begin("/rtMemoryStatus.reply").arg(untouched).arg(untouched);
        self.journal.reply(client);
    }

    fn set_error_mode(&mut self, mode: i32) {
        match mode {
            -1 => self.hushed += 1,
            -2 => self.hushed -= 1,
            0 | 1 => self.reports_errors = mode == 1,
            _ => {}
        }
    }

    /// Sends the message that was built, unless it has outgrown the limit.
    fn answer(&mut self, client: ClientId) -> Outcome<'static> {
        if self.journal.message.overflowed() {
            return Err(Failure::LargeReply);
        }
        self.journal.reply(client);
        Ok(())
    }
}

fn text<'a>(args: &mut Args<'a>, what: &'static str) -> Outcome<'a, &'a [u8]> {
    args.text().ok_or(Failure::NotText(what))
}

fn saturated(count: usize) -> i32 {
    count.try_into().unwrap_or(i32::MAX)
}
