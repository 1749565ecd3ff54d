//! Oscillators.

pub const FILES: crate::Files = &[];
