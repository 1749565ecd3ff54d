//! The SynthDef model and its file format.
//!
//! Internal to `linac`: this API may change in any release.

mod model;

pub use model::{Input, Rate, SynthDef, UGen, Variant};
