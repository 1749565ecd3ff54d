//! Freeing and pausing nodes.

pub const FILES: crate::Files = &[];
