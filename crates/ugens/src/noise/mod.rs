//! Noise and random numbers.

mod bits;
mod colours;
mod draws;
mod gendy;
pub(crate) mod slow;
mod steps;

pub const FILES: crate::Files = &[bits::UGENS, colours::UGENS, draws::UGENS, gendy::UGENS, slow::UGENS];
