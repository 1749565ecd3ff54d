//! Streams of values on demand, and the UGens that pull them.

mod clocks;
mod envelope;
mod filters;
mod length;
mod lists;
mod numbers;

pub const FILES: crate::Files =
    &[clocks::UGENS, envelope::UGENS, filters::UGENS, lists::UGENS, numbers::UGENS];
