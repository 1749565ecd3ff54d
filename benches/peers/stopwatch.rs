//! Timing a render, and finding how much memory it takes.

use std::process::{Command, Stdio};
use std::time::{Duration, Instant};

use linac::Score;
use tempfile::TempDir;

use crate::support::Sound;

pub const LINAC: &str = env!("CARGO_BIN_EXE_linac");
const RUNS: usize = 3;

/// A server, and how it is to run.
#[derive(Clone, Copy)]
pub struct Entrant {
    program: &'static str,
    threads: Option<usize>,
    vectors: &'static str,
}

impl Entrant {
    pub const SCSYNTH: Self = Self { program: "scsynth", threads: None, vectors: "" };

    /// With the widest vectors, unless others are named.
    pub fn linac(threads: usize, vectors: &'static str) -> Self {
        Self { program: LINAC, threads: Some(threads), vectors }
    }

    pub fn supernova(threads: usize) -> Self {
        Self { program: "supernova", threads: Some(threads), vectors: "" }
    }

    /// The command that renders a score to `out.wav`.
    pub fn command(self, score: &str, outputs: usize) -> Command {
        let mut command = Command::new(self.program);
        command.stdout(Stdio::null()).stderr(Stdio::null()).env("LINAC_VECTORS", self.vectors);
        command.args(["-D", "0", "-m", "262144", "-w", "4096", "-n", "8192"]);
        command.args(["-i", "0", "-o", &outputs.to_string()]);
        command.args(self.threads.iter().flat_map(|threads| ["-T".into(), threads.to_string()]));
        command.args(["-N", score, "_", "out.wav", "48000", "WAV", "float"]);
        command
    }
}

/// A score in a folder of its own.
pub struct Track {
    folder: TempDir,
    outputs: usize,
}

impl Track {
    pub fn new(score: &Score, outputs: usize) -> Self {
        let folder = tempfile::tempdir().unwrap();
        std::fs::write(folder.path().join("score.osc"), score.to_bytes()).unwrap();
        Self { folder, outputs }
    }

    fn command(&self, entrant: Entrant) -> Command {
        let mut command = entrant.command("score.osc", self.outputs);
        command.current_dir(&self.folder);
        command
    }

    /// For each entrant that can render it, the seconds on the clock of its quickest run. They take turns.
    pub fn race(&self, entrants: &[Entrant]) -> Vec<Option<f64>> {
        let mut least = vec![None::<f64>; entrants.len()];
        for at in (0..entrants.len()).cycle().take(RUNS * entrants.len()) {
            let began = Instant::now();
            if self.command(entrants[at]).status().is_ok_and(|status| status.success()) {
                least[at] = Some(began.elapsed().as_secs_f64().min(least[at].unwrap_or(f64::MAX)));
            }
        }
        least
    }

    /// The least time that a server takes for an empty score. It is taken off other times, so it has many runs.
    pub fn start_up(entrant: Entrant) -> f64 {
        Self::new(&Score::new(), 1).race(&[entrant; 8]).into_iter().flatten().reduce(f64::min).unwrap_or(0.0)
    }

    pub fn sound(&self, entrant: Entrant) -> Sound {
        assert!(self.command(entrant).status().unwrap().success(), "{} fails", entrant.program);
        Sound::read(&self.folder.path().join("out.wav"))
    }

    /// The most resident memory of a render, where the system tells that as Linux does.
    pub fn peak_kilobytes(&self, entrant: Entrant) -> Option<f64> {
        let (mut child, mut peak) = (self.command(entrant).spawn().ok()?, None);
        while child.try_wait().unwrap().is_none() {
            let status = std::fs::read_to_string(format!("/proc/{}/status", child.id())).unwrap_or_default();
            let line = status.lines().find_map(|line| line.strip_prefix("VmHWM:"));
            peak = line.and_then(|line| line.split_whitespace().next()?.parse().ok()).or(peak);
            std::thread::sleep(Duration::from_millis(1));
        }
        peak
    }
}

pub fn geometric_mean(ratios: impl Iterator<Item = f64>) -> f64 {
    let (sum, count) = ratios.fold((0.0, 0.0), |(sum, count), ratio| (sum + ratio.ln(), count + 1.0));
    (sum / count).exp()
}
