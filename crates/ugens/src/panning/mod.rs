//! Panning and crossfading.

pub(crate) mod gains;
mod stereo;
mod surround;

pub const FILES: crate::Files = &[stereo::UGENS, surround::UGENS];
