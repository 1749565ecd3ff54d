#![doc = include_str!("../docs/library.md")]
#![forbid(unsafe_code)]

#[cfg(feature = "render")]
mod embedded;

#[cfg(doctest)]
#[doc = include_str!("../README.md")]
struct Readme;

#[cfg(feature = "engine")]
pub use embedded::{Engine, Processor};
#[cfg(feature = "render")]
pub use embedded::{Options, Renderer, render, render_to_file};
pub use linac_client::{
    Buffer, BufferInfo, Bus, Control, Curve, DoneAction, Env, Error, ErrorKind, Grid, Group, Message,
    NewSynth, Node, NodeEvent, NodeInfo, Notification, Numbers, OneOrMany, OscValue, Partials, Place, Quant,
    Rate, Resonators, Result, Score, Server, Signal, Status, Synth, SynthDef, Task, TaskId, TempoClock,
    TempoMap, UGen, flop, ugens,
};
#[cfg(feature = "render")]
pub use linac_unit::Compat;

/// What writing a UGen in Rust needs. The example `ugen` shows one.
#[cfg(feature = "render")]
pub mod unit {
    pub use linac_unit::panics::PanicAllocator;
    pub use linac_unit::prelude::{
        Cx, Edge, Failure, First, Form, Input, Memory, Mode, Rate, Resource, Samples, Shape, Started, Timing,
        inputs, ugens,
    };
    pub use linac_unit::user::Plain;
    pub use linac_unit::{Buffer, Declaration};
}

/// What most programs need: `use linac::prelude::*`.
pub mod prelude {
    pub use linac_client::prelude::*;

    #[cfg(feature = "engine")]
    pub use crate::Engine;
    #[cfg(feature = "render")]
    pub use crate::Options;
}
