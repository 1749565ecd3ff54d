//! A queue of job numbers for each thread, with work stealing.
//!
//! Between cores a cache line can take as long as a small job. So each thread has a queue and a count of its own, in
//! lines of their own.

use std::ops::Range;
use std::sync::atomic::Ordering::{AcqRel, Acquire, Relaxed, Release};
#[cfg(not(test))]
use std::sync::atomic::{AtomicPtr, AtomicU32, AtomicUsize};

use linac_dsp::cache::Apart;
#[cfg(test)]
use loom::sync::atomic::{AtomicPtr, AtomicU32, AtomicUsize};

/// Does a job: it is given the number of the thread, and that of the job.
pub type Work<'a> = &'a (dyn Fn(usize, usize) + Sync);

#[derive(Default)]
struct Queue {
    /// The jobs that nobody has taken: the first in the upper half, and the end in the lower.
    untaken: AtomicU32,
    /// Valid for whoever has taken a job and not finished it.
    work: AtomicPtr<Work<'static>>,
}

/// What all threads see.
pub struct JobQueues {
    queues: Box<[Apart<Queue>]>,
    /// How many jobs each thread has ever finished.
    finished: Box<[Apart<AtomicUsize>]>,
}

impl JobQueues {
    pub fn new(threads: usize) -> Self {
        let (queues, finished) = (0..threads).map(|_| Default::default()).collect::<(Vec<_>, Vec<_>)>();
        Self { queues: queues.into(), finished: finished.into() }
    }

    /// Fills a thread's queue with jobs, whose numbers are below 65536.
    ///
    /// # Safety
    /// Its earlier jobs are finished, and `work` stays where it is until these are too.
    pub unsafe fn post(&self, thread: usize, jobs: Range<usize>, work: &Work) {
        let queue = &self.queues[thread];
        queue.work.store(std::ptr::from_ref(work).cast_mut().cast(), Relaxed);
        queue.untaken.store((jobs.start << 16 | jobs.end) as u32, Release);
    }

    /// Has `thread` do a job from the queue of `owner`, and returns whether there was one. Thread 0 goes up through its
    /// own jobs and the others go down. A thief comes from the other end, which with two threads is their border.
    pub fn run_one(&self, owner: usize, thread: usize) -> bool {
        let (queue, upward) = (&self.queues[owner], (owner == 0) == (owner == thread));
        let take = |jobs: u32| {
            (jobs >> 16 < jobs & 0xFFFF).then(|| if upward { jobs + (1 << 16) } else { jobs - 1 })
        };
        let Ok(jobs) = queue.untaken.fetch_update(AcqRel, Acquire, take) else { return false };
        let job = if upward { jobs >> 16 } else { (jobs & 0xFFFF) - 1 };
        // SAFETY: by the terms of `post` the work is valid until this job, which is ours alone, is counted as finished.
        (unsafe { *queue.work.load(Relaxed) })(thread, job as usize);
        let finished = &self.finished[thread];
        finished.store(finished.load(Relaxed).wrapping_add(1), Release);
        true
    }

    /// Has `thread` do a job of another, and returns whether there was one.
    pub fn steal_one(&self, thread: usize) -> bool {
        (1..self.queues.len()).any(|further| self.run_one((thread + further) % self.queues.len(), thread))
    }

    /// How many jobs these threads have ever finished. It wraps around.
    pub fn finished(&self, threads: Range<usize>) -> usize {
        self.finished[threads].iter().fold(0, |sum, count| count.load(Acquire).wrapping_add(sum))
    }
}

#[cfg(test)]
mod tests {
    use loom::cell::UnsafeCell;
    use loom::sync::Arc;

    use super::*;

    struct Counts([UnsafeCell<usize>; 3]);

    // SAFETY: loom fails the test if two threads reach a count with nothing to order them.
    unsafe impl Sync for Counts {}

    #[test]
    fn in_every_interleaving_each_job_runs_once_and_is_seen_to() {
        let mut model = loom::model::Builder::new();
        model.preemption_bound = Some(3);
        model.check(|| {
            let (queues, counts) = (Arc::new(JobQueues::new(2)), &Counts(Default::default()));
            let theirs = queues.clone();
            let worker = loom::thread::spawn(move || {
                (0..3).for_each(|_| _ = theirs.run_one(1, 1) || theirs.steal_one(1))
            });
            for round in 1..=2 {
                let work: Work = &move |_, job| {
                    let Counts(counts) = counts;
                    // SAFETY: see `Counts`.
                    counts[job].with_mut(|count| unsafe { *count += round });
                };
                // SAFETY: the loop below waits for all three jobs.
                unsafe {
                    queues.post(1, 1..3, &work);
                    queues.post(0, 0..1, &work);
                }
                while queues.run_one(0, 0) || queues.steal_one(0) {}
                while queues.finished(0..2) < 3 * round {
                    loom::thread::yield_now();
                }
                // SAFETY: see `Counts`.
                assert!(counts.0.iter().all(|count| count.with(|count| unsafe { *count }) == 2 * round - 1));
            }
            worker.join().unwrap();
        });
    }
}
