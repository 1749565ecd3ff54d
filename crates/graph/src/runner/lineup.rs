//! Putting voices in batches, and batches on levels.

use std::sync::atomic::Ordering::Relaxed;

use linac_dsp::cache;
use linac_unit::{Settings, World};

use super::batch::{self, Batch};
use super::marks::Marks;
use super::spares::{self, Spares};
use super::uses::{are_twins, each_use};
use crate::MAX_SEATS;
use crate::plan::footprint::Use;
use crate::voice::{ANY, Handle};

/// The most batches at once.
pub const CAPACITY: usize = 2048;
/// So many voices before one is placed, it is fetched into the cache.
const AHEAD: usize = 8;

/// Batches in the order in which they run.
pub struct Lineup {
    batches: Vec<Batch>,
    /// The serial number of the first that was opened.
    first_serial: u64,
    /// The lowest level that is still to run.
    floor: u64,
    /// By [`Space`](crate::plan::footprint::Space).
    marks: [Marks; 4],
    spares: Spares,
    /// The serial number of the last batch that draws from the seeded generators.
    last_drawer: u64,
    /// The turn of the voice that was placed last. Turns only have to rise while effects wait to be put in order.
    turn: u32,
    last: Option<Placed>,
    /// The last batch of voices that are leaving.
    leavers: Option<usize>,
}

#[derive(Clone, Copy)]
struct Placed {
    voice: Handle,
    batch: usize,
    /// Whether voices of its plan with its numbers are known to share a level.
    commutes: bool,
}

impl Lineup {
    pub fn new(settings: &Settings) -> Self {
        let counts =
            [settings.audio_buses + World::VERSION_BUSES, settings.control_buses, settings.buffers, 0];
        Self {
            batches: Vec::with_capacity(CAPACITY),
            first_serial: 1,
            floor: 0,
            marks: counts.map(Marks::new),
            spares: Spares::new(),
            last_drawer: 0,
            turn: 0,
            last: None,
            leavers: None,
        }
    }

    /// Drops the batches, and forms new ones of `voices`. Returns how many of those have found room.
    #[inline(never)]
    pub fn form(&mut self, voices: &[Handle], world: &World) -> usize {
        cache::each_line(self.batches.as_ptr(), size_of_val(&*self.batches), cache::fetch_to_write);
        self.first_serial += self.batches.len() as u64;
        self.batches.clear();
        self.spares.clear();
        (self.last, self.leavers) = (None, None);
        if world.outbox.is_empty() {
            self.turn = 0;
        }
        let mut placed = 0;
        while let Some(&voice) = voices.get(placed).filter(|_| self.batches.len() < CAPACITY) {
            voices.get(placed + AHEAD).inspect(|later| later.prefetch());
            if voice.body().leaving.get() {
                self.place_leaving(voice, world);
            } else {
                self.place(voice, world);
            }
            placed += 1;
            placed += self.place_twins(&voices[placed..], world);
        }
        // SAFETY: voices keep their plan alive.
        self.batches.iter_mut().for_each(|batch| unsafe { batch.close() });
        self.batches.sort_unstable_by_key(Batch::rank);
        // SAFETY: as above.
        unsafe { batch::form_squads(&mut self.batches) };
        placed
    }

    /// Whether forming them again would give better batches.
    pub fn is_cramped(&self) -> bool {
        self.spares.is_cramped()
    }

    /// Takes a voice out, and returns whether the batches still hold. `before` is the voice before it.
    pub fn remove(&mut self, voice: Handle, before: Option<Handle>) -> bool {
        let version = |voice: Handle| voice.body().header.renamed.get();
        // What a voice would have cleared must not reach the next version.
        let is_missed = voice.plan().footprint.clears.is_some()
            && (version(voice).count == 0 || before.is_some_and(|before| version(before) == version(voice)));
        let mut own = self.batches.iter_mut().filter(|batch| batch.plan == voice.plan().into());
        // An empty batch would outlive its plan.
        !is_missed && own.find_map(|batch| batch.remove(voice.synth())).is_some_and(|left| left > 0)
    }

