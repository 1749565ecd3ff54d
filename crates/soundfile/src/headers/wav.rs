//! WAV and its kin: RIFX, RF64 and Wave64.

use super::bytes::{Fields, MAX_CHUNKS, Scanner};
use super::{Encoding, Layout, float, integer, layout, unknown_codec};
use crate::samples::Endian::Little;
use crate::{Cause, Header, Sample};

const PCM: u16 = 1;
const FLOAT: u16 = 3;
const A_LAW: u16 = 6;
const MU_LAW: u16 = 7;
const EXTENSIBLE: u16 = 0xFFFE;
/// An extensible format's identifier is one of the tags above, followed by this.
const SUBFORMAT_TAIL: &[u8; 14] = b"\0\0\0\0\x10\0\x80\0\0\xAA\0\x38\x9B\x71";
/// Wave64's identifiers are RIFF's four letters, followed by one of these.
const W64_RIFF_TAIL: &[u8; 12] = b"\x2E\x91\xCF\x11\xA5\xD6\x28\xDB\x04\xC1\0\0";
const W64_TAIL: &[u8; 12] = b"\xF3\xAC\xD3\x11\x8C\xD1\0\xC0\x4F\x8E\xDB\x8A";
/// A Wave64 chunk's size counts its identifier and the size itself.
const W64_CHUNK_HEAD: u64 = 24;

fn parse_format(scanner: &mut Scanner) -> Result<Encoding, Cause> {
    let mut tag = scanner.u16()?;
    let channels = usize::from(scanner.u16()?);
    let rate = f64::from(scanner.u32()?);
    let _bytes_per_second = scanner.u32()?;
    let frame_size = usize::from(scanner.u16()?);
    let bits = u32::from(scanner.u16()?);
    if tag == EXTENSIBLE {
        scanner.skip(8)?;
        tag = scanner.u32()? as u16;
    }
    // Programs have written this header for packed samples, padded ones and floats. libsndfile tells them apart.
    if bits == 24 && frame_size == 4 * channels {
        return Err(Cause::needs_libsndfile("a WAV file that gives four bytes to its 24-bit samples"));
    }
    let sample = match tag {
        PCM if (1..=8).contains(&bits) => Sample::Uint8,
        PCM => integer(bits)?,
        FLOAT => float(bits)?,
        A_LAW => Sample::ALaw,
        MU_LAW => Sample::MuLaw,
        _ => return Err(unknown_codec(format!("{tag:#06x}"))),
    };
    Ok(Encoding { sample, endian: scanner.endian, channels, rate })
}

pub fn parse(scanner: &mut Scanner) -> Result<Layout, Cause> {
    let _riff_size = scanner.u32()?;
    if &scanner.array()? != b"WAVE" {
        return Err(Cause::Unrecognised);
    }
    let (mut encoding, mut frames, mut long_size) = (None, None, None);
    for _ in 0..MAX_CHUNKS {
        if scanner.remaining() < 8 || (encoding.is_some() && frames.is_some()) {
            break;
        }
        let (name, size, start) = (scanner.array()?, u64::from(scanner.u32()?), scanner.position);
        match &name {
            b"fmt " => encoding = Some(parse_format(scanner)?),
            b"ds64" => {
                let _riff_size = scanner.u64()?;
                long_size = Some(scanner.u64()?);
            }
            b"data" => frames = Some((start, scanner.believed_size(start, long_size.unwrap_or(size))?)),
            _ => {}
        }
        scanner.leave_chunk(start, size)?;
    }
    layout(encoding, frames)
}

pub fn parse_w64(scanner: &mut Scanner) -> Result<Layout, Cause> {
    scanner.go_to(W64_CHUNK_HEAD + 16)?;
    let (mut encoding, mut frames) = (None, None);
    for _ in 0..MAX_CHUNKS {
        if scanner.remaining() < W64_CHUNK_HEAD || (encoding.is_some() && frames.is_some()) {
            break;
        }
        let name = scanner.array()?;
        scanner.skip(W64_TAIL.len() as u64)?;
        let (size, start) = (scanner.u64()?.saturating_sub(W64_CHUNK_HEAD), scanner.position);
        match &name {
            b"fmt " => encoding = Some(parse_format(scanner)?),
            b"data" => frames = Some((start, if size == 0 { u64::MAX } else { size })),
            _ => {}
        }
        scanner.go_to(start.saturating_add(size.next_multiple_of(8)))?;
    }
    layout(encoding, frames)
}

