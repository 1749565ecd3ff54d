//! Playing, recording and describing buffers.

mod info;
mod play;
mod record;
pub(crate) mod sound;

pub const FILES: crate::Files = &[info::UGENS, play::UGENS, record::UGENS];
