//! Putting voices in batches, and batches on levels.
//!
//! Most blocks have the voices of the last, with the same buses and buffers. So the batches are kept, and are formed
//! anew only when a voice turns out to be another or to have changed.

use std::sync::atomic::Ordering::Relaxed;

use linac_unit::{Mapping, Settings, World};

use super::batch::Batch;
use super::marks::Marks;
use super::spares::{self, Spares};
use crate::MAX_SEATS;
use crate::plan::footprint::{Space, Use};
use crate::voice::{ANY, Handle};

/// The most batches that wait. With more, those are run first.
pub const CAPACITY: usize = 2048;

/// The batches that have yet to run.
pub struct Queue {
    batches: Vec<Batch>,
    /// The serial number of the first of them.
    first_serial: u64,
    /// The lowest level that is still to run.
    floor: u64,
    /// By [`Space`].
    marks: [Marks; 4],
    spares: Spares,
    /// The serial number of the last batch that draws from the seeded generators.
    last_drawer: u64,
    /// The voices of the batches, as they came.
    order: Vec<Handle>,
    /// While the batches are still those that ran last: how many of their voices have come again.
    repeated: Option<usize>,
    /// Whether any batch is of voices that are leaving.
    has_leavers: bool,
    /// The turn of the voice that was placed last. Turns only have to rise while effects wait to be put in order.
    turn: u32,
    last: Option<Placed>,
}

#[derive(Clone, Copy)]
struct Placed {
    voice: Handle,
    batch: usize,
    /// Whether voices of its plan with its numbers are known to share a level.
    commutes: bool,
}

impl Queue {
    pub fn new(settings: &Settings) -> Self {
        let counts = [settings.audio_buses + World::SPARE_BUSES, settings.control_buses, settings.buffers, 0];
        Self {
            batches: Vec::with_capacity(CAPACITY),
            first_serial: 1,
            floor: 0,
            marks: counts.map(Marks::new),
            spares: Spares::new(),
            last_drawer: 0,
            order: Vec::with_capacity(CAPACITY * MAX_SEATS),
            repeated: None,
            has_leavers: false,
            turn: 0,
            last: None,
        }
    }

    pub fn is_empty(&self) -> bool {
        self.batches.is_empty() || self.repeated == Some(0)
    }

    /// Batches that fill the queue are never kept, so there is room to form kept ones anew and to open another.
    #[inline(always)]
    pub fn is_full(&self) -> bool {
        self.batches.len() == CAPACITY
    }

    /// Queues a voice to be run. Unless it uses what it did in its last turn, [stop repeating](Self::stop_repeating) first.
    #[inline(always)]
    pub fn add(&mut self, voice: Handle, world: &World) {
        match self.repeated {
            Some(count) if self.order.get(count) == Some(&voice) => self.repeated = Some(count + 1),
            _ => {
                self.stop_repeating(world);
                self.order.push(voice);
                self.place(voice, world);
            }
        }
    }

    /// Drops the batches that ran last, and forms new ones for the voices that have come since.
    #[inline(always)]
    pub fn stop_repeating(&mut self, world: &World) {
        if let Some(count) = self.repeated.take() {
            self.start_afresh(count, world);
        }
    }

    #[inline(never)]
    fn start_afresh(&mut self, kept: usize, world: &World) {
        self.first_serial += self.batches.len() as u64;
        self.batches.clear();
        self.order.truncate(kept);
        self.spares.clear();
        (self.has_leavers, self.last) = (false, None);
        if world.outbox.is_empty() {
            self.turn = 0;
        }
        (0..kept).for_each(|at| self.place(self.order[at], world));
    }

    /// Puts a voice in a batch. One that is just like the last needs no look at the marks.
    #[inline(always)]
    fn place(&mut self, voice: Handle, world: &World) {
        let (header, schedule) = (&voice.body().header, voice.plan().schedule(world.seeded.get()));
        // Writing only what differs leaves the header in the cache of the core that runs the voice.
        let turn = Some(header.turn.get()).filter(|&turn| turn > self.turn && turn < u32::MAX / 2);
        self.turn = turn.unwrap_or(self.turn.saturating_add(1));
        if turn.is_none()
            || !std::ptr::eq(header.sites.get(), &*schedule.sites)
            || header.renamed.get() != self.spares.version
        {
            header.turn.set(self.turn);
            header.sites.set(&*schedule.sites);
            header.renamed.set(self.spares.version);
        }
        let twin = self.last.filter(|last| are_twins(last.voice, voice));
        if let Some(Placed { batch, commutes: true, .. }) = twin
            && self.batches[batch].synths().len() < schedule.seats
        {
            return self.batches[batch].push(voice.synth());
        }
        let batch = self.place_by_marks(voice, world);
        let commutes = twin.is_some_and(|twin| self.batches[twin.batch].level == self.batches[batch].level);
        self.last = Some(Placed { voice, batch, commutes });
    }

