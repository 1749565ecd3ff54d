//! The node tree, its commands and the timed queue.
//!
//! Internal to `linac`: this API may change in any release.
