//! Granular synthesis.

pub const FILES: crate::Files = &[];
