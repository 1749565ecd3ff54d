//! Playing, recording and describing buffers.

pub const FILES: crate::Files = &[];
