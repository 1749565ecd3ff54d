//! Private PulseAudio and PipeWire servers, whose sinks `speakers` and `headphones` can be recorded.
//!
//! They run from the packages that `scripts/test-desktop` has unpacked, and reach no card and no other server.

use std::ffi::OsStr;
use std::fs;
use std::io::Read;
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};
use std::time::{Duration, Instant};

use tempfile::TempDir;

use crate::support::{Running, Sound, finish};

const RATE: u32 = 48_000;

/// The way by which linac's sound reaches the sinks.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Route {
    PulseAudio,
    PipeWire,
    /// PipeWire's own libjack.
    PipeWireJack,
}

pub struct SoundServer {
    route: Route,
    /// Where its packages are unpacked.
    root: PathBuf,
    daemons: Vec<Running>,
    home: TempDir,
}

/// Tries until `attempt` succeeds. Only a fault takes a minute, even on a crowded machine.
#[track_caller]
pub fn eventually(mut attempt: impl FnMut() -> Result<(), String>) {
    let start = Instant::now();
    while let Err(fault) = attempt() {
        assert!(start.elapsed() < Duration::from_secs(60), "{fault}");
        std::thread::sleep(Duration::from_millis(100));
    }
}

fn write(path: &Path, text: &str) {
    fs::create_dir_all(path.parent().unwrap()).unwrap();
    fs::write(path, text).unwrap();
}

/// The entry of a folder whose name starts in this way, and goes on with a version.
fn versioned(folder: &Path, start: &str) -> PathBuf {
    let mut entries = fs::read_dir(folder).unwrap().map(|entry| entry.unwrap().file_name());
    folder.join(entries.find(|name| name.to_string_lossy().starts_with(start)).unwrap_or_default())
}

impl SoundServer {
    /// Sets one up, without starting it.
    pub fn new(route: Route) -> Self {
        let packages =
            PathBuf::from(std::env::var_os("LINAC_TEST_PACKAGES").expect("run by make test-desktop"));
        let root = packages.join(if route == Route::PulseAudio { "pulseaudio" } else { "pipewire" });
        let server = Self { route, root, daemons: Vec::new(), home: tempfile::tempdir().unwrap() };
        let config = server.home.path().join(".config");
        server.set_alsa_config("");
        if route == Route::PulseAudio {
            write(&config.join("pulse/daemon.conf"), "rescue-streams = no\nexit-idle-time = -1\n");
        } else {
            server.configure_pipewire(&config);
        }
        server
    }

    pub fn set_alsa_config(&self, text: &str) {
        write(&self.home.path().join(".config/alsa.conf"), text);
    }

    fn configure_pipewire(&self, config: &Path) {
        let shared = ["pipewire", "wireplumber"].map(|name| self.root.join("usr/share").join(name));
        finish(Command::new("cp").arg("-r").args(shared).arg(config)).success();
        let sink = |name, priority| {
            format!(
                "{{ factory = adapter args = {{ factory.name = support.null-audio-sink node.name = {name} \
                 media.class = Audio/Sink audio.position = [FL FR] priority.session = {priority} }} }}"
            )
        };
        let sinks = format!("context.objects = [ {} {} ]", sink("speakers", 2), sink("headphones", 1));
        write(&config.join("pipewire/pipewire.conf.d/sinks.conf"), &sinks);
        // WirePlumber only links streams, and looks for no hardware. Version 0.4 is told so in Lua, and 0.5 in JSON.
        if config.join("wireplumber/main.lua.d").exists() {
            let enable = "load_module('metadata') device_defaults.enable()";
            write(&config.join("wireplumber/main.lua.d/90-enable-all.lua"), enable);
            write(&config.join("wireplumber/bluetooth.lua.d/90-enable-all.lua"), "");
        } else {
            let hardware =
                ["audio", "bluetooth", "video-capture"].map(|kind| format!("hardware.{kind} = disabled"));
            let profile = format!("wireplumber.profiles = {{ main = {{ {} }} }}", hardware.join(" "));
            write(&config.join("wireplumber/wireplumber.conf.d/profile.conf"), &profile);
        }
    }

