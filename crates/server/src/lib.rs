//! The core on an operating system: a live server with its threads, sockets and audio device, and offline renders.
//!
//! Internal to `linac`: this API may change in any release.

#![forbid(unsafe_code)]

mod console;
mod error;
#[cfg(feature = "live")]
mod live;
mod native;
mod offline;
mod options;

pub use console::Console;
pub use error::Error;
#[cfg(feature = "live")]
pub use linac_audio::{Driver, Request};
pub use linac_core::{Failure, limits, version_line};
pub use linac_plugins::usual_folders as usual_plugin_folders;
#[cfg(feature = "live")]
pub use live::{Connection, LiveOptions, LiveServer, Network, Player, Ports};
pub use native::Native;
pub use offline::{Renderer, Summary};
pub use options::Options;

/// Locks a mutex even if a thread has panicked with it: a defect in one command must not end the server.
fn lock<T>(mutex: &std::sync::Mutex<T>) -> std::sync::MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(std::sync::PoisonError::into_inner)
}
