//! Internal to linac: what a UGen is and what it may touch. Only what `linac::unit` exports is kept in later releases.
//!
//! A UGen is a [`Declaration`], written with [`inputs!`] and [`ugens!`]. When a def is compiled, the declaration
//! looks at the UGen's [`Shape`] and picks a [`Form`]: a state type, and the effects that it has beyond its wires.
//! The state type implements one of [`Plain`], [`Vector`], [`Recursive`] and [`Demand`], and reaches everything
//! through a [`Cx`].

mod cx;
mod declaration;
mod effects;
mod fast_path;
mod form;
mod fusion;
mod kernel;
mod profile;
#[doc(hidden)]
pub mod raw;
mod registry;
mod signal;
pub mod user;
mod world;

pub use cx::{Cx, Input, LocalBus, Mapping, Memory, SCRATCH_SAMPLES};
pub use declaration::{Declaration, InputDeclaration, Outputs};
pub use effects::{Access, Effects, Mode, Resource};
pub use fast_path::{FastPath, FastPathCounts};
pub use form::{Form, Shape};
pub use fusion::{Fuser, Fusion, Source, Wired};
pub use kernel::{
    Demand, Failure, First, Kernel, LaneGroup, LaneUnits, Plain, Recursive, Started, UnitCommand, Units,
    Vector,
};
pub use linac_dsp::{Block, Lanewise, USUAL_BLOCK};
pub use linac_memory::{Pool, Region, panics};
pub use linac_synthdef::Rate;
pub use profile::{Count, Profile, Timed, Timer};
pub use registry::Registry;
pub use signal::{Edge, Feed, Glide, Ramp, Signal, Slewed};
pub use world::{
    AudioBus, Buffer, Compat, Contents, ControlBus, ControlValues, Effect, Outbox, Settings, Standing,
    Timing, World,
};

/// What the file of a UGen usually needs.
pub mod prelude {
    pub use linac_dsp::math::{self, to_int};
    pub use linac_dsp::{F32, F64, I32, Lanes, MAX_LANES, Samples, Scalar, array_of};

    pub use crate::{
        Buffer, Compat, Cx, Demand, Edge, Failure, FastPath, Feed, First, Form, Glide, Input, LaneGroup,
        Memory, Mode, Plain, Ramp, Rate, Recursive, Resource, Shape, Signal, Slewed, Started, Timing, Vector,
        inputs, ugens,
    };
}
