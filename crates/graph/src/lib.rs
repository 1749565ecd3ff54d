//! Plans, voices and batches.
//!
//! Internal to `linac`: this API may change in any release.
