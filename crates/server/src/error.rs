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
    /// Whoever takes the sound of a render has stopped it.
    #[error("the render was interrupted")]
    Interrupted,
    /// The score cannot be read on.
    #[error(transparent)]
    Score(#[from] linac_protocol::ScoreError),
    /// A port cannot be had. Clients know this by its first words.
    #[error("failed to open {protocol} socket at {address}: {cause}")]
    Socket {
        /// `UDP` or `TCP`.
        protocol: &'static str,
        /// What was asked for.
        address: std::net::SocketAddr,
        /// What the system said.
        #[source]
        cause: std::io::Error,
    },
    /// The audio device cannot be used.
    #[cfg(feature = "live")]
    #[error(transparent)]
    Audio(#[from] linac_audio::Error),
    /// The system gives no more threads.
    #[error("cannot start a thread: {0}")]
    Thread(#[source] std::io::Error),
    /// The file for the performed score cannot be made.
    #[error("cannot write the score {0:?}: {1}")]
    ScoreLog(std::path::PathBuf, std::io::Error),
    /// A sound file cannot be read or written.
    #[error(transparent)]
    SoundFile(#[from] linac_soundfile::Error),
}
