//! Reading and writing sound files.
//!
//! [`Reader`] and [`Writer`] stream interleaved `f32` frames, scaled and clipped as libsndfile does for
//! scsynth. The uncompressed formats are handled here, FLAC, Vorbis and MP3 by Rust crates, and whatever is
//! left by libsndfile, if the system has it.

mod compressed;
mod destination;
mod error;
mod flac;
mod format;
mod g711;
mod headers;
mod libsndfile;
mod pcm;
mod reader;
mod samples;
#[cfg(test)]
mod tests;
mod writer;

pub use error::{Cause, Error};
pub use format::{Format, FormatError, Header, Sample};
pub use reader::Reader;
pub use writer::Writer;

/// The most channels that a file may have.
pub const MAX_CHANNELS: usize = 4096;
