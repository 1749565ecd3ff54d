//! Musical time: tempo and meter, grids to start on, and tasks that wait in beats.

mod quant;
mod tasks;
mod tempo_map;

pub use quant::{Grid, Quant};
pub use tasks::{Task, TaskId, TempoClock};
pub use tempo_map::TempoMap;
