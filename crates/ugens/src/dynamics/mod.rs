//! Following and shaping loudness.

pub const FILES: crate::Files = &[];
