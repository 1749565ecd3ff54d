//! What a UGen is and what it may touch.
//!
//! Internal to `linac`: this API may change in any release.
