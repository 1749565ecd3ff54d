//! The file behind a segment, in the folder where Boost.Interprocess looks for it.

use std::fs::{self, File};
use std::io::{self, Read};
use std::path::{Path, PathBuf};

/// The segment's name in the system. Dropping this removes it.
pub struct SegmentFile(PathBuf);

impl SegmentFile {
    /// Creates a file of `size` zeros. Writing them now means that a full disk cannot fault a mapped page later.
    pub(super) fn create(name: &str, size: usize) -> io::Result<(Self, File)> {
        let path = folder()?.join(name);
        let with_path = |error: io::Error| io::Error::other(format!("{path:?}: {error}"));
        // The port is this server's, so such a file can only be left from an earlier one. Windows cannot remove it
        // while a client has it mapped, and there it is written over.
        _ = fs::remove_file(&path);
        let mut options = File::options();
        options.read(true).write(true).create(true).create_new(!cfg!(windows));
        let mut file = options.open(&path).map_err(with_path)?;
        let segment = Self(path.clone());
        io::copy(&mut io::repeat(0).take(size as u64), &mut file).map_err(with_path)?;
        Ok((segment, file))
    }
}

impl Drop for SegmentFile {
    fn drop(&mut self) {
        _ = fs::remove_file(&self.0);
    }
}

#[cfg(target_os = "linux")]
fn folder() -> io::Result<PathBuf> {
    Ok(Path::new("/dev/shm").into())
}

#[cfg(all(unix, not(target_os = "linux")))]
fn folder() -> io::Result<PathBuf> {
    use std::os::unix::fs::PermissionsExt;

    let folder = Path::new("/tmp/boost_interprocess");
    // All users share it, as they do /tmp.
    if fs::create_dir(folder).is_ok() {
        fs::set_permissions(folder, fs::Permissions::from_mode(0o1777))?;
    }
    Ok(folder.into())
}

/// Files outlast a restart on Windows, so Boost names the folder after the present boot.
#[cfg(windows)]
fn folder() -> io::Result<PathBuf> {
    use windows_registry::LOCAL_MACHINE;

    let boot_number = |key: &str, value: &str| {
        let key = LOCAL_MACHINE.open(format!(r"SYSTEM\CurrentControlSet\Control\Session Manager\{key}"))?;
        key.get_u32(value).map(|number| format!("{:08X}", number.swap_bytes()))
    };
    let mut stamp = boot_number(r"Memory Management\PrefetchParameters", "BootId")?;
    if let Ok(hybrid_boot) = boot_number("Power", "HybridBootAnimationTime") {
        stamp = format!("{stamp}_{hybrid_boot}");
    }
    let shell_folders =
        LOCAL_MACHINE.open(r"SOFTWARE\Microsoft\Windows\CurrentVersion\Explorer\Shell Folders")?;
    let folder =
        Path::new(&shell_folders.get_string("Common AppData")?).join("boost_interprocess").join(stamp);
    fs::create_dir_all(&folder)?;
    Ok(folder)
}
