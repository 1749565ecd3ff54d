//! OSC packets, commands, replies and scores.
//!
//! Internal to `linac`: this API may change in any release.
