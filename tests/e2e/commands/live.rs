//! The commands that talk to a running server.

use linac::Result;
use linac::prelude::*;

use super::{Desk, assert_says};
use crate::support::{LiveServer, Program, free_port};

#[test]
fn send_prints_the_replies() {
    for (live, transport) in
        [(LiveServer::udp(Program::Linac, &[]), ""), (LiveServer::tcp(Program::Linac, &[]), "--tcp")]
    {
        let (desk, send) = (Desk::new(), format!("send --server {} {transport}", live.address));
        assert_eq!(desk.run(&format!("{send} /c_set 3 -0.25")).success(), "");
        assert_eq!(desk.run(&format!("{send} /c_get 3")).success(), "/c_set 3 -0.25\n");
        assert_eq!(
            desk.json(&format!("{send} --json /b_alloc 5 64")),
            serde_json::json!(["/done", "/b_alloc", 5])
        );
        desk.refuses(&format!("{send} /s_new absent"), &["/fail /s_new"]);
        assert_eq!(desk.run(&format!("{send} /quit")).success(), "/done /quit\n");
    }
    let nowhere = format!("127.0.0.1:{}", free_port());
    Desk::new().refuses(&format!("send --server {nowhere} /status"), &[&nowhere]);
}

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
        assert_says(&view, &["silent", "peak -6.0 dB", "2 synths", "2  le\\u{1b}vel", "and 1 more"]);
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
fn a_killed_server_has_logged_a_score_that_renders() -> Result<()> {
    let desk = Desk::new();
    let live = LiveServer::udp(Program::Linac, &["--log-score", desk.path("set.osc").to_str().unwrap()]);
    let server = Server::connect(live.address)?;
    let synth = server.synth(&SynthDef::new("level", Out::ar(0, DC::ar(0.5)))?).start()?;
    server.wait(0.1)?;
    synth.free()?;
    server.sync()?;
    drop(live);
    desk.run("render set.osc set.wav").success();
    assert_eq!(desk.sound("set.wav").peak(), 0.5);
    Ok(())
}
