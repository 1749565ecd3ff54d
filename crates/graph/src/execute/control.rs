//! Running the units of a [`ControlProgram`] that are awake, and waking the readers of what has changed.

use std::cell::Cell;

use linac_unit::raw::{ThreadContext, VoiceRef};
use linac_unit::{Count, Cx};

use super::steps::{run_steps, run_units};
use crate::Plan;
use crate::compile::control::{ControlProgram, Node};

/// A voice's bit for each unit of its control program, which is set if the unit has to run.
#[inline(always)]
unsafe fn awake<'a>(program: &ControlProgram, voice: VoiceRef) -> &'a [Cell<u64>] {
    let words = program.nodes.len().div_ceil(64);
    // SAFETY: the layout has room for so many words there, on a cache line's border.
    unsafe {
        std::slice::from_raw_parts(voice.synth.byte_add(program.awake_at as usize).cast().as_ptr(), words)
    }
}

/// Has every unit of a voice's control program run in its next block.
pub unsafe fn wake_all(program: &ControlProgram, voice: VoiceRef) {
    // SAFETY: the program is the voice's.
    for (word, bits) in unsafe { awake(program, voice) }.iter().enumerate() {
        bits.set(u64::MAX >> (64 * (word + 1)).saturating_sub(program.nodes.len()));
    }
}

/// Brings the steady units up to date, as the voices' controls may have changed.
#[inline(never)]
pub unsafe fn follow_controls(context: &ThreadContext, plan: &Plan, voices: &[VoiceRef]) {
    // SAFETY: these are the plan's steps over its units, for started voices of it.
    unsafe {
        run_steps(context, &plan.steady, &plan.units, voices);
        voices.iter().for_each(|&voice| wake_all(&plan.control, voice));
    }
}

/// Runs each unit that is awake in any of the voices, in all of them. That changes nothing in those where it rests.
#[inline(never)]
pub unsafe fn run(context: &ThreadContext, program: &ControlProgram, voices: &[VoiceRef]) {
    // SAFETY: the program is the voices'.
    let awake = |voice: &VoiceRef| unsafe { awake(program, *voice) };
    let Some(leader) = voices.first().map(awake) else { return };
    let mut count = 0;
    for word in 0..leader.len() {
        // A unit's readers come after it, so those in later words are woken in time, by way of the first voice.
        let mut due = voices.iter().fold(0, |due, voice| due | awake(voice)[word].take());
        while due != 0 {
            let first = 64 * word + due.trailing_zeros() as usize;
            let step = &program.steps[program.nodes[first].step as usize];
            let end = step.units().end.min(first + (due >> (first % 64)).trailing_ones() as usize);
            // SAFETY: these are some of the step's units, for started voices of their plan.
            unsafe { run_units(context, step, &program.units[first..end], voices) };
            count += end - first;
            for at in first..end {
                due &= due - 1;
                let Node { readers, output, .. } = &program.nodes[at];
                // SAFETY: the output and the word after it are slots of these voices.
                if output.is_none_or(|output| unsafe { has_moved(context, program, at, output, voices) }) {
                    for &reader in &program.readers[readers.start as usize..readers.end as usize] {
                        match reader as usize / 64 {
                            same if same == word => due |= 1 << (reader % 64),
                            later => leader[later].update(|bits| bits | 1 << (reader % 64)),
                        }
                    }
                }
            }
        }
    }
    if let Some(profile) = &context.world.settings().profile {
        profile.add(Count::RestedUnits, (program.nodes.len() - count) * voices.len());
    }
}

/// After a unit with state has run: keeps it awake where it does not rest, and returns whether any output has changed.
#[inline(always)]
unsafe fn has_moved(
    context: &ThreadContext,
    program: &ControlProgram,
    at: usize,
    output: u32,
    voices: &[VoiceRef],
) -> bool {
    voices.iter().fold(false, |has_moved, &voice| {
        // SAFETY: the unit is one of this voice's, and the layout keeps its last output just after its output.
        unsafe {
            let rests = Cx::new(context, voice, &program.units[at], 1).take_rest();
            awake(program, voice)[at / 64].update(|bits| bits | u64::from(!rests) << (at % 64));
            let present = voice.synth.byte_add(output as usize).cast::<u32>();
            has_moved | (present.add(1).replace(present.read()) != present.read())
        }
    })
}
