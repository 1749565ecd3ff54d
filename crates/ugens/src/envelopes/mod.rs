//! Lines and envelopes.

mod env_gen;
pub(crate) mod indexed;
mod line;
pub(crate) mod segment;

pub const FILES: crate::Files = &[env_gen::UGENS, indexed::UGENS, line::UGENS];
