//! What the tests and the benchmarks share.

#![allow(dead_code, reason = "each program uses some of it")]

pub mod defs;
pub mod heap;
pub mod rig;
pub mod set;
pub mod words;
