//! Convolution.

pub const FILES: crate::Files = &[];
