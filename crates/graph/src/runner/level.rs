//! Dividing the batches of one level into jobs, and deciding whether to share those among threads.

use std::mem::MaybeUninit;
use std::slice::from_ref;
use std::sync::atomic::Ordering::Relaxed;
use std::time::Instant;

use linac_unit::{Outbox, World};

use super::batch::Batch;
use super::bench::Bench;
use super::crew::Crew;
use super::steps::run_steps;
use super::troupe;
use crate::{MAX_SEATS, Plan};

/// Batches are timed in one of this many blocks.
const TIMING_PERIOD: i32 = 64;
/// A troupe is not made smaller than this for the sake of threads.
const LEAST_TROUPE: usize = 4;

/// Runs prepared batches: first the exclusive ones, and last the small ones.
///
/// # Safety
/// As for [`Bench::run`], and the batches do not affect each other.
pub unsafe fn run(level: &[Batch], bench: &Bench, crew: Option<&mut Crew>, world: &World) {
    let (exclusive, shared) = level.split_at(level.partition_point(|batch| batch.exclusive));
    let (large, small) = shared.split_at(shared.partition_point(|batch| !batch.small));
    // SAFETY: by the caller's promise; voices keep their plan alive.
    unsafe {
        for batch in exclusive.iter().filter(|batch| !batch.leaving) {
            timed(from_ref(batch), world, || bench.run(batch, world, &world.outbox));
        }
        if shared.is_empty() {
            return;
        }
        let cost =
            |batch: &Batch| u64::from(batch.plan.as_ref().cost.load(Relaxed)) * batch.synths().len() as u64;
        let mut crew =
            crew.and_then(|crew| crew.is_needed(shared.iter().map(cost).sum(), world).then_some(crew));
        let threads = crew.as_ref().map_or(1, |crew| crew.threads());

        let is_wide = |batch: &Batch| !batch.schedule.as_ref().strands.is_empty();
        let splits =
            threads > 1 && (1..threads).contains(&large.iter().filter(|batch| is_wide(batch)).count());
        if let Some(crew) = crew.as_mut().filter(|_| splits) {
            large
                .iter()
                .filter(|batch| is_wide(batch))
                .for_each(|batch| run_strands(batch, bench, crew, world));
        }

        let troupe = small.len().div_ceil(threads).clamp(LEAST_TROUPE, troupe::MAX_MEMBERS);
        let job = |job: usize, bench: &Bench, outbox: &Outbox| match large.get(job) {
            Some(batch) if splits && is_wide(batch) => {}
            Some(batch) => timed(from_ref(batch), world, || bench.run(batch, world, outbox)),
            None => {
                let members = small.chunks(troupe).nth(job - large.len()).unwrap_or_default();
                timed(members, world, || troupe::run(bench, members, world, outbox));
            }
        };
        let jobs = large.len() + small.len().div_ceil(troupe);
        match crew.filter(|_| jobs > 1) {
            Some(crew) => crew.share(jobs, &job, bench, world),
            None => (0..jobs).for_each(|number| job(number, bench, &world.outbox)),
        }
    }
}

/// Runs a batch of a wide def, with its strands on several threads. All use this thread's wires.
unsafe fn run_strands(batch: &Batch, bench: &Bench, crew: &mut Crew, world: &World) {
    let (desk, mut seats) =
        (bench.desk(world, &world.outbox, batch.sums()), [MaybeUninit::uninit(); MAX_SEATS]);
    // SAFETY: by the caller's promise; no strand touches what another does.
    unsafe {
        let (schedule, seats) = bench.open(batch, &desk, 0, &mut seats);
        let (steps, sites, strands) = (&schedule.steps, &schedule.sites, &schedule.strands);
        let strand = |strand: usize, bench: &Bench, outbox: &Outbox| {
            run_steps(&bench.desk(world, outbox, &[]), &steps[strands[strand].clone()], sites, seats);
        };
        run_steps(&desk, &steps[..strands[0].start], sites, seats);
        crew.share(strands.len(), &strand, bench, world);
        run_steps(&desk, &steps[strands[strands.len() - 1].end..], sites, seats);
    }
}

/// Does `work`, and now and then notes what that has cost for each voice of its batches.
#[inline(always)]
unsafe fn timed(batches: &[Batch], world: &World, work: impl FnOnce()) {
    // SAFETY: voices keep their plan alive.
    let plans = batches.iter().map(|batch| (unsafe { batch.plan.as_ref() }, batch.synths().len()));
    timed_for(plans, world, work);
}

/// As [`timed`], for so many voices of each plan.
#[inline(always)]
pub fn timed_for<'a>(
    plans: impl Iterator<Item = (&'a Plan, usize)> + Clone,
    world: &World,
    work: impl FnOnce(),
) {
    let is_due = (world.settings().realtime || world.settings().threads > 1)
        && (world.block() % TIMING_PERIOD == 0
            || plans.clone().any(|(plan, _)| plan.cost.load(Relaxed) == 0));
    let began = is_due.then(Instant::now);
    work();
    if let Some(began) = began {
        let each =
            began.elapsed().as_nanos() / plans.clone().map(|(_, voices)| voices as u128).sum::<u128>().max(1);
        plans.for_each(|(plan, _)| plan.cost.store(each.clamp(1, u32::MAX.into()) as u32, Relaxed));
    }
}
