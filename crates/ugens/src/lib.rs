//! The UGens.
//!
//! Internal to `linac`: this API may change in any release.
