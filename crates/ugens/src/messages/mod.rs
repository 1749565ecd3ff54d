//! Sending values to clients and to the post window.

mod meter;
pub(crate) mod send;
pub(crate) mod text;

pub const FILES: crate::Files = &[meter::UGENS, send::UGENS];
