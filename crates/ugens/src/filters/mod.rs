//! Filters.

mod banks;
mod biquad;
mod glides;
mod hilbert;
mod leaps;
mod median;
mod one_pole;
mod resonant;
pub(crate) mod section;
mod strides;
mod taps;

pub const FILES: crate::Files = &[
    banks::UGENS,
    biquad::UGENS,
    hilbert::UGENS,
    median::UGENS,
    one_pole::UGENS,
    resonant::UGENS,
    taps::UGENS,
];
