//! Why a slow command fails, and what its client is owed.

/// A `/fail`.
#[derive(Debug)]
pub(crate) struct Refusal {
    pub reason: String,
    /// The buffer that the `/fail` names.
    pub buffer: Option<i32>,
    /// Whether there is no `/done` and no completion message.
    pub ends_command: bool,
    /// Whether it is told even after `/error 0`.
    pub always_told: bool,
    /// Whether a def, a UGen or a sound file is lacking, so that a render is incomplete.
    pub missing: bool,
}

impl Refusal {
    /// A failure that scsynth passes over in silence, so that clients still wait for their `/done`.
    pub fn aside(reason: impl ToString) -> Self {
        Self {
            reason: reason.to_string(),
            buffer: None,
            ends_command: false,
            always_told: false,
            missing: false,
        }
    }

    /// A command that cannot be understood.
    pub fn argument(reason: impl ToString) -> Self {
        Self { ends_command: true, ..Self::aside(reason) }
    }

    /// A file that cannot be used.
    pub fn file(reason: impl ToString, buffer: Option<i32>) -> Self {
        Self { buffer, always_told: true, missing: true, ..Self::argument(reason) }
    }

    /// A def that cannot be loaded, while others may be.
    pub fn def(reason: impl ToString) -> Self {
        Self { missing: true, always_told: true, ..Self::aside(reason) }
    }
}
