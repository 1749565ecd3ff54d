//! Wavetable oscillators and lookups.

pub const FILES: crate::Files = &[];
