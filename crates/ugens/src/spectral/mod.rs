//! FFT chains.

mod bins;
pub(crate) mod frame;
mod memories;
mod packing;
mod pairs;
mod transform;

pub const FILES: crate::Files =
    &[bins::UGENS, memories::UGENS, packing::UGENS, pairs::UGENS, transform::UGENS];
