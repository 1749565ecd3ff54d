//! Which jobs each thread is given.
//!
//! A job that changes threads takes its voices from one core's cache to another's, which can cost several times the
//! job. So each thread keeps its share from block to block, and a border moves only when that has long been uneven.

use std::ops::Range;

/// The weight of the latest block in a border's lag.
const HASTE: f32 = 1.0 / 16.0;
/// The most jobs by which one block counts as uneven, for a thread may have been interrupted.
const MOST_LAG: f32 = 4.0;
/// A border moves when the thread before it ends so many jobs earlier or later than the one after it.
const TOLERANCE: f32 = 1.25;
/// If the number of jobs changes by more than this, they are shared out anew.
const SLIGHT_CHANGE: usize = 2;

#[derive(Clone, Copy, Default)]
struct Border {
    /// The first job after it.
    job: usize,
    /// By how many jobs the thread after it tends to end later.
    lag: f32,
}

/// A run of jobs for each thread.
pub struct Shares {
    /// From 0 to the number of jobs.
    borders: Box<[Border]>,
}

impl Shares {
    pub fn new(threads: usize) -> Self {
        Self { borders: vec![Border::default(); threads + 1].into() }
    }

    pub fn of(&self, thread: usize) -> Range<usize> {
        self.borders[thread].job..self.borders[thread + 1].job
    }

    /// Has the shares cover so many jobs. No thread goes without while another has two.
    pub fn cover(&mut self, jobs: usize) {
        let threads = self.borders.len() - 1;
        let before = std::mem::replace(&mut self.borders[threads].job, jobs);
        if before.abs_diff(jobs) > SLIGHT_CHANGE || (0..threads).any(|thread| self.of(thread).is_empty()) {
            for (thread, border) in self.borders.iter_mut().enumerate() {
                *border = Border { job: (jobs * thread).div_ceil(threads), lag: 0.0 };
            }
        }
    }

    /// Notes how long each thread took to end its share, in any unit.
    pub fn learn(&mut self, time_of: impl Fn(usize) -> f32) {
        for later in 1..self.borders.len() - 1 {
            let (counts, times) =
                ([self.of(later - 1).len(), self.of(later).len()], [time_of(later - 1), time_of(later)]);
            let job_time = (times[0] + times[1]) / (counts[0] + counts[1]) as f32;
            if counts[1] == 0 || job_time <= 0.0 {
                continue;
            }
            let border = &mut self.borders[later];
            border.lag +=
                (((times[1] - times[0]) / job_time).clamp(-MOST_LAG, MOST_LAG) - border.lag) * HASTE;
            if border.lag > TOLERANCE && counts[1] > 1 {
                *border = Border { job: border.job + 1, lag: 0.0 };
            } else if border.lag < -TOLERANCE && counts[0] > 1 {
                *border = Border { job: border.job - 1, lag: 0.0 };
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn lengths(shares: &Shares) -> Vec<usize> {
        (0..shares.borders.len() - 1).map(|thread| shares.of(thread).len()).collect()
    }

    #[test]
    fn borders_settle_where_the_times_are_even() {
        let (mut shares, mut seen) = (Shares::new(3), Vec::new());
        for _ in 0..1000 {
            shares.cover(40);
            seen.push(lengths(&shares));
            let counts = lengths(&shares);
            shares.learn(|thread| counts[thread] as f32 * [1.0, 1.0, 0.5][thread]);
        }
        assert!(seen[500..].iter().all(|counts| *counts == seen[500]), "they keep moving");
        assert!(
            seen[500].iter().zip([10, 10, 20]).all(|(count, even)| count.abs_diff(even) <= 1),
            "{:?}",
            seen[500]
        );
    }

    #[test]
    fn every_job_has_one_thread() {
        let (mut shares, mut random) = (Shares::new(4), fastrand::Rng::with_seed(1));
        for _ in 0..2000 {
            let (jobs, times) = (random.usize(1..12), [(); 4].map(|()| random.f32()));
            shares.cover(jobs);
            assert!((0..4).flat_map(|thread| shares.of(thread)).eq(0..jobs));
            assert!(!shares.of(0).is_empty());
            shares.learn(|thread| times[thread]);
        }
    }
}
