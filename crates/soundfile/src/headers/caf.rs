//! Apple's Core Audio Format.

use super::bytes::{Fields, MAX_CHUNKS, Scanner};
use super::{Encoding, Layout, float, integer, layout, unknown_codec};
use crate::samples::Endian::{Big, Little};
use crate::{Cause, Sample};

const IS_FLOAT: u32 = 1;
const IS_LITTLE_ENDIAN: u32 = 2;
/// The data chunk starts with a count of edits.
const EDIT_COUNT_SIZE: u64 = 4;

fn parse_description(scanner: &mut Scanner) -> Result<Encoding, Cause> {
    let rate = f64::from_bits(scanner.u64()?);
    let (codec, flags) = (scanner.array()?, scanner.u32()?);
    let (frame_size, _frames_per_packet) = (scanner.u32()?, scanner.u32()?);
    let channels = scanner.u32()?;
    let stored_bits = frame_size.checked_div(channels).unwrap_or(0).saturating_mul(8);
    let sample = match &codec {
        b"lpcm" if flags & IS_FLOAT != 0 => float(stored_bits)?,
        b"lpcm" => integer(stored_bits)?,
        b"ulaw" => Sample::MuLaw,
        b"alaw" => Sample::ALaw,
        _ => return Err(unknown_codec(codec.escape_ascii())),
    };
    let endian = if flags & IS_LITTLE_ENDIAN != 0 { Little } else { Big };
    Ok(Encoding { sample, endian, channels: channels as usize, rate })
}

pub fn parse(scanner: &mut Scanner) -> Result<Layout, Cause> {
    let _version_and_flags = scanner.u32()?;
    let (mut encoding, mut frames) = (None, None);
    for _ in 0..MAX_CHUNKS {
        if scanner.remaining() < 12 || frames.is_some() {
            break;
        }
        let (name, size, start) = (scanner.array()?, scanner.u64()?, scanner.position);
        match &name {
            b"desc" => encoding = Some(parse_description(scanner)?),
            b"data" => {
                let first = start + EDIT_COUNT_SIZE;
                frames = Some((first, scanner.believed_size(first, size.saturating_sub(EDIT_COUNT_SIZE))?));
            }
            _ => {}
        }
        scanner.go_to(start.saturating_add(size))?;
    }
    layout(encoding, frames)
}

pub fn compose(encoding: &Encoding, size: Option<u64>) -> Vec<u8> {
    let (codec, flags) = match encoding.sample {
        Sample::MuLaw => (b"ulaw", 0),
        Sample::ALaw => (b"alaw", 0),
        Sample::Float | Sample::Double => (b"lpcm", IS_FLOAT),
        _ => (b"lpcm", 0),
    };
    let description = Fields::new(Big)
        .u64(encoding.rate.to_bits())
        .raw(codec)
        .u32(flags)
        .u32(encoding.frame_size())
        .u32(1)
        .u32(encoding.channels)
        .u32(encoding.bits())
        .bytes;
    let start = Fields::new(Big).raw(b"caff").u16(1).u16(0);
    let start = start.raw(b"desc").u64(description.len() as u64).raw(&description);
    start.raw(b"data").u64(size.map_or(u64::MAX, |size| size + EDIT_COUNT_SIZE)).u32(0).bytes
}
