//! Berkeley/IRCAM/CARL sound files, whose samples run to the end of the file.

use super::bytes::{Fields, Scanner};
use super::{Encoding, Layout, code_for, sample_for};
use crate::samples::Endian::{Big, Little};
use crate::{Cause, MAX_CHANNELS, Sample};

const HEADER_SIZE: usize = 1024;
const CODES: &[(u32, Sample)] = &[
    (0x0_0002, Sample::Int16),
    (0x0_0004, Sample::Float),
    (0x1_0001, Sample::ALaw),
    (0x2_0001, Sample::MuLaw),
    (0x4_0004, Sample::Int32),
];

/// Programs disagree on what the magic number says of byte order, so the channel count decides.
pub fn parse(scanner: &mut Scanner) -> Result<Layout, Cause> {
    let fields = scanner.position;
    let _rate = scanner.u32()?;
    let endian = if scanner.u32()? as usize > MAX_CHANNELS { Big } else { Little };
    scanner.order(endian).go_to(fields)?;
    let (rate, channels) = (f64::from(f32::from_bits(scanner.u32()?)), scanner.u32()? as usize);
    let encoding = Encoding { sample: sample_for(CODES, scanner.u32()?)?, endian, channels, rate };
    Ok(Layout { encoding, start: HEADER_SIZE as u64, size: u64::MAX })
}

pub fn compose(encoding: &Encoding) -> Vec<u8> {
    let mut bytes = Fields::new(Little)
        .raw(b"\x64\xA3\x03\0")
        .u32((encoding.rate as f32).to_bits())
        .u32(encoding.channels)
        .u32(code_for(CODES, encoding.sample))
        .bytes;
    bytes.resize(HEADER_SIZE, 0);
    bytes
}
