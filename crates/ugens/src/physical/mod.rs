//! Springs and balls.

mod springs;

pub const FILES: crate::Files = &[springs::UGENS];
