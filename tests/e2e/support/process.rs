//! Child processes that cannot hang a test or outlive it.

use std::ffi::OsStr;
use std::fs::File;
use std::net::{TcpListener, UdpSocket};
use std::process::{Child, Command, ExitStatus, Stdio};
use std::time::{Duration, Instant};

use tempfile::NamedTempFile;

/// Only a hang takes this long, even on a crowded machine.
const PATIENCE: Duration = Duration::from_secs(300);

/// A process that has ended.
pub struct Finished {
    pub status: ExitStatus,
    /// Its standard output and its errors, as they came.
    pub output: String,
}

impl Finished {
    /// The output, if the process succeeded.
    #[track_caller]
    pub fn success(self) -> String {
        assert!(self.status.success(), "{}:\n{}", self.status, self.output);
        self.output
    }
}

/// Runs a program that was built for the same system as the tests. Under an emulator, `LINAC_TEST_RUNNER` names that.
pub fn built_program(path: impl AsRef<OsStr>) -> Command {
    let Some(runner) = std::env::var_os("LINAC_TEST_RUNNER") else { return Command::new(path) };
    let mut command = Command::new(runner);
    command.arg(path);
    command
}

/// Runs `command` to its end.
pub fn finish(command: &mut Command) -> Finished {
    Running::start(command).finish()
}

/// A process that is killed when this is dropped.
pub struct Running {
    pub child: Child,
    log: NamedTempFile,
}

impl Running {
    pub fn start(command: &mut Command) -> Self {
        let log = NamedTempFile::new().unwrap();
        let append = || File::options().append(true).open(log.path()).unwrap();
        let child = command.stdin(Stdio::null()).stdout(append()).stderr(append()).spawn();
        let child = child.unwrap_or_else(|error| panic!("cannot start {:?}: {error}", command.get_program()));
        Self { child, log }
    }

    /// What it has written so far.
    pub fn output(&self) -> String {
        String::from_utf8_lossy(&std::fs::read(self.log.path()).unwrap()).into()
    }

    /// Waits until it has written `text`.
    pub fn await_output(&mut self, text: &str) {
        self.poll(|running| {
            let ended = running.child.try_wait().unwrap();
            let found = running.output().contains(text);
            assert!(found || ended.is_none(), "ended without saying {text:?}:\n{}", running.output());
            found.then_some(())
        })
    }

    /// Asks it to end, by a signal, and waits until it has.
    pub fn terminate(self) -> Finished {
        finish(Command::new("sh").args(["-c", &format!("kill {}", self.child.id())]));
        self.finish()
    }

    /// Waits until it ends.
    pub fn finish(mut self) -> Finished {
        let status = self.poll(|running| running.child.try_wait().unwrap());
        Finished { status, output: self.output() }
    }

    fn poll<T>(&mut self, mut look: impl FnMut(&mut Self) -> Option<T>) -> T {
        let start = Instant::now();
        loop {
            if let Some(found) = look(self) {
                return found;
            }
            assert!(start.elapsed() < PATIENCE, "the process hangs:\n{}", self.output());
            std::thread::sleep(Duration::from_millis(5));
        }
    }
}

impl Drop for Running {
    fn drop(&mut self) {
        // Both fail only if it has already been waited for.
        let _ = self.child.kill();
        let _ = self.child.wait();
    }
}

/// A loopback port that is free for both UDP and TCP.
pub fn free_port() -> u16 {
    let ports =
        std::iter::repeat_with(|| UdpSocket::bind("127.0.0.1:0").unwrap().local_addr().unwrap().port());
    ports.take(100).find(|&port| TcpListener::bind(("127.0.0.1", port)).is_ok()).unwrap()
}
