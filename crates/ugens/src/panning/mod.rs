//! Panning and crossfading.

pub const FILES: crate::Files = &[];
