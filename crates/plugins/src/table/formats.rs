//! libsndfile's numbers for the formats that clients name, for plugins that open sound files themselves.

use std::ffi::{c_char, c_int};

use super::text;
use crate::abi::{self, FileInfo};

/// The names of each header, which has its number in the upper half of a format.
#[rustfmt::skip]
const HEADERS: &[(&str, c_int)] = &[
    ("wav wave riff", 0x01), ("aiff aifc", 0x02), ("sun next", 0x03), ("raw", 0x04), ("paf", 0x05), ("svx", 0x06),
    ("nist", 0x07), ("voc", 0x08), ("ircam", 0x0A), ("w64", 0x0B), ("mat4", 0x0C), ("mat5", 0x0D), ("pvf", 0x0E),
    ("xi", 0x0F), ("htk", 0x10), ("sds", 0x11), ("avr", 0x12), ("wavex", 0x13), ("sd2", 0x16), ("flac", 0x17),
    ("caf", 0x18), ("ogg", 0x20), ("rf64", 0x22), ("mpeg", 0x23),
];

#[rustfmt::skip]
const SAMPLES: &[(&str, c_int)] = &[
    ("int8", 0x01), ("int16", 0x02), ("int24", 0x03), ("int32", 0x04), ("uint8", 0x05), ("float", 0x06),
    ("double", 0x07), ("mulaw ulaw", 0x10), ("alaw", 0x11), ("vorbis", 0x60), ("opus", 0x64), ("mp1", 0x80),
    ("mp2", 0x81), ("mp3", 0x82),
];

fn number(known: &[(&str, c_int)], wanted: &[u8]) -> Option<c_int> {
    let is_wanted = |name: &str| name.as_bytes().eq_ignore_ascii_case(wanted);
    known.iter().find(|(names, _)| names.split(' ').any(is_wanted)).map(|&(_, number)| number)
}

/// A null name stands for AIFF, or for 16 bits.
pub unsafe extern "C" fn from_names(
    info: *mut FileInfo,
    header: *const c_char,
    sample: *const c_char,
) -> c_int {
    // SAFETY: the plugin gives C strings, and an `SF_INFO`.
    unsafe {
        let header = number(HEADERS, text(header).unwrap_or(b"aiff"));
        let Some((header, sample)) = header.zip(number(SAMPLES, text(sample).unwrap_or(b"int16"))) else {
            return abi::FAILED;
        };
        (*info).format = header << 16 | sample;
    }
    abi::SUCCEEDED
}
