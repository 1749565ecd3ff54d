//! Building SynthDefs.
//!
//! A [`Signal`] owns the units that make it, so a graph is a plain value that needs no context. A
//! mistake makes a signal that carries its error, which [`SynthDef::new`] reports.

mod builder;
mod control;
mod convert;
mod def;
mod env;
mod expand;
mod layout;
mod lists;
mod mix;
mod operators;
mod signal;
pub mod ugens;
mod unit;

pub use builder::UGen;
pub use control::Control;
pub use def::SynthDef;
pub use env::{Curve, DoneAction, Env};
pub use expand::flop;
pub use linac_synthdef::Rate;
pub use lists::{OneOrMany, Partials, Resonators};
pub use operators::operator_name;
pub use signal::Signal;
