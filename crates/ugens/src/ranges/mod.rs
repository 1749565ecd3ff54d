//! Limiting and mapping ranges.

mod bad_values;
mod limits;
mod mappings;

pub const FILES: crate::Files = &[bad_values::UGENS, limits::UGENS, mappings::UGENS];
