//! `--log-score`, and what `linac render`, `export` and `inspect` make of a log.

use std::sync::mpsc::{self, Receiver};

use linac::Result;
use linac::prelude::*;
use linac_protocol::{Time, bundle, message};
use linac_server::{Connection, Console, LiveOptions, Player};

use super::{Desk, assert_says, eventually};
use crate::support::{LiveServer, Program, Sound, finish};

const RATE: u32 = 44_100;
const BLOCK: usize = 32;
const CHANNELS: usize = 3;
/// The device's crystal is slow by a thousandth.
const BLOCK_SECONDS: f64 = 1.001 * BLOCK as f64 / RATE as f64;

/// A logging server whose clock the test keeps, so that nothing depends on speed.
struct Set {
    client: Connection,
    replies: Receiver<Vec<u8>>,
    player: Player,
    now: Time,
    /// Interleaved.
    heard: Vec<f32>,
    _server: linac_server::LiveServer,
}

impl Set {
    fn begin(desk: &Desk) -> Self {
        let options = linac_server::Options {
            outputs: CHANNELS,
            block_size: BLOCK,
            buffers: 4096,
            compat: linac::Compat::V3_14,
            def_folders: vec![desk.path("at-boot")],
            console: Console::new(|_| {}),
            ..Default::default()
        };
        let live = LiveOptions { score_log: Some(desk.path("set.osc")), ..Default::default() };
        let (server, player) = linac_server::LiveServer::hosted(&options, &live, RATE.into()).unwrap();
        let (sender, replies) = mpsc::channel();
        let client = server.connect(move |reply| _ = sender.send(reply.to_vec()));
        Self { client, replies, player, now: Time::now(), heard: Vec::new(), _server: server }
    }

    fn play(&mut self, blocks: usize) {
        for _ in 0..blocks {
            let (mut output, end) = ([0.0; CHANNELS * BLOCK], self.now.after(BLOCK_SECONDS));
            self.player.play(&[], &mut output, self.now..end);
            self.heard.extend((0..CHANNELS * BLOCK).map(|at| output[at % CHANNELS * BLOCK + at / CHANNELS]));
            self.now = end;
        }
    }

    fn send_in(&self, seconds: f64, message: Vec<u8>) {
        self.client.send(&bundle(self.now.after(seconds), [message]));
    }

    /// Plays until a command is done, and so has been logged.
    fn perform(&mut self, command: Vec<u8>) {
        self.client.send(&command);
        self.client.send(&message!("/sync", 1));
        while !self.replies.try_iter().any(|reply| reply == message!("/synced", 1)) {
            self.play(1);
            std::thread::sleep(std::time::Duration::from_micros(200));
        }
    }

    fn end(mut self) -> Sound {
        let frames = self.heard.len();
        self.perform(message!("/status"));
        Sound::from_interleaved(&self.heard[..frames], CHANNELS, RATE)
    }
}

/// Loops a buffer on the first channel.
fn looper() -> Result<SynthDef> {
    SynthDef::new("loop", Out::ar(0, BufRd::ar(Control::ir("buffer", 0), DC::ar(0)).num_channels(1)))
}

fn put_level(desk: &Desk, name: &str, level: f32) -> String {
    desk.put(name, "");
    Sound::from_interleaved(&[level; 64], 1, 48_000).write(&desk.path(name));
    desk.path(name).to_str().unwrap().into()
}

/// A server in the desk's folder, none of which is temporary to it.
fn logging(desk: &Desk) -> LiveServer {
    let mut command = desk.command("");
    command.envs(["TMPDIR", "TMP"].map(|name| (name, desk.path("scratch"))));
    LiveServer::from_command(command, &["-o", "1", "--log-score", "set.osc"])
}

