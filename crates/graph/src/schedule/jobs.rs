//! Dealing the batches of each stage into jobs.
//!
//! Jobs follow from fixed weights alone, never from timing or from the number of threads, because they decide the order
//! in which sums are rounded.

use std::iter::successors;
use std::ops::Range;

use linac_unit::raw::BusAlias;
use linac_unit::{Settings, World};

use super::renaming::LIFETIME_BUSES;
use super::{Batch, MAX_TURNS, Turn};

/// A job is filled up to this weight, so that its partial sums cost little beside it...
const JOB_WEIGHT: usize = 400;
/// ...or up to this share of its stage, if that is more.
const JOBS_IN_A_STAGE: usize = 32;
const MAX_ADDITIONS: usize = u16::MAX as usize;

/// Where the batches of a job may run, in the order in which a stage comes to them.
#[derive(Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord)]
pub enum Placement {
    /// They are only finished, before the stage's jobs.
    Prelude,
    /// On the audio thread while no other job runs, as they add straight to buses that others may add to.
    Alone,
    /// While no other job runs, as the threads share its partitions.
    Partitioned,
    /// On the audio thread, as they use the pool or a plugin.
    AudioThread,
    #[default]
    AnyThread,
}

/// Batches that one thread runs at a stretch.
pub struct Job {
    /// Among the schedule's `order`.
    batches: Range<u32>,
    /// Among the schedule's `sums`.
    sums: Range<u32>,
    pub placement: Placement,
}

/// Jobs that do not affect each other, sorted by their [`Placement`].
pub struct Stage {
    jobs: Range<u32>,
    sums: Range<u32>,
}

/// A run of buses that a batch adds to.
struct Addition {
    buses: Range<u32>,
    /// The batch's addition before this one.
    previous: Option<u16>,
}

/// What to run in a block, stage after stage.
pub struct Schedule {
    pub turns: Vec<Turn>,
    pub(super) batches: Vec<Batch>,
    pub stages: Vec<Stage>,
    /// The scratch buses that lifetimes have been renamed to.
    pub scratch_buses: Range<usize>,
    /// Whether it has yet to run. Only then can voices be due to start or finish.
    pub is_new: bool,
    jobs: Vec<Job>,
    /// The index of each batch, in the lowest bits of the key that it is sorted by.
    order: Vec<u64>,
    sums: Vec<BusAlias>,
    additions: Vec<Addition>,
    /// For each audio bus, the serial number of the last job that was seen to add to it.
    last_adder: Box<[u64]>,
    last_serial: u64,
}

fn within<T>(all: &[T], Range { start, end }: Range<u32>) -> &[T] {
    &all[start as usize..end as usize]
}

impl Schedule {
    pub(super) fn new(settings: &Settings) -> Self {
        Self {
            turns: Vec::with_capacity(MAX_TURNS),
            batches: Vec::with_capacity(MAX_TURNS),
            stages: Vec::with_capacity(MAX_TURNS),
            scratch_buses: 0..0,
            is_new: false,
            jobs: Vec::with_capacity(MAX_TURNS),
            order: Vec::with_capacity(MAX_TURNS),
            sums: Vec::with_capacity(MAX_ADDITIONS),
            additions: Vec::with_capacity(MAX_ADDITIONS),
            last_adder: vec![0; settings.audio_buses + LIFETIME_BUSES].into(),
            last_serial: 0,
        }
    }

    /// Its batch, if it has just one and nothing else to do.
    #[inline(always)]
    pub fn only_batch(&self) -> Option<&Batch> {
        self.batches
            .first()
            .filter(|_| self.batches.len() == 1 && !self.is_new && self.scratch_buses.is_empty())
            .filter(|batch| batch.program().borders.is_empty())
    }

    #[inline(always)]
    pub fn jobs_of(&self, stage: &Stage) -> &[Job] {
        within(&self.jobs, stage.jobs.clone())
    }

    #[inline(always)]
    pub fn batches_of(&self, job: &Job) -> impl Iterator<Item = &Batch> {
        within(&self.order, job.batches.clone()).iter().map(|&key| &self.batches[usize::from(key as u16)])
    }

    /// The partial sums that a job adds to.
    #[inline(always)]
    pub fn sums_of(&self, job: &Job) -> &[BusAlias] {
        within(&self.sums, job.sums.clone())
    }

    /// The partial sums of all of a stage's jobs.
    #[inline(always)]
    pub fn sums_after(&self, stage: &Stage) -> &[BusAlias] {
        within(&self.sums, stage.sums.clone())
    }

    /// Forgets all but so many turns.
    pub(super) fn clear(&mut self, turns: usize) {
        self.turns.truncate(turns);
        self.batches.clear();
        self.stages.clear();
        self.jobs.clear();
        self.order.clear();
        self.sums.clear();
        self.additions.clear();
        self.is_new = true;
    }

