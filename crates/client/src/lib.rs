//! Graph builder, clocks and connections.
//!
//! Internal to `linac`, which re-exports the parts that are public: use them from there.

#![forbid(unsafe_code)]

mod clock;
mod error;
mod graph;
mod handles;
mod server;

pub use clock::{Grid, Quant, Task, TaskId, TempoClock, TempoMap};
pub use error::{Error, ErrorKind, Result};
pub use graph::{
    Control, Curve, DoneAction, Env, OneOrMany, Partials, Rate, Resonators, Signal, SynthDef, UGen, flop,
    operator_name, ugens,
};
pub use handles::{Buffer, BufferInfo, Bus, Group, NewSynth, Node, NodeInfo, Place, Synth};
pub use server::{
    Inbox, Link, Message, NodeEvent, Notification, Numbers, OscValue, Score, Server, Status, connect_link,
};

/// What most programs need: `use linac::prelude::*`.
pub mod prelude {
    pub use crate::ugens::*;
    pub use crate::{
        Control, Curve, DoneAction, Env, Partials, Place, Quant, Resonators, Score, Server, Signal, SynthDef,
        TempoClock,
    };
}
