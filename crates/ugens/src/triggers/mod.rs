//! Triggers, counters and holds.

pub const FILES: crate::Files = &[];