/// The speakers that libsndfile assumes for the usual channel counts.
fn speaker_mask(channels: usize) -> u32 {
    match channels {
        1 => 0x4,
        2 => 0x3,
        4 => 0x33,
        6 => 0x3F,
        8 => 0xFF,
        _ => 0,
    }
}

fn tag(sample: Sample) -> u16 {
    match sample {
        Sample::Float | Sample::Double => FLOAT,
        Sample::ALaw => A_LAW,
        Sample::MuLaw => MU_LAW,
        _ => PCM,
    }
}

fn format_chunk(encoding: &Encoding, tag: u16) -> Fields {
    Fields::new(Little)
        .u16(tag)
        .u16(encoding.channels as u16)
        .u32(encoding.rate as u64)
        .u32(encoding.rate as u64 * encoding.frame_size() as u64)
        .u16(encoding.frame_size() as u16)
        .u16(encoding.bits())
}

/// A `JUNK` chunk keeps the place of `ds64`, so that a WAV becomes RF64 without moving a sample.
pub fn compose(header: Header, encoding: &Encoding, size: Option<u64>) -> Vec<u8> {
    const DS64_SIZE: usize = 28;
    let tag = tag(encoding.sample);
    let format = match header {
        Header::Wav if tag == PCM => format_chunk(encoding, tag),
        Header::Wav => format_chunk(encoding, tag).u16(0),
        _ => format_chunk(encoding, EXTENSIBLE)
            .u16(22)
            .u16(encoding.bits())
            .u32(speaker_mask(encoding.channels))
            .u16(tag)
            .raw(SUBFORMAT_TAIL),
    };
    let data_size = size.unwrap_or(u64::from(u32::MAX));
    let frames = data_size / encoding.frame_size() as u64;
    let mut chunks = Fields::new(Little).chunk(b"fmt ", &format);
    if tag != PCM {
        chunks = chunks.chunk(b"fact", &Fields::new(Little).u32(frames));
    }
    let riff_size = (4 + 8 + DS64_SIZE + chunks.bytes.len() + 8) as u64 + data_size.next_multiple_of(2);
    let start = Fields::new(Little);
    let fields = if size.is_some() && (header == Header::Rf64 || riff_size >= u64::from(u32::MAX)) {
        let sizes = Fields::new(Little).u64(riff_size).u64(data_size).u64(frames).u32(0);
        let start = start.raw(b"RF64").u32(u32::MAX).raw(b"WAVE").chunk(b"ds64", &sizes);
        start.raw(&chunks.bytes).raw(b"data").u32(u32::MAX)
    } else {
        let room = Fields::new(Little).raw(&[0; DS64_SIZE]);
        let start = start.raw(b"RIFF").u32(riff_size).raw(b"WAVE").chunk(b"JUNK", &room);
        start.raw(&chunks.bytes).raw(b"data").u32(data_size)
    };
    fields.bytes
}

pub fn compose_w64(encoding: &Encoding, size: Option<u64>) -> Vec<u8> {
    let size = size.unwrap_or(1 << 62);
    let format = format_chunk(encoding, tag(encoding.sample)).bytes;
    let head = |fields: Fields, name, size| fields.raw(name).raw(W64_TAIL).u64(W64_CHUNK_HEAD + size);
    let body = Fields::new(Little).raw(b"wave").raw(W64_TAIL);
    let body = head(head(body, b"fmt ", format.len() as u64).raw(&format), b"data", size).bytes;
    let whole = W64_CHUNK_HEAD + body.len() as u64 + size;
    Fields::new(Little).raw(b"riff").raw(W64_RIFF_TAIL).u64(whole).raw(&body).bytes
}
