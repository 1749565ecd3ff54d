//! The µ-law and A-law companders of ITU-T G.711.

const MU_BIAS: i32 = 0x84;
const SIGN: u8 = 0x80;
/// A-law inverts every other bit, so that silence is not a run of zeros on the line.
const ALTERNATE: u8 = 0x55;

fn full_scale(magnitude: i32, negative: bool) -> f32 {
    (if negative { -magnitude } else { magnitude }) as f32 / 32768.0
}

/// The magnitude of a sample as a 16-bit number that is a multiple of `step`.
fn magnitude(sample: f32, step: i32) -> i32 {
    (sample.clamp(-1.0, 1.0).abs() * (32767.0 / step as f32)).round_ties_even() as i32 * step
}

pub fn from_mu_law(code: u8) -> f32 {
    let code = !code;
    let (exponent, mantissa) = ((code >> 4) & 7, i32::from(code & 15));
    full_scale((((mantissa << 3) + MU_BIAS) << exponent) - MU_BIAS, code & SIGN != 0)
}

pub fn to_mu_law(sample: f32) -> u8 {
    let biased = (magnitude(sample, 4) + MU_BIAS).min(0x7FFF);
    let exponent = biased.ilog2() - 7;
    let mantissa = (biased >> (exponent + 3)) & 15;
    !(if sample < 0.0 { SIGN } else { 0 } | (exponent as u8) << 4 | mantissa as u8)
}

pub fn from_a_law(code: u8) -> f32 {
    let code = code ^ ALTERNATE;
    let (exponent, step) = ((code >> 4) & 7, (i32::from(code & 15) << 4) + 8);
    full_scale(if exponent == 0 { step } else { (step + 0x100) << (exponent - 1) }, code & SIGN == 0)
}

pub fn to_a_law(sample: f32) -> u8 {
    let level = magnitude(sample, 16).min(0x7FFF);
    let exponent = level.max(0x80).ilog2() - 7;
    let mantissa = (level >> (exponent.max(1) + 3)) & 15;
    (if sample < 0.0 { 0 } else { SIGN } | (exponent as u8) << 4 | mantissa as u8) ^ ALTERNATE
}
