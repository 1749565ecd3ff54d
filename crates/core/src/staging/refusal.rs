//! Why a slow command fails, and what its client is owed.

use linac_protocol::{Command, Shown};

use crate::{ClientId, Failure};

/// A slow command's reason for a `/fail`.
#[derive(Debug)]
pub struct Refusal {
    /// The cause, in words.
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
    pub fn warning(reason: impl ToString) -> Self {
        let reason = reason.to_string();
        Self { reason, buffer: None, ends_command: false, always_told: false, missing: false }
    }

    /// A command that cannot be understood.
    pub fn error(reason: impl ToString) -> Self {
        Self { ends_command: true, ..Self::warning(reason) }
    }

    /// An argument that is not of the `kind` that it must be.
    pub fn wrong_type(what: &str, kind: &str) -> Self {
        Self::error(format!("wrong argument type: {what} must be a {kind}"))
    }

    /// A `/b_gen` that names no known generator.
    pub fn no_generator(name: &[u8]) -> Self {
        Self::error(format!("Buf gen routine not found: {}", Shown(name)))
    }

    /// A file that cannot be used.
    pub fn file(reason: impl ToString, buffer: Option<i32>) -> Self {
        Self { buffer, always_told: true, missing: true, ..Self::error(reason) }
    }

    /// A def that cannot be loaded, while others may be.
    pub fn def(reason: impl ToString) -> Self {
        Self { missing: true, always_told: true, ..Self::warning(reason) }
    }

    /// What the client of a command hears of it.
    pub fn into_failure(self, client: ClientId, command: Command) -> Failure {
        Failure {
            number: self.buffer,
            missing: self.missing,
            ..Failure::new(client, command.address(), self.reason)
        }
    }
}
