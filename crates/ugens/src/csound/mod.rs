//! Csound's grain3 and modmatrix.

pub const FILES: crate::Files = &[];
