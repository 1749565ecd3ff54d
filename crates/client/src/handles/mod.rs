//! Handles for what lives on a server.
//!
//! Dropping a handle leaves the thing alone, so that a note can outlive the line that started it.

mod buffer;
mod bus;
mod node;
mod synth;
mod tree;

pub use buffer::{Buffer, BufferInfo};
pub use bus::Bus;
pub use node::{Group, Node, Place};
pub use synth::{NewSynth, Synth};
pub use tree::NodeInfo;

use crate::Signal;
use crate::error::{Error, Result};

/// The numbers of a value that is given for `what`.
fn numbers(what: impl std::fmt::Display, value: &Signal) -> Result<Vec<f32>> {
    let numbers: Option<Vec<_>> = value.channels().iter().map(Signal::constant).collect();
    numbers.filter(|numbers| !numbers.is_empty()).ok_or_else(|| {
        Error::invalid(format_args!("{what} takes a number or a list of numbers, not {value}"))
    })
}
