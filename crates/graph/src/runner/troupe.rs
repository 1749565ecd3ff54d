//! Batches too small to fill the lanes of a crowd run together, so that like units of different defs can share one.

use std::mem::MaybeUninit;

use linac_unit::frame::{self, Desk, Part, Seat, Site};
use linac_unit::{Outbox, World};

use super::batch::Batch;
use super::bench::Bench;
use super::steps::{run_steps, survives};
use crate::plan::schedule::{Schedule, Step};

/// The most batches in a troupe.
pub const MAX_MEMBERS: usize = 32;
const MAX_SEATS: usize = 4;
/// The most bytes of wires that a member has.
const MAX_BYTES: usize = 16 << 10;

/// Whether a batch gains from being in a troupe.
pub fn suits(batch: &Batch, schedule: &Schedule) -> bool {
    let seats = batch.synths().len();
    !batch.exclusive
        && seats <= MAX_SEATS
        && schedule.draws.is_empty()
        && seats * schedule.stride <= MAX_BYTES
        && schedule.tail > 0
}

/// A batch on its way through its steps.
#[derive(Clone, Copy)]
struct Member<'a> {
    desk: Desk<'a>,
    /// Those still to run, up to its last crowd.
    steps: &'a [Step],
    tail: &'a [Step],
    sites: &'a [Site],
    seats: &'a [Seat],
}

impl<'a> Member<'a> {
    /// Runs so many steps, and then those before the next crowd.
    #[inline(always)]
    unsafe fn advance(&mut self, least: usize) {
        let count = least + self.steps.get(least).map_or(0, |step| step.before_crowd as usize);
        let steps;
        (steps, self.steps) = self.steps.split_at(count);
        if count > 0 {
            // SAFETY: by the caller's promise.
            unsafe { run_steps(&self.desk, steps, self.sites, self.seats) }
        }
    }

    /// Its units of the next step, if that has the code of `step`.
    #[inline(always)]
    fn part_in(&self, step: &Step) -> Option<Part<'a>> {
        let own = self.steps.first().filter(|own| std::ptr::fn_addr_eq(own.drive, step.drive))?;
        Some(Part { seats: self.seats, sites: &self.sites[own.sites()] })
    }
}

/// Computes a block for batches that [suit](suits).
///
/// # Safety
/// As for [`Bench::run`], and the batches do not affect each other.
pub unsafe fn run(bench: &Bench, batches: &[Batch], world: &World, outbox: &Outbox) {
    let mut seats = [[MaybeUninit::uninit(); MAX_SEATS]; MAX_MEMBERS];
    let (mut members, mut offset) = ([MaybeUninit::<Member>::uninit(); MAX_MEMBERS], 0);
    // SAFETY: by the caller's promise. Each member has wires of its own, and only what has been written is read.
    unsafe {
        for ((batch, seats), member) in batches.iter().zip(&mut seats).zip(&mut members) {
            let desk = bench.desk(world, outbox, batch.sums());
            let (schedule, seats) = bench.open(batch, &desk, offset, seats);
            offset += seats.len() * schedule.stride;
            let (steps, tail) = schedule.steps.split_at(schedule.tail);
            member.write(Member { desk, steps, tail, sites: &schedule.sites, seats }).advance(0);
        }
        let all = members[..batches.len()].assume_init_mut();
        let mut members = &mut *all;
        while let Some(leader) = members.iter().position(|member| !member.steps.is_empty()) {
            members = &mut members[leader..];
            let (step, mut parts, mut count) =
                (&members[0].steps[0], [MaybeUninit::uninit(); MAX_MEMBERS], 0);
            for part in members.iter().filter_map(|member| member.part_in(step)) {
                parts[count].write(part);
                count += 1;
            }
            let (host, guests) = (parts[0].assume_init(), parts[1..count].assume_init_ref());
            let crowd = frame::Batch::new(&members[0].desk, host, guests, step.samples());
            // After a panic each member runs the step again by itself, which finds the culprit.
            let has_run = survives(|| (step.drive)(&crowd));
            for member in members.iter_mut().filter(|member| member.part_in(step).is_some()) {
                member.steps = &member.steps[usize::from(has_run)..];
                member.advance(usize::from(!has_run));
            }
        }
        // The members of a squad add to one sum, in an order that must not depend on their company.
        all.iter().for_each(|member| run_steps(&member.desk, member.tail, member.sites, member.seats));
    }
}
