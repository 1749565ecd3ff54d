//! Filters.

mod banks;
mod biquad;
pub(crate) mod forms;
mod hilbert;
mod ladder;
mod median;
mod one_pole;
mod resonant;
pub(crate) mod section;
mod state_space;
mod taps;

use linac_unit::prelude::*;

pub const FILES: crate::Files = &[
    banks::UGENS,
    biquad::UGENS,
    hilbert::UGENS,
    ladder::UGENS,
    median::UGENS,
    one_pole::UGENS,
    resonant::UGENS,
    taps::UGENS,
];

/// Writes zeros to the first output if an input holds nothing else, and returns whether it has. Scalar code never does.
#[inline(always)]
pub(crate) fn pass_silence<L: Lanes>(cx: &Cx, input: usize) -> bool {
    let (signal, mut bits) = (cx.input(input), I32::<L>::splat(0));
    if L::COUNT == 1 {
        return false;
    }
    for at in cx.vectors::<L>() {
        bits = bits | signal.load::<L>(at).to_bits();
    }
    let is_silent = (bits & i32::MAX).eq(0).all();
    if is_silent {
        cx.took(FastPath::Silence);
        cx.produce_vectors(
            #[inline(always)]
            |_| F32::<L>::splat(0.0),
        );
    }
    is_silent
}
