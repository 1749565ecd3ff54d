//! Machine listening.

pub const FILES: crate::Files = &[];
