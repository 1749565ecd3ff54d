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
use std::sync::{Arc, Once, OnceLock};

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
    files: OnceLock<Vec<PathBuf>>,
    loaded: Once,
}

impl Plugins {
    /// The plugins in and below `folders`. What they print as they load, and why a file is skipped, goes to `post`.
    pub fn new(folders: Vec<PathBuf>, post: Post) -> Self {
        Self(Arc::new(Search { folders, post, files: OnceLock::new(), loaded: Once::new() }))
    }

    fn files(&self) -> &[PathBuf] {
        self.0.files.get_or_init(|| folders::plugin_files(&self.0.folders, &self.0.post))
    }

    /// Loads them, unless that has been done. Never call it on a live audio thread.
    pub fn load(&self) {
        self.0.loaded.call_once(|| loader::load_all(self.files(), &self.0.post));
    }

    /// A plugin's UGen. For a well-known name this loads only its plugin, which saves megabytes, and otherwise all.
    pub fn ugen(&self, name: &str) -> Option<Declaration> {
        if catalogue::unit(name).is_none() {
            let plugins = effects::plugins_known_for(name);
            let is_likely =
                |file: &&PathBuf| plugins.iter().any(|&plugin| file.file_stem() == Some(plugin.as_ref()));
            loader::load_all(
                &self.files().iter().filter(is_likely).cloned().collect::<Vec<_>>(),
                &self.0.post,
            );
        }
        if catalogue::unit(name).is_none() {
            self.load();
        }
        catalogue::unit(name).filter(|_| !self.0.folders.is_empty()).map(unit::declaration)
    }
}
