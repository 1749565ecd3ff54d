//! Fast vector maths: close to scsynth's results, but not the same bits. Keep it from anything that accumulates.

use crate::{F32, I32, Lanes};

/// The sine of a fixed-point phase ([`PHASE_CYCLE`](crate::tables::PHASE_CYCLE) to a cycle), within 5·10⁻⁷.
#[inline(always)]
pub fn sine<L: Lanes>(phase: I32<L>) -> F32<L> {
    turn_sine(phase << TURN_BITS)
}

/// How far a phase is shifted for a cycle to fill all its bits.
pub const TURN_BITS: u32 = 3;

/// The sine of a phase whose cycle fills all 32 bits.
#[inline(always)]
pub fn turn_sine<L: Lanes>(turn: I32<L>) -> F32<L> {
    let x = turn.to_float() * (1.0 / 2_147_483_648.0);
    let square = x * x;
    let series = square.mul_add(5.973_291_6e-3, -7.445_937e-2).mul_add(square, 0.523_780_47);
    series.mul_add(square, -2.026_083_7).mul_add(square, 3.141_591_3) * square.mul_add(-x, x)
}

/// `cos(x · π/2)` for `x` from -1 to 1.
#[inline(always)]
pub fn quarter_cosine<L: Lanes>(x: F32<L>) -> F32<L> {
    let square = x * x;
    let series = square.mul_add(8.596_9e-4, -2.081_396_6e-2).mul_add(square, 0.253_653_2);
    series.mul_add(square, -1.233_698_8).mul_add(square, 1.0)
}

/// The angle and the length of the vector (1, `slope`), for a slope from -1 to 1.
#[inline(always)]
pub fn angle_and_length<L: Lanes>(slope: F32<L>) -> (F32<L>, F32<L>) {
    let angle = [
        -4.054_556e-3,
        2.186_291_9e-2,
        -5.591_227e-2,
        9.642_193e-2,
        -0.139_086_28,
        0.199_465_65,
        -0.333_298_6,
        0.999_999_34,
    ];
    let length =
        [-2.675_973_8e-3, 1.301_129_9e-2, -3.184_499_6e-2, 6.045_628e-2, -0.124_720_18, 0.499_986_95, 1.0];
    (polynomial(slope * slope, angle) * slope, polynomial(slope * slope, length))
}

/// The hyperbolic tangent.
#[inline(always)]
pub fn tanh<L: Lanes>(x: F32<L>) -> F32<L> {
    // In this order NaN stays NaN.
    let x = F32::splat(-8.5).max(F32::splat(8.5).min(x));
    let above = polynomial(x * x, [1.433_285_6e-8, 2.129_927_2e-5, 3.537_072e-3, 0.134_158_54, 1.0]);
    let below = polynomial(x * x, [8.171_822e-7, 3.353_761_5e-4, 2.603_446_7e-2, 0.467_491_8, 1.0]);
    F32::splat(-1.0).max(F32::splat(1.0).min(above * x / below))
}

/// The polynomial with these coefficients, the highest first.
#[inline(always)]
fn polynomial<L: Lanes, const N: usize>(x: F32<L>, coefficients: [f32; N]) -> F32<L> {
    let mut sum = F32::splat(coefficients[0]);
    for &coefficient in &coefficients[1..] {
        sum = sum.mul_add(x, coefficient);
    }
    sum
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
            assert!(error.abs() < 5e-7, "{error} at {phase}");
        }
    }

    #[test]
    fn the_others_are_close_to_the_standard_functions() {
        for x in (-1000..=1000).map(|step| step as f32 * 0.001) {
            let lanes = F32::<Scalar>::splat(x);
            let pairs = [
                (quarter_cosine(lanes), (x * std::f32::consts::FRAC_PI_2).cos()),
                (angle_and_length(lanes).0, x.atan()),
                (angle_and_length(lanes).1, x.hypot(1.0)),
                (tanh(lanes * 12.0), (x * 12.0).tanh()),
            ];
            for (ours, exact) in pairs {
                assert!((ours.lane(0) - exact).abs() < 5e-7, "{exact} at {x}");
            }
        }
    }
}
