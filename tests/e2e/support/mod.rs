//! What the end-to-end tests share.

#![allow(dead_code, unused_imports, reason = "which helpers are in use varies with the platform")]

mod live;
mod process;
mod render;
mod sclang;
mod sound;

pub use live::LiveServer;
pub use process::{Finished, Running, built_program, finish, free_port};
pub use render::{Program, Render, assert_same_as_scsynth, score_of};
pub use sclang::{run_sclang, run_sclang_in, sclang};
pub use sound::{SAME_DB, Sound};
