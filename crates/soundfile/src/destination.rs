//! Making a file without harming the one that it replaces.

use std::ffi::OsString;
use std::fs::{self, File, OpenOptions};
use std::io::{self, ErrorKind};
use std::path::{Path, PathBuf};
use std::sync::atomic::{AtomicU32, Ordering};

/// Where a file is being written: under a hidden name beside its target, until it is committed.
/// Dropped before that, it takes the hidden file away.
pub struct Destination {
    target: PathBuf,
    hidden: Option<PathBuf>,
}

fn hidden_beside(target: &Path) -> PathBuf {
    static COUNT: AtomicU32 = AtomicU32::new(0);
    let number = COUNT.fetch_add(1, Ordering::Relaxed);
    target.with_file_name(format!(".linac-{}-{number}.part", std::process::id()))
}

/// Where libsndfile keeps the resource fork, which is the header of a Sound Designer II file, on systems without forks.
fn fork_of(path: &Path) -> PathBuf {
    let mut name = OsString::from("._");
    name.push(path.file_name().unwrap_or_default());
    path.with_file_name(name)
}

fn options() -> OpenOptions {
    let mut options = OpenOptions::new();
    options.read(true).write(true);
    options
}

/// Windows lets no file be renamed over one that a program has open.
#[cfg(windows)]
fn is_held_open(path: &Path) -> bool {
    std::os::windows::fs::OpenOptionsExt::share_mode(&mut options(), 0).open(path).is_err()
}

impl Destination {
    /// Opens an empty file. Devices, pipes, and files that no new one can replace are written in place.
    pub fn open(path: &Path) -> io::Result<(Self, File)> {
        let in_place = |file| Ok((Self { target: path.to_owned(), hidden: None }, file));
        let old = match fs::metadata(path) {
            // A descriptor such as /dev/stdout may stand for a regular file.
            Ok(old) if !old.is_file() || path.starts_with("/dev/fd") || path == Path::new("/dev/stdout") => {
                return in_place(File::create(path)?);
            }
            #[cfg(windows)]
            Ok(_) if is_held_open(path) => return in_place(options().truncate(true).open(path)?),
            Ok(old) => Some(old),
            Err(error) if error.kind() == ErrorKind::NotFound && path.file_name().is_some() => None,
            Err(error) => return Err(error),
        };
        let target = match &old {
            Some(_) => {
                // Renaming would replace even a file that is protected from writing.
                OpenOptions::new().write(true).open(path)?;
                fs::canonicalize(path)?
            }
            None if path.is_symlink() => return in_place(options().create(true).open(path)?),
            None => path.to_owned(),
        };
        let hidden = hidden_beside(&target);
        match options().create_new(true).open(&hidden) {
            Ok(file) => {
                if let Some(old) = old {
                    // Some file systems have no permissions to keep.
                    let _ = file.set_permissions(old.permissions());
                }
                Ok((Self { target, hidden: Some(hidden) }, file))
            }
            Err(error) if old.is_some() && error.kind() == ErrorKind::PermissionDenied => {
                in_place(options().truncate(true).open(path)?)
            }
            Err(error) => Err(error),
        }
    }

    /// The name that the file has at present.
    pub fn path(&self) -> &Path {
        self.hidden.as_deref().unwrap_or(&self.target)
    }

    /// Gives the file its real name.
    pub fn commit(&mut self) -> io::Result<()> {
        if let Some(hidden) = &self.hidden {
            fs::rename(hidden, &self.target)?;
            if fork_of(hidden).exists() {
                fs::rename(fork_of(hidden), fork_of(&self.target))?;
            }
            self.hidden = None;
        }
        Ok(())
    }
}

impl Drop for Destination {
    fn drop(&mut self) {
        if let Some(hidden) = &self.hidden {
            let _ = fs::remove_file(hidden);
            let _ = fs::remove_file(fork_of(hidden));
        }
    }
}
