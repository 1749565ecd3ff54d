//! FFT chains.

pub const FILES: crate::Files = &[];
