//! Posting what each UGen of a voice computes.

use std::fmt::{self, Display};

use linac_unit::Cx;
use linac_unit::frame::{Desk, Seat, Site};

use super::steps::{run_steps, survives};
use crate::Plan;
use crate::plan::schedule::Schedule;

/// Runs a block one unit at a time, and posts the first sample of each input and output.
///
/// # Safety
/// As for [`run_steps`].
pub unsafe fn trace(desk: &Desk, plan: &Plan, schedule: &Schedule, seat: Seat) {
    // SAFETY: by the caller's promise. Each site is given to its own kernel.
    unsafe {
        let in_slots = |site| Cx::new(desk, seat, site, 1);
        for site in plan.steady.iter().map(|step| &plan.starts[step.sites().start]) {
            post(in_slots(site), site);
        }
        for (step, at) in schedule.steps.iter().flat_map(|step| step.sites().map(move |at| (step, at))) {
            run_steps(desk, &[step.of_site(at)], &schedule.sites, &[seat]);
            let (site, place) = (&schedule.sites[at], schedule.order[at]);
            let (cx, slots) = (Cx::new(desk, seat, site, step.samples()), in_slots(&plan.starts[place]));
            (0..cx.outputs()).for_each(|output| slots.output(output).set(0, cx.output(output).get(0)));
            if plan.place_of(site.index as usize) == Some(place) {
                post(cx, site);
            }
        }
        // A UGen that has been fused away computes its sample from those slots, as it would at the start.
        for site in plan.idle.iter().map(|&place| &plan.starts[place as usize]) {
            survives(|| _ = site.outputs.is_empty() || (site.kernel.start)(&in_slots(site)).is_ok());
            post(in_slots(site), site);
        }
    }
}

fn post(cx: Cx, site: &Site) {
    let inputs = Numbers(cx.inputs(), &|input| cx.value(input));
    let outputs = Numbers(cx.outputs(), &|output| cx.output(output).get(0));
    cx.post(format_args!("  unit {} {}\n    in {inputs}\n    out{outputs}\n", site.index, site.name));
}

/// So many numbers, each after a space.
struct Numbers<'a>(usize, &'a dyn Fn(usize) -> f32);

impl Display for Numbers<'_> {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        (0..self.0).try_for_each(|at| write!(formatter, " {}", self.1(at)))
    }
}
