//! Reverbs.

pub const FILES: crate::Files = &[];
