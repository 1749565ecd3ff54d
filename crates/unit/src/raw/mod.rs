//! Where the data of a running synth lies. Only the crate that compiles and runs defs needs this.
//!
//! A synth is one allocation: a [`Header`], then slots of one `f32`, flags and the states of its units. Audio wires
//! are scratch, apart from it. A [`UnitLayout`] holds the offsets of one unit, and is shared by all synths of its def.

mod call;
mod layout;
mod voice;

pub use call::{Call, Running, ThreadContext, Touch};
pub(crate) use layout::Wiring;
pub use layout::{NEAR_INPUTS, Port, UnitDetails, UnitLayout};
pub use voice::{BusAlias, Header, VoiceRef};
