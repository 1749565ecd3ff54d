//! Internal to linac, with no promise of a stable interface: running SynthDefs.
//!
//! A def is compiled into a [`Plan`] off the audio thread. A [`Voice`] is one synth of a plan. In each block the
//! [`Runner`] is given the voices in the tree's order, and runs them in batches to the same effect.

mod error;
mod plan;
mod runner;
mod voice;

pub use error::Error;
pub use plan::Plan;
pub use runner::Runner;
pub use voice::Voice;

/// The most bytes of audio wires that one thread has in use. Pages cost nothing until they are used.
const SCRATCH_BYTES: usize = 64 << 20;

/// The most voices in a batch.
const MAX_SEATS: usize = linac_dsp::MAX_LANES;
