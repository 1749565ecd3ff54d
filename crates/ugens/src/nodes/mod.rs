//! Freeing and pausing nodes.

mod ending;

pub const FILES: crate::Files = &[ending::UGENS];
