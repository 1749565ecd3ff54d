//! The host for scsynth's C++ plugins.
//!
//! [`Plugins`] loads them when a name is first looked for. What they define goes into one catalogue for the whole
//! process, as their own state belongs to the process too. Each server has a [`Host`].
//!
//! A plugin reads and writes the server's structs directly, so the host keeps *facades*: structs of scsynth's layout
//! (`abi`) that it fills from the engine before each call. It calls the server through a table of functions (`table`),
//! which learn from the call's context (`call`) on which thread they run. Start with `unit`, which makes a plugin's
//! UGen a unit of the engine, and then `tasks`, which runs asynchronous commands.
//!
//! A plugin is trusted as native code must be: every `unsafe` block here assumes that it keeps to its API.
//!
//! Internal to `linac`: this API may change in any release.

mod abi;
mod buffers;
mod call;
mod catalogue;
mod commands;
#[cfg(unix)]
mod crash;
mod effects;
mod folders;
mod host;
mod loader;
mod reply;
mod table;
mod tasks;
mod unit;

use std::path::PathBuf;
use std::sync::{Arc, Once};

pub use commands::RtHost;
pub use folders::usual_folders;
pub use host::{Host, Post};
use linac_unit::Declaration;

/// The plugins in some folders. Nothing is read until it is needed. Clones share their state.
#[derive(Clone)]
pub struct Plugins(Arc<Search>);

struct Search {
    folders: Vec<PathBuf>,
    post: Post,
    loaded: Once,
}

impl Plugins {
    /// The plugins in and below `folders`. What they print as they load, and why a file is skipped, goes to `post`.
    pub fn new(folders: Vec<PathBuf>, post: Post) -> Self {
        Self(Arc::new(Search { folders, post, loaded: Once::new() }))
    }

    /// Loads them, unless that has been done. Never call it on a live audio thread.
    pub fn load(&self) {
        let Search { folders, post, loaded } = &*self.0;
        loaded.call_once(|| loader::load_all(&folders::plugin_files(folders, post), post));
    }

    /// A plugin's UGen. It [loads](Self::load) the plugins.
    pub fn ugen(&self, name: &str) -> Option<Declaration> {
        self.load();
        catalogue::unit(name).filter(|_| !self.0.folders.is_empty()).map(unit::declaration)
    }
}
