//! Why a server cannot start, or a render cannot go on.

/// A failure of the whole server or render.
#[derive(Debug, thiserror::Error)]
pub enum Error {
    /// The options are out of range, or do not fit together.
    #[error("{0}")]
    Options(String),
    /// The system will not reserve the memory.
    #[error("there is not enough memory for these options")]
    Memory,
    /// The score has nothing in it.
    #[error("the score is empty")]
    EmptyScore,
    /// The score cannot be read on.
    #[error(transparent)]
    Score(#[from] linac_protocol::ScoreError),
    /// A sound file cannot be read or written.
    #[error(transparent)]
    SoundFile(#[from] linac_soundfile::Error),
}
