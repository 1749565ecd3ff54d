//! What writing must not destroy.

use std::fs;

use super::*;

#[test]
fn an_old_file_outlives_a_write_that_fails_or_is_dropped() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("prise n° 1.wav");
    fs::write(&path, "old").unwrap();
    assert!(Writer::create(&path, format("flac", "int16"), 9, RATE).is_err());
    assert!(Writer::create(&path, format("ogg", "float"), 1, RATE).is_err());
    let mut writer = Writer::stage(&path, format("wav", "float"), 1, RATE).unwrap();
    writer.write(&[0.5]).unwrap();
    writer.flush().unwrap();
    drop(writer);
    assert_eq!(fs::read(&path).unwrap(), b"old");
    assert_eq!(fs::read_dir(folder.path()).unwrap().count(), 1);
    write(&path, format("wav", "float"), 1, &[0.5]);
    assert_eq!(read(&path), [0.5]);
}

#[test]
fn a_file_that_is_being_read_can_be_replaced() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("録音.wav");
    write(&path, format("wav", "float"), 1, &[0.5]);
    let _reader = Reader::open(&path).unwrap();
    write(&path, format("wav", "float"), 1, &[0.25]);
    assert_eq!(read(&path), [0.25]);
}

#[cfg(unix)]
#[test]
fn a_link_stays_a_link_and_permissions_are_kept() {
    use std::os::unix::fs::{PermissionsExt, symlink};
    let folder = tempfile::tempdir().unwrap();
    let (link, target) = (folder.path().join("link"), folder.path().join("target"));
    fs::write(&target, "old").unwrap();
    fs::set_permissions(&target, fs::Permissions::from_mode(0o640)).unwrap();
    symlink(&target, &link).unwrap();
    write(&link, format("wav", "float"), 1, &[0.5]);
    assert!(link.is_symlink());
    assert_eq!(read(&target), [0.5]);
    assert_eq!(target.metadata().unwrap().permissions().mode() & 0o777, 0o640);
}

#[cfg(unix)]
#[test]
fn a_pipe_is_written_in_place_as_a_stream() {
    let folder = tempfile::tempdir().unwrap();
    let (pipe, copy) = (folder.path().join("pipe"), folder.path().join("copy"));
    assert!(std::process::Command::new("mkfifo").arg(&pipe).status().unwrap().success());
    std::thread::scope(|scope| {
        scope.spawn(|| fs::write(&copy, fs::read(&pipe).unwrap()).unwrap());
        write(&pipe, format("wav", "float"), 1, &[0.5, -0.25]);
    });
    assert!(!pipe.is_file());
    assert_eq!(read(&copy), [0.5, -0.25]);
}