    #[inline(never)]
    fn place_by_marks(&mut self, voice: Handle, world: &World) -> usize {
        let (plan, header, starting) = (voice.plan(), &voice.body().header, !voice.is_started());
        let (footprint, schedule) = (&plan.footprint, plan.schedule(world.seeded.get()));
        let open =
            self.index_of(plan.last_batch.load(Relaxed)).filter(|&at| self.batches[at].plan == plan.into());
        let mut level = self.lowest_level_for(voice);
        let has_room = |batch: &Batch| batch.synths().len() < schedule.seats;
        let draws = world.seeded.get() && (footprint.draws || starting && footprint.draws_at_start);
        if let Some(last) = self.index_of(self.last_drawer).filter(|_| draws) {
            // Within a batch, voices draw in order, but all of them start before any runs.
            let in_order =
                Some(last) == open && has_room(&self.batches[last]) && !(starting && footprint.draws);
            level = level.max(self.batches[last].level + u64::from(!in_order));
        }
        let at = open
            .filter(|&at| self.batches[at].level >= level && has_room(&self.batches[at]))
            .unwrap_or_else(|| {
                // Staying on the plan's last level lets a later voice join, even if it has further to wait than this one.
                let at = self.open(voice, open.map_or(level, |at| level.max(self.batches[at].level)), world);
                plan.last_batch.store(self.batches[at].serial, Relaxed);
                at
            });

        let batch = &mut self.batches[at];
        batch.push(voice.synth());
        batch.starting |= starting;
        batch.mapped |= header.mapped.get() > 0;
        if draws {
            self.last_drawer = batch.serial;
        }
        self.note_uses(voice, at, world);
        // A voice that has yet to start may fail to, and then clears nothing.
        if let Some(claim) = footprint.clears.filter(|_| !starting && !header.failed.get())
            && let first = voice.firsts()[claim].get()
            && first != ANY
        {
            self.spares.renew(first as usize, footprint.claims[claim].count as usize, world);
        }
        at
    }

    /// Queues a voice to be finished.
    pub fn add_leaving(&mut self, voice: Handle, world: &World) {
        self.stop_repeating(world);
        (self.has_leavers, self.last) = (true, None);
        voice.body().header.renamed.set(self.spares.version);
        let at = self.open(voice, self.lowest_level_for(voice), world);
        let batch = &mut self.batches[at];
        batch.push(voice.synth());
        (batch.leaving, batch.exclusive) = (true, true);
        self.note_uses(voice, at, world);
    }

    /// Has `run` run the batches, level by level.
    pub fn drain(&mut self, world: &World, mut run: impl FnMut(&[Batch])) {
        if self.repeated != Some(self.order.len()) {
            self.stop_repeating(world);
            // Exclusive batches come first, so that threads change nothing about the order of additions.
            // SAFETY: voices keep their plan alive.
            self.batches.iter_mut().for_each(|batch| unsafe { batch.close() });
            self.batches
                .sort_unstable_by_key(|batch| (batch.level, !batch.exclusive, batch.small, batch.serial));
        }
        self.spares.prepare(world);
        for level in self.batches.chunk_by(|one, other| one.level == other.level) {
            run(level);
            spares::merge(level, world);
            self.floor = level[0].level + 1;
        }
        self.spares.settle(world);
        self.repeated = Some(0);
        if self.has_leavers || self.is_full() {
            self.stop_repeating(world);
        }
    }

    #[inline(always)]
    fn index_of(&self, serial: u64) -> Option<usize> {
        let index = serial.wrapping_sub(self.first_serial);
        (index < self.batches.len() as u64).then_some(index as usize)
    }

    fn open(&mut self, voice: Handle, level: u64, world: &World) -> usize {
        let at = self.batches.len();
        self.batches.push(Batch::new(voice.plan(), world, level, self.first_serial + at as u64));
        at
    }

    #[inline(always)]
    fn lowest_level_for(&self, voice: Handle) -> u64 {
        let mut level = self.floor;
        each_use(
            voice,
            #[inline(always)]
            |space, number, how| {
                level = level.max(self.marks[space as usize].lowest_level_for(number, how));
            },
        );
        level
    }

    #[inline(always)]
    fn note_uses(&mut self, voice: Handle, batch: usize, world: &World) {
        let batch = &mut self.batches[batch];
        each_use(
            voice,
            #[inline(always)]
            |space, number, how| {
                let marks = &mut self.marks[space as usize];
                match number {
                    _ if how != Use::Add => {}
                    None => batch.exclusive = true,
                    Some(bus) if marks.may_add_directly(bus, batch.serial, batch.level) => {}
                    Some(bus) => batch.add_apart(bus, &mut self.spares, world),
                }
                marks.note(number, how, batch.level);
            },
        );
    }
}

/// Visits each bus and buffer that a voice uses in this block, with `None` for a number that could be any.
#[inline(always)]
fn each_use(voice: Handle, mut visit: impl FnMut(Space, Option<usize>, Use)) {
    let header = &voice.body().header;
    let version = |space, number| match space {
        Space::AudioBuses => header.renamed.get().find(number).unwrap_or(number),
        _ => number,
    };
    for (claim, first) in voice.plan().footprint.claims.iter().zip(voice.firsts()) {
        let first = Some(first.get()).filter(|&first| first != ANY).map(|first| first as usize);
        for within in 0..first.map_or(1, |_| claim.count as usize) {
            visit(claim.space, first.map(|first| version(claim.space, first + within)), claim.how);
        }
    }
    if header.mapped.get() > 0 {
        for mapping in voice.controls().1 {
            let (space, bus) = match mapping.get() {
                Mapping::None => continue,
                Mapping::Control(bus) => (Space::ControlBuses, bus),
                Mapping::Audio(bus) => (Space::AudioBuses, bus),
            };
            visit(space, Some(version(space, bus as usize)), Use::Read);
        }
    }
}

/// Whether two voices that have started use the same things in the same way.
#[inline(always)]
fn are_twins(one: Handle, other: Handle) -> bool {
    let is_simple = |voice: Handle| voice.is_started() && voice.body().header.mapped.get() == 0;
    std::ptr::eq(one.plan(), other.plan())
        && is_simple(one)
        && is_simple(other)
        && one.plan().footprint.clears.is_none()
        && one.firsts().iter().zip(other.firsts()).all(|(first, second)| first == second)
}
