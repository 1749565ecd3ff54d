//! Filters.

pub const FILES: crate::Files = &[];
