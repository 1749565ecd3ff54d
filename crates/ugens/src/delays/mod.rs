//! Delay lines, combs and allpasses.

pub const FILES: crate::Files = &[];
