//! Reading and writing sound files.
//!
//! Internal to `linac`: this API may change in any release.
