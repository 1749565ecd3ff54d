//! What plugins in wide use count on in scsynth, beyond what its API promises.

use linac::Rate::Audio;
use linac::prelude::*;
use linac::{Message, Result};

use super::table::assert_same;
use super::{WITH_PROBE, ugen};
use crate::support::{LiveServer, Program, Render, score_of};

#[test]
fn a_command_resizes_a_buffer_and_frees_the_old_samples() -> Result<()> {
    let score = Score::new();
    let server = score.server();
    server.synth(&SynthDef::new("loop", Out::ar(0, ugen("ProbeLoop", Audio, [0.into()])))?).start()?;
    let resize = |frames: i32| Message::new("/cmd").arg("resize").arg(0).arg(frames);
    let on_buffer = |address| Message::new(address).arg(0);
    for message in [
        resize(30),
        resize(50),
        on_buffer("/b_gen").arg("probeRamp").arg(0),
        on_buffer("/b_zero"),
        on_buffer("/b_alloc").arg(20),
        on_buffer("/b_set").arg(3).arg(0.5),
        resize(0),
        resize(10),
        on_buffer("/b_free"),
        resize(0),
    ] {
        server.send(message)?;
        server.wait(0.01)?;
    }
    let (sound, said) = assert_same(&score, 1);
    assert!(sound.peak() > 1.9 && said.contains("probe: the mirror has 20 frames\n"), "{said}");
    Ok(())
}

#[test]
fn a_unit_knows_its_place_and_the_sample_of_a_command() -> Result<()> {
    let score = Score::new();
    let server = score.server();
    let def = SynthDef::new("place", Out::ar(0, ugen("ProbePlace", Audio, [SinOsc::ar(1).into()])))?;
    let synth = server.synth(&def).start()?;
    server.wait((5.0 * 64.0 + 19.5) / 48000.0)?;
    server.send(Message::new("/u_cmd").arg(synth.id()).arg(1).arg("time"))?;
    server.wait(0.01)?;
    let heard = &assert_same(&score, 1).0.channels[0];
    assert_eq!([heard[0], heard[500]], [1.0, 19.0]);
    Ok(())
}

#[test]
fn outputs_start_as_the_inputs_and_statics_last_until_the_unloading() {
    let inputs = [1.into(), SinOsc::ar(300).into(), SinOsc::ar(500).into()];
    let (_, said) =
        assert_same(&score_of(Out::ar(0, Signal::ugen("ProbeInPlace", Audio, inputs, 2)), 0.01), 2);
    assert!(said.contains("probe: the late object is alive\n"), "{said}");
}

#[test]
fn real_time_memory_may_be_taken_and_freed_on_any_thread() -> Result<()> {
    let score = Score::new();
    for _ in 0..2 {
        score.server().send(Message::new("/cmd").arg("lend"))?;
        score.server().wait(0.01)?;
    }
    let (_, said) =
        Render { flags: &["-U", &WITH_PROBE], ..Render::new(&score, 1) }.with_output(Program::Linac);
    assert!(said.contains("is used again\n") && said.matches("memory holds 7\n").count() == 2, "{said}");
    Ok(())
}

#[test]
fn a_copied_address_reaches_its_client_whichever_boost_laid_it_out() -> Result<()> {
    let live = LiveServer::udp(Program::Linac, &["-U", &WITH_PROBE]);
    for function_at in [40, 48] {
        let client = Server::connect(live.address)?;
        client.send(Message::new("/cmd").arg("greet").arg(function_at))?;
        for address in ["/from/audio", "/from/thread", "/from/worker", "/from/last"] {
            assert!(client.receive(address, 60.0)?.is_some(), "{address}");
        }
        while client.receive("/done", 60.0)?.expect("/done").args != ["greet".into()] {}
    }
    Ok(())
}

#[test]
fn an_overflow_of_jacks_stack_is_named() -> Result<()> {
    let mut live = LiveServer::on_jack(Program::Linac, &["-U", &WITH_PROBE]);
    let server = Server::connect(live.address)?;
    server.synth(&SynthDef::new("abyss", Out::ar(0, ugen("ProbeAbyss", Audio, [])))?).start()?;
    live.process.await_output("Habits.so' has crashed in the UGen ProbeAbyss");
    Ok(())
}
