//! Where the time of a render goes, and how often the optimiser's mechanisms have acted.

use std::collections::BTreeMap;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};
use std::sync::{Arc, Mutex, PoisonError};
use std::time::{Duration, Instant};

use crate::{FastPath, FastPathCounts, Rate};

/// Declares an enum of things to count, with the name of each in a profile.
macro_rules! counted {
    ($(#[$about:meta])* $kind:ident: $($(#[$doc:meta])* $variant:ident $name:literal,)*) => {
        $(#[$about])*
        #[derive(Clone, Copy, Debug, PartialEq, Eq)]
        pub enum $kind {
            $($(#[$doc])* $variant,)*
        }

        impl $kind {
            /// Each of them, in the order of their numbers.
            pub const ALL: &[Self] = &[$(Self::$variant),*];

            /// What a profile calls it.
            pub fn name(self) -> &'static str {
                [$($name),*][self as usize]
            }
        }
    };
}
pub(crate) use counted;

counted! {
    /// Something that the engine counts.
    Count:
    /// Jobs that a worker has run.
    WorkerJobs "worker-jobs",
    /// Those of them that were partitions of a wide def.
    WorkerPartitions "worker-partitions",
    /// Voices that were scheduled beside others of their def.
    BatchedVoices "batched-voices",
    /// Units that stand for several UGens of a def.
    FusedUnits "fused-units",
    /// UGens that only repeat an earlier one of their def.
    DuplicateUnits "duplicate-units",
    /// Blocks for which a unit of control rate was skipped.
    RestedUnits "rested-units",
    /// Scratch buses that were scheduled in place of real ones.
    RenamedBuses "renamed-buses",
    /// Blocks that have used the schedule of the last.
    KeptSchedules "kept-schedules",
    /// Batches that have run without a look at their voices' headers.
    RoutineBatches "routine-batches",
    /// Voices that have turned to their exact program.
    ExactVoices "exact-voices",
}

/// The time that the units of one name and rate have taken in one def.
#[derive(Debug, Default)]
pub struct Timer {
    nanoseconds: AtomicU64,
    calls: AtomicU64,
}

impl Timer {
    /// Adds one call of a kernel.
    pub fn add(&self, time: Duration) {
        self.nanoseconds.fetch_add(time.as_nanos() as u64, Relaxed);
        self.calls.fetch_add(1, Relaxed);
    }
}

/// A def's name, and the name and rate of units in it.
pub type Timed = (String, &'static str, Rate);

/// What a world gathers while it is [profiled](crate::Settings::profile).
#[derive(Debug, Default)]
pub struct Profile {
    timers: Mutex<BTreeMap<Timed, Arc<Timer>>>,
    counts: [AtomicU64; Count::ALL.len()],
    fast_paths: [AtomicU64; FastPath::ALL.len()],
}

impl Profile {
    /// The timer of some units. It is asked for when their def is compiled.
    pub fn timer(&self, def: &str, ugen: &'static str, rate: Rate) -> Arc<Timer> {
        let mut timers = self.timers.lock().unwrap_or_else(PoisonError::into_inner);
        timers.entry((def.into(), ugen, rate)).or_default().clone()
    }

    /// Counts so many more.
    #[inline]
    pub fn add(&self, count: Count, more: usize) {
        self.counts[count as usize].fetch_add(more as u64, Relaxed);
    }

    /// Takes over what a thread has counted.
    pub fn absorb(&self, taken: &FastPathCounts) {
        for (count, &path) in self.fast_paths.iter().zip(FastPath::ALL) {
            count.fetch_add(taken.take(path), Relaxed);
        }
    }

    /// All counts and fast paths, by name.
    pub fn counts(&self) -> impl Iterator<Item = (&'static str, u64)> {
        let names =
            Count::ALL.iter().map(|count| count.name()).chain(FastPath::ALL.iter().map(|path| path.name()));
        names.zip(self.counts.iter().chain(&self.fast_paths).map(|count| count.load(Relaxed)))
    }

    /// The time of all units that have run, less what it took to read the clock.
    pub fn times(&self) -> Vec<(Timed, Duration)> {
        let reading = (0..1000).map(|_| Instant::now().elapsed()).min().unwrap_or_default().as_nanos() as u64;
        let timers = self.timers.lock().unwrap_or_else(PoisonError::into_inner);
        let time = |timer: &Timer| {
            timer.nanoseconds.load(Relaxed).saturating_sub(reading * timer.calls.load(Relaxed))
        };
        let run = timers.iter().filter(|(_, timer)| timer.calls.load(Relaxed) > 0);
        run.map(|(timed, timer)| (timed.clone(), Duration::from_nanos(time(timer)))).collect()
    }
}
