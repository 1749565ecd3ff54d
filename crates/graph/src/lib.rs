//! Internal to linac, with no promise of a stable interface: running SynthDefs.
//!
//! [`compile`] turns a def into a [`Plan`], off the audio thread. A [`Voice`] is one synth of a plan. In each block the
//! [`Runner`] is given the voices in the tree's order: [`schedule`] sorts them into batches, stages and jobs, and
//! [`execute`] runs those, with the help of [`threads`] if that pays.

mod compile;
mod error;
mod execute;
mod runner;
mod schedule;
mod threads;
mod voice;

pub use compile::Plan;
pub use error::Error;
pub use runner::Runner;
pub use voice::Voice;

/// The most voices in a batch.
const MAX_BATCH: usize = linac_dsp::MAX_LANES;