#[test]
fn a_log_renders_to_what_was_heard_and_writes_nothing_else() -> Result<()> {
    let desk = Desk::new();
    let noise = WhiteNoise::ar() * Rand::ir(0.1, 0.2) * Line::ar(1, 0, 0.01);
    let sweep = Sweep::ar(Impulse::ar(30));
    desk.put(
        "at-boot/noise.scsyndef",
        SynthDef::new("noise", OffsetOut::ar(1, [noise, sweep.into()]))?.as_bytes(),
    );
    desk.put("large.scsyndef", looper()?.as_bytes());
    let path = |name| desk.path(name).to_str().unwrap().to_owned();
    let mut set = Set::begin(&desk);
    set.perform(message!("/s_new", "loop"));
    set.perform(message!("/s_new", "default"));
    set.perform(message!("/b_allocRead", 1, &*path("absent.wav")));
    set.perform(message!("/d_load", &*path("large.scsyndef")));
    let collection = put_level(&desk, "collection.wav", 0.25);
    let start = message!("/s_new", "loop", 1000, 0, 0, "buffer", 2000);
    set.perform(message!("/b_allocRead", 2000, &*collection, 0, 0, &start));
    let record = message!(
        "/b_write",
        0,
        &*path("take.wav"),
        "wav",
        "float",
        0,
        0,
        1,
        &message!("/s_new", "noise", -1)
    );
    set.perform(message!("/b_alloc", 0, 65536, 1, &record));
    (1..20).for_each(|note| set.send_in(0.0137 * f64::from(note), message!("/s_new", "noise", -1)));
    set.play(500);
    put_level(&desk, "collection.wav", -0.5);
    set.perform(message!("/b_read", 2000, &*collection));
    set.play(10);
    let heard = set.end();
    ["at-boot/noise.scsyndef", "large.scsyndef", "collection.wav"]
        .into_iter()
        .for_each(|name| std::fs::remove_file(desk.path(name)).unwrap());

    desk.put("take.wav", "edited").run("render set.osc set.wav --samples float").success();
    assert_eq!(desk.read("take.wav"), b"edited");
    let rendered = desk.sound("set.wav").map(|samples| samples[..heard.frames()].to_vec());
    assert!(
        heard.channels[0].contains(&0.25)
            && heard.channels[0].contains(&-0.5)
            && rendered.sample_rate == RATE
    );
    // `/b_read` fills its buffer off the audio thread, a block or more before it is done.
    let settled = |sound: &Sound| {
        sound.map(|samples| [&samples[..500 * BLOCK], &samples[samples.len() - 8..]].concat())
    };
    assert_eq!(settled(&rendered).difference(&settled(&heard), -120.0), None);
    let listing = desk.run("inspect set.osc").success();
    assert_says(
        &listing,
        &["SynthDefs: loop, noise", "  (loop)\n", "44100 Hz", "--compat 3.14", "It can play here."],
    );

    let command = desk.run("export set.osc plain").success();
    let words: Vec<_> = command.split_whitespace().skip(1).collect();
    finish(Program::Scsynth.command().current_dir(desk.path("plain")).args(words)).success();
    let [plain, heard] =
        [&desk.sound("plain/score.wav"), &heard].map(|sound| settled(sound).channels.remove(0));
    assert_eq!(plain.iter().zip(&heard).enumerate().find(|(_, (one, other))| one != other), None);
    desk.refuses("export set.osc plain", &["score.osc", "already"]);
    Ok(())
}

#[test]
fn notes_keep_their_stamps_after_a_dropout() -> Result<()> {
    let desk = Desk::new();
    let mut set = Set::begin(&desk);
    set.perform(message!("/d_recv", SynthDef::new("click", OffsetOut::ar(0, Impulse::ar(0)))?.as_bytes()));
    let click = |group: i32| message!("/s_new", "click", -1, 0, group);
    [0.1, 0.6, 1.1, 3.1].into_iter().for_each(|seconds| set.send_in(seconds, click(0)));
    let stalled = set.now.after(0.3);
    while set.now < stalled {
        set.play(1);
    }
    // This note arrives during the dropout, and needs a group that has no stamp.
    set.client.send(&message!("/g_new", 7));
    set.client.send(&bundle(stalled.after(1.3), [click(7)]));
    set.now = set.now.after(2.5);
    set.play(1000);
    set.end();
    desk.run("render set.osc set.wav").success();
    let heard = &desk.sound("set.wav").channels[0];
    let times: Vec<_> =
        (0..heard.len()).filter(|&frame| heard[frame] > 0.5).map(|frame| frame as f64 / 44.1).collect();
    let tenths: Vec<_> = times.iter().map(|time| ((time - times[0]) / 10.0).round() / 10.0).collect();
    assert_eq!(tenths, [0.0, 5.0, 10.0, 15.0, 30.0]);
    Ok(())
}

