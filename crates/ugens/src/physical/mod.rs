//! Springs and balls.

pub const FILES: crate::Files = &[];
