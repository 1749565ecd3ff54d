//! Timing a render, and finding how much memory it takes.

use std::path::Path;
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
}

/// A score in a folder of its own.
pub struct Track {
    folder: TempDir,
    outputs: usize,
    input: Option<(String, usize)>,
}

impl Track {
    pub fn new(score: &Score, outputs: usize) -> Self {
        let folder = tempfile::tempdir().unwrap();
        std::fs::write(folder.path().join("score.osc"), score.to_bytes()).unwrap();
        Self { folder, outputs, input: None }
    }

    pub fn hearing(self, file: &Path, channels: usize) -> Self {
        Self { input: Some((file.to_str().unwrap().into(), channels)), ..self }
    }

    fn command(&self, entrant: Entrant) -> Command {
        let (input, inputs) = self.input.as_ref().map_or(("_", 0), |(file, channels)| (file, *channels));
        let mut command = Command::new(entrant.program);
        command.current_dir(&self.folder).stdout(Stdio::null()).stderr(Stdio::null());
        command.env("LINAC_VECTORS", entrant.vectors);
        command.args(["-D", "0", "-m", "262144", "-w", "4096", "-n", "8192"]);
        command.args(["-i", &inputs.to_string(), "-o", &self.outputs.to_string()]);
        command.args(entrant.threads.iter().flat_map(|threads| ["-T".into(), threads.to_string()]));
        command.args(["-N", "score.osc", input, "out.wav", "48000", "WAV", "float"]);
        command
    }

    /// For each entrant that can render it, the seconds on the clock of its quickest run. They take turns.
    pub fn race<const N: usize>(&self, entrants: [Entrant; N]) -> [Option<f64>; N] {
        self.race_all(&entrants).try_into().unwrap()
    }

    pub fn race_all(&self, entrants: &[Entrant]) -> Vec<Option<f64>> {
        let mut least = vec![None::<f64>; entrants.len()];
        for at in (0..entrants.len()).cycle().take(RUNS * entrants.len()) {
            let began = Instant::now();
            if self.command(entrants[at]).status().is_ok_and(|status| status.success()) {
                least[at] = Some(began.elapsed().as_secs_f64().min(least[at].unwrap_or(f64::MAX)));
            }
        }
        least
    }

    pub fn seconds(&self, entrant: Entrant) -> Option<f64> {
        self.race([entrant])[0]
    }

    /// The least time that a server takes for an empty score.
    pub fn start_up(entrant: Entrant) -> f64 {
        Self::new(&Score::new(), 1).least_seconds(entrant)
    }

    /// As [`seconds`](Self::seconds) from many more runs, for a time that is taken off others.
    pub fn least_seconds(&self, entrant: Entrant) -> f64 {
        (0..8).filter_map(|_| self.seconds(entrant)).reduce(f64::min).unwrap_or(0.0)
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
