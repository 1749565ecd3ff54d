//! The UGens that reach outside a render: to clients, the console, scopes and the mouse.

use std::time::{Duration, Instant};

use linac::prelude::*;
use linac::{Message, OscValue, Result};

use super::patch::INPUT;
use crate::support::{LiveServer, Program, Render, Sound, score_of};

/// Seconds that only a lost message takes.
const PATIENCE: f64 = 60.0;

#[track_caller]
fn await_until(mut is_so: impl FnMut() -> bool) {
    let start = Instant::now();
    while !is_so() {
        assert!(start.elapsed().as_secs_f64() < PATIENCE, "it never came to that");
        std::thread::sleep(Duration::from_millis(20));
    }
}

#[test]
fn synths_tell_clients_what_they_do_on_scsynth() -> Result<()> {
    let told = |program| -> Result<Vec<Vec<OscValue>>> {
        let live = LiveServer::udp(program, &["-S", "48000"]);
        let server = Server::connect(live.address)?;
        let (trigger, count) = (Impulse::ar(100), Phasor::ar(0).end(1e6));
        let senders = (
            SendTrig::ar(&trigger).id(7).value(&count),
            SendReply::ar(&trigger, "/told", (&count, 0.5)).reply_id(8),
            SendPeakRMS::kr(DC::ar([0.25, -0.5]), "/levels").reply_id(9),
        );
        server.synth(&SynthDef::new("teller", senders)?).start()?;
        let thrice = ["/tr", "/told", "/levels"].into_iter().flat_map(|address| [address; 3]);
        thrice.map(|address| Ok(server.receive(address, PATIENCE)?.expect(address).args)).collect()
    };
    assert_eq!(told(Program::Linac)?, told(Program::Scsynth)?);
    Ok(())
}

#[test]
fn polls_are_posted_as_on_scsynth() {
    let score = score_of(Poll::ar(Impulse::ar(100), Phasor::ar(0).rate(0.3).end(1e6), "count"), 0.05);
    let [ours, reference] = [Program::Linac, Program::Scsynth].map(|program| {
        let said = Render::new(&score, 1).with_output(program).1;
        said.lines().filter(|line| line.starts_with("count")).map(String::from).collect::<Vec<_>>()
    });
    assert!(reference.len() >= 5);
    assert_eq!(ours, reference);
}

#[test]
fn a_file_is_streamed_in_and_out() -> Result<()> {
    let folder = tempfile::tempdir()?;
    let [source, copy] = ["source.wav", "copy.wav"].map(|name| folder.path().join(name));
    INPUT.write(&source);
    let score = Score::new();
    let open = |address, path: &std::path::Path, rest: &[OscValue]| {
        let buffer = score.server().buffer(4096, 4)?;
        let message =
            Message::new(address).arg(buffer.number()).arg(path.to_str().unwrap()).args(rest.to_vec());
        score.server().send(message.args([0, 1])).map(|()| buffer)
    };
    let [steady, varied] = [(); 2].map(|()| open("/b_read", &source, &[0.into(), 4096.into()]).unwrap());
    let recording = open("/b_write", &copy, &["wav".into(), "float".into(), 0.into()])?;
    let (steady, slowed) =
        (DiskIn::ar(&steady).num_channels(4), VDiskIn::ar(&varied).rate(0.7).num_channels(4));
    score
        .server()
        .synth(&SynthDef::new("disk", (Out::ar(0, slowed), DiskOut::ar(&recording, steady)))?)
        .start()?;
    score.server().wait(0.2)?;
    let render = Render::new(&score, 4);
    // scsynth aborts as it ends its disk thread, by when its render is complete.
    render.run_in(Program::Scsynth, folder.path());
    let ours = render.on(Program::Linac);
    ours.assert_same(&Sound::read(&folder.path().join("out.wav")));
    assert!(ours.peak() > 0.5 && Sound::read(&copy) == INPUT.map(|samples| samples[..ours.frames()].into()));
    Ok(())
}

#[test]
fn shared_controls_are_absent() {
    let read = SharedIn::kr(Signal::from(0).after(SharedOut::kr(0, 0.5)));
    let sound = Render::new(&score_of(Out::ar(0, K2A::ar(read + 0.25)), 0.01), 1).on(Program::Linac);
    assert!(sound.channels[0].iter().all(|&sample| sample == 0.25));
}

#[test]
fn a_scope_fills_its_buffer() -> Result<()> {
    let engine = Engine::start(&Options::new().without_device())?;
    let buffer = engine.server().buffer(256, 2)?;
    engine.server().synth(&SynthDef::new("scope", ScopeOut::ar(&buffer, DC::ar([0.25, 0.5])))?).start()?;
    await_until(|| buffer.get().unwrap() == [0.25, 0.5].repeat(256));
    Ok(())
}

#[cfg(target_os = "linux")]
#[test]
fn a_scope_reaches_the_shared_memory() -> Result<()> {
    let live = LiveServer::udp(Program::Linac, &[]);
    let server = Server::connect(live.address)?;
    server.synth(&SynthDef::new("scope", ScopeOut2::ar(0, DC::ar(0.123)).scope_frames(256))?).start()?;
    let (segment, drawn) = (
        format!("/dev/shm/SuperColliderServer_{}", live.address.port()),
        0.123_f32.to_ne_bytes().repeat(256),
    );
    await_until(|| std::fs::read(&segment).unwrap().windows(drawn.len()).any(|part| part == drawn));
    Ok(())
}

#[cfg(target_os = "linux")]
#[test]
fn the_mouse_and_the_keys_are_followed() -> Result<()> {
    use std::process::Command;

    use crate::support::{Running, finish};

    let screen = Running::start(
        Command::new("Xvfb").args("-displayfd 1 -noreset -nolisten tcp -screen 0 400x200x8".split(' ')),
    );
    let number = || screen.output().lines().find_map(|line| line.parse::<u32>().ok());
    await_until(|| number().is_some());
    let display = format!(":{}", number().unwrap());
    let live = LiveServer::on_display(&display);
    let server = Server::connect(live.address)?;
    let sensed = (
        MouseX::kr(0, 8).lag(0),
        MouseY::kr(0, 8).lag(0),
        MouseButton::kr(2, 3).lag(0),
        KeyState::kr(38).lag(0),
    );
    let bus = server.control_bus(4)?;
    server.synth(&SynthDef::new("senses", Out::kr(&bus, sensed))?).start()?;
    let moves = [
        ("mousemove 100 50 mousedown 1 keydown 38", [2.0, 6.0, 3.0, 1.0]),
        ("mousemove 300 150 mouseup 1 keyup 38", [6.0, 2.0, 2.0, 0.0]),
    ];
    for (actions, expected) in moves {
        finish(Command::new("xdotool").env("DISPLAY", &display).args(actions.split(' '))).success();
        await_until(|| bus.get().unwrap() == expected);
    }
    screen.terminate();
    Ok(())
}
