//! From the voices of a block, in the tree's order, to a [`Schedule`] that has the same effect.
//!
//! Each voice joins a **batch** of its program, on a **stage** after every earlier use of a bus or buffer that it must
//! follow: see [`hazards`]. The batches of a stage do not affect each other, and are dealt into [`jobs`] that any
//! thread may run. Before that, [`renaming`] removes hazards that come only from using a bus in turns, and
//! [`exactness`] finds the voices that may take no short cuts.
//!
//! The schedule is kept for as long as the same voices come with the same buses and buffers.

mod exactness;
mod hazards;
mod jobs;
mod renaming;
mod turn;

use std::cell::Cell;
use std::ops::Range;
use std::sync::atomic::Ordering::Relaxed;

use linac_unit::{Count, Settings, World};

use crate::compile::access::{Space, Use};
use crate::compile::program::Program;
use crate::voice::Resolved;
use crate::{MAX_BATCH, Plan};
use exactness::ExactReads;
use hazards::HazardTable;
pub use jobs::{Job, Placement, Schedule};
use renaming::Renamer;
pub use renaming::{clear_scratch_buses, merge_partial_sums};
pub use turn::{Signature, Turn};

/// The most voices that are scheduled at once.
const MAX_TURNS: usize = 1 << 15;

/// Voices of one program, none of which must wait for another.
#[derive(Default)]
pub struct Batch {
    plan: *const Plan,
    program: *const Program,
    /// Stages are numbered on from block to block.
    stage: u64,
    /// The last of its [additions](Schedule::note_addition) to buses.
    last_addition: Option<u16>,
    count: u8,
    placement: Placement,
    /// False only if none of its voices is due to start or finish units.
    pub has_prelude: bool,
    /// Set by the thread that runs it, if none of its voices has failed or has a mapped control.
    pub is_regular: Cell<bool>,
    turns: [u16; MAX_BATCH],
}

impl Batch {
    /// Its voices, as places among the schedule's turns.
    #[inline(always)]
    pub fn turns(&self) -> &[u16] {
        &self.turns[..self.count.into()]
    }

    #[inline(always)]
    pub fn plan(&self) -> &Plan {
        // SAFETY: a batch is looked at only while its voices are queued, and they keep their plan alive.
        unsafe { &*self.plan }
    }

    #[inline(always)]
    pub fn program(&self) -> &Program {
        // SAFETY: as for the plan, which holds the program.
        unsafe { &*self.program }
    }

    /// The nanoseconds that it is likely to take.
    pub fn cost(&self) -> u64 {
        match self.plan().cost.load(Relaxed) {
            0 => 4 * self.weight() as u64,
            each => u64::from(each) * self.turns().len() as u64,
        }
    }

    #[inline(always)]
    fn weight(&self) -> usize {
        self.program().weight * self.turns().len()
    }

    #[inline(always)]
    fn has_room(&self) -> bool {
        usize::from(self.count) < self.program().batch_size
    }

    #[inline(always)]
    fn push(&mut self, at: usize, turn: &Turn) {
        self.has_prelude |= turn.has_prelude();
        self.turns[usize::from(self.count)] = at as u16;
        self.count += 1;
    }
}

/// The queue of voices, and their schedule.
pub struct Scheduler {
    /// Its turns are those queued since the last flush, and then the rest of those before it.
    schedule: Schedule,
    /// How many voices have been queued since the last flush.
    queued: usize,
    /// Whether the schedule was made for those voices, as they are now.
    is_current: bool,
    /// By [`Space`].
    hazards: [HazardTable; 4],
    renamer: Renamer,
    exact_reads: ExactReads,
    /// Whether any voice has ever cleared a bus, or read anything exactly. Most sets need neither pass.
    needs_renaming: bool,
    needs_exactness: bool,
    /// The serial number of the schedule's first batch.
    first_serial: u64,
    /// The first stage of the schedule. All that the hazard tables hold from earlier schedules lies below it.
    first_stage: u64,
    /// The last batch that draws from the seeded generators.
    last_drawer: Option<usize>,
}

impl Scheduler {
    pub fn new(settings: &Settings) -> Self {
        let counts =
            [settings.audio_buses + World::SCRATCH_BUSES, settings.control_buses, settings.buffers, 0];
        Self {
            schedule: Schedule::new(settings),
            queued: 0,
            is_current: false,
            hazards: counts.map(HazardTable::new),
            renamer: Renamer::new(settings),
            exact_reads: ExactReads::new(counts),
            needs_renaming: false,
            needs_exactness: false,
            first_serial: 1,
            first_stage: 0,
            last_drawer: None,
        }
    }

    pub fn is_empty(&self) -> bool {
        self.queued == 0
    }

    #[inline(always)]
    pub fn is_full(&self) -> bool {
        self.queued == MAX_TURNS
    }

    /// Queues a voice to be run. If it is new, or uses other things than in its last turn, [`invalidate`](Self::invalidate) too.
    #[inline(always)]
    pub fn add(&mut self, turn: Turn) {
        let turns = &mut self.schedule.turns;
        if !self.is_current || turns.get(self.queued).is_none_or(|old| old.voice != turn.voice) {
            self.is_current = false;
            turns.truncate(self.queued);
            turns.push(turn);
            self.needs_renaming |= turn.signature.clears;
            self.needs_exactness |= turn.signature.reads_exactly;
        }
        self.queued += 1;
    }

    /// Queues a voice to be finished.
    pub fn add_leaving(&mut self, turn: Turn) {
        self.invalidate();
        self.add(Turn { is_leaving: true, ..turn });
    }

    /// Has the next [`update`](Self::update) make a new schedule.
    #[inline(always)]
    pub fn invalidate(&mut self) {
        self.is_current = false;
    }

