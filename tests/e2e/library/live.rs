//! One program on each kind of live server.

use linac::prelude::*;
use linac::{ErrorKind, Message, Result};

use super::assert_error;
use crate::support::{LiveServer, Program, free_port};

/// Seconds that only a lost message takes.
const PATIENCE: f64 = 60.0;

fn exercise(server: &Server) -> Result<()> {
    synths_and_buses(server)?;
    buffers(server)?;
    tasks(server)?;
    refusals(server)
}

fn synths_and_buses(server: &Server) -> Result<()> {
    let doubler =
        SynthDef::new("doubler", Out::kr(Control::kr("out", 0), Control::kr("values", [0, 0]) * 2))?;
    let (source, result) = (server.control_bus(2)?, server.control_bus(2)?);
    let group = server.group(Place::Head(&server.root()))?;
    let synth = server
        .synth(&doubler)
        .set("out", &result)
        .set("values", [1, 2])
        .place(Place::Tail(&group))
        .start()?;
    let settled = || server.sync().and_then(|()| server.wait(0.1)).and_then(|()| result.get());
    assert_eq!(settled()?, [2.0, 4.0]);
    source.set([5, 6])?;
    synth.map("values", &source)?;
    assert_eq!(settled()?, [10.0, 12.0]);
    assert_eq!(server.status()?.synths, 1);
    group.clear()?;
    assert_eq!(server.receive("/n_end", PATIENCE)?.unwrap().args[0], synth.id().into());
    Ok(())
}

fn buffers(server: &Server) -> Result<()> {
    let folder = tempfile::tempdir()?;
    let mut samples: Vec<_> = (0..4000).map(|index| index as f32 / 4096.0).collect();
    let buffer = server.buffer_from(&samples, 2)?;
    buffer.set(1, &[-1.0])?;
    samples[1] = -1.0;
    buffer.save(folder.path().join("ramp.wav"), "wav", "float")?;
    buffer.free()?;
    let copy = server.read_buffer(folder.path().join("ramp.wav"))?;
    let info = copy.info()?;
    assert_eq!((info.frames, info.channels), (2000, 2));
    assert_eq!(copy.get()?, samples);
    let sine = server.buffer(4, 1)?;
    sine.generate("sine1", [4, 1])?;
    assert_eq!(sine.get()?[1], 1.0);
    Ok(())
}

fn tasks(server: &Server) -> Result<()> {
    let reporter =
        SynthDef::new("reporter", SendReply::kr(Impulse::kr(0), "/note", Control::kr("number", 0)))?;
    let clock = TempoClock::new(server, 50.0)?;
    clock.play(1, async |task| {
        for number in 0..3 {
            server.synth(&reporter).set("number", number).start()?;
            server.sync()?;
            task.wait(1).await;
        }
        Ok(())
    })?;
    clock.run()?;
    for number in [0.0, 1.0, 2.0] {
        assert_eq!(server.receive("/note", PATIENCE)?.unwrap().args[2], number.into());
    }
    Ok(())
}

fn refusals(server: &Server) -> Result<()> {
    assert_error(server.read_buffer("no-such-sound.wav"), ErrorKind::Refused, &["no-such-sound.wav"]);
    server.send(Message::new("/n_free").arg(77))?;
    assert_error(server.sync(), ErrorKind::Refused, &["/n_free", "77"]);
    server.send(Message::new("/n_run").args([78, 1]))?;
    assert_error(server.wait(PATIENCE), ErrorKind::Refused, &["/n_run", "78"]);
    server.sync()
}

#[test]
fn scsynth_over_udp() -> Result<()> {
    let scsynth = LiveServer::udp(Program::Scsynth, &[]);
    let server = Server::connect(scsynth.address)?;
    let huge = SynthDef::new("huge", Out::ar(0, Saw::ar([1; 4000]).mix()))?;
    assert_error(server.load(&huge), ErrorKind::Invalid, &["/d_recv", "does not fit"]);
    exercise(&server)
}

#[test]
fn scsynth_over_tcp() -> Result<()> {
    let scsynth = LiveServer::tcp(Program::Scsynth, &[]);
    let server = Server::connect_tcp(scsynth.address)?;
    exercise(&server)?;
    drop(scsynth);
    assert_error(server.wait(PATIENCE), ErrorKind::Io, &["not there"]);
    Ok(())
}

#[test]
fn linac_over_udp_and_tcp() -> Result<()> {
    let (udp, tcp) = (LiveServer::udp(Program::Linac, &[]), LiveServer::tcp(Program::Linac, &[]));
    exercise(&Server::connect(udp.address)?)?;
    exercise(&Server::connect_tcp(tcp.address)?)
}

#[test]
fn an_engine_in_this_process() -> Result<()> {
    let engine = Engine::start(&Options::new().without_device().on_post(|_| ()))?;
    let server = engine.server().clone();
    exercise(&server)?;
    drop(engine);
    assert_error(server.wait(PATIENCE), ErrorKind::Io, &["stopped"]);
    Ok(())
}

#[test]
fn a_missing_server_is_named() {
    let address = format!("127.0.0.1:{}", free_port());
    assert_error(Server::connect(&address), ErrorKind::Io, &[&address]);
    assert_error(Server::connect_tcp(&address), ErrorKind::Io, &[&address]);
}
