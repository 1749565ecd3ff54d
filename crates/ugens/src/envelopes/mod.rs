//! Lines and envelopes.

pub const FILES: crate::Files = &[];
