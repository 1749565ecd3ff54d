//! `linac top`, and the limiter that it shows.

use linac::prelude::*;
use linac::{Message, Result};
use serde_json::json;

use super::{Desk, assert_says, chord, eventually};
use crate::support::{LiveServer, Program};

#[test]
fn top_shows_levels_and_nodes_and_leaves_nothing_playing() -> Result<()> {
    for program in [Program::Linac, Program::Scsynth] {
        let (desk, live) = (Desk::new(), LiveServer::udp(program, &[]));
        let server = Server::connect(live.address)?;
        let (group, def) = (
            server.group(Place::Head(&server.root()))?,
            SynthDef::new("le\x1bvel", Out::ar(1, DC::ar(0.25)))?,
        );
        for _ in 0..2 {
            server.synth(&def).place(Place::Head(&group)).start()?;
        }
        server.sync()?;
        let top = format!("top --server {}", live.address);
        let view = desk.run(&top).success();
        assert_says(&view, &["silent", "peak -6.0 dB", "2 synths", "2  le\\u{1b}vel", "le\\u{1b}vel\n"]);
        assert_eq!(view.contains("dropouts"), program == Program::Linac);
        let json = desk.json(&format!("{top} --json --channels 0"));
        assert_eq!(json["nodes"][3]["depth"], 2);
        assert_eq!(
            json["playing"][0]["load"].as_f64().is_some_and(|load| load > 0.0),
            program == Program::Linac
        );
        assert_eq!(server.status()?.synths, 2);
    }
    Ok(())
}

#[test]
fn top_leaves_alone_a_node_whose_id_was_typed() -> Result<()> {
    let (desk, live) = (Desk::new(), LiveServer::udp(Program::Linac, &[]));
    std::fs::write(desk.path("level.scsyndef"), SynthDef::new("level", Out::ar(0, DC::ar(0.5)))?.as_bytes())
        .unwrap();
    let run = |command: &str, rest: &str| {
        desk.run(&format!("{command} --server {} {rest}", live.address)).success()
    };
    run("send", &format!("/d_load {}", desk.path("level.scsyndef").display()));
    run("send", "/s_new level 1000 0 0");
    for _ in 0..2 {
        assert_says(&run("top", ""), &["peak -6.0 dB", "1000 level"]);
    }
    Ok(())
}

#[test]
fn top_shows_controls_beside_a_client_that_has_the_only_login() -> Result<()> {
    for program in [Program::Linac, Program::Scsynth] {
        let (desk, live) = (Desk::new(), LiveServer::udp(program, &["-l", "1"]));
        let server = Server::connect(live.address)?;
        let synth = server.synth(&chord()?).start()?;
        server.send(Message::new("/n_map").arg(0).arg("pan").arg(7))?;
        server.sync()?;
        let top = format!("top --server {}", live.address);
        let view = desk.run(&top).success();
        assert_says(&view, &["chord  ", "  notes [0.25, 0.5]", "  pan c7"]);
        assert_eq!(view.contains("peak -6.0 dB"), program == Program::Linac, "{view}");
        let controls = &desk.json(&format!("{top} --json"))["nodes"][1]["controls"];
        assert_eq!(*controls, json!({ "notes": [0.25, 0.5], "pan": "c7" }));
        synth.free()?;
        assert!(server.receive("/n_end", 120.0)?.is_some(), "the client has lost its login");
    }
    Ok(())
}

#[test]
fn top_leaves_out_controls_that_do_not_fit_in_a_datagram() -> Result<()> {
    let (desk, live) = (Desk::new(), LiveServer::udp(Program::Linac, &[]));
    let server = Server::connect(live.address)?;
    let def = SynthDef::new("wide", Out::kr(0, Control::kr("many", vec![0.0; 1000]).channel(0)))?;
    (0..10).try_for_each(|_| server.synth(&def).start().map(drop))?;
    server.sync()?;
    let view = desk.run(&format!("top --server {}", live.address)).success();
    assert_says(&view, &["controls are too many for UDP"]);
    assert_eq!(view.matches(" wide\n").count(), 1 + 10);
    Ok(())
}

#[test]
fn protect_keeps_a_slip_within_full_scale_and_top_says_so() -> Result<()> {
    let (desk, live) = (Desk::new(), LiveServer::udp(Program::Linac, &["--protect"]));
    let (server, top) = (Server::connect(live.address)?, format!("top --server {}", live.address));
    let tone = SynthDef::new("tone", Out::ar(0, SinOsc::ar(1000) * Control::kr("amp", 0.5)))?;
    let synth = server.synth(&tone).start()?;
    eventually(|| desk.run(&top).success(), &["peak -6.0 dB", "at rest"]);
    synth.set("amp", 30)?;
    eventually(|| desk.run(&top).success(), &["turning down by 29.5 dB"]);
    let peak = desk.json(&format!("{top} --json"))["levels"][0]["peak"].as_f64().unwrap();
    assert!((0.9..=1.0).contains(&peak), "{peak}");
    Ok(())
}

#[test]
#[cfg(unix)]
fn top_scrolls_in_a_terminal_and_gives_it_back() -> Result<()> {
    use std::process::Command;

    use crate::support::{Running, finish};

    let (desk, live) = (Desk::new(), LiveServer::udp(Program::Linac, &[]));
    let server = Server::connect(live.address)?;
    server.load(&chord()?)?;
    (100..160).try_for_each(|id| server.send(Message::new("/s_new").arg("chord").args([id, 1, 0])))?;
    server.sync()?;
    let tmux = || {
        let mut command = Command::new("tmux");
        command.args(["-f", "/dev/null", "-S"]).arg(desk.path("socket")).env("SHELL", "/bin/sh");
        command
    };
    let _tmux = Running::start(tmux().arg("-D"));
    eventually(|| desk.path("socket").exists().to_string(), &["true"]);
    let top = format!("'{}' top --server {}; echo ended $?; cat", env!("CARGO_BIN_EXE_linac"), live.address);
    finish(tmux().args(["new-session", "-d", "-x", "80", "-y", "24", &top])).success();
    let press = |key| finish(tmux().args(["send-keys", key])).success();
    let screen = || finish(tmux().args(["capture-pane", "-p"])).success();
    eventually(screen, &["Nodes 1 to 10 of 61", "100 chord", "notes [0.25, 0.5]"]);
    press("PageDown");
    press("Down");
    eventually(screen, &["Nodes 12 to 21 of 61", "110 chord", "60 synths"]);
    press("End");
    eventually(screen, &["159 chord"]);
    press("q");
    eventually(screen, &["ended 0"]);
    assert!(!screen().contains("chord"));
    Ok(())
}
