//! Delay lines, combs and allpasses.

mod contiguous;
mod fixed;
mod lines;
mod pass;
mod pitch_shift;
mod pluck;
pub(crate) mod ring;
mod taps;

pub const FILES: crate::Files = &[lines::UGENS, pitch_shift::UGENS, pluck::UGENS, taps::UGENS];
