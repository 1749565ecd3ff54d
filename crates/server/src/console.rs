//! Where posted text goes.

use std::fmt;
use std::io::{self, Write};
use std::sync::Arc;

/// Takes what a server posts, in whole lines. It is never called on the audio thread.
#[derive(Clone)]
pub struct Console(Arc<dyn Fn(&str) + Send + Sync>);

impl Console {
    /// A console that hands the text to `post`.
    pub fn new(post: impl Fn(&str) + Send + Sync + 'static) -> Self {
        Self(Arc::new(post))
    }

    /// The standard output, which is where clients look. It may be closed.
    pub fn stdout() -> Self {
        Self::new(|text| _ = io::stdout().write_all(text.as_bytes()))
    }

    /// Posts text that brings its own line ends.
    pub fn post(&self, text: &str) {
        (self.0)(text);
    }
}

impl fmt::Debug for Console {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("Console")
    }
}
