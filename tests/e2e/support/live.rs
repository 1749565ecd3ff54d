//! Live servers on loopback, with no sound card.

use std::net::SocketAddr;
use std::process::Command;

use super::{Program, Running, free_port};

/// A server process, which ends when this is dropped.
pub struct LiveServer {
    pub address: SocketAddr,
    pub process: Running,
    /// scsynth needs JACK. Declared last, so that it outlives its client.
    jack: Option<Jack>,
}

impl LiveServer {
    /// Boots a server on UDP.
    pub fn udp(program: Program, flags: &[&str]) -> Self {
        Self::boot(program, program.command(), "-u", flags)
    }

    /// Boots linac on UDP, from a command that has its folder and environment.
    pub fn from_command(command: Command, flags: &[&str]) -> Self {
        Self::boot(Program::Linac, command, "-u", flags)
    }

    /// Boots a server on TCP.
    pub fn tcp(program: Program, flags: &[&str]) -> Self {
        Self::boot(program, program.command(), "-t", flags)
    }

    /// Boots a server on UDP, on a JACK dummy device.
    pub fn on_jack(program: Program, flags: &[&str]) -> Self {
        Self::boot_on(Some(Jack::start()), program.command(), "-u", flags)
    }

    /// Boots linac on UDP, with this X11 display.
    pub fn on_display(display: &str) -> Self {
        let mut command = Program::Linac.command();
        command.env("DISPLAY", display);
        Self::boot(Program::Linac, command, "-u", &[])
    }

    fn boot(program: Program, command: Command, transport: &str, flags: &[&str]) -> Self {
        Self::boot_on((program == Program::Scsynth).then(Jack::start), command, transport, flags)
    }

    fn boot_on(jack: Option<Jack>, mut command: Command, transport: &str, flags: &[&str]) -> Self {
        let port = free_port();
        command.args([transport, &port.to_string(), "-B", "127.0.0.1", "-R", "0", "-D", "0"]).args(flags);
        match &jack {
            Some(jack) => command.env("JACK_DEFAULT_SERVER", &jack.name).env("JACK_NO_START_SERVER", "1"),
            None => command.args(["--driver", "none"]),
        };
        let mut process = Running::start(&mut command);
        process.await_output("server ready");
        Self { address: ([127, 0, 0, 1], port).into(), process, jack }
    }
}

/// A JACK server of its own, on the dummy backend.
struct Jack {
    name: String,
    process: Option<Running>,
}

impl Jack {
    fn start() -> Self {
        let name = format!("linac-test-{}", free_port());
        let flags = ["-r", "-n", &name, "-d", "dummy", "-r", "48000", "-p", "1024"];
        let process = Running::start(Command::new("jackd").args(flags).env("JACK_NO_AUDIO_RESERVATION", "1"));
        super::finish(Command::new("jack_wait").args(["-w", "-t", "60", "-s", &name])).success();
        Self { name, process: Some(process) }
    }
}

/// JACK has room for eight servers, and one that is killed outright keeps its place.
impl Drop for Jack {
    fn drop(&mut self) {
        self.process.take().map(Running::terminate);
    }
}
