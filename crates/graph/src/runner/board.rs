//! Where threads find their jobs, and say that they have done them.
//!
//! Between cores a cache line can take as long as a small job. So each thread has a tray and a tally in lines of its
//! own, and takes from the tray of another only after it has waited for a while.

use std::cell::UnsafeCell;
use std::mem::MaybeUninit;
use std::ops::Range;
use std::sync::atomic::Ordering::{AcqRel, Acquire, Relaxed, Release};
use std::sync::atomic::{AtomicBool, AtomicU32, AtomicU64, AtomicUsize};
use std::thread;
use std::time::{Duration, Instant};

use linac_dsp::NoDenormals;
use linac_dsp::cache::{self, Apart};
use linac_unit::Outbox;

use super::bench::Bench;

/// How long a thread waits before it takes the jobs of others.
pub const COURTESY: Duration = Duration::from_micros(4);
/// How long a thread waits without letting another have its core.
pub const SPIN: Duration = Duration::from_micros(30);
/// The most jobs that are taken at once.
pub const MOST_TOGETHER: usize = 32;
/// The number of the audio thread.
pub const AUDIO_THREAD: usize = 0;

/// Does the jobs of some numbers, with a thread's bench and outbox.
pub trait Jobs: Fn(Range<usize>, &Bench, &Outbox) + Copy {}

impl<F: Fn(Range<usize>, &Bench, &Outbox) + Copy> Jobs for F {}

/// A copy of some [`Jobs`], which shares a cache line with their numbers.
#[derive(Clone, Copy)]
struct Order {
    call: unsafe fn(&Order, Range<usize>, &Bench, &Outbox),
    closure: MaybeUninit<[usize; 6]>,
}

impl Order {
    fn new<F: Jobs>(jobs: F) -> Self {
        const { assert!(size_of::<F>() <= size_of::<[usize; 6]>() && align_of::<F>() <= align_of::<usize>()) };
        let mut closure = MaybeUninit::<[usize; 6]>::uninit();
        // SAFETY: it fits, as has just been checked.
        unsafe { closure.as_mut_ptr().cast::<F>().write(jobs) };
        Self {
            // SAFETY: the order is this one, and what the closure borrows is alive.
            call: |order, job, bench, outbox| unsafe {
                (*order.closure.as_ptr().cast::<F>())(job, bench, outbox)
            },
            closure,
        }
    }
}

/// One thread's share of the present jobs.
#[derive(Default)]
#[repr(C)]
struct Tray {
    /// The jobs that nobody has taken: the first in the upper half, and the end in the lower.
    untaken: AtomicU32,
    /// The jobs from this one on are taken together, up to [`MOST_TOGETHER`]. A late thread may see that of an
    /// earlier round, so any jobs may come together.
    first_gregarious: AtomicU32,
    /// Valid for whoever has taken a job and not finished it.
    order: UnsafeCell<Option<Order>>,
}

/// What one thread has done.
#[derive(Default)]
pub struct Tally {
    /// How many jobs it has ever finished.
    pub finished: AtomicUsize,
    /// When it last finished one of its own, on the board's [clock](Board::clock).
    pub ended: AtomicU64,
    /// Whether its outbox holds something.
    pub has_effects: AtomicBool,
}

/// What all threads see.
pub struct Board {
    trays: Box<[Apart<Tray>]>,
    pub tallies: Box<[Apart<Tally>]>,
    /// One for each worker, which the audio thread empties when all jobs are finished.
    pub outboxes: Box<[Apart<Outbox>]>,
    began: Instant,
    pub sleepers: AtomicUsize,
    pub dismissed: AtomicBool,
}

// SAFETY: taking and finishing jobs orders all uses of the orders and of the outboxes.
unsafe impl Sync for Board {}
// SAFETY: as above.
unsafe impl Send for Board {}

impl Board {
    pub fn new(threads: usize) -> Self {
        Self {
            trays: (0..threads).map(|_| Apart::default()).collect(),
            tallies: (0..threads).map(|_| Apart::default()).collect(),
            outboxes: (1..threads).map(|_| Apart::default()).collect(),
            began: Instant::now(),
            sleepers: AtomicUsize::new(0),
            dismissed: AtomicBool::new(false),
        }
    }

