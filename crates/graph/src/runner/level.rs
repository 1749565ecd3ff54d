//! Dividing the batches of one level into jobs, and deciding whether to share those among threads.

use std::mem::MaybeUninit;
use std::ops::Range;
use std::slice::from_ref;
use std::sync::atomic::Ordering::Relaxed;
use std::time::Instant;

use linac_dsp::cache;
use linac_unit::frame::Seat;
use linac_unit::{Outbox, World};

use super::batch::Batch;
use super::bench::Bench;
use super::crew::Crew;
use super::steps::run_steps;
use super::{spares, troupe};
use crate::plan::schedule::Strand;
use crate::{MAX_SEATS, Plan};

/// Batches are timed in one of this many blocks.
const TIMING_PERIOD: i32 = 64;
/// So many small batches are not worth sharing by themselves.
const LEAST_TROUPE: usize = 4;
/// Voices of so many bytes in all lie far from the core. Each unit would wait for its state, so a batch asks for all at once.
const FAR_BYTES: usize = 8 << 20;
/// A larger voice has runs of like units, whose states the processor fetches ahead by itself.
const SMALL_VOICE: usize = 8 << 10;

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

        let splits =
            threads > 1 && (1..threads).contains(&large.iter().filter(|batch| is_wide(batch)).count());
        if let Some(crew) = crew.as_mut().filter(|_| splits) {
            large
                .iter()
                .filter(|batch| is_wide(batch))
                .for_each(|batch| run_strands(batch, bench, crew, world));
        }

        let Some(crew) = crew.filter(|_| large.len() + small.len().div_ceil(LEAST_TROUPE) > 1) else {
            return run_batches(shared, splits, bench, world, &world.outbox);
        };
        let jobs = move |numbers: Range<usize>, bench: &Bench, outbox: &Outbox| {
            // The audio thread may have written these lately, and a worker takes the earlier one next.
            let earlier = shared.as_ptr().wrapping_add(numbers.start).wrapping_sub(1);
            cache::each_line(earlier, 2 * size_of::<Batch>() + 1, cache::fetch);
            // A squad goes with its first batch.
            let past_followers =
                |at: usize| at + shared[at..].iter().take_while(|batch| batch.follows).count();
            let batches = &shared[past_followers(numbers.start)..past_followers(numbers.end)];
            spares::each_line(batches, world, cache::fetch_to_write);
            run_batches(batches, splits, bench, world, outbox);
        };
        crew.share(shared.len(), large.len(), jobs, bench, world);
        spares::each_line(shared, world, cache::fetch);
    }
}

unsafe fn is_wide(batch: &Batch) -> bool {
    // SAFETY: voices keep their plan alive.
    !unsafe { batch.schedule.as_ref() }.strands.is_empty()
}

/// Runs batches on this thread, the small ones as troupes. With `but_wide`, those with strands have already run.
unsafe fn run_batches(batches: &[Batch], but_wide: bool, bench: &Bench, world: &World, outbox: &Outbox) {
    let (large, small) = batches.split_at(batches.partition_point(|batch| !batch.small));
    // SAFETY: by the caller's promise.
    unsafe {
        for batch in large.iter().filter(|batch| !but_wide || !is_wide(batch)) {
            let size = batch.plan.as_ref().size;
            if size <= SMALL_VOICE && size * world.synths.get() > FAR_BYTES {
                batch
                    .synths()
                    .iter()
                    .for_each(|synth| cache::each_line(synth.as_ptr(), size, cache::fetch_for_later));
            }
            timed(from_ref(batch), world, || bench.run(batch, world, outbox));
        }
        for members in small.chunks(troupe::MAX_MEMBERS) {
            timed(members, world, || troupe::run(bench, members, world, outbox));
        }
    }
}

/// Runs a batch of a wide def, with its strands on several threads. Another thread copies what it needs
/// to its own wires, and what it makes to this one's.
unsafe fn run_strands(batch: &Batch, bench: &Bench, crew: &mut Crew, world: &World) {
    let (desk, mut seats) =
        (bench.desk(world, &world.outbox, batch.sums()), [MaybeUninit::uninit(); MAX_SEATS]);
    // SAFETY: by the caller's promise; no strand touches what another does.
    unsafe {
        let (schedule, seats) = bench.open(batch, &desk, 0, &mut seats);
        let (steps, sites, strands) = (&schedule.steps, &schedule.sites, &schedule.strands);
        let strand = move |numbers: Range<usize>, bench: &Bench, outbox: &Outbox| {
            let (desk, mut own) = (bench.desk(world, outbox, &[]), [MaybeUninit::uninit(); MAX_SEATS]);
            for (at, (own, seat)) in own.iter_mut().zip(seats).enumerate() {
                own.write(bench.seat(seat.synth, at * schedule.stride));
            }
            let own = own[..seats.len()].assume_init_ref();
            for Strand { steps, reads, writes } in &schedule.strands[numbers] {
                each_line(writes, seats, world, cache::fetch_to_write);
                copy(reads, seats, own, world);
                run_steps(&desk, &schedule.steps[steps.clone()], &schedule.sites, own);
                copy(writes, own, seats, world);
            }
        };
        run_steps(&desk, &steps[..strands[0].steps.start], sites, seats);
        crew.share(strands.len(), strands.len(), strand, bench, world);
        strands.iter().for_each(|strand| each_line(&strand.writes, seats, world, cache::fetch));
        run_steps(&desk, &steps[strands[strands.len() - 1].steps.end..], sites, seats);
        each_line(&strands[strands.len() - 1].reads, seats, world, cache::fetch_to_write);
    }
}

/// Copies the wires at these offsets, unless both sets of seats have the same.
unsafe fn copy(wires: &[u32], from: &[Seat], to: &[Seat], world: &World) {
    let bytes = world.settings().block_size * size_of::<f32>();
    for (from, to) in from.iter().zip(to).filter(|(from, to)| from.wires != to.wires) {
        for &wire in wires {
            // SAFETY: by the caller's promise, both have these wires, and no other thread uses those of `to`.
            unsafe {
                from.wires.add(wire as usize).copy_to_nonoverlapping(to.wires.add(wire as usize), bytes)
            }
        }
    }
}

/// Gives each cache line of the wires at these offsets to a [hint](cache).
#[inline(always)]
fn each_line(wires: &[u32], seats: &[Seat], world: &World, hint: impl Fn(*const u8) + Copy) {
    let bytes = world.settings().block_size * size_of::<f32>();
    for (seat, &wire) in seats.iter().flat_map(|seat| wires.iter().map(move |wire| (seat, wire))) {
        cache::each_line(seat.wires.wrapping_add(wire as usize), bytes, hint);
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
