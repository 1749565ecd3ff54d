//! Exact scalar maths: the same bits as scsynth gets. Use it wherever errors add up.

/// The natural logarithm of 0.001. Decay and lag times are the times to fall by 60 dB.
pub const LOG_001: f64 = -6.907_755_278_982_137;

/// Rounds toward zero. NaN and whatever does not fit become `i32::MIN`, as in C on x86.
#[inline(always)]
pub fn to_int<T: Into<f64>>(x: T) -> i32 {
    let x = x.into();
    #[cfg(target_arch = "x86_64")]
    // SAFETY: every x86-64 processor has SSE2.
    return unsafe {
        use std::arch::x86_64::*;
        if size_of::<T>() == 4 {
            _mm_cvttss_si32(_mm_set_ss(x as f32))
        } else {
            _mm_cvttsd_si32(_mm_set_sd(x))
        }
    };
    // Adding 1.5 · 2⁵² leaves a whole number in the low bits, in half the time of WebAssembly's checked conversion.
    #[cfg(target_family = "wasm")]
    return if x.abs() < 2_147_483_648.0 {
        (x.trunc() + 6_755_399_441_055_744.0).to_bits() as i32
    } else {
        i32::MIN
    };
    #[cfg(not(any(target_arch = "x86_64", target_family = "wasm")))]
    if x.abs() < 2_147_483_648.0 { x as i32 } else { i32::MIN }
}

/// Zero for NaN and for sizes outside 10⁻¹⁵ to 10¹⁵. Filters pass their state through it after each block.
#[inline(always)]
pub fn zap<T: Copy + Default + Into<f64>>(x: T) -> T {
    let size = x.into().abs();
    if size > 1e-15 && size < 1e15 { x } else { T::default() }
}

/// WebAssembly has no mode that treats denormal numbers as zero, and they cost it about 35 times as much.
pub(crate) const HAS_DENORMALS: bool = cfg!(target_family = "wasm");
/// At -360 dB, even a square is not yet denormal.
pub(crate) const FLUSHED_BELOW: f32 = 1e-18;

/// Where there is no [`NoDenormals`](crate::NoDenormals) mode, zero for a number that is on its way to being denormal.
/// Elsewhere it does nothing. Feedback that is never [zapped](zap) passes through it.
#[inline(always)]
pub fn flush(x: f32) -> f32 {
    if HAS_DENORMALS && x.abs() < FLUSHED_BELOW { 0.0 } else { x }
}

/// The lesser, and `b` if either is NaN.
#[inline(always)]
pub fn min<T: PartialOrd>(a: T, b: T) -> T {
    if a < b { a } else { b }
}

/// The greater, and `b` if either is NaN.
#[inline(always)]
pub fn max<T: PartialOrd>(a: T, b: T) -> T {
    if a > b { a } else { b }
}

/// Limits `x` to `high` and then to `low`. Unlike `clamp` it takes any bounds; NaN stays NaN.
#[inline(always)]
pub fn clip<T: PartialOrd>(x: T, low: T, high: T) -> T {
    max(low, min(high, x))
}

/// The point at `fraction` of the way from `a` to `b`.
#[inline(always)]
pub fn lerp(fraction: f32, a: f32, b: f32) -> f32 {
    a + fraction * (b - a)
}

/// The Catmull-Rom curve through four samples, at `fraction` of the way from the second to the third.
#[inline(always)]
pub fn cubic(fraction: f32, [y0, y1, y2, y3]: [f32; 4]) -> f32 {
    let slope = 0.5 * (y2 - y0);
    let bend = y0 - 2.5 * y1 + 2.0 * y2 - 0.5 * y3;
    let twist = 0.5 * (y3 - y0) + 1.5 * (y1 - y2);
    ((twist * fraction + bend) * fraction + slope) * fraction + y1
}

/// The pole that falls by 60 dB in `seconds`, at `sample_rate` steps a second; 0 for no time at all.
#[inline]
pub fn decay_pole(seconds: f32, sample_rate: f64) -> f64 {
    if seconds == 0.0 { 0.0 } else { (LOG_001 / (f64::from(seconds) * sample_rate)).exp() }
}