    /// In nanoseconds.
    pub fn clock(&self) -> u64 {
        self.began.elapsed().as_nanos() as u64
    }

    /// Puts jobs in a thread's tray. Those from `first_gregarious` on are quicker together.
    ///
    /// # Safety
    /// All earlier jobs are finished. These can run on any thread, and stay valid until they are all finished. Their
    /// numbers are below 65536.
    pub unsafe fn post(
        &self,
        thread: usize,
        numbers: Range<usize>,
        first_gregarious: usize,
        jobs: impl Jobs,
    ) {
        let tray = &self.trays[thread];
        // SAFETY: no job is taken, so nobody looks at it.
        unsafe { *tray.order.get() = Some(Order::new(jobs)) };
        tray.first_gregarious.store(first_gregarious as u32, Relaxed);
        tray.untaken.store((numbers.start << 16 | numbers.end) as u32, Release);
    }

    /// Takes from a tray, and returns how many jobs it has done. The audio thread goes up through its own, and workers
    /// go down. Any other comes from the other end, which with two threads is the border between them.
    pub fn do_some(&self, owner: usize, thread: usize, bench: &Bench, outbox: &Outbox) -> usize {
        let (tray, upward) = (&self.trays[owner], (owner == AUDIO_THREAD) == (owner == thread));
        let mut taken = 0..0;
        let take = |range: u32| {
            let (first, end) = (range >> 16, range & 0xFFFF);
            let next = (first < end).then(|| if upward { first } else { end - 1 })?;
            let gregarious = first.max(tray.first_gregarious.load(Relaxed));
            let count = if next < gregarious { 1 } else { (end - gregarious).min(MOST_TOGETHER as u32) };
            taken = if upward { first..first + count } else { end - count..end };
            Some(if upward { range + (count << 16) } else { range - count })
        };
        if tray.untaken.fetch_update(AcqRel, Acquire, take).is_err() {
            return 0;
        }
        // SAFETY: the order stays valid until these jobs, which are ours alone, are finished.
        unsafe {
            if let Some(order) = &*tray.order.get() {
                (order.call)(order, taken.start as usize..taken.end as usize, bench, outbox);
            }
        }
        taken.len()
    }

    /// Takes from the tray of another thread, and returns how many jobs it has done.
    pub fn help(&self, thread: usize, bench: &Bench, outbox: &Outbox) -> usize {
        let others = (1..self.trays.len()).map(|further| (thread + further) % self.trays.len());
        others.map(|owner| self.do_some(owner, thread, bench, outbox)).find(|&done| done > 0).unwrap_or(0)
    }

    /// The life of a worker, which sleeps when it has found no job for as long as its `patience` lasts.
    pub fn work(&self, thread: usize, bench: &Bench, patience: Duration) {
        let _mode = NoDenormals::enter();
        let (outbox, tally) = (&self.outboxes[thread - 1], &self.tallies[thread]);
        let (mut idle_since, mut finished, mut may_help) = (self.clock(), 0_usize, false);
        while !self.dismissed.load(Relaxed) {
            cache::fetch_to_write(&self.trays[thread]);
            let mut done = self.do_some(thread, thread, bench, outbox);
            if done > 0 {
                (idle_since, may_help) = (self.clock(), true);
                tally.ended.store(idle_since, Relaxed);
            } else {
                let idle = Duration::from_nanos(self.clock() - idle_since);
                if idle < COURTESY {
                    continue;
                }
                done = if may_help { self.help(thread, bench, outbox) } else { 0 };
                may_help = done > 0;
                if !may_help {
                    if idle > patience {
                        self.sleepers.fetch_add(1, Relaxed);
                        thread::park();
                        self.sleepers.fetch_sub(1, Relaxed);
                        idle_since = self.clock();
                    } else if idle > SPIN {
                        thread::yield_now();
                    }
                    continue;
                }
            }
            if !outbox.is_empty() {
                tally.has_effects.store(true, Relaxed);
            }
            finished = finished.wrapping_add(done);
            tally.finished.store(finished, Release);
        }
    }
}
