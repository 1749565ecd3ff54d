//! Oscillators.

mod band_limited;
mod blit;
mod fast_blit;
mod impulse;
mod modulators;
mod naive;
pub(crate) mod phase;
mod sine;
mod sync;
mod waves;

pub const FILES: crate::Files =
    &[band_limited::UGENS, impulse::UGENS, modulators::UGENS, naive::UGENS, sine::UGENS, sync::UGENS];
