//! Posting what each UGen of a voice computes, for `/n_trace`.

use std::fmt::{self, Display};

use linac_unit::Cx;
use linac_unit::raw::{ThreadContext, UnitLayout, VoiceRef};

use super::control;
use super::steps::{run_units, survives};
use crate::voice::Handle;

/// Runs a block of a started voice one unit at a time, and posts the first sample of each input and output.
pub unsafe fn trace(context: &ThreadContext, voice: VoiceRef) {
    let handle = Handle::of(voice.synth);
    let (plan, is_exact) = (handle.plan(), handle.body().is_exact.get() && handle.plan().has_exact_program());
    let program = plan.program(context.world.seeded.get(), is_exact);
    handle.body().header.layouts.set(&*program.units);
    // SAFETY: all these units were laid out for this voice, and each is given to its own kernel.
    unsafe {
        let in_slots = |unit| Cx::new(context, voice, unit, 1);
        control::follow_controls(context, plan, &[voice]);
        control::run(context, &plan.control, &[voice]);
        let steady = plan.steady.iter().map(|step| &plan.units[step.units().start]);
        steady.chain(&plan.control.units).for_each(|unit| post(in_slots(unit), unit));
        for step in &program.steps {
            for unit in &program.units[step.units()] {
                run_units(context, step, std::slice::from_ref(unit), &[voice]);
                let (cx, slots) =
                    (Cx::new(context, voice, unit, step.samples), in_slots(&plan.units[unit.place as usize]));
                (0..cx.outputs()).for_each(|output| slots.output(output).set(0, cx.output(output).get(0)));
                if plan.place_of(unit.index as usize) == Some(unit.place as usize) {
                    post(cx, unit);
                }
            }
        }
        // A UGen that has been fused away computes its sample from those slots, as it would at the start.
        for unit in plan.fused_away.iter().filter(|_| !is_exact).map(|&place| &plan.units[place as usize]) {
            survives(|| _ = unit.outputs.is_empty() || (unit.kernel.start)(&in_slots(unit)).is_ok());
            post(in_slots(unit), unit);
        }
        let duplicates = plan.duplicates.iter().map(|&place| &plan.units[place as usize]);
        duplicates
            .filter(|unit| unit.rate != linac_unit::Rate::Scalar)
            .for_each(|unit| post(in_slots(unit), unit));
    }
}

fn post(cx: Cx, unit: &UnitLayout) {
    let inputs = Numbers(cx.inputs(), &|input| cx.value(input));
    let outputs = Numbers(cx.outputs(), &|output| cx.output(output).get(0));
    cx.post(format_args!("  unit {} {}\n    in {inputs}\n    out{outputs}\n", unit.index, unit.name));
}

/// So many numbers, each after a space.
struct Numbers<'a>(usize, &'a dyn Fn(usize) -> f32);

impl Display for Numbers<'_> {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        (0..self.0).try_for_each(|at| write!(formatter, " {}", self.1(at)))
    }
}
