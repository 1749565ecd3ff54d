//! Sound on Linux desktops, as it is heard on the sound server's sinks.

use std::time::{Duration, Instant};

use linac::Message;
use linac::prelude::*;

use super::sound_server::{Route, SoundServer, eventually};
use crate::support::{Running, Sound, finish, free_port};

const LINAC: &str = env!("CARGO_BIN_EXE_linac");
/// The tone's pitch on the left and on the right, in Hz.
const PITCHES: [f32; 2] = [1000.0, 1500.0];
const LEVEL: f32 = 0.25;

/// A server that was booted as sclang boots one.
struct Booted {
    process: Running,
    server: Server,
}

impl Booted {
    fn on(sound_server: &SoundServer, program: &str, flags: &[&str]) -> Self {
        let port = free_port();
        let mut command = sound_server.command(program);
        command.args(["-u", &port.to_string(), "-R", "0", "-D", "0"]).args(flags);
        let mut process = Running::start(command.env("SC_JACK_DEFAULT_OUTPUTS", "system"));
        process.await_output("server ready");
        Self { process, server: Server::connect(("127.0.0.1", port)).unwrap() }
    }

    fn with_tone(sound_server: &SoundServer, flags: &[&str]) -> Self {
        let booted = Self::on(sound_server, LINAC, flags);
        booted.play(SinOsc::ar(PITCHES) * LEVEL);
        booted
    }

    fn play(&self, sound: impl Into<Signal>) {
        self.server.synth(&SynthDef::new("test", Out::ar(0, sound.into())).unwrap()).start().unwrap();
    }

    #[track_caller]
    fn has_said(&self, words: &str) {
        eventually(|| Some(self.process.output()).filter(|said| !said.contains(words)).map_or(Ok(()), Err));
    }

    /// The share of a core that it takes over the next seconds.
    fn load(&self) -> f64 {
        let seconds = || {
            let stat = std::fs::read_to_string(format!("/proc/{}/stat", self.process.child.id())).unwrap();
            stat.split(' ').skip(13).take(2).map(|ticks| ticks.parse::<f64>().unwrap() / 100.0).sum::<f64>()
        };
        let (before, start) = (seconds(), Instant::now());
        std::thread::sleep(Duration::from_secs(3));
        (seconds() - before) / start.elapsed().as_secs_f64()
    }

    fn quit(self) {
        self.server.send(Message::new("/quit")).unwrap();
        self.process.finish().success();
    }
}

/// Says how a recording is not the tone, to within 0.1 dB and 1% of its pitch.
fn check_tone(sound: &Sound) -> Result<(), String> {
    sound.channels.iter().zip(PITCHES).try_for_each(|(samples, wanted)| {
        let seconds = samples.len() as f32 / sound.sample_rate as f32;
        let pitch =
            samples.windows(2).filter(|pair| pair[0] < 0.0 && pair[1] >= 0.0).count() as f32 / seconds;
        let level =
            (2.0 * samples.iter().map(|sample| sample * sample).sum::<f32>() / samples.len() as f32).sqrt();
        let is_right = (pitch / wanted - 1.0).abs() < 0.01 && (level / LEVEL - 1.0).abs() < 0.012;
        is_right.then_some(()).ok_or(format!("{pitch} Hz at a level of {level}, not {wanted} Hz at {LEVEL}"))
    })
}

#[track_caller]
fn assert_tone_on(sound_server: &SoundServer, sink: &str) {
    eventually(|| check_tone(&sound_server.record(sink)));
}

fn started(route: Route) -> SoundServer {
    let mut sound_server = SoundServer::new(route);
    sound_server.start();
    sound_server
}

/// Declares a test for each route.
macro_rules! on_routes {
    ($test:ident: $($name:ident = $route:ident),*) => {
        mod $test {
            $(
                #[test]
                #[ignore = "needs sound servers: make test-desktop"]
                fn $name() {
                    super::$test(super::Route::$route);
                }
            )*
        }
    };
}

on_routes!(the_demo_is_heard: pulseaudio = PulseAudio, pipewire = PipeWire, pipewire_jack = PipeWireJack);
fn the_demo_is_heard(route: Route) {
    let sound_server = started(route);
    let demo = Running::start(sound_server.command(LINAC).arg("demo"));
    eventually(|| (sound_server.record("speakers").peak() > 0.01).then_some(()).ok_or_else(|| demo.output()));
}

