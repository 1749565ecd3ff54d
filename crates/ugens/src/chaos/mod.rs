//! Chaotic maps.

pub const FILES: crate::Files = &[];
