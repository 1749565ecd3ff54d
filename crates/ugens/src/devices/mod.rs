//! UGens that reach beyond the engine: the disk, scopes, the pointer and the keys.

/// The declarations of this family.
pub const FILES: crate::Files = &[];
