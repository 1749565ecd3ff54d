//! Fast vector maths: close to scsynth's results, but not the same bits. Keep it from anything that accumulates.

use crate::{F32, I32, Lanes};

/// The sine of a fixed-point phase ([`PHASE_CYCLE`](crate::tables::PHASE_CYCLE) to a cycle), within 3·10⁻⁷.
#[inline(always)]
pub fn sine<L: Lanes>(phase: I32<L>) -> F32<L> {
    // With a cycle filling all 32 bits, doubling drops the half-cycle, which only decides the sign.
    let turn = phase << 3;
    let quarters = (turn << 1).to_float() * (1.0 / 2_147_483_648.0);
    let sign = (turn + (1 << 30)) & i32::MIN;
    F32::from_bits(quarter_sine(quarters).to_bits() ^ sign)
}

/// `sin(x · π/2)` for `x` from -1 to 1.
#[inline(always)]
pub fn quarter_sine<L: Lanes>(x: F32<L>) -> F32<L> {
    let square = x * x;
    let series = square.mul_add(1.508_205_6e-4, -4.672_228e-3).mul_add(square, 7.968_848e-2);
    series.mul_add(square, -0.645_963_4).mul_add(square, std::f32::consts::FRAC_PI_2) * x
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::Scalar;
    use crate::tables::PHASE_CYCLE;

    #[test]
    fn sine_is_close_over_the_whole_range_of_phases() {
        for phase in (i32::MIN..i32::MAX).step_by(65_521) {
            let exact = (f64::from(phase) / PHASE_CYCLE * std::f64::consts::TAU).sin();
            let error = f64::from(sine(I32::<Scalar>::splat(phase)).lane(0)) - exact;
            assert!(error.abs() < 3e-7, "{error} at {phase}");
        }
    }
}
