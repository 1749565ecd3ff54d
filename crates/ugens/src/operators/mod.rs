//! Arithmetic.

pub const FILES: crate::Files = &[];
