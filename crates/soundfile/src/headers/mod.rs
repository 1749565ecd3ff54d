//! The headers of the uncompressed formats, each of which stands before a plain run of frames.
//!
//! Parsing is forgiving: sizes are believed only as far as the file bears them out.

mod aiff;
mod bytes;
mod caf;
mod ircam;
mod next;
mod wav;

use std::fs::File;

use crate::samples::Endian;
use crate::{Cause, Header, Sample};
use bytes::Scanner;

/// What the frames of a file look like.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Encoding {
    pub sample: Sample,
    pub endian: Endian,
    pub channels: usize,
    pub rate: f64,
}

impl Encoding {
    pub fn frame_size(&self) -> usize {
        self.channels * self.sample.size()
    }

    fn bits(&self) -> u16 {
        8 * self.sample.size() as u16
    }
}

/// Where the frames of a file are.
pub struct Layout {
    pub encoding: Encoding,
    /// The offset of the first frame.
    pub start: u64,
    /// The bytes of frames that the header promises, which may be more than the file has.
    pub size: u64,
}

/// Reads the header of any uncompressed format.
pub fn parse(file: &mut File) -> Result<Layout, Cause> {
    let mut scanner = Scanner::new(file)?;
    let magic = scanner.array().map_err(|_| Cause::Unrecognised)?;
    match &magic {
        b"RIFF" | b"RF64" | b"BW64" => wav::parse(scanner.order(Endian::Little)),
        b"RIFX" => wav::parse(scanner.order(Endian::Big)),
        b"riff" => wav::parse_w64(scanner.order(Endian::Little)),
        b"FORM" => aiff::parse(scanner.order(Endian::Big)),
        b"caff" => caf::parse(scanner.order(Endian::Big)),
        b".snd" => next::parse(scanner.order(Endian::Big)),
        b"dns." => next::parse(scanner.order(Endian::Little)),
        [0x64, 0xA3, _, 0] | [0, _, 0xA3, 0x64] => ircam::parse(scanner.order(Endian::Little)),
        _ => Err(Cause::Unrecognised),
    }
}

/// The byte order in which a format's samples are written.
pub fn endian(header: Header) -> Endian {
    if matches!(header, Header::Aiff | Header::Caf | Header::Next) { Endian::Big } else { Endian::Little }
}

/// The most bytes of frames that a header can state.
pub fn capacity(header: Header) -> u64 {
    if header == Header::Aiff { aiff::CAPACITY } else { u64::MAX }
}

/// How many zeros must follow the last frame.
pub fn padding(header: Header, size: u64) -> u64 {
    u64::from(matches!(header, Header::Wav | Header::Wavex | Header::Rf64 | Header::Aiff)) & size
}

/// The header for `size` bytes of frames, or for a stream of unknown length. Its own length never varies.
pub fn compose(header: Header, encoding: &Encoding, size: Option<u64>) -> Vec<u8> {
    match header {
        Header::Wav | Header::Wavex | Header::Rf64 => wav::compose(header, encoding, size),
        Header::W64 => wav::compose_w64(encoding, size),
        Header::Aiff => aiff::compose(encoding, size),
        Header::Caf => caf::compose(encoding, size),
        Header::Next => next::compose(encoding, size),
        Header::Ircam => ircam::compose(encoding),
        Header::Raw | Header::Flac | Header::Other(_) => Vec::new(),
    }
}

/// The signed format that holds this many bits.
fn integer(bits: u32) -> Result<Sample, Cause> {
    match bits {
        1..=8 => Ok(Sample::Int8),
        9..=16 => Ok(Sample::Int16),
        17..=24 => Ok(Sample::Int24),
        25..=32 => Ok(Sample::Int32),
        _ => Err(Cause::damaged(format!("integer samples of {bits} bits"))),
    }
}

fn float(bits: u32) -> Result<Sample, Cause> {
    match bits {
        32 => Ok(Sample::Float),
        64 => Ok(Sample::Double),
        _ => Err(Cause::damaged(format!("floating-point samples of {bits} bits"))),
    }
}

fn unknown_codec(name: impl std::fmt::Display) -> Cause {
    Cause::Unsupported(format!("cannot decode samples in the format {name}"))
}

/// Looks a sample format up in a table of a header's codes for them.
fn sample_for(table: &[(u32, Sample)], code: u32) -> Result<Sample, Cause> {
    table.iter().find(|entry| entry.0 == code).map(|entry| entry.1).ok_or_else(|| unknown_codec(code))
}

fn code_for(table: &[(u32, Sample)], sample: Sample) -> u32 {
    table.iter().find(|entry| entry.1 == sample).map_or(0, |entry| entry.0)
}

/// Puts together what a walk through a file's chunks has found.
fn layout(encoding: Option<Encoding>, frames: Option<(u64, u64)>) -> Result<Layout, Cause> {
    let encoding = encoding.ok_or_else(|| Cause::damaged("the header does not describe the samples"))?;
    let (start, size) = frames.ok_or_else(|| Cause::damaged("the file ends before its samples begin"))?;
    Ok(Layout { encoding, start, size })
}
