//! Clients, staged commands, transports and offline rendering.
//!
//! Internal to `linac`: this API may change in any release.

pub mod generators;
