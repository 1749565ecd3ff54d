//! Oscillators.

mod band_limited;
mod impulse;
mod modulators;
mod naive;
pub(crate) mod phase;
mod sine;
mod sketch;
mod train;

pub const FILES: crate::Files =
    &[band_limited::UGENS, impulse::UGENS, modulators::UGENS, naive::UGENS, sine::UGENS];
