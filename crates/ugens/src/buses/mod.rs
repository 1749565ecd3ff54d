//! Reading and writing buses.

mod local;
pub(crate) mod mixer;
pub(crate) mod range;
pub(crate) mod read;
mod write;

pub const FILES: crate::Files = &[local::UGENS, read::UGENS, write::UGENS];
