//! Running steps, and where the panics of their units stop.
//!
//! Every unsafe function here needs the same: the steps and sites were laid out for its seats, whose voices are alive
//! and have started, and no other thread runs the same units.

use std::panic::{AssertUnwindSafe, catch_unwind};

use linac_unit::frame::{self, Desk, Part, Seat, Site};
use linac_unit::{Cx, Failure};

use crate::plan::schedule::{Schedule, Step};

pub const PANICKED: Failure = Failure("it met an internal error");

/// Whether `work` ends without a panic.
#[inline(always)]
pub fn survives(work: impl FnOnce()) -> bool {
    catch_unwind(AssertUnwindSafe(work)).is_ok()
}

#[inline(always)]
pub unsafe fn run_schedule(desk: &Desk, schedule: &Schedule, seats: &[Seat]) {
    let Schedule { steps, sites, draws, .. } = schedule;
    // SAFETY: by the caller's promise.
    unsafe {
        if !draws.is_empty() {
            run_steps(desk, &steps[..draws.start], sites, seats);
            seats.iter().for_each(|&seat| run_steps(desk, &steps[draws.clone()], sites, &[seat]));
        }
        run_steps(desk, &steps[draws.end..], sites, seats);
    }
}

#[inline(always)]
pub unsafe fn run_steps(desk: &Desk, steps: &[Step], sites: &[Site], seats: &[Seat]) {
    let mut done = 0;
    let run = || {
        for step in steps {
            // SAFETY: by the caller's promise.
            unsafe { drive(desk, step, sites.get_unchecked(step.sites()), seats) };
            done += 1;
        }
    };
    if !survives(run) {
        // SAFETY: by the caller's promise.
        unsafe { recover(desk, &steps[done..], sites, seats) }
    }
}

#[inline(always)]
unsafe fn drive(desk: &Desk, step: &Step, sites: &[Site], seats: &[Seat]) {
    // SAFETY: by the caller's promise, the sites are some of the step's.
    (step.drive)(&unsafe { frame::Batch::new(desk, Part { seats, sites }, &[], step.samples()) });
}

/// After a panic in the first of `steps`, runs what is left one unit at a time, and fails the voices that panic.
#[cold]
unsafe fn recover(desk: &Desk, steps: &[Step], sites: &[Site], seats: &[Seat]) {
    let (culprit, first_sites) = (desk.running.synth.get(), &sites[steps[0].sites()]);
    let culprit_site =
        first_sites.iter().position(|site| std::ptr::eq(site, desk.running.site.get())).unwrap_or(0);
    // SAFETY: by the caller's promise.
    let fail = |step: &Step, site, seat| unsafe { Cx::new(desk, seat, site, step.samples()) }.fail(PANICKED);
    let mut done = 0;
    if let Some(at) = seats.iter().position(|seat| Some(seat.synth) == culprit) {
        fail(&steps[0], &first_sites[culprit_site], seats[at]);
        // A crowd stores its states only at the end, so its units have not moved on.
        done = if first_sites[0].kernel.crowds { 0 } else { culprit_site * seats.len() + at };
    }
    let units = steps.iter().flat_map(|step| sites[step.sites()].iter().map(move |site| (step, site)));
    for (step, site, seat) in
        units.flat_map(|(step, site)| seats.iter().map(move |&seat| (step, site, seat))).skip(done)
    {
        // SAFETY: by the caller's promise.
        if unsafe {
            !seat.header().failed.get()
                && !survives(|| drive(desk, step, std::slice::from_ref(site), &[seat]))
        } {
            fail(step, site, seat);
        }
    }
}
