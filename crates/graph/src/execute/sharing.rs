//! Giving the workers their part of a stage: whole jobs, or the partitions of one wide batch.

use linac_dsp::cache::Apart;
use linac_unit::raw::{ThreadContext, VoiceRef};
use linac_unit::{Count, World};

use super::steps::run_steps;
use super::{Pass, ThreadScratch};
use crate::schedule::{Batch, Job, Placement};
use crate::threads::{AUDIO_THREAD, ThreadPool};

/// The workers, in a block in which they are wanted.
pub struct Sharing<'a> {
    pub pool: &'a mut ThreadPool,
    pub threads: &'a [Apart<ThreadScratch>],
}

impl Sharing<'_> {
    /// Runs the jobs of a stage.
    pub unsafe fn run_jobs(&mut self, pass: Pass, jobs: &[Job]) {
        let (first, jobs) = jobs.split_at(jobs.partition_point(|job| job.placement < Placement::AudioThread));
        let own = &self.threads[AUDIO_THREAD];
        // SAFETY: the voices are alive, and the scheduler has seen to it that the jobs of a stage share nothing.
        unsafe {
            for job in first {
                own.run_job(pass, job, (job.placement == Placement::Partitioned).then_some(self));
            }
            if jobs.len() < 2 {
                return jobs.iter().for_each(|job| own.run_job(pass, job, None));
            }
            let pinned = jobs.partition_point(|job| job.placement == Placement::AudioThread);
            let work = |thread: &ThreadScratch, job: usize| thread.run_job(pass, &jobs[job], None);
            self.share(pass.world, jobs.len(), pinned, &|job| pass.cost(&jobs[job]), work);
        }
    }

    /// Runs the steps of a batch whose program has partitions, and returns on about how many threads.
    #[inline(never)]
    pub unsafe fn run_partitions(
        &mut self,
        context: &ThreadContext,
        batch: &Batch,
        voices: &[VoiceRef],
    ) -> usize {
        let (program, count) = (batch.program(), batch.program().borders.len() - 1);
        let (borders, each) = (&program.borders, batch.cost() / count as u64);
        // SAFETY: the steps are the voices'. A partition writes only to its own states and wires, and reads only those
        // and the head's.
        unsafe {
            let run = |context: &ThreadContext, steps| run_steps(context, steps, &program.units, voices);
            run(context, &program.steps[..borders[0]]);
            let by_workers = self.share(context.world, count, 0, &|_| each, |thread, at| {
                run(&thread.context(context.world, &[]), &program.steps[borders[at]..borders[at + 1]]);
            });
            run(context, &program.steps[borders[count]..]);
            if let Some(profile) = &context.world.settings().profile {
                profile.add(Count::WorkerPartitions, by_workers);
            }
            count.min(1 + by_workers)
        }
    }

    /// As [`ThreadPool::run`], and then collects the workers' effects.
    ///
    /// # Safety
    /// Calls of `work` with different numbers and threads share nothing but reads.
    unsafe fn share(
        &mut self,
        world: &World,
        count: usize,
        pinned: usize,
        cost: &dyn Fn(usize) -> u64,
        work: impl Fn(&ThreadScratch, usize),
    ) -> usize {
        struct Shared<'a, Work>(&'a [Apart<ThreadScratch>], Work);
        // SAFETY: each thread uses only its own scratch, and the pool gives each number to one thread.
        unsafe impl<Work> Sync for Shared<'_, Work> {}

        let shared = &Shared(self.threads, work);
        let by_workers = self.pool.run(count, pinned, cost, &move |thread, at| {
            let Shared(threads, work) = shared;
            work(&threads[thread], at);
        });
        if by_workers > 0 {
            let outboxes = self.threads.iter().filter_map(|thread| thread.outbox.as_ref());
            outboxes.filter(|outbox| !outbox.is_empty()).for_each(|outbox| world.outbox.absorb(outbox));
            world.settings().profile.iter().for_each(|profile| profile.add(Count::WorkerJobs, by_workers));
        }
        by_workers
    }
}
