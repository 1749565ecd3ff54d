//! Running the voices of a block.
//!
//! Voices come in the tree's order. They wait in a [`queue`], and the [`lineup`] puts each in a batch of its plan, on a level above all that it must
//! follow. The batches of one level do not affect each other, so a [`crew`] of threads can share them.

mod batch;
mod bench;
mod board;
mod crew;
mod level;
mod lineup;
mod marks;
mod payoff;
mod queue;
mod shares;
mod spares;
mod steps;
mod trace;
mod troupe;
mod uses;

use linac_unit::{UnitCommand, World};

use crate::Voice;
use crate::voice::Standing;
use bench::Bench;
use crew::Crew;
use queue::Queue;

/// The most voices that wait to be finished. With more, the queue is run first.
const MOST_LEAVING: usize = 2048;

/// Runs voices in batches, to the effect of running them one by one in the order given.
pub struct Runner {
    queue: Queue,
    /// The voices that wait in the queue to be finished.
    leaving: Vec<Voice>,
    /// See [`is_routine`](Self::is_routine).
    is_routine: bool,
    bench: Bench,
    crew: Option<Crew>,
}

// SAFETY: its pointers lead only to queued voices, which by `enqueue`'s terms nobody else uses.
unsafe impl Send for Runner {}

impl Runner {
    /// A runner for `world`, with its threads, or `None` if the system has too little memory.
    pub fn new(world: &World) -> Option<Self> {
        let settings = world.settings();
        Some(Self {
            queue: Queue::new(settings),
            leaving: Vec::with_capacity(MOST_LEAVING),
            is_routine: false,
            bench: Bench::new()?,
            crew: Crew::new(settings),
        })
    }

    /// Begins the turns of a block.
    pub fn begin(&mut self) {
        self.is_routine = true;
    }

    /// Whether there have been turns since the [beginning](Self::begin), all are still queued, and the next block's
    /// would be the same.
    pub fn is_routine(&self) -> bool {
        self.is_routine && !self.queue.is_empty()
    }

    /// Gives the voices of the last flush their turns again.
    ///
    /// # Safety
    /// Just before that flush it [was routine](Self::is_routine), and no voice has been touched since. Otherwise as for
    /// [`enqueue`](Self::enqueue).
    pub unsafe fn repeat(&mut self) {
        self.queue.repeat();
    }

    /// Gives a voice its turn. Returns whether it may change later nodes, in which case the caller must
    /// [`flush`](Self::flush) and apply the world's effects before going on.
    ///
    /// # Safety
    /// The voice and the runner were made for `world`. Until the next flush the voice is neither dropped, retired,
    /// changed nor given another turn.
    #[inline(always)]
    pub unsafe fn enqueue(&mut self, voice: &mut Voice, world: &World) -> bool {
        if self.queue.is_full() {
            self.flush(world);
        }
        // SAFETY: by the caller's promise.
        if (voice.standing != Standing::Settled || voice.changed) && !unsafe { self.settle(voice, world) } {
            return true;
        }
        self.queue.add(voice.handle);
        voice.is_barrier
    }

    /// Gets a new or changed voice ready to be queued. If it cannot be, this runs it and returns false.
    #[inline(never)]
    unsafe fn settle(&mut self, voice: &mut Voice, world: &World) -> bool {
        if voice.plan.footprint.unknown || !world.settings().batching {
            self.flush(world);
            let plan = std::iter::once((voice.handle.plan(), 1));
            // SAFETY: by the caller's promise.
            level::timed_for(plan, world, || unsafe { self.run_alone(voice, world, bench::Manner::Run) });
            return false;
        }
        self.heed_seeding(voice, world);
        if std::mem::take(&mut voice.changed) || !voice.is_started() {
            // SAFETY: by the caller's promise.
            unsafe { self.bench.look_ahead(voice, world) };
        }
        voice.is_barrier = voice.handle.is_barrier();
        let (uses_the_same, is_started) = (voice.handle.review(world), voice.handle.is_started());
        let now = if is_started { Standing::Settled } else { Standing::Starting };
        match std::mem::replace(&mut voice.standing, now) {
            Standing::Settled if uses_the_same => {}
            Standing::Starting if uses_the_same && is_started => self.queue.note_started(),
            _ => self.queue.stop_repeating(),
        }
        self.is_routine &= is_started;
        true
    }

