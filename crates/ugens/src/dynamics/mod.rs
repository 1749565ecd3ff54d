//! Following and shaping loudness.

mod followers;
mod lookahead;

pub const FILES: crate::Files = &[followers::UGENS, lookahead::UGENS];
