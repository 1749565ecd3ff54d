//! The log that `--log-score` writes: a binary score of all that a live server did, at the sample at which it did so.
//!
//! ```text
//! audio thread ── performed packets, blocks, buses ──▶ Recorder ─────┐
//!      ▲                                                             ├─▶ Writer ─▶ file ─▶ Log ─▶ plain score
//!      └─ receipts ── SlowRecorder, on the staging thread ── files ──┘
//! ```
//!
//! A slow command is logged when it takes effect, not when it is sent, and its completion message after it like any
//! other packet. So a render, in which nothing is slow, does all in the order that was heard. `docs/score-log.md` has
//! the format.
//!
//! Internal to `linac`: this API may change in any release.

#![forbid(unsafe_code)]

mod buses;
mod format;
mod recorder;
mod replay;
mod rewrite;
mod slow;
mod timeline;
mod writer;

use std::io;
use std::path::Path;

pub use buses::BusWatch;
pub use format::Header;
pub use recorder::Recorder;
pub use replay::{Log, first_version_to_score};
pub use rewrite::relocate_sounds;
pub use slow::SlowRecorder;
pub use writer::Writer;

/// Why a log cannot be read.
#[derive(Debug, thiserror::Error)]
pub enum Error {
    /// A later release wrote it.
    #[error("the log is of version {0}, and this linac reads up to {max}: use a later one", max = format::VERSION)]
    Version(i32),
    /// Its header lacks a setting.
    #[error("the log's header is damaged: it has no valid {0:?}")]
    Header(&'static str),
    /// It is damaged before its end.
    #[error(transparent)]
    Score(#[from] linac_protocol::ScoreError),
    /// A sound file that it holds cannot be written out.
    #[error("cannot write {0:?}: {1}")]
    Unpack(std::path::PathBuf, io::Error),
}

/// Starts a log, and gives the parts for the three threads. An older file of that name is renamed.
pub fn create(path: &Path, header: &Header) -> io::Result<(Recorder, SlowRecorder, Writer)> {
    let (sender, entries) = std::sync::mpsc::channel();
    let writer = Writer::create(path, header, entries)?;
    Ok((Recorder::new(header, sender.clone()), SlowRecorder::new(sender), writer))
}
