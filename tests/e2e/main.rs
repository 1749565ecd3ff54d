//! End-to-end tests, as one binary because linking is slow.
//!
//! They need scsynth and sclang on the `PATH`; `make test` installs them.

mod commands;
mod library;
mod server;
mod support;
mod ugens;
