//! Wavetable oscillators and lookups.

mod lookup;
mod wavetable;

pub const FILES: crate::Files = &[lookup::UGENS, wavetable::UGENS];
