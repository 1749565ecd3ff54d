//! Reading between samples, for delay lines and buffers alike.

use linac_dsp::series::interpolate;
use linac_unit::prelude::*;

/// As [`interpolate`]. In scalar code, or if it is to be `exact`, this has scsynth's order of operations.
#[inline(always)]
pub(crate) fn between<L: Lanes, const N: usize>(exact: bool, fraction: F32<L>, taps: [F32<L>; N]) -> F32<L> {
    match taps[..] {
        _ if L::COUNT > 1 && !exact => interpolate(fraction, taps),
        [y0, y1, y2, y3] => {
            let slope = 0.5 * (y2 - y0);
            let bend = y0 - 2.5 * y1 + 2.0 * y2 - 0.5 * y3;
            let twist = 0.5 * (y3 - y0) + 1.5 * (y1 - y2);
            ((twist * fraction + bend) * fraction + slope) * fraction + y1
        }
        [y0, y1] => y0 + fraction * (y1 - y0),
        _ => taps[0],
    }
}
