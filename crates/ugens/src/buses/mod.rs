//! Reading and writing buses.

pub const FILES: crate::Files = &[];
