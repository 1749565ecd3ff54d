//! The paths in commands, and the folder that `-P` confines them to.

use std::path::{Component, Path, PathBuf};

/// Turns what clients write into paths.
pub(crate) struct Paths {
    pub root: Option<PathBuf>,
}

impl Paths {
    /// The file that a command means. It may not exist.
    pub fn resolve(&self, path: PathBuf) -> Result<PathBuf, String> {
        let path = self.confine(path);
        self.check(&path).map(|()| path)
    }

    /// A path, with the root before it unless it begins so, and without any step upwards.
    pub fn confine(&self, path: PathBuf) -> PathBuf {
        let Some(root) = &self.root else { return path };
        let steps = path.strip_prefix(root).unwrap_or(&path).components();
        root.components().chain(steps.filter(|step| matches!(step, Component::Normal(_)))).collect()
    }

    /// Checks that no link leads a path out of the root.
    pub fn check(&self, path: &Path) -> Result<(), String> {
        let Some(root) = &self.root else { return Ok(()) };
        // A link that leads nowhere exists too, and cannot be made canonical.
        let existing = path.ancestors().find(|part| part.symlink_metadata().is_ok());
        match (existing.map(Path::canonicalize), root.canonicalize()) {
            (Some(Ok(real)), Ok(root)) if real.starts_with(&root) => Ok(()),
            _ => Err(format!(
                "File '{}' could not be opened: it is not in the folder given by -P",
                path.display()
            )),
        }
    }
}

#[cfg(unix)]
pub(super) fn from_bytes(text: &[u8]) -> PathBuf {
    <std::ffi::OsStr as std::os::unix::ffi::OsStrExt>::from_bytes(text).into()
}

#[cfg(not(unix))]
pub(super) fn from_bytes(text: &[u8]) -> PathBuf {
    String::from_utf8_lossy(text).into_owned().into()
}

#[cfg(all(test, unix))]
mod tests {
    use std::os::unix::fs::symlink;

    use super::*;

    #[test]
    fn no_path_leaves_the_root() {
        let folder = tempfile::tempdir().unwrap();
        let root = folder.path().join("root");
        std::fs::create_dir(&root).unwrap();
        symlink(folder.path(), root.join("up")).unwrap();
        symlink(folder.path().join("absent"), root.join("dangling")).unwrap();
        let paths = Paths { root: Some(root.clone()) };
        for text in ["a.wav", "/a.wav", "../a.wav", &format!("{}/../a.wav", root.display())] {
            assert_eq!(paths.resolve(text.into()), Ok(root.join("a.wav")));
        }
        assert!(paths.resolve(format!("{}-not/a.wav", root.display()).into()).unwrap().starts_with(&root));
        assert!(paths.resolve("up/a.wav".into()).is_err());
        assert!(paths.resolve("dangling".into()).is_err());
    }
}
