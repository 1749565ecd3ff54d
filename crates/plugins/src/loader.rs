//! Opening plugins. Each is loaded once, and stays until the process ends.

use std::error::Error;
use std::ffi::c_int;
use std::path::{Path, PathBuf};
use std::sync::{Mutex, MutexGuard};

use libloading::Library;

use crate::call::{self, Callee, Caller};
use crate::host::lock;
use crate::table::{self, Table};
use crate::{Post, abi, effects};

type Query = unsafe extern "C-unwind" fn() -> c_int;
type Load = unsafe extern "C-unwind" fn(*const Table);
type Unload = unsafe extern "C-unwind" fn();

struct Loaded {
    /// With all links resolved.
    path: PathBuf,
    unload: Option<Unload>,
}

fn loaded() -> MutexGuard<'static, Vec<Loaded>> {
    static LOADED: Mutex<Vec<Loaded>> = Mutex::new(Vec::new());
    lock(&LOADED)
}

/// Loads those of `files` that are new, and posts why any is skipped.
pub fn load_all(files: &[PathBuf], post: &Post) {
    if files.is_empty() {
        return;
    }
    let mut loaded = loaded();
    linac_dsp::fft::prepare();
    #[cfg(unix)]
    crate::crash::watch();
    for file in files {
        let path = file.canonicalize().unwrap_or_else(|_| file.clone());
        if loaded.iter().any(|known| known.path == path) {
            continue;
        }
        let callee = Callee { kind: "loading", name: "", file: file.display().to_string().leak() };
        match call::enter(&callee, Caller::Worker(post), || load(&path)) {
            Ok(unload) => {
                effects::read(callee.file, post);
                loaded.push(Loaded { path, unload });
            }
            Err(reason) => post(&format!("WARNING: the plugin '{}' is skipped: {reason}\n", callee.file)),
        }
    }
    unload_at_exit();
}

/// Has the plugins unloaded as the process ends, before the static objects that exist by now are destroyed. Those of
/// a library that a plugin has opened come late, so call this again as a server ends.
pub fn unload_at_exit() {
    // SAFETY: the function is sound to call at any time, and more than once.
    unsafe { libc::atexit(unload_all) };
}

/// Returns the plugin's `unload`, if it has one.
fn load(path: &Path) -> Result<Option<Unload>, String> {
    let library = open(path).map_err(|error| error.source().unwrap_or(&error).to_string())?;
    // Even a library that is refused stays open, as its initialisers may have started something.
    let library = &*Box::leak(Box::new(library));
    let lacks = |symbol| format!("it is no plugin for scsynth, as it lacks the symbol '{symbol}'");
    // SAFETY: the API gives these symbols these types.
    unsafe {
        if library.get::<Query>("server_type").is_ok_and(|server_type| server_type() == abi::SUPERNOVA) {
            return Ok(None);
        }
        let version = library.get::<Query>("api_version").map_err(|_| lacks("api_version"))?();
        if version != abi::VERSION {
            return Err(format!(
                "it was built for version {version} of the plugin API, and linac has version {}",
                abi::VERSION
            ));
        }
        library.get::<Load>("load").map_err(|_| lacks("load"))?(table::shared());
        Ok(library.get::<Unload>("unload").ok().map(|unload| *unload))
    }
}

fn open(path: &Path) -> Result<Library, libloading::Error> {
    // SAFETY: the user has installed it as a plugin, to be run. Binding all symbols now reports a missing one here,
    // and not by ending the process in the middle of a block.
    unsafe {
        #[cfg(unix)]
        return libloading::os::unix::Library::open(Some(path), libc::RTLD_NOW).map(Library::from);
        #[cfg(not(unix))]
        return Library::new(path);
    }
}

/// Lets the plugins end their threads and close their files.
extern "C" fn unload_all() {
    // SAFETY: each is called once, after `load`.
    loaded().iter_mut().filter_map(|plugin| plugin.unload.take()).for_each(|unload| unsafe { unload() });
}
