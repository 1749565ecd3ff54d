//! Sending values to clients and to the post window.

mod meter;
mod send;
pub(crate) mod text;

pub const FILES: crate::Files = &[meter::UGENS, send::UGENS];
