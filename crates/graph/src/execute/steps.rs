//! Calling kernels. A panic in one stops here, and fails only the voice that it came from.
//!
//! The steps and units given to these functions must have been laid out for the voices, which have started.

use std::time::Instant;

use linac_unit::raw::{Call, ThreadContext, UnitLayout, VoiceRef};
use linac_unit::{Cx, Failure};

use crate::compile::program::{Program, Step};

pub const PANICKED: Failure = Failure("it met an internal error");

/// Whether `work` ends without a panic.
#[inline(always)]
pub fn survives(work: impl FnOnce()) -> bool {
    linac_unit::panics::catch(work).is_some()
}

#[inline(always)]
pub unsafe fn run_program(context: &ThreadContext, program: &Program, voices: &[VoiceRef]) {
    let Program { steps, units, .. } = program;
    let draws = program.draws.start as usize..program.draws.end as usize;
    // SAFETY: the steps are over these units, which were laid out for these voices.
    unsafe {
        if !draws.is_empty() {
            run_steps(context, &steps[..draws.start], units, voices);
            voices.iter().for_each(|&voice| run_steps(context, &steps[draws.clone()], units, &[voice]));
        }
        run_steps(context, &steps[draws.end..], units, voices);
    }
}

#[inline(always)]
pub unsafe fn run_steps(context: &ThreadContext, steps: &[Step], units: &[UnitLayout], voices: &[VoiceRef]) {
    let mut rest = steps;
    loop {
        // SAFETY: the steps are over these units, which were laid out for these voices.
        unsafe {
            survives(|| {
                while let [step, later @ ..] = rest {
                    drive(context, step, units.get_unchecked(step.units()), voices);
                    rest = later;
                }
            });
            let [step, later @ ..] = rest else { return };
            recover(context, step, &units[step.units()], voices);
            rest = later;
        }
    }
}

/// Runs some of a step's units.
#[inline(always)]
pub unsafe fn run_units(context: &ThreadContext, step: &Step, units: &[UnitLayout], voices: &[VoiceRef]) {
    // SAFETY: the units are the step's, and were laid out for these voices.
    unsafe {
        if !survives(|| drive(context, step, units, voices)) {
            recover(context, step, units, voices);
        }
    }
}

#[inline(always)]
unsafe fn drive(context: &ThreadContext, step: &Step, units: &[UnitLayout], voices: &[VoiceRef]) {
    // SAFETY: the units are the step's, and were laid out for these voices.
    let call = &unsafe { Call::new(context, units, voices, step.samples) };
    let Some(timer) = &step.timer else { return (step.drive)(call) };
    std::hint::cold_path();
    let began = Instant::now();
    (step.drive)(call);
    timer.add(began.elapsed());
}

/// After a panic in a step, runs what is left of it one unit at a time, and fails the voices that panic.
#[cold]
unsafe fn recover(context: &ThreadContext, step: &Step, units: &[UnitLayout], voices: &[VoiceRef]) {
    // SAFETY: the unit is one of this voice's.
    let view = |unit, voice| unsafe { Cx::new(context, voice, unit, step.samples) };
    let culprit = units.iter().position(|unit| std::ptr::eq(unit, context.running.layout.get())).unwrap_or(0);
    let mut done = 0;
    if let Some(at) = voices.iter().position(|voice| Some(voice.synth) == context.running.synth.get()) {
        view(&units[culprit], voices[at]).fail(PANICKED);
        // Units in lanes store their states only at the end, so none of them has moved on.
        done = if units[0].kernel.runs_in_lanes { 0 } else { culprit * voices.len() + at };
    }
    for (unit, &voice) in
        units.iter().flat_map(|unit| voices.iter().map(move |voice| (unit, voice))).skip(done)
    {
        // SAFETY: the voice is alive, and the unit is the step's.
        let has_run = unsafe {
            !voice.header().has_failed()
                && survives(|| drive(context, step, std::slice::from_ref(unit), &[voice]))
        };
        if !has_run {
            // The voice's later steps still run in this block, and must not pass on what the wire held before.
            view(unit, voice).fail(PANICKED);
            view(unit, voice).silence();
        }
    }
}
