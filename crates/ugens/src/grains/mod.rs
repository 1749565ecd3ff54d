//! Granular synthesis.

mod cloud;
mod sources;
mod stretch;

pub const FILES: crate::Files = &[sources::UGENS, stretch::UGENS];
