//! Threads that share the batches of a level with the audio thread.
//!
//! The audio thread takes batches from the front and the workers from the back, so that each tends to meet the same
//! voices in every block. It never waits for a worker to wake: what nobody has taken, it runs itself.

use std::cell::UnsafeCell;
use std::hint::spin_loop;
use std::sync::Arc;
use std::sync::atomic::Ordering::{AcqRel, Acquire, Relaxed, Release};
use std::sync::atomic::{AtomicBool, AtomicU32, AtomicUsize};
use std::thread::{self, JoinHandle};
use std::time::{Duration, Instant};

use linac_dsp::NoDenormals;
use linac_unit::{Outbox, Settings, World};

use super::batch::Batch;
use super::bench::Bench;

/// The least work, in nanoseconds, that pays for handing some over.
const WORTH_SHARING: u64 = 3_000;
/// Batches are timed in one of this many blocks.
const TIMING_PERIOD: i32 = 64;
/// How long a worker looks for more work before it sleeps.
const PATIENCE: Duration = Duration::from_micros(200);
const STACK_BYTES: usize = 8 << 20;

/// What all threads see.
struct Board {
    /// The batches that nobody has taken: the first in the upper half, and the end in the lower.
    untaken: AtomicU32,
    /// How many batches the workers have run.
    finished: AtomicUsize,
    /// Valid for whoever has taken a batch and not finished it.
    work: UnsafeCell<(*const Batch, *const World)>,
    /// One for each worker, which the audio thread empties when all batches are finished.
    outboxes: Box<[Outbox]>,
    /// Whether any of them holds something.
    has_effects: AtomicBool,
    sleepers: AtomicUsize,
    dismissed: AtomicBool,
}

// SAFETY: taking and finishing batches orders all uses of `work` and of the outboxes.
unsafe impl Sync for Board {}
// SAFETY: as above.
unsafe impl Send for Board {}

impl Board {
    /// Takes the first or the last batch that is left.
    fn take(&self, first: bool) -> Option<usize> {
        let shrink = |range: u32| {
            (range >> 16 < range & 0xFFFF).then(|| if first { range + (1 << 16) } else { range - 1 })
        };
        let range = self.untaken.fetch_update(AcqRel, Acquire, shrink).ok()?;
        Some(if first { range >> 16 } else { (range & 0xFFFF) - 1 } as usize)
    }

    fn work(&self, bench: &Bench, outbox: &Outbox) {
        let _mode = NoDenormals::enter();
        let mut idle_since = None;
        while !self.dismissed.load(Relaxed) {
            if let Some(at) = self.take(false) {
                // SAFETY: the audio thread keeps the work valid until this batch, which is ours alone, is finished.
                unsafe {
                    let (batches, world) = *self.work.get();
                    run(bench, &*batches.add(at), &*world, outbox);
                }
                if !outbox.is_empty() {
                    self.has_effects.store(true, Relaxed);
                }
                self.finished.fetch_add(1, Release);
                idle_since = None;
            } else if idle_since.get_or_insert_with(Instant::now).elapsed() > PATIENCE {
                self.sleepers.fetch_add(1, Relaxed);
                thread::park();
                self.sleepers.fetch_sub(1, Relaxed);
                idle_since = None;
            }
        }
    }
}

/// The workers of one runner.
pub struct Crew {
    board: Arc<Board>,
    workers: Vec<JoinHandle<()>>,
}

impl Crew {
    /// As many of the workers that the settings ask for as the system gives, or `None` if that is none.
    pub fn new(settings: &Settings) -> Option<Self> {
        let board = Arc::new(Board {
            untaken: AtomicU32::new(0),
            finished: AtomicUsize::new(0),
            work: UnsafeCell::new((std::ptr::null(), std::ptr::null())),
            outboxes: (1..settings.threads).map(|_| Outbox::default()).collect(),
            has_effects: AtomicBool::new(false),
            sleepers: AtomicUsize::new(0),
            dismissed: AtomicBool::new(false),
        });
        let hire = |number: usize| {
            let (board, bench, prepare) = (board.clone(), Bench::new()?, settings.prepare_thread);
            let builder = thread::Builder::new().name("linac-worker".into()).stack_size(STACK_BYTES);
            let work = move || {
                prepare();
                board.work(&bench, &board.outboxes[number]);
            };
            builder.spawn(work).ok()
        };
        let workers: Vec<_> = (0..board.outboxes.len()).map_while(hire).collect();
        (!workers.is_empty()).then_some(Self { board, workers })
    }

    /// Runs prepared batches, of which the exclusive ones come first.
    ///
    /// # Safety
    /// As for [`Bench::run`], and the batches do not affect each other.
    pub unsafe fn run(&mut self, level: &[Batch], bench: &Bench, world: &World) {
        let (exclusive, shared) = level.split_at(level.partition_point(|batch| batch.exclusive));
        // SAFETY: by the caller's promise.
        let (run_here, cost) = unsafe {
            (
                |batch: &Batch| run(bench, batch, world, &world.outbox),
                |batch: &Batch| {
                    u64::from(batch.plan.as_ref().cost.load(Relaxed)) * batch.synths().len() as u64
                },
            )
        };
        exclusive.iter().for_each(run_here);
        if shared.len() < 2 || shared.iter().map(cost).sum::<u64>() < WORTH_SHARING {
            return shared.iter().for_each(run_here);
        }

        let board = &*self.board;
        // SAFETY: no batch is taken, so no worker looks at it.
        unsafe { *board.work.get() = (shared.as_ptr(), world) };
        board.finished.store(0, Relaxed);
        board.untaken.store(shared.len() as u32, Release);
        if board.sleepers.load(Relaxed) > 0 {
            self.workers.iter().take(shared.len() - 1).for_each(|worker| worker.thread().unpark());
        }
        let own = std::iter::from_fn(|| board.take(true)).map(|at| run_here(&shared[at])).count();
        while board.finished.load(Acquire) + own < shared.len() {
            spin_loop();
        }
        if board.has_effects.load(Relaxed) {
            board.has_effects.store(false, Relaxed);
            board.outboxes.iter().for_each(|outbox| world.outbox.absorb(outbox));
        }
    }
}

impl Drop for Crew {
    fn drop(&mut self) {
        self.board.dismissed.store(true, Relaxed);
        for worker in self.workers.drain(..) {
            worker.thread().unpark();
            _ = worker.join();
        }
    }
}

/// As [`Bench::run`], but now and then it notes what a voice of the plan costs.
unsafe fn run(bench: &Bench, batch: &Batch, world: &World, outbox: &Outbox) {
    let began = (world.block() % TIMING_PERIOD == 0 && !batch.leaving).then(Instant::now);
    // SAFETY: by the caller's promise.
    unsafe {
        bench.run(batch, world, outbox);
        if let Some(began) = began {
            let cost = began.elapsed().as_nanos() / batch.synths().len() as u128;
            batch.plan.as_ref().cost.store(cost.try_into().unwrap_or(u32::MAX), Relaxed);
        }
    }
}
