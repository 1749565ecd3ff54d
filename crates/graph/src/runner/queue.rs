//! Putting voices in batches, and batches on levels.

use std::ptr::NonNull;
use std::sync::atomic::Ordering::Relaxed;

use linac_dsp::math::to_int;
use linac_unit::{Mapping, Settings, World};

use super::batch::Batch;
use super::marks::Marks;
use super::spares::{self, Spares};
use crate::Voice;
use crate::plan::footprint::{Claim, Space, Use};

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
}

impl Queue {
    pub fn new(settings: &Settings) -> Self {
        let counts = [settings.audio_buses + World::SPARE_BUSES, settings.control_buses, settings.buffers, 0];
        Self {
            batches: Vec::with_capacity(CAPACITY),
            first_serial: 1,
            floor: 0,
            marks: counts.map(Marks::new),
            spares: Spares::default(),
            last_drawer: 0,
        }
    }

    pub fn is_empty(&self) -> bool {
        self.batches.is_empty()
    }

    pub fn is_full(&self) -> bool {
        self.batches.len() == CAPACITY
    }

    /// Queues a voice to be run.
    #[inline]
    pub fn add(&mut self, voice: &Voice, world: &World) {
        let (plan, header, starting) = (&*voice.plan, &voice.body().header, !voice.is_started());
        let (footprint, schedule) = (&plan.footprint, plan.schedule(world.seeded.get()));
        header.sites.set(&*schedule.sites);
        header.renamed.set(self.spares.version);

        let open =
            self.index_of(plan.last_batch.load(Relaxed)).filter(|&at| self.batches[at].plan == plan.into());
        let mut level = self.lowest_level_for(voice, world);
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
                let at = self.open(voice, open.map_or(level, |at| level.max(self.batches[at].level)));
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
            && let Some(first) = first_of(&claim, voice, world)
        {
            self.spares.renew(first, claim.count as usize, world);
        }
    }

    /// Queues a voice to be finished.
    pub fn add_leaving(&mut self, voice: &Voice, world: &World) {
        voice.body().header.renamed.set(self.spares.version);
        let at = self.open(voice, self.lowest_level_for(voice, world));
        let batch = &mut self.batches[at];
        batch.push(voice.synth());
        (batch.leaving, batch.exclusive) = (true, true);
        self.note_uses(voice, at, world);
    }

    /// Has `run` run the batches, level by level.
    pub fn drain(&mut self, world: &World, mut run: impl FnMut(&[Batch])) {
        // Exclusive batches come first, so that threads change nothing about the order of additions.
        self.batches.sort_unstable_by_key(|batch| (batch.level, !batch.exclusive, batch.serial));
        for level in self.batches.chunk_by(|one, other| one.level == other.level) {
            run(level);
            level.iter().for_each(|batch| spares::merge(batch.sums(), world));
            self.floor = level[0].level + 1;
        }
        self.spares.settle(world);
        self.first_serial += self.batches.len() as u64;
        self.batches.clear();
    }

    #[inline(always)]
    fn index_of(&self, serial: u64) -> Option<usize> {
        let index = serial.wrapping_sub(self.first_serial);
        (index < self.batches.len() as u64).then_some(index as usize)
    }

    fn open(&mut self, voice: &Voice, level: u64) -> usize {
        let at = self.batches.len();
        self.batches.push(Batch::new(NonNull::from(&*voice.plan), level, self.first_serial + at as u64));
        at
    }

    #[inline(always)]
    fn lowest_level_for(&self, voice: &Voice, world: &World) -> u64 {
        let mut level = self.floor;
        each_use(
            voice,
            world,
            #[inline(always)]
            |space, number, how| {
                level = level.max(self.marks[space as usize].lowest_level_for(number, how));
            },
        );
        level
    }

    #[inline(always)]
    fn note_uses(&mut self, voice: &Voice, batch: usize, world: &World) {
        let batch = &mut self.batches[batch];
        each_use(
            voice,
            world,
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
fn each_use(voice: &Voice, world: &World, mut visit: impl FnMut(Space, Option<usize>, Use)) {
    let header = &voice.body().header;
    let version = |space, number| match space {
        Space::AudioBuses => header.renamed.get().find(number).unwrap_or(number),
        _ => number,
    };
    for claim in &voice.plan.footprint.claims {
        let first = first_of(claim, voice, world);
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

/// The first number of a claim. Units that are given one out of range use others, so that counts as any.
#[inline(always)]
fn first_of(claim: &Claim, voice: &Voice, world: &World) -> Option<usize> {
    let (first, settings) = (to_int(voice.foresee(claim.first)?), world.settings());
    let (first, count) = match claim.space {
        Space::AudioBuses => (first, settings.audio_buses),
        Space::ControlBuses => (first, settings.control_buses),
        Space::Buffers => (if first == i32::MIN { first } else { first.max(0) }, settings.buffers),
        Space::Server => return None,
    };
    usize::try_from(first).ok().filter(|first| first + claim.count as usize <= count)
}
