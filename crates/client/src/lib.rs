//! Graph builder, clocks and connections.
//!
//! Internal to `linac`: this API may change in any release.