#[test]
fn samples_are_named_by_their_whole_path_unless_their_client_deletes_them() -> Result<()> {
    let desk = Desk::new();
    let live = logging(&desk);
    let server = Server::connect(live.address)?;
    for (buffer, (name, level)) in
        (0..).zip([("bank/bd/1.wav", 0.5), ("bank/sn/1.wav", 0.25), ("once.wav", 0.125)])
    {
        put_level(&desk, name, level);
        server.send(linac::Message::new("/b_allocRead").arg(buffer).arg(name))?;
        server.sync()?;
        server.synth(&looper()?).set("buffer", buffer).start()?;
    }
    std::fs::remove_file(desk.path("once.wav")).unwrap();
    server.sync()?;
    if cfg!(windows) {
        server.send(linac::Message::new("/quit"))?;
        live.process.finish().success();
    } else {
        live.process.terminate().success();
    }
    let render = |flags: &str| {
        let mut command = desk.command(&format!("render ../set.osc ../set.wav {flags}"));
        finish(command.current_dir(desk.put("elsewhere/empty", "").path("elsewhere")))
    };
    render("").success();
    assert_eq!(desk.sound("set.wav").peak(), 0.875);

    std::fs::rename(desk.path("bank"), desk.path("moved")).unwrap();
    desk.refuses("render set.osc set.wav", &["bank/bd/1.wav", "bank/sn/1.wav", "--find-in", "--keep-going"]);
    desk.refuses("render set.osc set.wav --find-in nowhere", &["nowhere"]);
    assert_says(&render("--keep-going").success(), &["bank/bd/1.wav"]);
    assert_eq!(desk.sound("set.wav").peak(), 0.125);
    render("--find-in ../moved").success();
    assert_eq!(desk.sound("set.wav").peak(), 0.875);
    Ok(())
}

#[test]
fn a_killed_servers_log_runs_on_after_the_last_command_and_outlives_the_next_boots() -> Result<()> {
    let desk = Desk::new();
    let live = logging(&desk);
    let server = Server::connect(live.address)?;
    server.synth(&SynthDef::new("drone", Out::ar(0, DC::ar(0.5)))?).start()?;
    let lasts = || {
        let log = desk.json("inspect --json set.osc");
        let start = log["messages"].as_array().unwrap().iter().find(|entry| entry[1][0] == "/s_new");
        start.is_some_and(|start| log["seconds"].as_f64().unwrap() > start[0].as_f64().unwrap() + 0.5)
    };
    eventually(|| lasts().to_string(), &["true"]);
    drop(live);
    let log = desk.read("set.osc");
    for older in ["set-1.osc", "set-2.osc"] {
        logging(&desk).process.await_output(older);
    }
    assert_eq!(desk.read("set-1.osc"), log);
    desk.put("cut.osc", &log[..log.len() - 3]).run("render cut.osc cut.wav").success();
    assert!(desk.sound("cut.wav").channels[0].iter().filter(|&&sample| sample == 0.5).count() > 9600);
    // A log is a score as it stands.
    finish(
        Program::Scsynth
            .command()
            .current_dir(desk.path(""))
            .args("-D 0 -N set-1.osc _ raw.wav 48000 WAV float".split(' ')),
    )
    .success();
    assert_eq!(desk.sound("raw.wav").peak(), 0.5);

    let version = log.windows(12).position(|text| text == b"linac-log\0\0\0").unwrap() + 15;
    desk.put("later.osc", [&log[..version], &[3], &log[version + 1..]].concat());
    desk.refuses("render later.osc out.wav", &["version 3"]);
    Ok(())
}

#[test]
#[cfg(all(target_os = "linux", target_arch = "x86_64", target_env = "gnu"))]
fn what_sclang_sends_through_files_and_shared_memory_is_in_the_log() {
    let desk = Desk::new();
    crate::support::run_sclang(&format!(
        r#"var done = Condition();
        Server.program = "exec" + {program:?}.shellQuote + "--driver none --log-score" + {log:?}.shellQuote;
        Server.default = s = Server(\test, NetAddr("127.0.0.1", {port}), ServerOptions().zeroConf_(false));
        s.bootSync;
        b = Buffer.loadCollection(s, 0.25 ! 64, action: {{ done.unhang }});
        done.hang;
        c = Bus.control(s);
        SynthDef(\large, {{ 1500.do {{ |n| Out.kr(100, DC.kr(n)) }}; Out.ar(0, K2A.ar([Index.kr(b, 1), c.kr])) }}).add;
        s.sync;
        Synth(\large); s.sync;
        c.setSynchronous(0.5);
        20.do {{ s.sync }};
        s.quit({{ done.unhang }});
        done.hang"#,
        program = env!("CARGO_BIN_EXE_linac"),
        log = desk.path("set.osc"),
        port = crate::support::free_port(),
    ));
    desk.run("render set.osc set.wav").success();
    let peak = |samples: &Vec<f32>| samples.iter().copied().fold(0.0, f32::max);
    assert_eq!(desk.sound("set.wav").channels.iter().map(peak).collect::<Vec<_>>(), [0.25, 0.5]);
}
