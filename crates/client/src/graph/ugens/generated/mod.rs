//! Generated from the UGens' declarations by `make generate`.

mod buses;
mod chaos;
mod controls;
mod devices;
mod dynamics;
mod envelopes;
mod filters;
mod messages;
mod nodes;
mod noise;
mod operators;
mod oscillators;
mod panning;
mod physical;
mod ranges;
mod smoothing;
mod tables;
mod triggers;

pub use buses::*;
pub use chaos::*;
pub use controls::*;
pub use devices::*;
pub use dynamics::*;
pub use envelopes::*;
pub use filters::*;
pub use messages::*;
pub use nodes::*;
pub use noise::*;
pub use operators::*;
pub use oscillators::*;
pub use panning::*;
pub use physical::*;
pub use ranges::*;
pub use smoothing::*;
pub use tables::*;
pub use triggers::*;
