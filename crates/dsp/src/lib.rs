//! Internal to linac, with no promise of a stable interface: lanes, vector maths, tables and random generators.

mod block;
pub mod cache;
mod denormals;
pub mod fast;
pub mod fft;
mod lanes;
mod leak;
pub mod math;
mod random;
pub mod ranges;
mod samples;
pub mod series;
mod sweep;
pub mod tables;

pub use block::{Block, USUAL_BLOCK};
pub use denormals::NoDenormals;
pub use lanes::{
    F32, F64, I32, Lanes, Lanewise, MAX_LANES, Mask, Mask64, Pick, Rows, Scalar, SimdLevel, array_of,
};
pub use leak::Leak;
pub use random::{Generator, hash};
pub use samples::Samples;
pub use sweep::Sweep;