/// The sine and cosine, within about 10⁻¹⁵ and several times quicker than the system's.
#[inline(always)]
pub fn sin_cos(angle: f64) -> (f64, f64) {
    /// Adding it leaves the nearest whole number in the low bits.
    const ROUNDER: f64 = 6_755_399_441_055_744.0;
    let shifted = angle * std::f64::consts::FRAC_2_PI + ROUNDER;
    let (quarters, quadrant) = (shifted - ROUNDER, shifted.to_bits());
    let x = (angle - quarters * 1.570_796_326_734_125_6) - quarters * 6.077_100_506_506_192e-11;
    let (x2, x4) = (x * x, x * x * (x * x));
    // The Taylor series, from the term whose factorial is given.
    let series = |first: f64, from: f64| {
        let mut terms = [1.0 / first; 7];
        for at in 1..terms.len() {
            let order = from + 2.0 * at as f64;
            terms[at] = -terms[at - 1] / (order * (order - 1.0));
        }
        let pair = |at: usize| terms[at] + terms[at + 1] * x2;
        (pair(0) + pair(2) * x4) + (pair(4) + terms[6] * x4) * (x4 * x4)
    };
    let (sine, cosine) = (x - x * x2 * series(6.0, 3.0), 1.0 - x2 * series(2.0, 2.0));
    let (sine, cosine) = if quadrant & 1 == 0 { (sine, cosine) } else { (cosine, -sine) };
    if quadrant & 2 == 0 { (sine, cosine) } else { (-sine, -cosine) }
}

/// The processor's first guess at `1 / x`, which scsynth refines in place of dividing.
#[inline(always)]
pub(crate) fn guess_reciprocals(x: [f32; 4]) -> [f32; 4] {
    #[cfg(target_arch = "x86_64")]
    // SAFETY: every x86-64 processor has SSE, and its vectors are four floats.
    return unsafe {
        use std::arch::x86_64::{__m128, _mm_rcp_ps};
        std::mem::transmute::<__m128, [f32; 4]>(_mm_rcp_ps(std::mem::transmute::<[f32; 4], __m128>(x)))
    };
    #[cfg(not(target_arch = "x86_64"))]
    x.map(f32::recip)
}

/// `1 / x` to about 22 bits, as scsynth's operators have it. Zero gives NaN.
#[inline(always)]
pub fn reciprocal(x: f32) -> f32 {
    let [guess, ..] = guess_reciprocals([x; 4]);
    (guess + guess) - x * guess * guess
}

/// `|base|` to the power, with the sign of `base`.
#[inline]
pub fn signed_power(base: f32, exponent: f32) -> f32 {
    if base >= 0.0 { base.powf(exponent) } else { -(-base).powf(exponent) }
}

/// `value % period`, by a quicker way than the library's where doubles hold the quotient's multiple exactly.
#[inline]
pub fn remainder(value: f32, period: f32) -> f32 {
    let [wide, round] = [value, period].map(f64::from);
    if (wide / round).abs() < f64::from(1 << 28) && period.is_finite() {
        ((wide - f64::from(to_int(wide / round)) * round) as f32).copysign(value)
    } else {
        value % period
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn conversions_that_do_not_fit_give_the_least_integer() {
        assert_eq!([-1.9, 3e9, f64::NAN].map(to_int), [-1, i32::MIN, i32::MIN]);
    }

    #[test]
    fn remainders_have_the_bits_of_the_library_s() {
        let numbers = [0.0, 1e-30, 0.1, 0.3, 1.0, 2.0, 7.7, 360.0, 1e7, 3e9, f32::MAX, f32::INFINITY];
        let numbers = numbers.into_iter().flat_map(|number| [number, -number]);
        for (value, period) in numbers.clone().flat_map(|value| numbers.clone().map(move |it| (value, it))) {
            let (ours, theirs) = (remainder(value, period), value % period);
            assert!(
                ours.to_bits() == theirs.to_bits() || ours.is_nan() && theirs.is_nan(),
                "{value} % {period}"
            );
        }
    }

    #[test]
    fn sines_and_cosines_are_close_to_the_system_s() {
        for angle in (-3000..3000).map(|step| f64::from(step) * 0.0137) {
            let (sine, cosine) = sin_cos(angle);
            assert!((sine - angle.sin()).abs() < 2e-15 && (cosine - angle.cos()).abs() < 2e-15, "{angle}");
        }
    }

    #[test]
    fn zap_keeps_only_ordinary_numbers() {
        assert_eq!([0.5, 1e-20, f32::NAN, f32::INFINITY].map(zap), [0.5, 0.0, 0.0, 0.0]);
    }
}
