//! Why a def cannot be compiled.

/// A refusal of a def.
#[derive(Debug, thiserror::Error)]
pub enum Error {
    /// Its indices do not hold.
    #[error(transparent)]
    Malformed(#[from] linac_synthdef::Error),
    /// No UGen has this name.
    #[error("UGen '{0}' not installed.")]
    NotInstalled(String),
    /// A UGen cannot run as the def has it.
    #[error("UGen {index} ({name}) {reason}")]
    Refused {
        /// Its place in the def.
        index: usize,
        /// Its class name.
        name: String,
        /// What is wrong with it.
        reason: String,
    },
    /// It needs more of something than there is.
    #[error("it needs more than {limit} {what}")]
    TooLarge {
        /// The most that there can be.
        limit: usize,
        /// What is counted.
        what: &'static str,
    },
}
