//! Rendering a score with `-N`, on linac or on scsynth.

use std::path::Path;
use std::process::Command;

use linac::{Score, Signal, SynthDef};

use super::{Finished, Sound, built_program, finish};

/// A server's executable.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Program {
    Linac,
    /// Under an emulator, the build for the machine itself. `LINAC_TEST_X86_LINAC` names it.
    X86Linac,
    Scsynth,
}

impl Program {
    pub fn command(self) -> Command {
        match self {
            Self::Linac => built_program(env!("CARGO_BIN_EXE_linac")),
            Self::X86Linac => Command::new(std::env::var_os("LINAC_TEST_X86_LINAC").unwrap()),
            Self::Scsynth => Command::new("scsynth"),
        }
    }
}

/// A render to be made. Change the fields that [`new`](Self::new) has set with `..`.
#[derive(Clone)]
pub struct Render<'a> {
    /// The bytes of a score file.
    pub score: Vec<u8>,
    pub channels: usize,
    pub sample_rate: u32,
    /// What the input buses play.
    pub input: Option<&'a Sound>,
    pub flags: &'a [&'a str],
    pub environment: &'a [(&'a str, &'a str)],
}

impl Render<'_> {
    /// At 48 kHz, with no input.
    pub fn new(score: &Score, channels: usize) -> Self {
        Self::of_bytes(score.to_bytes(), channels)
    }

    pub fn of_bytes(score: Vec<u8>, channels: usize) -> Self {
        Self { score, channels, sample_rate: 48_000, input: None, flags: &[], environment: &[] }
    }

    /// The sound that `program` makes.
    #[track_caller]
    pub fn on(&self, program: Program) -> Sound {
        self.with_output(program).0
    }

    /// The sound, and what the program said.
    #[track_caller]
    pub fn with_output(&self, program: Program) -> (Sound, String) {
        let folder = tempfile::tempdir().unwrap();
        let mut run = self.run_in(program, folder.path());
        // Now and then scsynth refuses a good input file, as it opens it with memory that it never set.
        if program == Program::Scsynth && !run.status.success() {
            run = self.run_in(program, folder.path());
        }
        let output = run.success();
        (Sound::read(&folder.path().join("out.wav")), output)
    }

    /// Renders to `out.wav` in `folder`, whether or not that works.
    pub fn run_in(&self, program: Program, folder: &Path) -> Finished {
        std::fs::write(folder.join("score.osc"), &self.score).unwrap();
        let mut command = program.command();
        command.current_dir(folder).envs(self.environment.iter().copied()).args([
            "-D",
            "0",
            "-m",
            "65536",
            "-w",
            "1024",
            "-o",
            &self.channels.to_string(),
        ]);
        if let Some(input) = self.input {
            input.write(&folder.join("in.wav"));
            command.args(["-i", &input.channels.len().to_string()]);
        }
        command.args(self.flags).args(["-N", "score.osc", self.input.map_or("_", |_| "in.wav"), "out.wav"]);
        finish(command.args([&self.sample_rate.to_string(), "WAV", "float"]))
    }
}

/// Renders on both servers, and returns linac's sound if it is scsynth's and not silence.
#[track_caller]
pub fn assert_same_as_scsynth(render: &Render<'_>) -> Sound {
    let (ours, reference) = (render.on(Program::Linac), render.on(Program::Scsynth));
    assert!(reference.peak() > 0.0, "scsynth's render is silent");
    ours.assert_same(&reference);
    ours
}

/// A score in which one synth of `graph` plays for `seconds`.
pub fn score_of(graph: impl Into<Signal>, seconds: f64) -> Score {
    let score = Score::new();
    score.server().synth(&SynthDef::new("test", graph).unwrap()).start().unwrap();
    score.server().wait(seconds).unwrap();
    score
}
