//! Lags and decays.

pub const FILES: crate::Files = &[];
