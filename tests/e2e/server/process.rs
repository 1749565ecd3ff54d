//! The server's process: how it ends, and what it reaches outside itself.

use std::path::Path;

use linac::prelude::*;
use linac::{Message, Result};

use crate::support::{LiveServer, Program, Sound};

const PATIENCE: f64 = 120.0;

/// Records a fifth of a second at least, and leaves the file open.
fn record(live: &LiveServer, path: &Path) -> Result<Server> {
    let server = Server::connect(live.address)?;
    let open = Message::new("/b_write").arg(0).args([path.to_str().unwrap(), "wav", "float"]).args([0, 0, 1]);
    server.send(Message::new("/b_alloc").args([0, 1 << 22]))?;
    server.send(open)?;
    server.sync()?;
    let frames = DiskOut::ar(0, DC::ar(0.5));
    server.synth(&SynthDef::new("record", SendTrig::ar(frames - 9600))?).start()?;
    assert!(server.receive("/tr", PATIENCE)?.is_some(), "nothing was recorded");
    Ok(server)
}

#[test]
fn quit_and_sigterm_complete_a_recording() -> Result<()> {
    for by_signal in [false, true] {
        let (live, file) = (LiveServer::udp(Program::Linac, &[]), tempfile::NamedTempFile::new().unwrap());
        let server = record(&live, file.path())?;
        if by_signal {
            live.process.terminate().success();
        } else {
            server.send(Message::new("/quit"))?;
            live.process.finish().success();
        }
        let sound = Sound::read(file.path());
        assert!(sound.frames() >= 9600 && sound.peak() == 0.5);
    }
    Ok(())
}

#[test]
#[cfg(unix)]
fn sigterm_completes_a_recording_while_a_slow_command_is_stuck() -> Result<()> {
    let (live, folder) = (LiveServer::udp(Program::Linac, &[]), tempfile::tempdir()?);
    let [file, pipe] = ["take.wav", "pipe.wav"].map(|name| folder.path().join(name));
    assert!(std::process::Command::new("mkfifo").arg(&pipe).status()?.success());
    let server = record(&live, &file)?;
    server.send(Message::new("/b_alloc").args([1, 64]))?;
    server.send(
        Message::new("/b_write").arg(1).args([pipe.to_str().unwrap(), "wav", "float"]).args([0, 0, 1]),
    )?;
    server.wait(0.5)?;
    assert!(live.process.terminate().success().contains("linac-staging, which is stuck"));
    assert!(Sound::read(&file).frames() >= 9600);
    Ok(())
}

#[test]
fn d_load_knows_the_home_folder() -> Result<()> {
    let (home, score) = (tempfile::tempdir()?, Score::new());
    std::fs::write(home.path().join("a.scsyndef"), SynthDef::new("a", Out::ar(0, DC::ar(0.5)))?.as_bytes())?;
    score.server().send(Message::new("/d_load").arg("~/*.scsyndef"))?;
    score.server().send(Message::new("/s_new").arg("a").args([1, 0, 0]))?;
    std::fs::write(home.path().join("score.osc"), score.to_bytes())?;
    let mut command = Program::Linac.command();
    command.envs(["HOME", "USERPROFILE"].map(|name| (name, home.path()))).current_dir(home.path());
    crate::support::finish(command.args("-N score.osc _ out.wav 48000 wav float".split(' '))).success();
    Ok(())
}

#[test]
fn the_nodes_stay_through_a_change_of_device() -> Result<()> {
    let live = LiveServer::udp(Program::Linac, &[]);
    let server = Server::connect(live.address)?;
    server.synth(&SynthDef::new("level", Out::ar(0, DC::ar(0.5)))?).start()?;
    server.sync()?;
    server.send(Message::new("/device_switch").args(["", "tape"]))?;
    assert!(server.sync().is_err_and(|error| error.to_string().contains("unknown audio driver")));
    server.send(Message::new("/device_switch").args(["", "none"]))?;
    server.send(Message::new("/device_query"))?;
    server.sync()?;
    assert_eq!(server.receive("/device_info", PATIENCE)?.expect("no reply came").args[1], 0.into());
    assert_eq!(server.status()?.synths, 1);
    Ok(())
}

#[test]
#[cfg(target_os = "linux")]
fn the_mouse_is_read_from_the_display() -> Result<()> {
    use std::process::Command;

    use crate::support::{Running, free_port};

    // Xvfb finds a free display, prints its number, and starts with the mouse in the middle.
    let mut display =
        Running::start(Command::new("sh").args(["-c", "exec Xvfb -displayfd 1 -nolisten tcp 2>/dev/null"]));
    display.await_output("\n");
    let (mut command, port) = (Program::Linac.command(), free_port());
    command.args(["-u", &port.to_string(), "-R", "0", "-D", "0", "--driver", "none"]);
    let mut process = Running::start(command.env("DISPLAY", format!(":{}", display.output().trim())));
    process.await_output("server ready");
    let server = Server::connect(("127.0.0.1", port))?;
    let place = Signal::from(MouseX::kr(0, 1).lag(0)) + MouseY::kr(0, 10).lag(0);
    server.synth(&SynthDef::new("mouse", SendTrig::kr(&place - 5.25).value(&place))?).start()?;
    assert_eq!(server.receive("/tr", PATIENCE)?.expect("the mouse was not found").args[2], 5.5_f32.into());
    display.terminate();
    Ok(())
}

#[test]
#[cfg(target_os = "linux")]
fn a_render_fits_its_reservations_into_little_address_space() {
    let folder = tempfile::tempdir().unwrap();
    std::fs::write(
        folder.path().join("in.osc"),
        crate::support::score_of(Out::ar(0, DC::ar(0.25)), 0.01).to_bytes(),
    )
    .unwrap();
    for mebibytes in [200, 700, 2048] {
        let script = format!(
            "ulimit -v {} && exec \"$0\" -o 1 -T 16 -N in.osc _ out.wav 48000 WAV float",
            mebibytes << 10
        );
        let mut shell = std::process::Command::new("sh");
        shell.current_dir(folder.path()).args(["-c", &script]).arg(Program::Linac.command().get_program());
        assert!(crate::support::finish(&mut shell).success().contains("address space is short"));
        assert_eq!(Sound::read(&folder.path().join("out.wav")).peak(), 0.25);
    }
}
