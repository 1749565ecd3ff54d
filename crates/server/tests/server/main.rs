//! The server as its clients see it, within one process and on a simulated clock.
//!
//! Every block of every test also checks that the audio thread has neither allocated nor freed.

mod bounds;
mod buffers;
mod clients;
mod controls;
mod core;
mod defs;
mod faults;
mod harm;
mod network;
mod nodes;
mod offline;
#[cfg(target_os = "linux")]
mod plugins;
mod random;
mod streams;
mod support;
mod timing;
mod ugens;
