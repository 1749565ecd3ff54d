//! Sending values to clients and to the post window.

pub const FILES: crate::Files = &[];
