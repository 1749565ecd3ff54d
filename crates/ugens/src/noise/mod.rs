//! Noise and random numbers.

mod colours;
mod draws;
mod gendy;
pub(crate) mod slow;

pub const FILES: crate::Files = &[colours::UGENS, draws::UGENS, gendy::UGENS, slow::UGENS];