on_routes!(a_plain_boot_is_in_tune_and_idle: pulseaudio = PulseAudio, pipewire = PipeWire, pipewire_jack = PipeWireJack);
fn a_plain_boot_is_in_tune_and_idle(route: Route) {
    let sound_server = started(route);
    let booted = Booted::with_tone(&sound_server, &[]);
    assert_tone_on(&sound_server, "speakers");
    assert_eq!(sound_server.record("headphones").peak(), 0.0);
    let load = booted.load();
    println!("one sine takes {:.1}% of a core", 100.0 * load);
    assert!(load < 0.2);
    booted.quit();
}

on_routes!(sinks_are_listed_and_chosen: pulseaudio = PulseAudio, pipewire = PipeWire);
fn sinks_are_listed_and_chosen(route: Route) {
    let sound_server = started(route);
    let list = finish(sound_server.command(LINAC).args(["devices", "--json"])).success();
    let list: Vec<serde_json::Value> = serde_json::from_str(&list).unwrap();
    for (name, is_default) in [("speakers", true), ("headphones", false)] {
        let sink = list.iter().find(|device| device["name"] == name).expect(name);
        assert_eq!((&sink["outputs"], &sink["default"]), (&2.into(), &is_default.into()));
    }
    let booted = Booted::with_tone(&sound_server, &["-H", "headphones"]);
    assert_tone_on(&sound_server, "headphones");
    assert_eq!(sound_server.record("speakers").peak(), 0.0);
    booted.server.send(Message::new("/device_switch").arg("speakers")).unwrap();
    assert_tone_on(&sound_server, "speakers");
    assert_eq!(sound_server.record("headphones").peak(), 0.0);
}

on_routes!(the_server_can_come_late_and_restart: pulseaudio = PulseAudio, pipewire = PipeWire, pipewire_jack = PipeWireJack);
fn the_server_can_come_late_and_restart(route: Route) {
    let mut sound_server = SoundServer::new(route);
    let booted = Booted::with_tone(&sound_server, &[]);
    booted.has_said("silent clock");
    for _ in 0..2 {
        sound_server.start();
        assert_tone_on(&sound_server, "speakers");
        sound_server.stop();
        booted.has_said("is gone");
        assert_eq!(booted.server.status().unwrap().synths, 1);
    }
    booted.quit();
}

on_routes!(the_output_outlives_the_input: pulseaudio = PulseAudio);
fn the_output_outlives_the_input(route: Route) {
    let sound_server = started(route);
    let module = sound_server.add_sink("microphone");
    let booted = Booted::with_tone(&sound_server, &["-H", "microphone.monitor", "speakers"]);
    finish(sound_server.command("pactl").args(["unload-module", &module])).success();
    booted.has_said("input is gone");
    assert_tone_on(&sound_server, "speakers");

    sound_server.add_sink("microphone");
    let _singer = Booted::with_tone(&sound_server, &["-H", "microphone", "-i", "0"]);
    booted.server.send(Message::new("/g_freeAll").arg(0)).unwrap();
    booted.play([In::ar(8), In::ar(9)]);
    booted.has_said("input is back");
    assert_tone_on(&sound_server, "speakers");
    assert!(!booted.process.output().contains("device \"speakers\" is gone"));
}

on_routes!(alsas_plugin_gives_way_to_the_server: pipewire = PipeWire);
fn alsas_plugin_gives_way_to_the_server(route: Route) {
    let sound_server = started(route);
    sound_server
        .set_alsa_config(r#"pcm.pipewire { type pipewire; hint.description "PipeWire Sound Server" }"#);
    let booted = Booted::with_tone(&sound_server, &["-H", "pipewire"]);
    booted.has_said("Playing on \"speakers\": 2 channels");
    assert_tone_on(&sound_server, "speakers");
}

/// `scripts/test-windows` names a command that runs the Windows build under Wine.
#[test]
#[ignore = "needs Wine: make test-windows"]
fn wine_plays_through_wasapi() {
    let (sound_server, command) = (started(Route::PulseAudio), std::env::var("LINAC_TEST_ON_WINE").unwrap());
    let booted = Booted::on(&sound_server, &command, &[]);
    booted.play(SinOsc::ar(PITCHES) * LEVEL);
    booted.has_said("Playing on");
    assert_tone_on(&sound_server, "speakers");
    booted.quit();
}
