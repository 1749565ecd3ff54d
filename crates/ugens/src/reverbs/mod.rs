//! Reverbs.

mod freeverb;
mod gverb;

pub const FILES: crate::Files = &[freeverb::UGENS, gverb::UGENS];
