//! Workers that share numbered jobs with the audio thread. They run closures, and know nothing of audio.
//!
//! Each thread gets a run of jobs of about equal cost, and mostly the same run in every block, because a job that changes
//! cores can cost several times itself in cache misses. The audio thread never waits for a worker to wake: it steals
//! what nobody has begun.

mod queues;
mod tuner;

use std::sync::Arc;
use std::sync::atomic::Ordering::Relaxed;
use std::sync::atomic::{AtomicBool, AtomicUsize};
use std::thread::{self, JoinHandle};
use std::time::{Duration, Instant};

use linac_dsp::NoDenormals;
use linac_unit::Settings;

use queues::{JobQueues, Work};
use tuner::ThreadingTuner;

/// The number of the audio thread. Workers follow.
pub const AUDIO_THREAD: usize = 0;
/// How long a thread is idle before it takes the jobs of others.
const STEAL_DELAY: Duration = Duration::from_micros(3);
/// How long a thread spins before it lets another have its core.
const SPIN_BEFORE_YIELD: Duration = Duration::from_micros(30);
const STACK_BYTES: usize = 8 << 20;

/// How eagerly work is shared.
#[derive(Clone, Copy)]
struct Policy {
    /// The least nanoseconds of jobs that pay for handing some over.
    least_cost: u64,
    /// How long a worker looks for more work before it sleeps.
    spin_before_park: Duration,
}

/// Live, the time that a worker spins is to stay within a quarter of the work that it shares.
const LIVE: Policy = Policy { least_cost: 80_000, spin_before_park: Duration::from_micros(20) };
/// Waking a worker can put it on the audio thread's core, so offline it outlasts the writing of a file.
const OFFLINE: Policy = Policy { least_cost: 2_000, spin_before_park: Duration::from_millis(20) };

struct Shared {
    queues: JobQueues,
    sleepers: AtomicUsize,
    /// Whether a worker lacks the audio thread's priority, so that it could be interrupted within a job.
    is_unfit: Box<[AtomicBool]>,
    is_dismissed: AtomicBool,
}

/// The workers of one runner.
pub struct ThreadPool {
    shared: Arc<Shared>,
    workers: Vec<JoinHandle<()>>,
    policy: Policy,
    tuner: ThreadingTuner,
    /// For tests: every stage is shared, and the audio thread steals nothing.
    always_shares: bool,
    /// How many jobs have ever been posted. It wraps around.
    posted: usize,
}

impl ThreadPool {
    /// As many workers as the system gives for so many threads in all, or `None` if that is none.
    pub fn new(threads: usize, settings: &Settings) -> Option<Self> {
        let policy = if settings.realtime { LIVE } else { OFFLINE };
        let shared = Arc::new(Shared {
            queues: JobQueues::new(threads),
            sleepers: AtomicUsize::new(0),
            is_unfit: (0..threads).map(|_| AtomicBool::new(false)).collect(),
            is_dismissed: AtomicBool::new(false),
        });
        let spawn = |thread: usize| {
            let (shared, prepare, standing) =
                (shared.clone(), settings.prepare_thread, settings.worker_standing.clone());
            let work = move || {
                prepare();
                shared.work(thread, policy, &|| standing.as_ref().is_none_or(|standing| standing.0()));
            };
            thread::Builder::new().name("linac-worker".into()).stack_size(STACK_BYTES).spawn(work).ok()
        };
        let workers: Vec<_> = (1..threads).map_while(spawn).collect();
        let always_shares = settings.always_shares;
        (!workers.is_empty()).then(|| Self {
            shared,
            workers,
            policy,
            tuner: ThreadingTuner::new(settings),
            always_shares,
            posted: 0,
        })
    }

    /// Whether any work of the block with this number is to be shared.
    pub fn is_wanted(&mut self, block: i32) -> bool {
        self.tuner.favours_sharing(block) || self.always_shares
    }

    /// Notes the nanoseconds of work that have just been done in this block, if the tuner wants to know.
    pub fn end_block(&mut self, cost: impl FnOnce() -> u64) {
        self.tuner.note_load(cost);
    }

