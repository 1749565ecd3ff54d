//! Each entry of the interface table does for the probe what it does in scsynth.

use linac::Rate::{Audio, Control as Kr, Demand, Scalar};
use linac::prelude::*;
use linac::{Message, Result};

use super::{WITH_PROBE, deed, ugen};
use crate::support::{LiveServer, Program, Render, Sound, score_of};

/// Sorted, as what the audio thread prints is posted later than what a worker does.
fn probe_lines(output: &str) -> Vec<&str> {
    let mut lines: Vec<_> = output.lines().filter(|line| line.starts_with("probe: ")).collect();
    lines.sort_unstable();
    lines
}

/// Both servers make the same sound, and have the probe print the same.
#[track_caller]
pub(super) fn assert_same(score: &Score, channels: usize) -> (Sound, String) {
    let render = Render { flags: &["-U", &WITH_PROBE], ..Render::new(score, channels) };
    let [(ours, said), (theirs, expected)] =
        [Program::Linac, Program::Scsynth].map(|on| render.with_output(on));
    assert!(theirs.channels.iter().all(|channel| channel.iter().any(|&sample| sample != 0.0)));
    ours.assert_same(&theirs);
    assert_eq!(probe_lines(&said), probe_lines(&expected));
    (ours, said)
}

fn tone() -> Signal {
    Signal::from(SinOsc::ar(3000)) + SinOsc::ar(410)
}

#[test]
fn tables_and_transforms() {
    let (tables, fourier) =
        (Signal::ugen("ProbeTables", Audio, [], 3), Signal::ugen("ProbeFourier", Audio, [tone()], 2));
    let channels: Signal = tables.channels().iter().chain(fourier.channels()).cloned().collect();
    assert_same(&score_of(Out::ar(0, channels), 0.2), 5);
}

#[test]
fn memory_printing_and_seeded_noise_beside_ours() -> Result<()> {
    let score = Score::new();
    let server = score.server();
    server.synth(&SynthDef::new("seed", ugen("RandSeed", Scalar, [1.into(), 99.into()]))?).start()?;
    server.wait(0.01)?;
    let noise =
        SynthDef::new("noise", Out::ar(0, ugen("ProbeDelay", Audio, [WhiteNoise::ar().into(), 0.5.into()])))?;
    let synths = [server.synth(&noise).start()?, server.synth(&noise).start()?];
    server.wait(0.05)?;
    synths.iter().try_for_each(|synth| synth.free())?;
    server.wait(0.01)?;
    let (_, said) = assert_same(&score, 1);
    assert!(
        said.contains("probe: a delay ends at 48000.0 Hz, seeds vary\n") && said.contains("unloaded"),
        "{said}"
    );
    Ok(())
}

#[test]
fn pulls_and_resets_nest() {
    let steps = ugen("Dseq", Demand, [1000.into(), 1.into(), (-3).into(), tone()]);
    let sums = ugen("ProbeSum", Demand, [ugen("ProbeSum", Demand, [steps])]);
    let values = ugen("Demand", Audio, [Impulse::ar(1100).into(), Impulse::ar(70).into(), sums]);
    assert_same(&score_of(Out::ar(0, values), 0.1), 1);
}

#[test]
fn a_chain_passes_through_a_local_buffer() {
    let room = ugen("MaxLocalBufs", Scalar, [1.into()]);
    let buffer = ugen("LocalBuf", Scalar, [1.into(), 256.into(), room]);
    let chain = ugen("FFT", Kr, [buffer, tone(), 0.5.into(), 0.into(), 1.into(), 0.into()]);
    let sound = ugen("IFFT", Audio, [ugen("ProbeTilt", Kr, [chain]), 0.into(), 0.into()]);
    assert_same(&score_of(Out::ar(0, sound), 0.1), 1);
}

/// The probe's asynchronous command. Its completion message sets the control bus that `ProbeLoop` adds.
fn chore(stages: i32) -> Message {
    let set = rosc::OscMessage { addr: "/c_set".into(), args: vec![3.into(), (stages as f32).into()] };
    let completion = rosc::encoder::encode(&rosc::OscPacket::Message(set)).unwrap();
    Message::new("/cmd").arg("probe").arg(stages).arg(completion.as_slice())
}

#[test]
fn generators_and_asynchronous_commands() -> Result<()> {
    let score = Score::new();
    let server = score.server();
    server.synth(&SynthDef::new("loop", Out::ar(0, ugen("ProbeLoop", Audio, [0.into()])))?).start()?;
    let ramp = |frames: i32| Message::new("/b_gen").arg(0).arg("probeRamp").arg(frames);
    for message in [ramp(50), ramp(0), chore(3), chore(2), ramp(20), chore(1)] {
        server.send(message)?;
        server.wait(0.01)?;
    }
    let (sound, said) = assert_same(&score, 1);
    assert!(sound.peak() > 4.9 && said.contains("probe: noted format 0 10003, 50 frames\n"), "{said}");
    Ok(())
}

#[test]
fn a_unit_obeys_and_its_done_flag_is_seen() -> Result<()> {
    let (score, level) = (Score::new(), ugen("ProbeLevel", Audio, []));
    let done = ugen("K2A", Audio, [ugen("Done", Kr, [level.clone()])]);
    let synth = score.server().synth(&SynthDef::new("level", Out::ar(0, [level, done]))?).start()?;
    score.server().wait(0.01)?;
    score.server().send(Message::new("/u_cmd").arg(synth.id()).arg(0).arg("hold").arg(0.25).arg(2))?;
    score.server().wait(0.01)?;
    assert_eq!(assert_same(&score, 2).0.peak(), 2.25);
    Ok(())
}

#[test]
fn nodes_are_ended_and_paused() -> Result<()> {
    let score = Score::new();
    let server = score.server();
    let group = server.group(Place::Head(&server.root()))?;
    let voice = SynthDef::new("voice", Out::ar(Control::kr("out", 0), tone()))?;
    let start = |out: i32| server.synth(&voice).set("out", out).place(Place::Tail(&server.root())).start();
    let (ended, paused) = (start(1)?, start(2)?);
    server.synth(&voice).set("out", 3).place(Place::Head(&group)).start()?;
    let deeds = deed(0, 0) + deed(1, ended.id()) + deed(2, paused.id()) + deed(3, group.id());
    server
        .synth(&SynthDef::new("doer", Out::ar(0, tone() + deeds))?)
        .place(Place::Head(&server.root()))
        .start()?;
    server.wait(0.05)?;
    let (sound, _) = assert_same(&score, 4);
    assert!(sound.channels.iter().all(|channel| channel[640..].iter().all(|&sample| sample == 0.0)));
    Ok(())
}

#[test]
fn a_live_server_carries_replies_and_messages() -> Result<()> {
    for program in [Program::Linac, Program::Scsynth] {
        let mut live = LiveServer::udp(program, &["-U", &WITH_PROBE]);
        let server = Server::connect(live.address)?;
        let hear = |address| server.receive(address, 60.0).map(|heard| heard.expect(address).args);
        server.send(chore(3))?;
        while hear("/done")? != ["probed".into()] {}
        let id = server.synth(&SynthDef::new("teller", Out::kr(0, deed(4, 0)))?).start()?.id();
        assert_eq!(hear("/tr")?, [id.into(), 7.into(), 0.25.into()]);
        assert_eq!(hear("/probe")?, [id.into(), 8.into(), 1.5.into(), 128.0.into()]);
        for line in ["cleaned up after 3", "the message is freed", "back on the audio thread"] {
            live.process.await_output(line);
        }
    }
    Ok(())
}
