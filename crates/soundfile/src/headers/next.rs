//! NeXT and Sun audio files.

use super::bytes::{Fields, Scanner};
use super::{Encoding, Layout, code_for, sample_for};
use crate::samples::Endian::Big;
use crate::{Cause, Sample};

const HEADER_SIZE: u32 = 24;
const CODES: &[(u32, Sample)] = &[
    (1, Sample::MuLaw),
    (2, Sample::Int8),
    (3, Sample::Int16),
    (4, Sample::Int24),
    (5, Sample::Int32),
    (6, Sample::Float),
    (7, Sample::Double),
    (27, Sample::ALaw),
];

pub fn parse(scanner: &mut Scanner) -> Result<Layout, Cause> {
    let start = u64::from(scanner.u32()?.max(HEADER_SIZE));
    let stated = u64::from(scanner.u32()?);
    let sample = sample_for(CODES, scanner.u32()?)?;
    let (rate, channels) = (f64::from(scanner.u32()?), scanner.u32()? as usize);
    let encoding = Encoding { sample, endian: scanner.endian, channels, rate };
    Ok(Layout { encoding, start, size: scanner.believed_size(start, stated)? })
}

/// Readers take the size as signed, so from 2 GiB on it is given as unknown: "to the end of the file".
pub fn compose(encoding: &Encoding, size: Option<u64>) -> Vec<u8> {
    Fields::new(Big)
        .raw(b".snd")
        .u32(HEADER_SIZE)
        .u32(size.filter(|&size| size <= i32::MAX as u64).unwrap_or(u64::MAX))
        .u32(code_for(CODES, encoding.sample))
        .u32(encoding.rate as u64)
        .u32(encoding.channels)
        .bytes
}
