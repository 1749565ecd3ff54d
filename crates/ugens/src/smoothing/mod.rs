//! Lags and decays.

mod lags;
mod linear;

pub const FILES: crate::Files = &[lags::UGENS, linear::UGENS];
