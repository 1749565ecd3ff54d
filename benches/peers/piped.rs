//! A render that is handed its score piece by piece, so that one start of a server serves many timings.
//!
//! A server that has rendered all that it was given sleeps on its pipe, and Linux then tells its CPU time to the
//! nanosecond. Such a timing holds neither the server's start nor the time for which other programs ran.

use std::io::Write;
use std::process::{Child, Stdio};
use std::time::Duration;

use linac::prelude::*;
use tempfile::TempDir;

use crate::stopwatch::Entrant;

/// A server that renders one channel from its standard input.
pub struct PipedRender {
    child: Child,
    /// How far it has rendered, in seconds.
    position: f64,
    _folder: TempDir,
}

impl PipedRender {
    pub fn new(entrant: Entrant) -> Self {
        let folder = tempfile::tempdir().unwrap();
        let child = entrant.command("/dev/stdin", 1).current_dir(&folder).stdin(Stdio::piped()).spawn();
        Self { child: child.unwrap(), position: 0.0, _folder: folder }
    }

    /// Renders a score, and gives the CPU seconds that this took, or `None` if the server has gone.
    pub fn play(&mut self, score: &Score) -> Option<f64> {
        let before = self.cpu_seconds_at_rest()?;
        self.child.stdin.as_mut()?.write_all(&score.to_bytes()).ok()?;
        self.position = score.duration();
        Some(self.cpu_seconds_at_rest()? - before)
    }

    /// Sends commands, and then renders for some seconds. Gives what [`play`](Self::play) does.
    pub fn go_on(&mut self, seconds: f64, send: impl FnOnce(&Server) -> linac::Result<()>) -> Option<f64> {
        let score = Score::new();
        let server = score.server();
        server.wait(self.position).and_then(|()| send(server)).and_then(|()| server.wait(seconds)).unwrap();
        self.play(&score)
    }

    /// Waits until all the server's threads sleep, and gives the time for which they have run.
    fn cpu_seconds_at_rest(&mut self) -> Option<f64> {
        while self.child.try_wait().unwrap().is_none() {
            let threads = std::fs::read_dir(format!("/proc/{}/task", self.child.id())).ok()?;
            let nanoseconds = threads.map(|thread| {
                let folder = thread.ok()?.path();
                let read = |file| std::fs::read_to_string(folder.join(file)).ok();
                read("status").filter(|status| status.contains("State:\tS"))?;
                read("schedstat")?.split(' ').next()?.parse::<u64>().ok()
            });
            if let Some(nanoseconds) = nanoseconds.sum::<Option<u64>>() {
                return Some(nanoseconds as f64 / 1e9);
            }
            std::thread::sleep(Duration::from_millis(1));
        }
        None
    }
}

impl Drop for PipedRender {
    fn drop(&mut self) {
        _ = self.child.kill();
        _ = self.child.wait();
    }
}
