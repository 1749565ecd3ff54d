//! Chaotic maps.

mod maps;
mod noisy;
mod orbit;

pub const FILES: crate::Files = &[maps::UGENS, noisy::UGENS];
