//! Threads that share jobs with the audio thread.
//!
//! The audio thread takes jobs from the front and the workers from the back, so that each tends to meet the same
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

use super::bench::Bench;

/// The least work, in nanoseconds, that pays for handing some over.
const WORTH_SHARING: u64 = 3_000;
/// Live, one thread does all until that takes this share of a block's time.
const LIGHT_LOAD: f64 = 0.2;
/// How long a thread waits without letting another have its core.
const SPIN: Duration = Duration::from_micros(30);
/// How long a worker looks for more work before it sleeps: live, and offline. Waking it can put it on the audio
/// thread's core, so offline it outlasts the writing of a file.
const PATIENCE: [Duration; 2] = [Duration::from_micros(200), Duration::from_millis(20)];
const STACK_BYTES: usize = 8 << 20;

/// Does the job of some number, with a thread's bench and outbox.
pub type Job<'a> = &'a dyn Fn(usize, &Bench, &Outbox);

/// The present jobs. What threads write at different times lies in cache lines of its own.
#[repr(align(128))]
struct Posting {
    /// The jobs that nobody has taken: the first in the upper half, and the end in the lower.
    untaken: AtomicU32,
    /// Valid for whoever has taken a job and not finished it.
    job: UnsafeCell<Option<Job<'static>>>,
}

#[repr(align(128))]
struct Tally(AtomicUsize);

/// What all threads see.
struct Board {
    posting: Posting,
    /// How many jobs the workers have ever finished.
    finished: Tally,
    /// One for each worker, which the audio thread empties when all jobs are finished.
    outboxes: Box<[Outbox]>,
    /// Whether any of them holds something.
    has_effects: AtomicBool,
    sleepers: AtomicUsize,
    dismissed: AtomicBool,
}

// SAFETY: taking and finishing jobs orders all uses of `job` and of the outboxes.
unsafe impl Sync for Board {}
// SAFETY: as above.
unsafe impl Send for Board {}

impl Board {
    /// Takes the first or the last job that is left.
    fn take(&self, first: bool) -> Option<usize> {
        let shrink = |range: u32| {
            (range >> 16 < range & 0xFFFF).then(|| if first { range + (1 << 16) } else { range - 1 })
        };
        let range = self.posting.untaken.fetch_update(AcqRel, Acquire, shrink).ok()?;
        Some(if first { range >> 16 } else { (range & 0xFFFF) - 1 } as usize)
    }

    fn work(&self, bench: &Bench, outbox: &Outbox, patience: Duration) {
        let _mode = NoDenormals::enter();
        let mut idle_since = None;
        while !self.dismissed.load(Relaxed) {
            if let Some(at) = self.take(false) {
                // SAFETY: the audio thread keeps the job valid until this number, which is ours alone, is finished.
                if let Some(job) = unsafe { *self.posting.job.get() } {
                    job(at, bench, outbox);
                }
                if !outbox.is_empty() {
                    self.has_effects.store(true, Relaxed);
                }
                self.finished.0.fetch_add(1, Release);
                idle_since = None;
                continue;
            }
            let idle = idle_since.get_or_insert_with(Instant::now).elapsed();
            if idle > patience {
                self.sleepers.fetch_add(1, Relaxed);
                thread::park();
                self.sleepers.fetch_sub(1, Relaxed);
                idle_since = None;
            } else if idle > SPIN {
                thread::yield_now();
            }
        }
    }
}

/// The workers of one runner.
pub struct Crew {
    board: Arc<Board>,
    workers: Vec<JoinHandle<()>>,
    /// How many jobs the workers have ever taken.
    given: usize,
    /// The nanoseconds of work in the block before this one and so far in this, and the least that is shared.
    loads: [u64; 2],
    least_load: u64,
    block: i32,
}

impl Crew {
    /// As many of the workers that the settings ask for as the system gives, or `None` if that is none.
    pub fn new(settings: &Settings) -> Option<Self> {
        let board = Arc::new(Board {
            posting: Posting { untaken: AtomicU32::new(0), job: UnsafeCell::new(None) },
            finished: Tally(AtomicUsize::new(0)),
            outboxes: (1..settings.threads).map(|_| Outbox::default()).collect(),
            has_effects: AtomicBool::new(false),
            sleepers: AtomicUsize::new(0),
            dismissed: AtomicBool::new(false),
        });
        let hire = |number: usize| {
            let (board, bench, prepare) = (board.clone(), Bench::new()?, settings.prepare_thread);
            let patience = PATIENCE[usize::from(!settings.realtime)];
            let builder = thread::Builder::new().name("linac-worker".into()).stack_size(STACK_BYTES);
            let work = move || {
                prepare();
                board.work(&bench, &board.outboxes[number], patience);
            };
            builder.spawn(work).ok()
        };
        let workers: Vec<_> = (0..board.outboxes.len()).map_while(hire).collect();
        let block_time = 1e9 * settings.block_size as f64 / settings.sample_rate;
        let least_load = if settings.realtime { (LIGHT_LOAD * block_time) as u64 } else { 0 };
        (!workers.is_empty()).then_some(Self {
            board,
            workers,
            given: 0,
            loads: [0; 2],
            least_load,
            block: 0,
        })
    }

    /// How many threads compute, the audio thread among them.
    pub fn threads(&self) -> usize {
        self.workers.len() + 1
    }

    /// Whether work of so many nanoseconds is to be shared.
    pub fn is_needed(&mut self, cost: u64, world: &World) -> bool {
        if std::mem::replace(&mut self.block, world.block()) != self.block {
            self.loads = [self.loads[1], 0];
        }
        self.loads[1] += cost;
        cost >= WORTH_SHARING && self.loads[0].max(self.loads[1]) >= self.least_load
    }

    /// Has `job` do each number below `count`, on any thread.
    ///
    /// # Safety
    /// The jobs can run at once, and `count` is below 65536.
    pub unsafe fn share(&mut self, count: usize, job: Job, bench: &Bench, world: &World) {
        let board = &*self.board;
        // SAFETY: no job is taken, so no worker looks at it, and none does once all are finished.
        unsafe { *board.posting.job.get() = Some(std::mem::transmute::<Job, Job<'static>>(job)) };
        board.posting.untaken.store(count as u32, Release);
        if board.sleepers.load(Relaxed) > 0 {
            self.workers.iter().take(count - 1).for_each(|worker| worker.thread().unpark());
        }
        let own = std::iter::from_fn(|| board.take(true)).map(|at| job(at, bench, &world.outbox)).count();
        self.given = self.given.wrapping_add(count - own);
        let mut since = None;
        while board.finished.0.load(Acquire) != self.given {
            if !world.settings().realtime && since.get_or_insert_with(Instant::now).elapsed() > SPIN {
                thread::yield_now();
            }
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