    /// Starts the units of a paused voice, after all that is queued. Apply the world's effects afterwards.
    ///
    /// # Safety
    /// The voice and the runner were made for `world`.
    pub unsafe fn start(&mut self, voice: &mut Voice, world: &World) {
        // SAFETY: by the caller's promise.
        unsafe { self.run_alone(voice, world, bench::Manner::StartOnly) }
    }

    /// Runs a voice after all that is queued, and posts what its units compute. Apply the world's effects afterwards.
    ///
    /// # Safety
    /// The voice and the runner were made for `world`.
    pub unsafe fn trace(&mut self, voice: &mut Voice, world: &World) {
        // SAFETY: by the caller's promise.
        unsafe { self.run_alone(voice, world, bench::Manner::Trace) }
    }

    /// Gives a command to one of a voice's units, and returns whether that knows it. The voice starts if it has to.
    ///
    /// # Safety
    /// The voice and the runner were made for `world`.
    pub unsafe fn command(
        &mut self,
        voice: &mut Voice,
        world: &World,
        unit: usize,
        command: UnitCommand,
    ) -> bool {
        let Some(unit) = voice.plan.place_of(unit) else { return false };
        // SAFETY: by the caller's promise.
        voice.plan.starts[unit].kernel.command.is_some()
            && unsafe {
                self.start(voice, world);
                self.bench.command(voice, world, unit, command)
            }
    }

    /// Finishes a voice after all that is queued, and frees its memory. Its plan may be held until the next flush.
    ///
    /// # Safety
    /// The voice and the runner were made for `world`, and the voice is not queued.
    pub unsafe fn retire(&mut self, voice: Voice, world: &World) {
        let body = voice.body();
        if voice.plan.finishers.is_empty() {
            self.queue.forget(voice.handle);
        } else if voice.is_started() {
            let foreseeable = !voice.changed && !voice.plan.footprint.unknown;
            let has_room = !self.queue.is_full() && self.leaving.len() < MOST_LEAVING;
            if foreseeable && !self.queue.is_empty() && has_room {
                voice.handle.review(world);
                self.is_routine = false;
                self.queue.add_leaving(voice.handle);
                return self.leaving.push(voice);
            }
            self.flush(world);
            body.header.renamed.take();
            // SAFETY: by the caller's promise.
            unsafe { self.bench.finish(voice.synth(), &voice.plan, world) };
        }
        // SAFETY: by the caller's promise.
        unsafe { release(voice, world) }
    }

    /// Runs all that is queued.
    pub fn flush(&mut self, world: &World) {
        self.is_routine = false;
        if self.queue.is_empty() {
            return;
        }
        let (bench, crew) = (&self.bench, &mut self.crew);
        // SAFETY: by the promise made to `enqueue`; the batches of a level do not affect each other.
        self.queue.drain(world, |level| unsafe {
            level.iter().for_each(|batch| bench.prepare(batch, world));
            level::run(level, bench, crew.as_mut(), world);
        });
        // SAFETY: they have just been finished.
        self.leaving.drain(..).for_each(|voice| unsafe { release(voice, world) });
    }

    fn heed_seeding(&mut self, voice: &Voice, world: &World) {
        if voice.plan.footprint.seeds && !world.seeded.get() {
            self.flush(world);
            self.queue.stop_repeating();
            world.seeded.set(true);
        }
    }

    unsafe fn run_alone(&mut self, voice: &mut Voice, world: &World, manner: bench::Manner) {
        self.flush(world);
        self.heed_seeding(voice, world);
        voice.standing = Standing::Unplaced;
        voice.body().header.turn.set(u32::MAX);
        voice.body().header.renamed.take();
        // SAFETY: by the caller's promise.
        unsafe { self.bench.run_alone(voice, world, manner) }
    }
}

/// Frees the memory of a voice of `world` that never runs again.
unsafe fn release(voice: Voice, world: &World) {
    // SAFETY: by the caller's promise.
    unsafe {
        voice.body().header.free_allocations(&world.pool);
        world.pool.free(voice.synth().cast());
    }
}