    /// Notes that a batch adds to some buses, or with `None` to any.
    #[inline(always)]
    pub(super) fn note_addition(&mut self, batch: usize, buses: Option<Range<usize>>) {
        let batch = &mut self.batches[batch];
        match buses.filter(|_| self.additions.len() < MAX_ADDITIONS) {
            Some(Range { start, end }) => {
                let previous = batch.last_addition.replace(self.additions.len() as u16);
                self.additions.push(Addition { buses: start as u32..end as u32, previous });
            }
            None => batch.placement = batch.placement.min(Placement::Alone),
        }
    }

    /// Sorts the batches, and makes the stages and their jobs.
    pub(super) fn deal_jobs(&mut self, world: &World) {
        let first_stage = self.batches.iter().map(|batch| batch.stage).min().unwrap_or(0);
        let key = |(index, batch): (usize, &Batch)| {
            (batch.stage - first_stage) << 19 | (batch.placement as u64) << 16 | index as u64
        };
        self.order.extend(self.batches.iter().enumerate().map(key));
        self.order.sort_unstable();
        let mut first = 0;
        while let Some(&key) = self.order.get(first) {
            let count = self.order[first..].iter().take_while(|&&other| other >> 19 == key >> 19).count();
            self.deal_stage(first..first + count, world);
            first += count;
        }
    }

    fn deal_stage(&mut self, batches: Range<usize>, world: &World) {
        let (first_job, first_sum) = (self.jobs.len(), self.sums.len() as u32);
        let batch = |at: usize| &self.batches[usize::from(self.order[at] as u16)];
        let weight = |at: usize| batch(at).weight();
        let total: usize = batches.clone().map(weight).sum();
        let room = (total / JOBS_IN_A_STAGE).max(JOB_WEIGHT);
        let mut filled = 0;
        for at in batches {
            let placement = batch(at).placement;
            let has_room = |job: &&mut Job| job.placement == placement && filled + weight(at) / 2 <= room;
            let open = self.jobs[first_job..].last_mut().filter(has_room);
            if let Some(job) = open {
                job.batches.end += 1;
            } else {
                self.jobs.push(Job { batches: at as u32..at as u32 + 1, sums: 0..0, placement });
                filled = 0;
            }
            filled += weight(at);
        }
        self.give_partial_sums(first_job, world);
        // Only this depends on the threads, and the sums are settled by now.
        let is_too_wide = |&key: &u64| {
            let batch = &self.batches[usize::from(key as u16)];
            !batch.program().borders.is_empty() && batch.weight() * world.settings().threads > total
        };
        for job in self.jobs[first_job..].iter_mut().filter(|job| job.placement == Placement::AnyThread) {
            if within(&self.order, job.batches.clone()).iter().any(is_too_wide) {
                job.placement = Placement::Partitioned;
            }
        }
        self.jobs[first_job..].sort_unstable_by_key(|job| (job.placement, job.batches.start));
        let jobs = first_job as u32..self.jobs.len() as u32;
        self.stages.push(Stage { jobs, sums: first_sum..self.sums.len() as u32 });
    }

    /// Gives the jobs from `first_job` on a partial sum for each bus that an earlier one adds to. A job for which there
    /// are too few scratch buses runs alone.
    fn give_partial_sums(&mut self, first_job: usize, world: &World) {
        let first_scratch = world.settings().audio_buses;
        let mut scratch =
            (first_scratch + LIFETIME_BUSES) as u32..(first_scratch + World::SCRATCH_BUSES) as u32;
        let (jobs, before_stage) = (&mut self.jobs[first_job..], self.last_serial);
        // Jobs that only the audio thread runs cannot meet each other.
        if jobs.len() < 2 || jobs[jobs.len() - 1].placement != Placement::AnyThread {
            return;
        }
        for job in jobs.iter_mut().filter(|job| job.placement > Placement::Alone) {
            self.last_serial += 1;
            let first_sum = self.sums.len();
            for &key in within(&self.order, job.batches.clone()) {
                let addition = |at: Option<u16>| self.additions.get(usize::from(at?));
                let last = addition(self.batches[usize::from(key as u16)].last_addition);
                for bus in successors(last, |it| addition(it.previous)).flat_map(|it| it.buses.clone().rev())
                {
                    let adder = std::mem::replace(&mut self.last_adder[bus as usize], self.last_serial);
                    if adder <= before_stage || adder == self.last_serial {
                        continue;
                    }
                    // Additions are listed backwards, so scratch buses are taken from the top to keep runs together.
                    match (scratch.next_back(), self.sums[first_sum..].last_mut()) {
                        (Some(to), Some(run)) if (run.first, run.to) == (bus + 1, to + 1) => {
                            *run = BusAlias { first: bus, count: run.count + 1, to };
                        }
                        (Some(to), _) => self.sums.push(BusAlias { first: bus, count: 1, to }),
                        (None, _) => job.placement = Placement::Alone,
                    }
                }
            }
            job.sums = first_sum as u32..self.sums.len() as u32;
        }
    }
}
