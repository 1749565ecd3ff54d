//! Streams of values on demand, and the UGens that pull them.

pub const FILES: crate::Files = &[];
