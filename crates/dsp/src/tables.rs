//! The sine table, and the fixed-point phase that oscillators share.

use std::f64::consts::TAU;
use std::sync::OnceLock;

/// Cells in one cycle of the sine table.
pub const SINE_SIZE: usize = 8192;

/// A phase counts cells in its upper 16 bits, so this is one cycle of the sine table.
pub const PHASE_CYCLE: f64 = SINE_SIZE as f64 * 65536.0;

/// One cycle of a sine, and its first sample again.
///
/// The first call fills it, so a UGen that reads it calls this when its form is chosen, off the audio thread.
#[inline]
pub fn sine() -> &'static [f32; SINE_SIZE + 1] {
    static TABLE: OnceLock<[f32; SINE_SIZE + 1]> = OnceLock::new();
    TABLE.get_or_init(|| std::array::from_fn(|cell| (cell as f64 * (TAU / SINE_SIZE as f64)).sin() as f32))
}
