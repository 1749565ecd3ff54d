//! A synth's controls, changes of rate, and facts about the server.

pub const FILES: crate::Files = &[];
