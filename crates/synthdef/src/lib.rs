//! The SynthDef model and its file format, SCgf.
//!
//! Internal to `linac`: this API may change in any release.

#![forbid(unsafe_code)]

mod check;
mod error;
mod model;
mod read;
mod write;

pub use error::{Error, Fault};
pub use model::{Input, Rate, SynthDef, UGen, Variant};
pub use read::read;
pub use write::write;

/// The first four bytes of every file.
const MAGIC: &[u8; 4] = b"SCgf";

/// What an input gives in place of a UGen's index when it is a constant.
const CONSTANT: i32 = -1;

/// The rates in the order of their numbers in a file.
const RATES: [Rate; 4] = [Rate::Scalar, Rate::Control, Rate::Audio, Rate::Demand];
