//! Bulk conversion between `f32` and the bytes of uncompressed samples.

use crate::{Sample, g711};

const FULL_SCALE: f64 = 2_147_483_648.0;

/// The order of bytes within a number.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Endian {
    Little,
    Big,
}

/// Scales, clips and rounds to an integer. NaN becomes 0.
#[inline(always)]
pub fn quantise(sample: f32, full_scale: f64) -> i32 {
    // Adding this leaves the nearest integer in the low bits, and unlike `round` it vectorises everywhere.
    const ROUNDER: f64 = (3u64 << 51) as f64;
    let scaled = if sample.is_nan() { 0.0 } else { f64::from(sample) * full_scale };
    (scaled.clamp(-full_scale, full_scale - 1.0) + ROUNDER).to_bits() as i32
}

/// The top `N` bytes of the 32-bit value, low byte first. libsndfile, when told to clip, also rounds at
/// 32 bits and then drops the low bytes.
#[inline(always)]
fn to_integer<const N: usize>(sample: f32) -> [u8; N] {
    let bytes = (quantise(sample, FULL_SCALE) >> (32 - 8 * N)).to_le_bytes();
    std::array::from_fn(|index| bytes[index])
}

#[inline(always)]
fn from_integer<const N: usize>(bytes: [u8; N]) -> f32 {
    let mut wide = [0; 4];
    wide[4 - N..].copy_from_slice(&bytes);
    i32::from_le_bytes(wide) as f32 * (1.0 / FULL_SCALE as f32)
}

#[inline(always)]
fn reversed<const N: usize>(bytes: [u8; N]) -> [u8; N] {
    std::array::from_fn(|index| bytes[N - 1 - index])
}

fn pack<const N: usize>(samples: &[f32], bytes: &mut [u8], endian: Endian, convert: impl Fn(f32) -> [u8; N]) {
    let pairs = bytes.as_chunks_mut().0.iter_mut().zip(samples);
    match endian {
        Endian::Little => pairs.for_each(|(bytes, &sample)| *bytes = convert(sample)),
        Endian::Big => pairs.for_each(|(bytes, &sample)| *bytes = reversed(convert(sample))),
    }
}

fn unpack<const N: usize>(
    bytes: &[u8],
    samples: &mut [f32],
    endian: Endian,
    convert: impl Fn([u8; N]) -> f32,
) {
    let pairs = bytes.as_chunks().0.iter().zip(samples);
    match endian {
        Endian::Little => pairs.for_each(|(&bytes, sample)| *sample = convert(bytes)),
        Endian::Big => pairs.for_each(|(&bytes, sample)| *sample = convert(reversed(bytes))),
    }
}

/// Fills `bytes`, which has room for just these samples.
pub fn encode(format: Sample, endian: Endian, samples: &[f32], bytes: &mut [u8]) {
    match format {
        Sample::Uint8 => pack(samples, bytes, endian, |x| to_integer::<1>(x).map(|byte| byte ^ 0x80)),
        Sample::Int8 => pack(samples, bytes, endian, to_integer::<1>),
        Sample::Int16 => pack(samples, bytes, endian, to_integer::<2>),
        Sample::Int24 => pack(samples, bytes, endian, to_integer::<3>),
        Sample::Int32 => pack(samples, bytes, endian, to_integer::<4>),
        Sample::Float => pack(samples, bytes, endian, f32::to_le_bytes),
        Sample::Double => pack(samples, bytes, endian, |x| f64::from(x).to_le_bytes()),
        Sample::MuLaw => pack(samples, bytes, endian, |x| [g711::to_mu_law(x)]),
        Sample::ALaw => pack(samples, bytes, endian, |x| [g711::to_a_law(x)]),
        Sample::Other(_) => unreachable!("`Format` pairs codecs only with libsndfile's headers"),
    }
}

/// Fills `samples`, which has room for just these bytes.
pub fn decode(format: Sample, endian: Endian, bytes: &[u8], samples: &mut [f32]) {
    match format {
        Sample::Uint8 => unpack(bytes, samples, endian, |[byte]| from_integer([byte ^ 0x80])),
        Sample::Int8 => unpack(bytes, samples, endian, from_integer::<1>),
        Sample::Int16 => unpack(bytes, samples, endian, from_integer::<2>),
        Sample::Int24 => unpack(bytes, samples, endian, from_integer::<3>),
        Sample::Int32 => unpack(bytes, samples, endian, from_integer::<4>),
        Sample::Float => unpack(bytes, samples, endian, f32::from_le_bytes),
        Sample::Double => unpack(bytes, samples, endian, |bytes| f64::from_le_bytes(bytes) as f32),
        Sample::MuLaw => unpack(bytes, samples, endian, |[code]| g711::from_mu_law(code)),
        Sample::ALaw => unpack(bytes, samples, endian, |[code]| g711::from_a_law(code)),
        Sample::Other(_) => unreachable!("no header parser yields a codec"),
    }
}
