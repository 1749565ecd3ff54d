//! What the engine sees of this crate: it queues voices in the tree's order, and flushes the queue to run them.

use linac_unit::{Count, UnitCommand, World};

use crate::Voice;
use crate::execute::{Executor, Manner};
use crate::schedule::{Scheduler, Signature, Turn};
use crate::voice::News;

/// The most voices that wait to be finished. With more, the queue is run first.
const MOST_LEAVING: usize = 2048;

/// Runs voices in batches, to the effect of running them one by one in the order given.
///
/// Every unsafe method needs the runner and the voice to have been made for the world that it is given.
pub struct Runner {
    scheduler: Scheduler,
    executor: Executor,
    /// The voices that wait in the queue to be finished.
    leaving: Vec<Voice>,
    /// See [`can_repeat`](Self::can_repeat).
    can_repeat: bool,
}

// SAFETY: its pointers lead only to queued voices, which by `enqueue`'s terms nobody else uses.
unsafe impl Send for Runner {}

impl Runner {
    /// A runner for `world`, with its threads, or `None` if the system has too little memory.
    pub fn new(world: &World) -> Option<Self> {
        Some(Self {
            scheduler: Scheduler::new(world.settings()),
            executor: Executor::new(world.settings())?,
            leaving: Vec::with_capacity(MOST_LEAVING),
            can_repeat: false,
        })
    }

    /// Begins the turns of a block.
    pub fn begin(&mut self) {
        self.can_repeat = true;
    }

    /// Whether all turns since the [beginning](Self::begin) are still queued, and the next block's would be the same.
    pub fn can_repeat(&self) -> bool {
        self.can_repeat && !self.scheduler.is_empty()
    }

    /// Queues the voices of the last flush again.
    ///
    /// # Safety
    /// Just before that flush it [could repeat](Self::can_repeat), and no voice has been touched since.
    pub unsafe fn repeat(&mut self) {
        self.scheduler.repeat();
    }

    /// Gives a voice its turn. Returns whether it may change later nodes, in which case the caller must
    /// [`flush`](Self::flush) and apply the world's effects before going on.
    ///
    /// # Safety
    /// Until the next flush the voice is neither dropped, retired, changed nor given another turn.
    #[inline(always)]
    pub unsafe fn enqueue(&mut self, voice: &mut Voice, world: &World) -> bool {
        if self.scheduler.is_full() {
            self.flush(world);
        }
        if voice.news != News::None {
            // SAFETY: the voice was made for this world, and is not queued.
            unsafe { self.review(voice, world) };
        }
        self.scheduler.add(Turn::of(voice));
        voice.is_barrier
    }

    /// Finds what a new or changed voice will use in this block.
    #[inline(never)]
    unsafe fn review(&mut self, voice: &mut Voice, world: &World) {
        let is_started = voice.is_started();
        let news = std::mem::replace(&mut voice.news, if is_started { News::None } else { News::Started });
        let runs_alone = voice.plan.accesses.unknown || !world.settings().batching;
        if runs_alone {
            self.flush(world);
            voice.news = News::Started;
        }
        self.heed_seeding(voice, world);
        if news > News::Started {
            // SAFETY: the voice was made for this world, and is not queued.
            unsafe { self.executor.follow_controls(voice.handle, world) };
        }
        if !voice.handle.review(world) || news == News::Rewired {
            voice.signature = Signature::of(voice.handle);
            self.scheduler.invalidate();
        }
        voice.is_barrier = runs_alone || voice.handle.is_barrier();
        self.can_repeat &= is_started;
    }

    /// Starts the units of a paused voice, after all that is queued. Apply the world's effects afterwards.
    ///
    /// # Safety
    /// The voice is not queued.
    pub unsafe fn start(&mut self, voice: &mut Voice, world: &World) {
        // SAFETY: the voice was made for this world, and is not queued.
        unsafe { self.run_alone(voice, world, Manner::StartOnly) }
    }

