//! Triggers, counters and holds.

mod holds;
mod pulses;
mod timing;

pub const FILES: crate::Files = &[holds::UGENS, pulses::UGENS, timing::UGENS];
