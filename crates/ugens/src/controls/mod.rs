//! A synth's controls, changes of rate, and facts about the server.

pub(crate) mod control;
mod info;
mod rates;

pub const FILES: crate::Files = &[control::UGENS, info::UGENS, rates::UGENS];