    /// Queues the voices of the last schedule again.
    pub fn repeat(&mut self) {
        self.queued = self.schedule.turns.len();
    }

    pub fn schedule(&self) -> &Schedule {
        &self.schedule
    }

    /// Empties the queue, after its schedule has run.
    pub fn end_block(&mut self) {
        self.queued = 0;
        self.schedule.is_new = false;
    }

    /// Makes the schedule fit the queued voices, and returns whether it already did.
    #[inline]
    pub fn update(&mut self, world: &World) -> bool {
        let is_kept = self.is_current && self.queued == self.schedule.turns.len();
        if !is_kept {
            self.rebuild(world);
        }
        is_kept
    }

    #[inline(never)]
    fn rebuild(&mut self, world: &World) {
        self.first_serial += self.schedule.batches.len() as u64;
        self.first_stage =
            self.schedule.batches.iter().map(|it| it.stage + 1).fold(self.first_stage, u64::max);
        self.last_drawer = None;
        self.schedule.clear(self.queued);
        let turns = &mut self.schedule.turns;
        if self.needs_exactness {
            self.exact_reads.mark_writers(turns, world);
        }
        if self.needs_renaming {
            self.schedule.scratch_buses = self.renamer.rename(turns, world);
        }
        self.is_current = true;

        let (mut batch, seeded) = (0, world.seeded.get());
        for at in 0..self.queued {
            let Schedule { turns, batches, .. } = &mut self.schedule;
            let joins_its_twin = at > 0
                && turns[at].is_twin_of(&turns[at - 1])
                && batches[batch].has_room()
                && !(seeded && turns[at].may_start && batches[batch].plan().accesses.draws_at_start);
            if joins_its_twin {
                batches[batch].push(at, &turns[at]);
            } else {
                batch = self.place(at, seeded);
            }
        }
        self.schedule.deal_jobs(world);
        if let Some(profile) = &world.settings().profile {
            let sizes = self.schedule.batches.iter().map(|batch| batch.turns().len());
            profile.add(Count::BatchedVoices, sizes.filter(|&size| size > 1).sum());
            profile.add(Count::RenamedBuses, self.schedule.scratch_buses.len());
        }
    }

    /// Puts a voice in a batch, and returns which.
    fn place(&mut self, at: usize, seeded: bool) -> usize {
        let turn @ Turn { voice, is_exact, is_leaving, .. } = self.schedule.turns[at];
        let (plan, batches) = (turn.plan(), &mut self.schedule.batches);
        let program = plan.program(seeded, is_exact);
        let mut stage = self.first_stage;
        each_use(
            &turn,
            #[inline(always)]
            |space, numbers, how| {
                stage = stage.max(self.hazards[space as usize].earliest_stage(numbers, how));
            },
        );

        let last = program.last_batch.load(Relaxed).wrapping_sub(self.first_serial);
        let last = usize::try_from(last).ok().filter(|&last| {
            !is_leaving && batches.get(last).is_some_and(|batch| std::ptr::eq(batch.program, program))
        });
        let draws = seeded && (plan.accesses.draws || plan.accesses.draws_at_start && !voice.is_started());
        if let Some(drawer) = self.last_drawer.filter(|_| draws) {
            // The voices of a batch draw in order, but all of them start before any runs.
            let keeps_order = Some(drawer) == last
                && batches[drawer].has_room()
                && (voice.is_started() || !plan.accesses.draws);
            stage = stage.max(batches[drawer].stage + u64::from(!keeps_order));
        }
        let joined = last.filter(|&last| batches[last].stage >= stage && batches[last].has_room());
        let chosen = joined.unwrap_or_else(|| {
            // Not going back to an earlier stage than the last batch's lets later voices join, which wait longer.
            let stage = last.map_or(stage, |last| stage.max(batches[last].stage));
            let placement = match is_leaving {
                true => Placement::Prelude,
                false if plan.accesses.allocates => Placement::AudioThread,
                false => Placement::AnyThread,
            };
            if !is_leaving {
                program.last_batch.store(self.first_serial + batches.len() as u64, Relaxed);
            }
            batches.push(Batch { plan, program, stage, placement, ..Batch::default() });
            batches.len() - 1
        });

        batches[chosen].push(at, &turn);
        let stage = batches[chosen].stage;
        each_use(
            &turn,
            #[inline(always)]
            |space, numbers, how| {
                self.hazards[space as usize].note(numbers.clone(), how, stage);
                if how == Use::Add {
                    self.schedule.note_addition(chosen, numbers);
                }
            },
        );
        if draws {
            self.last_drawer = Some(chosen);
        }
        self.is_current &= !is_leaving;
        chosen
    }
}

/// Visits each run of buses and each buffer that a voice really uses, with `None` for numbers that could be any.
#[inline(always)]
fn each_use(turn: &Turn, mut visit: impl FnMut(Space, Option<Range<usize>>, Use)) {
    let (alias, end) = (turn.alias, (turn.alias.first + turn.alias.count) as usize);
    let is_renamed = |buses: &Range<usize>| (alias.first as usize) < buses.end && buses.start < end;
    turn.each_access(
        #[inline(always)]
        |Resolved { space, how, numbers, .. }| match numbers {
            Some(buses) if space == Space::AudioBuses && is_renamed(&buses) => {
                match alias.find(buses.start) {
                    Some(first) if buses.end <= end => visit(space, Some(first..first + buses.len()), how),
                    _ => buses
                        .map(|bus| alias.find(bus).unwrap_or(bus))
                        .for_each(|bus| visit(space, Some(bus..bus + 1), how)),
                }
            }
            numbers => visit(space, numbers, how),
        },
    );
}