    /// Has `work` do each job below `count`, and returns how many of them workers have done. The first `pinned` are for
    /// the audio thread alone. `cost` is in nanoseconds, and `count` is below 65536.
    pub fn run(&mut self, count: usize, pinned: usize, cost: &dyn Fn(usize) -> u64, work: Work) -> usize {
        let Shared { queues, sleepers, is_unfit, .. } = &*self.shared;
        let (threads, total) = (self.workers.len() + 1, (0..count).map(cost).sum::<u64>());
        let is_worth_it = count > pinned.max(1) && (total >= self.policy.least_cost || self.always_shares);
        let are_fit = !is_unfit.iter().any(|is_unfit| is_unfit.load(Relaxed));
        let by_workers_before = queues.finished(1..threads);
        if is_worth_it && are_fit {
            // Each thread's run ends at the job whose middle lies beyond its even share.
            let (mut end, mut later) = (count, 0);
            for thread in (0..threads).rev() {
                let (mut first, share) = (end, total * (threads - thread) as u64 / threads as u64);
                while first > pinned
                    && (thread == AUDIO_THREAD || first == end || later + cost(first - 1) / 2 < share)
                {
                    first -= 1;
                    later += cost(first);
                }
                // SAFETY: `wait` below returns only when every job that is posted here is finished.
                unsafe { queues.post(thread, first..end, &work) };
                end = first;
            }
            self.posted = self.posted.wrapping_add(count - pinned);
        }
        // An unfit worker is woken too, so that it tries again for its priority.
        if is_worth_it && sleepers.load(Relaxed) > 0 {
            self.workers.iter().take(count - 1).for_each(|worker| worker.thread().unpark());
        }
        let own = if is_worth_it && are_fit { pinned } else { count };
        (0..own).for_each(|job| work(AUDIO_THREAD, job));
        while queues.run_one(AUDIO_THREAD, AUDIO_THREAD) {}
        self.wait();
        self.shared.queues.finished(1..threads).wrapping_sub(by_workers_before)
    }

    /// Waits until all jobs are finished, and does those that stay untaken.
    fn wait(&mut self) {
        let queues = &self.shared.queues;
        let is_done = || queues.finished(0..self.workers.len() + 1) == self.posted;
        if is_done() {
            return;
        }
        let (mut since, mut may_steal) = (Instant::now(), !self.always_shares);
        while !is_done() {
            let idle = since.elapsed();
            if may_steal && idle >= STEAL_DELAY {
                while queues.steal_one(AUDIO_THREAD) {}
                (since, may_steal) = (Instant::now(), false);
            } else if idle > SPIN_BEFORE_YIELD {
                // A worker that has been interrupted in its job may be waiting for this very core.
                thread::yield_now();
                if self.always_shares {
                    self.workers.iter().for_each(|worker| worker.thread().unpark());
                }
            }
            std::hint::spin_loop();
        }
        self.tuner.note_wait(since.elapsed());
    }
}

impl Shared {
    /// The life of a worker.
    fn work(&self, thread: usize, policy: Policy, has_standing: &dyn Fn() -> bool) {
        let _mode = NoDenormals::enter();
        while !self.is_dismissed.load(Relaxed) {
            let is_fit = has_standing();
            self.is_unfit[thread].store(!is_fit, Relaxed);
            let (mut idle_since, mut may_steal) = (Instant::now(), false);
            while is_fit && !self.is_dismissed.load(Relaxed) {
                if self.queues.run_one(thread, thread) {
                    while self.queues.run_one(thread, thread) {}
                    (idle_since, may_steal) = (Instant::now(), true);
                }
                match idle_since.elapsed() {
                    idle if may_steal && idle > STEAL_DELAY => may_steal = self.queues.steal_one(thread),
                    idle if idle > policy.spin_before_park => break,
                    idle if idle > SPIN_BEFORE_YIELD => thread::yield_now(),
                    _ => std::hint::spin_loop(),
                }
            }
            self.sleepers.fetch_add(1, Relaxed);
            if !self.is_dismissed.load(Relaxed) {
                thread::park();
            }
            self.sleepers.fetch_sub(1, Relaxed);
        }
    }
}

impl Drop for ThreadPool {
    fn drop(&mut self) {
        self.shared.is_dismissed.store(true, Relaxed);
        for worker in self.workers.drain(..) {
            worker.thread().unpark();
            _ = worker.join();
        }
    }
}
