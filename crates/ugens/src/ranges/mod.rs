//! Limiting and mapping ranges.

pub const FILES: crate::Files = &[];
