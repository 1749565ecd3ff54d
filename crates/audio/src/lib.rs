//! Audio drivers.
//!
//! Internal to `linac`: this API may change in any release.
