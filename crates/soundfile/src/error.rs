//! What can go wrong with a sound file.

use std::io;
use std::path::{Path, PathBuf};

/// A failure, with the file that it concerns.
#[derive(Debug, thiserror::Error)]
#[error("'{}': {cause}", path.display())]
pub struct Error {
    /// The file, as the caller named it.
    pub path: PathBuf,
    /// What went wrong.
    #[source]
    pub cause: Cause,
}

/// The reason for an [`Error`].
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum Cause {
    /// The system refused to open, read or write the file.
    #[error("{0}")]
    Io(#[from] io::Error),
    /// The file does not begin like any sound file.
    #[error("not a sound file in a known format")]
    Unrecognised,
    /// The file is of a known format, but broken.
    #[error("damaged sound file: {0}")]
    Damaged(String),
    /// The request or the file is valid, but cannot be served.
    #[error("{0}")]
    Unsupported(String),
    /// The file has reached the largest size that its header can state.
    #[error("the file is full: this format holds at most 4 GiB (WAV, W64 and CAF have no such limit)")]
    TooLarge,
}

impl Cause {
    pub(crate) fn at(self, path: &Path) -> Error {
        Error { path: path.to_owned(), cause: self }
    }

    /// The reason to give if libsndfile, which is tried next, cannot read `what` either.
    pub(crate) fn needs_libsndfile(what: impl std::fmt::Display) -> Self {
        Self::Unsupported(format!("{what} needs libsndfile, which is not installed or cannot read this file"))
    }

    pub(crate) fn damaged(what: impl ToString) -> Self {
        Self::Damaged(what.to_string())
    }
}
