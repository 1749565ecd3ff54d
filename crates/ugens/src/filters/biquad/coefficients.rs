//! Each biquad's coefficients. `angle` is the frequency in radians a sample.

use std::f64::consts::{LN_2, LN_10, SQRT_2};

use linac_dsp::math::{self, sin_cos};

use super::Coefficients;

/// The values of `side`: whether a filter passes, or shelves, the lows or the highs.
pub const LOW: f64 = 1.0;
pub const HIGH: f64 = -1.0;

#[inline(always)]
pub fn butterworth(angle: f64, side: f64) -> Coefficients {
    let (sine, cosine) = sin_cos(angle * 0.5);
    // scsynth has the root of 2 in single precision.
    let damping = f64::from(SQRT_2 as f32) * sine * cosine;
    let scale = 1.0 / (1.0 + damping);
    let weight = scale * if side > 0.0 { sine * sine } else { cosine * cosine };
    [
        1.0,
        2.0 * (cosine - sine) * (cosine + sine) * scale,
        (damping - 1.0) * scale,
        weight,
        2.0 * side * weight,
        weight,
    ]
}

#[inline(always)]
pub fn resonant(angle: f64, rq: f32, side: f64) -> Coefficients {
    let (sine, cosine) = sin_cos(angle * f64::from(math::max(0.001, rq)) * 0.5);
    let square = (cosine - sine) / (cosine + sine);
    let b1 = (1.0 + square) * sin_cos(angle).1;
    [(1.0 + square - side * b1) * 0.25, b1, -square, 1.0, 2.0 * side, 1.0]
}

/// `dry` times the signal, plus `wet` times a band of it.
#[inline(always)]
pub fn band(angle: f64, rq: f32, dry: f64, wet: f64) -> Coefficients {
    let (sine, cosine) = sin_cos(f64::from(rq) * angle * 0.5);
    let scale = 1.0 / (sine + cosine);
    let (b1, b2, weight) =
        (2.0 * sin_cos(angle).1 * cosine * scale, (sine - cosine) * scale, wet * sine * scale);
    [1.0, b1, b2, dry + weight, -dry * b1, -dry * b2 - weight]
}

pub fn boosted_band(angle: f64, rq: f32, db: f32, _: f64) -> Coefficients {
    band(angle, rq, 1.0, (10_f32.powf(db * 0.05) - 1.0).into())
}

pub fn ringing(angle: f64, radius: f64, weight: f64) -> Coefficients {
    let square = radius * radius;
    [1.0, 4.0 * square * sin_cos(angle).1 / (1.0 + square), -square, weight, 0.0, -weight]
}

pub fn resonz(angle: f64, rq: f32, _: f32, _: f64) -> Coefficients {
    let radius = 1.0 - angle * f64::from(rq) * 0.5;
    ringing(angle, radius, (1.0 - radius * radius) * 0.5)
}

pub fn two_poles(angle: f64, radius: f32, _: f32, _: f64) -> Coefficients {
    [1.0, 2.0 * f64::from(radius) * sin_cos(angle).1, -f64::from(radius * radius), 1.0, 0.0, 0.0]
}

pub fn two_zeros(angle: f64, radius: f32, _: f32, _: f64) -> Coefficients {
    let [_, b1, b2, ..] = two_poles(angle, radius, 0.0, 0.0);
    [1.0, 0.0, 0.0, 1.0, -b1, -b2]
}

/// From a numerator and a denominator, as in Robert Bristow-Johnson's Audio EQ Cookbook.
fn ratio([a0, a1, a2]: [f64; 3], [first, second, third]: [f64; 3]) -> Coefficients {
    let scale = 1.0 / first;
    [1.0, -second * scale, -third * scale, a0 * scale, a1 * scale, a2 * scale]
}

/// The square root of the gain of so many decibels.
fn half_gain(db: f32) -> f64 {
    (f64::from(db) * (LN_10 / 40.0)).exp()
}

fn poles(cosine: f64, width: f64) -> [f64; 3] {
    [1.0 + width, -2.0 * cosine, 1.0 - width]
}

pub fn pass(angle: f64, rq: f32, side: f64) -> Coefficients {
    let (sine, cosine) = sin_cos(angle);
    let weight = (1.0 - side * cosine) * 0.5;
    ratio([weight, 2.0 * side * weight, weight], poles(cosine, sine * 0.5 * f64::from(rq)))
}

pub fn all_pass(angle: f64, rq: f32, _: f32, _: f64) -> Coefficients {
    let (sine, cosine) = sin_cos(angle);
    let width = sine * 0.5 * f64::from(rq);
    ratio(poles(cosine, -width), poles(cosine, width))
}

pub fn octave_band(angle: f64, octaves: f32, stops: bool) -> Coefficients {
    let (sine, cosine) = sin_cos(angle);
    let width = sine * (LN_2 * 0.5 * f64::from(octaves) * angle / sine).sinh();
    ratio(if stops { poles(cosine, 0.0) } else { [width, 0.0, -width] }, poles(cosine, width))
}

pub fn bell(angle: f64, rq: f32, db: f32, _: f64) -> Coefficients {
    let ((sine, cosine), boost) = (sin_cos(angle), half_gain(db));
    let width = sine * 0.5 * f64::from(rq);
    ratio(poles(cosine, width * boost), poles(cosine, width / boost))
}

pub fn shelf(angle: f64, slope: f32, db: f32, side: f64) -> Coefficients {
    let ((sine, cosine), boost) = (sin_cos(angle), half_gain(db));
    let width = boost.sqrt() * sine * ((boost + 1.0 / boost) * (f64::from(slope) - 1.0) + 2.0).sqrt();
    let terms = |sign: f64| {
        let (sum, difference) = (boost + 1.0, (boost - 1.0) * sign);
        let middle = sum + difference * side * cosine;
        [middle + width, -2.0 * (side * difference + sum * cosine), middle - width]
    };
    ratio(terms(-1.0).map(|term| term * boost), terms(1.0))
}
