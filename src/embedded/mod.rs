//! The server within the library user's own process: live, hosted or offline.

#[cfg(feature = "engine")]
mod engine;
mod offline;
mod options;
mod renderer;

#[cfg(feature = "engine")]
pub use engine::{Engine, Processor};
pub use offline::{render, render_to_file};
pub use options::Options;
pub use renderer::Renderer;

use crate::{Error, ErrorKind};

fn public_error(error: impl Into<linac_server::Error>) -> Error {
    match error.into() {
        error @ linac_server::Error::Options(_) => Error::new(ErrorKind::Invalid, error),
        error => Error::caused_by(ErrorKind::Io, error),
    }
}
