//! The tables that oscillators read, and the fixed-point phase that they share.

use std::f64::consts::TAU;
use std::sync::OnceLock;

use crate::{F32, I32, Lanes};

/// Cells in one cycle of the sine table.
pub const SINE_SIZE: usize = 8192;

/// A phase counts cells in its upper 16 bits, so this is one cycle of the sine table.
pub const PHASE_CYCLE: f64 = SINE_SIZE as f64 * 65536.0;

/// The length of the Csound table that a buffer stands for. The last of 2ⁿ + 1 frames is a guard point.
pub fn table_length(frames: usize) -> usize {
    if frames > 2 && (frames - 1).is_power_of_two() { frames - 1 } else { frames }
}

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

/// The samples of the sine table on either side of a phase.
#[inline(always)]
pub fn sine_cell<L: Lanes>(table: &[f32; SINE_SIZE + 1], phase: I32<L>) -> [F32<L>; 2] {
    let cells = ((phase >> 16) & (SINE_SIZE as i32 - 1)).to_array();
    if L::COUNT == 1 {
        let cell = cells[0] as usize % SINE_SIZE;
        return [table[cell].into(), table[cell + 1].into()];
    }
    // SAFETY: each cell has just been masked to lie below `SINE_SIZE`, and the table has one sample more. The volatile
    // read takes an index from memory, which is quicker than from a vector.
    unsafe {
        F32::load_twos(|lane| table.as_ptr().add(std::ptr::read_volatile(&cells[lane]) as u32 as usize))
    }
}

/// The sine of a phase, with the very bits that scsynth's table gives.
#[inline(always)]
pub fn exact_sine<L: Lanes>(phase: I32<L>) -> F32<L> {
    exact_sine_from(sine(), phase)
}

/// As [`exact_sine`], for a loop that has fetched the [`sine`] table beforehand.
#[inline(always)]
pub fn exact_sine_from<L: Lanes>(table: &[f32; SINE_SIZE + 1], phase: I32<L>) -> F32<L> {
    let [here, next] = sine_cell(table, phase);
    (here * 2.0 - next) + (next - here) * one_plus_fraction(phase)
}
