//! End-to-end tests, as one binary because linking is slow.
//!
//! They need scsynth and sclang on the `PATH`; `make test` installs them.

mod commands;
mod library;
#[cfg(target_os = "linux")]
mod plugins;
mod server;
mod support;
mod systems;
mod ugens;
