//! The programs in `examples`, which `cargo test` builds beside the command.

use std::path::Path;
use std::process::Command;

use crate::support::{Sound, finish};

#[test]
fn each_example_makes_sound_and_does_not_clip() {
    let sources = std::fs::read_dir(concat!(env!("CARGO_MANIFEST_DIR"), "/examples")).unwrap();
    let sources: Vec<_> = sources.map(|entry| entry.unwrap().path()).filter(|path| path.is_file()).collect();
    assert!(!sources.is_empty());
    for source in sources {
        let program = Path::new(env!("CARGO_BIN_EXE_linac"))
            .with_file_name("examples")
            .join(source.file_stem().unwrap());
        let folder = tempfile::tempdir().unwrap();
        let said = finish(Command::new(program).arg(folder.path().join("out.wav"))).success();
        let peak = Sound::read(&folder.path().join("out.wav")).peak();
        assert!(said.is_empty() && (0.02..0.999).contains(&peak), "{source:?} peaks at {peak}: {said}");
    }
}
