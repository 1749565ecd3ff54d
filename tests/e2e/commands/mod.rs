//! The subcommands, as a user runs them.

mod help;
mod inspect;
mod live;
mod log;
mod render;
mod sclang;
mod stored;
mod top;

use std::path::PathBuf;
use std::process::Command;
use std::time::{Duration, Instant};

use linac::prelude::*;
use tempfile::TempDir;

use crate::support::{Finished, Program, Sound, finish};

/// One note of the built-in def.
const NOTE: &str =
    r#"[[0, ["/s_new", "default", 1000, 0, 0, "freq", 330]], [1, ["/n_set", 1000, "gate", 0]], [2]]"#;

/// A def with an array among its controls, which it plays on the first two channels.
fn chord() -> linac::Result<SynthDef> {
    SynthDef::new("chord", Out::ar(0, K2A::ar(Control::kr("notes", [0.25, 0.5]) + Control::kr("pan", 0))))
}

/// A folder to work in, which also stands for the user's own.
struct Desk(TempDir);

impl Desk {
    fn new() -> Self {
        Self(tempfile::tempdir().unwrap())
    }

    fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    fn put(&self, name: &str, bytes: impl AsRef<[u8]>) -> &Self {
        std::fs::create_dir_all(self.path(name).parent().unwrap()).unwrap();
        std::fs::write(self.path(name), bytes).unwrap();
        self
    }

    fn read(&self, name: &str) -> Vec<u8> {
        std::fs::read(self.path(name)).unwrap()
    }

    fn sound(&self, name: &str) -> Sound {
        Sound::read(&self.path(name))
    }

    /// linac, with the words of `line` as its arguments.
    fn command(&self, line: &str) -> Command {
        let mut command = Program::Linac.command();
        command.current_dir(&self.0).env("XDG_DATA_HOME", self.0.path()).env_remove("SC_SYNTHDEF_PATH");
        command.args(line.split_whitespace());
        command
    }

    fn run(&self, line: &str) -> Finished {
        finish(&mut self.command(line))
    }

    #[track_caller]
    fn json(&self, line: &str) -> serde_json::Value {
        let output = self.run(line).success();
        serde_json::from_str(&output).unwrap_or_else(|error| panic!("{error}: {output}"))
    }

    /// Asserts that the command fails, and says each of `words`.
    #[track_caller]
    fn refuses(&self, line: &str, words: &[&str]) {
        let Finished { status, output } = self.run(line);
        assert!(matches!(status.code(), Some(1 | 2)), "{status}: {output}");
        assert_says(&output, words);
    }
}

#[track_caller]
fn assert_says(output: &str, words: &[&str]) {
    assert!(words.iter().all(|word| output.contains(word)), "not all of {words:?} are in:\n{output}");
}

/// Looks until all of `words` are seen. Only a fault takes a minute.
#[track_caller]
fn eventually(look: impl Fn() -> String, words: &[&str]) {
    let start = Instant::now();
    loop {
        let seen = look();
        if words.iter().all(|word| seen.contains(word)) || start.elapsed() > Duration::from_secs(60) {
            return assert_says(&seen, words);
        }
        std::thread::sleep(Duration::from_millis(50));
    }
}
