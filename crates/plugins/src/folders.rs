//! Finding the files that may be plugins.

use std::env;
use std::fs::File;
use std::io::Read;
use std::path::{Path, PathBuf};

use walkdir::{DirEntry, WalkDir};

use crate::Post;

const EXTENSION: &str = if cfg!(target_os = "linux") { "so" } else { "scx" };

/// SuperCollider's own plugins, whose UGens linac has in Rust.
const CORE: &str = "BinaryOpUGens ChaosUGens DelayUGens DemandUGens DemoUGens DiskIO_UGens DynNoiseUGens FFT_UGens \
    FilterUGens GendynUGens GrainUGens IOUGens LFUGens ML_UGens MulAddUGens NoiseUGens OscUGens PV_ThirdParty \
    PanUGens PhysicalModelingUGens ReverbUGens TestUGens TriggerUGens UIUGens UnaryOpUGens UnpackFFTUGens";

/// Folders that scsynth does not look into, whatever their case.
const PASSED_OVER: [&str; 6] = ["help", "ignore", ".svn", ".git", "_darcs", "iphone"];
/// The folders that hold the plugins for one system, and what Rust calls that system.
const PLATFORMS: [(&str, &str); 3] = [("linux", "linux"), ("osx", "macos"), ("windows", "windows")];

/// Where scsynth looks unless it is told where. `user_folder` is where SuperCollider keeps what is the user's.
pub fn usual_folders(user_folder: Option<&Path>) -> Vec<PathBuf> {
    let system: &[&str] = match env::consts::OS {
        "macos" => &["/Library/Application Support/SuperCollider/Extensions"],
        "windows" => &["C:/ProgramData/SuperCollider/Extensions"],
        _ => &[
            "/usr/local/lib/SuperCollider/plugins",
            "/usr/lib/SuperCollider/plugins",
            "/usr/lib64/SuperCollider/plugins",
            "/usr/local/share/SuperCollider/Extensions",
            "/usr/share/SuperCollider/Extensions",
        ],
    };
    let installed = system.iter().map(PathBuf::from).chain(user_folder.map(|user| user.join("Extensions")));
    let listed = env::var_os("SC_PLUGIN_PATH").unwrap_or_default();
    let listed = env::split_paths(&listed).filter(|folder| !folder.as_os_str().is_empty());
    installed.filter(|folder| folder.is_dir()).chain(listed).collect()
}

/// The files to try, folder by folder and sorted by name. What cannot be searched is posted.
pub fn plugin_files(folders: &[PathBuf], post: &Post) -> Vec<PathBuf> {
    let mut files = Vec::new();
    for folder in folders {
        let walk = WalkDir::new(folder).follow_links(true).sort_by_file_name().into_iter();
        for entry in walk.filter_entry(|entry| entry.depth() == 0 || !is_passed_over(entry)) {
            match entry {
                Ok(entry) if entry.file_type().is_file() => files.push(entry.into_path()),
                Err(error) if error.depth() == 0 || error.path().is_some_and(may_be_plugin) => {
                    post(&format!("WARNING: cannot look for plugins: {error}\n"));
                }
                _ => {}
            }
        }
    }
    for file in files.iter().filter(|file| is_for_a_later_release(file)) {
        post(&format!(
            "WARNING: the plugin '{}' is skipped: on Linux, '.scx' marks one for SuperCollider 3.15 or later\n",
            file.display()
        ));
    }
    files.retain(|file| may_be_plugin(file));
    files
}

fn is_passed_over(entry: &DirEntry) -> bool {
    let foreign = PLATFORMS.iter().filter(|(_, system)| *system != env::consts::OS).map(|(folder, _)| folder);
    let mut names = PASSED_OVER.iter().chain(foreign);
    let is_for_an_editor = entry.file_name().as_encoded_bytes().starts_with(b"scide_");
    entry.file_type().is_dir()
        && (is_for_an_editor || names.any(|name| entry.file_name().eq_ignore_ascii_case(name)))
}

fn may_be_plugin(file: &Path) -> bool {
    file.extension().is_some_and(|extension| extension == EXTENSION) && is_third_party(file)
}

/// Whether the name is neither that of a plugin for supernova, nor that of one of SuperCollider's own.
fn is_third_party(file: &Path) -> bool {
    let stem = file.file_stem().unwrap_or_default().to_string_lossy();
    !stem.ends_with("_supernova") && !CORE.split_whitespace().any(|core| core == stem)
}

/// Packages for several systems also have `.scx` files for macOS and Windows, so only an ELF file counts.
fn is_for_a_later_release(file: &Path) -> bool {
    let mut magic = [0; 4];
    file.extension().is_some_and(|extension| extension == "scx" && extension != EXTENSION)
        && is_third_party(file)
        && File::open(file).and_then(|mut file| file.read_exact(&mut magic)).is_ok()
        && magic == *b"\x7fELF"
}

#[cfg(test)]
mod tests {
    use std::fs;
    use std::sync::Arc;

    use super::*;

    #[test]
    fn only_other_peoples_plugins_for_scsynth_are_tried() {
        let top = tempfile::tempdir().unwrap();
        let path = |name: &str| top.path().join(name).with_extension(EXTENSION);
        for name in ["deep/er/B", "A", "A_supernova", "OscUGens", "Help/C", "iphone/D", "scide_scvim/E"] {
            fs::create_dir_all(path(name).parent().unwrap()).unwrap();
            fs::write(path(name), "").unwrap();
        }
        fs::write(top.path().join("A.sc"), "").unwrap();
        let post: Post = Arc::new(|text| panic!("{text}"));
        assert_eq!(plugin_files(&[top.path().into()], &post), [path("A"), path("deep/er/B")]);
    }
}
