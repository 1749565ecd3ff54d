//! The sine table, and the fixed-point phase that oscillators share.

use std::f64::consts::TAU;
use std::sync::OnceLock;

use crate::{F32, I32, Lanes};

/// Cells in one cycle of the sine table.
pub const SINE_SIZE: usize = 8192;

/// A phase counts cells in its upper 16 bits, so this is one cycle of the sine table.
pub const PHASE_CYCLE: f64 = SINE_SIZE as f64 * 65536.0;

/// One cycle of a sine, and its first sample again.
///
/// The first call fills it, so it is called when the UGens are registered, off the audio thread.
#[inline]
pub fn sine() -> &'static [f32; SINE_SIZE + 1] {
    static TABLE: OnceLock<[f32; SINE_SIZE + 1]> = OnceLock::new();
    TABLE.get_or_init(|| std::array::from_fn(|cell| (cell as f64 * (TAU / SINE_SIZE as f64)).sin() as f32))
}

/// How far a phase is through its cell, plus one.
#[inline(always)]
pub fn one_plus_fraction<L: Lanes>(phase: I32<L>) -> F32<L> {
    F32::from_bits((phase & 0xFFFF) << 7 | 0x3F80_0000)
}

/// The sine of a phase, with the very bits that scsynth's table gives.
#[inline(always)]
pub fn exact_sine<L: Lanes>(phase: I32<L>) -> F32<L> {
    let (table, cells) = (sine(), phase.to_array().map(|phase| (phase >> 16) as usize % SINE_SIZE));
    let (here, next) =
        (F32::<L>::from_fn(|lane| table[cells[lane]]), F32::from_fn(|lane| table[cells[lane] + 1]));
    (here * 2.0 - next) + (next - here) * one_plus_fraction(phase)
}