    /// A command that sees this server and no other. A bare name is that of one of the server's programs.
    pub fn command(&self, program: impl AsRef<OsStr>) -> Command {
        let (home, libraries) = (self.home.path(), self.root.join("usr/lib"));
        let libraries = libraries.join(format!("{}-linux-gnu", std::env::consts::ARCH));
        let pulse_modules = versioned(&self.root.join("usr/lib"), "pulse-").join("modules");
        let mut search = vec![libraries.clone(), libraries.join("pulseaudio"), pulse_modules.clone()];
        search.extend((self.route == Route::PipeWireJack).then(|| libraries.join("pipewire-0.3/jack")));
        let mut command = Command::new(self.root.join("usr/bin").join(program.as_ref()));
        command.env_clear().envs([("HOME", home), ("XDG_RUNTIME_DIR", home)]).envs([
            ("LD_LIBRARY_PATH", std::env::join_paths(search).unwrap().into()),
            ("ALSA_CONFIG_PATH", home.join(".config/alsa.conf")),
            ("PULSE_DLPATH", pulse_modules),
            ("SPA_PLUGIN_DIR", libraries.join("spa-0.2")),
            ("PIPEWIRE_MODULE_DIR", libraries.join("pipewire-0.3")),
            ("WIREPLUMBER_MODULE_DIR", versioned(&libraries, "wireplumber-")),
            ("WIREPLUMBER_DATA_DIR", self.root.join("usr/share/wireplumber")),
        ]);
        let no_bus = "unix:path=/nonexistent";
        command.envs([("DBUS_SYSTEM_BUS_ADDRESS", no_bus), ("DBUS_SESSION_BUS_ADDRESS", no_bus)]);
        command.env("JACK_DEFAULT_SERVER", "linac-test-absent");
        command
    }

    pub fn start(&mut self) {
        if self.route == Route::PulseAudio {
            let sinks = ["speakers", "headphones"].map(|name| format!("--load={}", null_sink(name)));
            let flags = ["-n", "--use-pid-file=no", "--load=module-native-protocol-unix"];
            self.daemons.push(Running::start(self.command("pulseaudio").args(flags).args(sinks)));
        } else {
            self.daemons.push(Running::start(&mut self.command("pipewire")));
            eventually(|| self.says("pw-cli", &["info", "0"], "version"));
            for program in ["wireplumber", "pipewire-pulse"] {
                self.daemons.push(Running::start(&mut self.command(program)));
            }
        }
        eventually(|| self.says("pactl", &["get-default-sink"], "speakers"));
    }

    /// Ends it as a user's service manager would.
    pub fn stop(&mut self) {
        self.daemons.drain(..).for_each(|daemon| _ = daemon.terminate());
    }

    fn says(&self, program: &str, arguments: &[&str], words: &str) -> Result<(), String> {
        let output = finish(self.command(program).args(arguments)).output;
        let logs = || self.daemons.iter().map(Running::output).collect::<String>();
        output.contains(words).then_some(()).ok_or_else(|| format!("{program}: {output}{}", logs()))
    }

    /// Adds a sink, and returns the number of its module.
    pub fn add_sink(&self, name: &str) -> String {
        finish(self.command("pactl").arg("load-module").args(null_sink(name).split(' ')))
            .success()
            .trim()
            .into()
    }

    /// A quarter of a second of what a sink plays.
    pub fn record(&self, sink: &str) -> Sound {
        let format = ["--format=float32le", "--channels=2", &format!("--rate={RATE}"), "--latency-msec=50"];
        let mut parec = self.command("parec");
        parec.args(format).arg(format!("--device={sink}.monitor")).stdout(Stdio::piped());
        let (mut parec, mut bytes) =
            (parec.spawn().unwrap(), vec![0; RATE as usize / 2 * 2 * size_of::<f32>()]);
        let outcome = parec.stdout.take().unwrap().read_exact(&mut bytes);
        parec.kill().and_then(|()| parec.wait()).and(outcome).unwrap();
        // The first half is dropped, as a new stream starts with silence.
        let samples: Vec<_> =
            bytes[bytes.len() / 2..].as_chunks().0.iter().copied().map(f32::from_le_bytes).collect();
        Sound::from_interleaved(&samples, 2, RATE)
    }
}

fn null_sink(name: &str) -> String {
    format!("module-null-sink sink_name={name} format=float32le rate={RATE}")
}
