//! Triggers, counters and holds.

mod holds;
mod pulses;
mod timing;

use linac_unit::prelude::*;

/// Goes past this block of a trigger input if it plainly holds no trigger, and returns whether it has. Most blocks hold
/// none, and this test has no branch for each sample.
#[inline(always)]
pub(crate) fn pass_if_quiet(edge: &mut Edge, cx: &Cx, input: usize) -> bool {
    let samples = cx.input(input).samples().part(0..cx.len());
    let is_quiet = edge.is_quiet(samples);
    if is_quiet {
        edge.pass(samples);
    }
    is_quiet
}

pub const FILES: crate::Files = &[holds::UGENS, pulses::UGENS, timing::UGENS];
