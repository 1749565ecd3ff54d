//! Elementary functions in vectors.
//!
//! [`exp`], [`ln`], [`power`] and [`reciprocal`] often lead to a frequency, so they have the coefficients and the
//! roundings that scsynth has at audio rate. The others are merely accurate.

use std::f32::consts::{FRAC_1_SQRT_2, FRAC_PI_2, FRAC_PI_4, LOG2_E, SQRT_2};
use std::f64::consts::FRAC_1_PI;

use crate::fast::quarter_sine;
use crate::math::guess_reciprocals;
use crate::{F32, I32, Lanes};

/// The natural logarithm of 2, as a part with few bits and the rest.
const LN_2: [f32; 2] = [355.0 / 512.0, -2.121_944_4e-4];
const EXPONENT_BITS: i32 = 0xFF << 23;

/// The polynomial with these coefficients, the highest first.
#[inline(always)]
fn polynomial<L: Lanes, const N: usize>(x: F32<L>, coefficients: [f32; N]) -> F32<L> {
    let mut sum = F32::splat(coefficients[0]);
    for &coefficient in &coefficients[1..] {
        sum = sum * x + coefficient;
    }
    sum
}

/// `size`, negated where `sign` is negative.
#[inline(always)]
pub fn signed<L: Lanes>(size: F32<L>, sign: F32<L>) -> F32<L> {
    F32::from_bits(size.to_bits() ^ (sign.to_bits() & i32::MIN))
}

/// `e` to the power. It stops at the largest number, and is zero below -88.
#[inline(always)]
pub fn exp<L: Lanes>(x: F32<L>) -> F32<L> {
    // Adding 1.5 · 2²³ rounds to the nearest whole number.
    let octaves = (x * LOG2_E + 12_582_912.0) - 12_582_912.0;
    let rest = x - octaves * LN_2[0] - octaves * LN_2[1];
    let terms = [1.386_12e-3, 8.420_792e-3, 4.167_007e-2, 0.166_655_61, 0.499_999_67, 1.000_000_4, 1.0];
    let scaled = F32::from_bits(polynomial(rest, terms).to_bits() + (octaves.to_int() << 23));
    x.lt(-88.0).select(0.0, x.gt(88.722_84).select(f32::MAX, scaled))
}

/// The natural logarithm of a positive number. Zero gives about -88.
#[inline(always)]
pub fn ln<L: Lanes>(x: F32<L>) -> F32<L> {
    let mantissa = F32::from_bits((x.to_bits() & !EXPONENT_BITS) | (126 << 23));
    let low = mantissa.lt(FRAC_1_SQRT_2);
    let octaves = (((x.to_bits() & EXPONENT_BITS) >> 23) - low.select_int(127, 126)).to_float();
    let near = mantissa + (low.select(mantissa, 0.0) - 1.0);
    let terms = [
        7.037_683_6e-2,
        -0.115_146_1,
        0.116_769_984,
        -0.124_201_41,
        0.142_493_23,
        -0.166_680_57,
        0.200_007_14,
        -0.249_999_94,
        0.333_333_3,
    ];
    let tail = polynomial(near, terms) * near * near * near + octaves * LN_2[1] - near * 0.5 * near;
    near + tail + octaves * LN_2[0]
}

/// A base that is not negative, to a power. Zero to any power is zero.
#[inline(always)]
pub fn power<L: Lanes>(base: F32<L>, exponent: F32<L>) -> F32<L> {
    base.eq(0.0).select(0.0, exp(exponent * ln(base)))
}

/// `1 / x` to about 22 bits.
#[inline(always)]
pub fn reciprocal<L: Lanes>(x: F32<L>) -> F32<L> {
    let mut guesses = x.to_array();
    for quad in guesses.as_chunks_mut().0.iter_mut().take(L::COUNT.div_ceil(4)) {
        *quad = guess_reciprocals(*quad);
    }
    let guess = F32::from_array(guesses);
    (1.0 - guess * x) * guess + guess
}

/// The hyperbolic tangent.
#[inline(always)]
pub fn tanh<L: Lanes>(x: F32<L>) -> F32<L> {
    let (size, square) = (x.abs(), x * x);
    let terms = [-5.704_988_7e-3, 2.063_908_8e-2, -5.373_971_5e-2, 0.133_314_42, -0.333_332_8];
    let far = signed(1.0 - 2.0 / (exp(size + size) + 1.0), x);
    size.lt(0.625).select(polynomial(square, terms) * square * x + x, far)
}

/// The sine of `x` radians plus `half_turns` times π.
#[inline(always)]
pub fn sine<L: Lanes>(x: F32<L>, half_turns: f64) -> F32<L> {
    let angle = x.widen() * FRAC_1_PI + half_turns;
    let nearest = (angle + 0.5).floor();
    let odd: I32<L> = nearest.to_int() << 31;
    F32::from_bits(quarter_sine(((angle - nearest) * 2.0).narrow()).to_bits() ^ odd)
}

/// The angle of the point (`x`, `y`), from -π to π.
#[inline(always)]
pub fn angle<L: Lanes>(y: F32<L>, x: F32<L>) -> F32<L> {
    let (across, up) = (x.abs(), y.abs());
    let (small, large) = (across.min(up), across.max(up).max(f32::MIN_POSITIVE));
    let steep = small.gt(large * (SQRT_2 - 1.0));
    let slope = steep.select(small - large, small) / steep.select(small + large, large);
    let square = slope * slope;
    let bend = square
        .mul_add(8.053_744_6e-2, -0.138_776_85)
        .mul_add(square, 0.199_777_11)
        .mul_add(square, -0.333_329_5);
    let octant = (bend * square).mul_add(slope, slope) + steep.select(FRAC_PI_4, 0.0);
    let quadrant = up.gt(across).select(FRAC_PI_2 - octant, octant);
    signed(x.lt(0.0).select(2.0 * FRAC_PI_2 - quadrant, quadrant), y)
}

/// The value at `fraction` of the way from the second of four samples to the third, from the first of two to the
/// second, or at the only one.
#[inline(always)]
pub fn interpolate<L: Lanes, const N: usize>(fraction: F32<L>, taps: [F32<L>; N]) -> F32<L> {
    match taps[..] {
        [y0, y1, y2, y3] => {
            // The straight line, less a parabola whose depth goes from the one second difference to the other.
            let rise = y2 - y1;
            let bend = rise.mul_add(-3.0, y3 - y0).mul_add(fraction, (y0 - y1) + rise);
            fraction.mul_add(0.5, -0.5).mul_add(bend, rise).mul_add(fraction, y1)
        }
        [y0, y1] => (y1 - y0).mul_add(fraction, y0),
        _ => taps[0],
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::Scalar;

    #[test]
    fn they_are_close_to_the_standard_functions() {
        for x in (-400..400).map(|step| step as f32 * 0.0503 + 0.001) {
            let lanes = F32::<Scalar>::splat(x);
            let pairs = [
                (exp(lanes), x.exp()),
                (ln(lanes.abs()), x.abs().ln()),
                (tanh(lanes), x.tanh()),
                (sine(lanes, 0.5), x.cos()),
                (reciprocal(lanes), x.recip()),
                (angle(lanes, F32::splat(-3.0)), x.atan2(-3.0)),
            ];
            for (ours, exact) in pairs {
                assert!((ours.lane(0) - exact).abs() < 1e-6 * exact.abs().max(1.0), "{exact} at {x}");
            }
        }
    }
}
