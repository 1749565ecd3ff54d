//! Running the voices of a block.
//!
//! Voices come in the tree's order. The [`queue`] puts each in a batch of its plan, on a level above all that it must
//! follow. The batches of one level do not affect each other, so a [`crew`] of threads can share them.

mod batch;
mod bench;
mod crew;
mod level;
mod marks;
mod queue;
mod spares;
mod steps;
mod trace;
mod troupe;

use linac_unit::{UnitCommand, World};

use crate::Voice;
use bench::Bench;
use crew::Crew;
use queue::Queue;

/// Runs voices in batches, to the effect of running them one by one in the order given.
pub struct Runner {
    queue: Queue,
    /// The voices that wait in the queue to be finished.
    leaving: Vec<Voice>,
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
            leaving: Vec::with_capacity(queue::CAPACITY),
            bench: Bench::new()?,
            crew: Crew::new(settings),
        })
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
        if (!voice.settled || voice.changed) && !unsafe { self.settle(voice, world) } {
            return true;
        }
        self.queue.add(voice.handle, world);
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
        if !(voice.handle.review(world) & std::mem::replace(&mut voice.settled, voice.handle.is_started())) {
            self.queue.stop_repeating(world);
        }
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
        if !voice.plan.finishers.is_empty() && voice.is_started() {
            let foreseeable = !voice.changed && !voice.plan.footprint.unknown;
            if foreseeable && !self.queue.is_empty() && !self.queue.is_full() {
                voice.handle.review(world);
                self.queue.add_leaving(voice.handle, world);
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
            self.queue.stop_repeating(world);
            world.seeded.set(true);
        }
    }

    unsafe fn run_alone(&mut self, voice: &mut Voice, world: &World, manner: bench::Manner) {
        self.flush(world);
        self.heed_seeding(voice, world);
        voice.settled = false;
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