    /// Runs a voice after all that is queued, and posts what its units compute. Apply the world's effects afterwards.
    ///
    /// # Safety
    /// The voice is not queued.
    pub unsafe fn trace(&mut self, voice: &mut Voice, world: &World) {
        // SAFETY: the voice was made for this world, and is not queued.
        unsafe { self.run_alone(voice, world, Manner::Trace) }
    }

    /// Gives a command to one of a voice's units, and returns whether that knows it. The voice starts if it has to.
    ///
    /// # Safety
    /// The voice is not queued.
    pub unsafe fn command(
        &mut self,
        voice: &mut Voice,
        world: &World,
        unit: usize,
        command: UnitCommand,
    ) -> bool {
        let Some(unit) = voice.plan.place_of(unit) else { return false };
        voice.plan.units[unit].kernel.command.is_some()
            // SAFETY: the voice was made for this world, and is not queued.
            && unsafe {
                self.start(voice, world);
                self.executor.command(voice.handle, world, unit, command)
            }
    }

    /// Finishes a voice after all that is queued, and frees its memory. Its plan may be held until the next flush.
    ///
    /// # Safety
    /// The voice is not queued.
    pub unsafe fn retire(&mut self, voice: Voice, world: &World) {
        self.scheduler.invalidate();
        if !voice.plan.finishers.is_empty() {
            // What a finisher uses is known only while the controls are as they were last reviewed.
            let is_foreseen = voice.news <= News::Started && !voice.plan.accesses.unknown;
            let has_room = !self.scheduler.is_full() && self.leaving.len() < MOST_LEAVING;
            if is_foreseen && has_room && !self.scheduler.is_empty() {
                self.can_repeat = false;
                self.scheduler.add_leaving(Turn::of(&voice));
                return self.leaving.push(voice);
            }
            self.flush(world);
            // SAFETY: the voice was made for this world, and nothing else runs.
            unsafe { self.executor.run_alone(voice.handle, world, Manner::Finish) };
        }
        // SAFETY: the voice was made for this world, and never runs again.
        unsafe { release(voice, world) }
    }

    /// Runs all that is queued.
    #[inline]
    pub fn flush(&mut self, world: &World) {
        self.can_repeat = false;
        if self.scheduler.is_empty() {
            return;
        }
        let is_kept = self.scheduler.update(world);
        if let Some(profile) = &world.settings().profile {
            profile.add(Count::KeptSchedules, is_kept.into());
        }
        // SAFETY: by the terms of `enqueue` the scheduled voices are alive, and used by nobody else.
        unsafe { self.executor.run(self.scheduler.schedule(), world) };
        self.scheduler.end_block();
        while let Some(voice) = self.leaving.pop() {
            // SAFETY: it has just been finished.
            unsafe { release(voice, world) }
        }
    }

    /// Before the first voice that seeds a generator, turns to drawing in scsynth's order.
    fn heed_seeding(&mut self, voice: &Voice, world: &World) {
        if voice.plan.accesses.seeds && !world.seeded.get() {
            self.flush(world);
            self.scheduler.invalidate();
            world.seeded.set(true);
        }
    }

    unsafe fn run_alone(&mut self, voice: &mut Voice, world: &World, manner: Manner) {
        self.flush(world);
        // A user's unit can change what the schedule rests on, such as whether generators are seeded.
        self.scheduler.invalidate();
        // SAFETY: the voice was made for this world, and nothing else runs.
        unsafe {
            self.review(voice, world);
            self.executor.run_alone(voice.handle, world, manner);
        }
    }
}

/// Frees the memory of a voice.
///
/// # Safety
/// It was made for `world`, and never runs again.
unsafe fn release(voice: Voice, world: &World) {
    // SAFETY: the voice and its units allocated from this world's pool.
    unsafe {
        voice.header().free_allocations(&world.pool);
        world.pool.free(voice.handle.synth().cast());
    }
}