    /// Has `run` run the batches, level by level.
    pub fn run(&mut self, world: &World, mut run: impl FnMut(&[Batch])) {
        self.spares.prepare(world);
        for level in self.batches.chunk_by(|one, other| one.level == other.level) {
            run(level);
            spares::merge(level, world);
            self.floor = level[0].level + 1;
        }
        self.spares.settle(world);
    }

    /// Fills the last batch with the first of `voices` for as long as they need no more than a seat. Returns how many.
    #[inline(always)]
    fn place_twins(&mut self, voices: &[Handle], world: &World) -> usize {
        let Some(Placed { voice: first, batch, commutes: true }) = self.last else { return 0 };
        let (model, batch, mut turn) = (&first.body().header, &mut self.batches[batch], self.turn);
        let room = first.plan().schedule(world.seeded.get()).seats - batch.synths().len();
        let (plan, firsts, mut count) = (first.plan(), first.firsts(), 0);
        for (at, &voice) in voices.iter().enumerate().take(room) {
            voices.get(at + AHEAD).inspect(|later| later.prefetch());
            let (body, header) = (voice.body(), &voice.body().header);
            let is_ready = std::ptr::addr_eq(header.sites.get(), model.sites.get())
                && std::ptr::eq(voice.plan(), plan)
                && (voice.is_started() & !body.leaving.get() & (header.mapped.get() == 0))
                && (turn.saturating_add(1)..u32::MAX / 2).contains(&header.turn.get())
                && header.renamed.get() == model.renamed.get()
                && firsts.iter().zip(voice.firsts()).all(|(one, other)| one == other);
            if !is_ready {
                break;
            }
            batch.push(voice.synth());
            (turn, count) = (header.turn.get(), count + 1);
        }
        self.turn = turn;
        count
    }

    /// Puts a voice in a batch. One that is just like the last needs no look at the marks.
    #[inline(always)]
    fn place(&mut self, voice: Handle, world: &World) {
        let (header, schedule) = (&voice.body().header, voice.plan().schedule(world.seeded.get()));
        // Writing only what differs leaves the header in the cache of the core that runs the voice.
        let turn = Some(header.turn.get()).filter(|&turn| turn > self.turn && turn < u32::MAX / 2);
        self.turn = turn.unwrap_or(self.turn.saturating_add(1));
        let version = self.spares.version_for(header.renamed.get());
        if turn.is_none()
            || !std::ptr::eq(header.sites.get(), &*schedule.sites)
            || header.renamed.get() != version
        {
            header.turn.set(self.turn);
            header.sites.set(&*schedule.sites);
            header.renamed.set(version);
        }
        let twin = self.last.filter(|last| are_twins(last.voice, voice, world));
        if let Some(Placed { batch, commutes: true, .. }) = twin
            && self.batches[batch].synths().len() < schedule.seats
        {
            self.batches[batch].starting |= !voice.is_started();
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

    #[inline(never)]
    fn place_leaving(&mut self, voice: Handle, world: &World) {
        let renamed = &voice.body().header.renamed;
        renamed.set(self.spares.version_for(renamed.get()));
        self.last = self.last.filter(|last| last.commutes && are_twins(last.voice, voice, world));
        if let Some((last, at)) = self.last.zip(self.leavers)
            && let (beside, batch) = (&self.batches[last.batch], &self.batches[at])
            && (batch.plan, batch.level) == (beside.plan, beside.level)
            && batch.synths().len() < MAX_SEATS
        {
            return self.batches[at].push(voice.synth());
        }
        let at = self.open(voice, self.lowest_level_for(voice), world);
        self.leavers = Some(at);
        let batch = &mut self.batches[at];
        batch.push(voice.synth());
        (batch.leaving, batch.exclusive) = (true, true);
        self.note_uses(voice, at, world);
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
            |space, number, how| level = level.max(self.marks[space as usize].lowest_level_for(number, how)),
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
                batch.exclusive |= how == Use::Add && number.is_none();
                if let (Some(bus), Use::Add) = (number, how)
                    && !marks.may_add_directly(bus, batch.serial, batch.level)
                {
                    batch.add_apart(bus, &mut self.spares, world);
                }
                marks.note(number, how, batch.level);
            },
        );
    }
}
