//! Noise and random numbers.

pub const FILES: crate::Files = &[];
