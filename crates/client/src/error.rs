//! The one error type of the library.

use std::fmt;
use std::panic::AssertUnwindSafe;
use std::sync::Arc;

/// The result of anything in this library that can fail.
pub type Result<T, E = Error> = std::result::Result<T, E>;

/// Something that went wrong. Its text names the UGen, input, control or value at fault.
///
/// If the system refused something, the chain of [sources](std::error::Error::source) leads to its
/// [`io::Error`](std::io::Error). Errors of one kind and text are equal.
#[derive(Clone)]
pub struct Error {
    kind: ErrorKind,
    message: String,
    /// Nothing changes a source, so a panic cannot leave one broken.
    source: Option<Arc<AssertUnwindSafe<Box<dyn std::error::Error + Send + Sync>>>>,
}

/// The broad cause of an [`Error`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum ErrorKind {
    /// A graph cannot become a SynthDef.
    Graph,
    /// A value is out of range, or a name is unknown.
    Invalid,
    /// The server answered `/fail`.
    Refused,
    /// No bus or buffer number is free.
    Exhausted,
    /// The server did not answer in time.
    Timeout,
    /// A socket, a file or a device failed.
    Io,
}

impl Error {
    /// An error of your own, as for ending a task.
    pub fn new(kind: ErrorKind, message: impl fmt::Display) -> Self {
        Self { kind, message: message.to_string(), source: None }
    }

    /// An error with the text of another, which is its source.
    pub fn caused_by(kind: ErrorKind, source: impl std::error::Error + Send + Sync + 'static) -> Self {
        Self { kind, message: source.to_string(), source: Some(Arc::new(AssertUnwindSafe(Box::new(source)))) }
    }

    /// The broad cause.
    pub fn kind(&self) -> ErrorKind {
        self.kind
    }

    pub(crate) fn graph(message: impl fmt::Display) -> Self {
        Self::new(ErrorKind::Graph, message)
    }

    pub(crate) fn invalid(message: impl fmt::Display) -> Self {
        Self::new(ErrorKind::Invalid, message)
    }

    pub(crate) fn within(self, place: impl fmt::Display) -> Self {
        Self { message: format!("{place}: {self}"), ..self }
    }
}

impl std::error::Error for Error {
    fn source(&self) -> Option<&(dyn std::error::Error + 'static)> {
        Some(&*self.source.as_ref()?.0)
    }
}

impl PartialEq for Error {
    fn eq(&self, other: &Self) -> bool {
        (self.kind, &self.message) == (other.kind, &other.message)
    }
}

impl Eq for Error {}

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.message)
    }
}

/// Reads as a sentence, because this is what a `main` that returns the error prints.
impl fmt::Debug for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{} ({:?})", self.message, self.kind)
    }
}

impl From<std::io::Error> for Error {
    fn from(error: std::io::Error) -> Self {
        Self::caused_by(ErrorKind::Io, error)
    }
}

/// Passes `value` on if it is finite.
pub(crate) fn finite(what: &str, value: f64) -> Result<f64> {
    if value.is_finite() { Ok(value) } else { Err(Error::invalid(format_args!("{what} is {value}"))) }
}

/// Passes `value` on if it is finite and above zero.
pub(crate) fn positive(what: &str, value: f64) -> Result<f64> {
    if finite(what, value)? > 0.0 {
        Ok(value)
    } else {
        Err(Error::invalid(format_args!("{what} must be above 0, but is {value}")))
    }
}
