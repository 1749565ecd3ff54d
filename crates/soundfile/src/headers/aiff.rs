//! AIFF, and AIFC with uncompressed samples.

use super::bytes::{Fields, MAX_CHUNKS, Scanner};
use super::{Encoding, Layout, integer, layout, unknown_codec};
use crate::samples::Endian::{Big, Little};
use crate::{Cause, Sample};

/// The most bytes of frames: a 32-bit size, less room for the header.
pub const CAPACITY: u64 = u32::MAX as u64 - 256;
const AIFC_VERSION: u32 = 0xA280_5140;
/// The sample rate is an 80-bit float: a biased exponent, then 64 bits with the point after the first.
const EXPONENT_BIAS: i32 = 16383;

fn parse_common(scanner: &mut Scanner, has_codec: bool) -> Result<Encoding, Cause> {
    let channels = usize::from(scanner.u16()?);
    let _frames = scanner.u32()?;
    let bits = u32::from(scanner.u16()?);
    let exponent = i32::from(scanner.u16()?) - EXPONENT_BIAS;
    let rate = scanner.u64()? as f64 * 2f64.powi(exponent - 63);
    let codec = if has_codec { scanner.array()? } else { *b"NONE" };
    let (sample, endian) = match codec.to_ascii_lowercase().as_slice() {
        b"none" | b"twos" | b"in24" | b"in32" => (integer(bits)?, Big),
        b"sowt" | b"42ni" | b"42n1" | b"23ni" => (integer(bits)?, Little),
        b"raw " => (Sample::Uint8, Big),
        b"fl32" => (Sample::Float, Big),
        b"fl64" => (Sample::Double, Big),
        b"ulaw" => (Sample::MuLaw, Big),
        b"alaw" => (Sample::ALaw, Big),
        _ => return Err(unknown_codec(codec.escape_ascii())),
    };
    Ok(Encoding { sample, endian, channels, rate })
}

pub fn parse(scanner: &mut Scanner) -> Result<Layout, Cause> {
    let _form_size = scanner.u32()?;
    let is_aifc = match &scanner.array()? {
        b"AIFF" => false,
        b"AIFC" => true,
        _ => return Err(Cause::Unrecognised),
    };
    let (mut encoding, mut frames) = (None, None);
    for _ in 0..MAX_CHUNKS {
        if scanner.remaining() < 8 || (encoding.is_some() && frames.is_some()) {
            break;
        }
        let (name, size, start) = (scanner.array()?, u64::from(scanner.u32()?), scanner.position);
        match &name {
            b"COMM" => encoding = Some(parse_common(scanner, is_aifc && size >= 22)?),
            b"SSND" => {
                let lead = 8 + u64::from(scanner.u32()?);
                let stated = if size == u64::from(u32::MAX) { size } else { size.saturating_sub(lead) };
                frames = Some((start + lead, scanner.believed_size(start + lead, stated)?));
            }
            _ => {}
        }
        scanner.leave_chunk(start, size)?;
    }
    layout(encoding, frames)
}

pub fn compose(encoding: &Encoding, size: Option<u64>) -> Vec<u8> {
    let size = size.unwrap_or(CAPACITY);
    let rate = (encoding.rate as u64).max(1);
    let common = Fields::new(Big)
        .u16(encoding.channels as u16)
        .u32(size / encoding.frame_size() as u64)
        .u16(encoding.bits())
        .u16(EXPONENT_BIAS as u16 + rate.ilog2() as u16)
        .u64(rate << rate.leading_zeros());
    let codec = match encoding.sample {
        Sample::Uint8 => Some(b"raw "),
        Sample::Float => Some(b"fl32"),
        Sample::Double => Some(b"fl64"),
        Sample::MuLaw => Some(b"ulaw"),
        Sample::ALaw => Some(b"alaw"),
        _ => None,
    };
    let form = match codec {
        None => Fields::new(Big).raw(b"AIFF").chunk(b"COMM", &common),
        Some(codec) => Fields::new(Big)
            .raw(b"AIFC")
            .chunk(b"FVER", &Fields::new(Big).u32(AIFC_VERSION))
            .chunk(b"COMM", &common.raw(codec).u16(0)),
    };
    let form = form.raw(b"SSND").u32(size + 8).u64(0).bytes;
    Fields::new(Big).raw(b"FORM").u32(form.len() as u64 + size.next_multiple_of(2)).raw(&form).bytes
}
