//! `linac install-sclang`, and what it installs.

use super::{Desk, assert_says};
use crate::support::{free_port, run_sclang_in};

const CLASSES: &str = "SuperCollider/Extensions/linac/Classes/LinacUGens.sc";

#[test]
fn nothing_of_the_users_is_overwritten() {
    let desk = Desk::new();
    assert_says(&desk.run("install-sclang").success(), &["Installed", "SuperCollider/Extensions/linac"]);
    assert_says(&desk.run("install-sclang").success(), &["already"]);
    desk.put(CLASSES, "mine").refuses("install-sclang", &["LinacUGens.sc", "nothing was written"]);
    assert_eq!(desk.read(CLASSES), b"mine");
}

#[test]
fn server_linac_switches_servers_and_scores_and_back() {
    let desk = Desk::new();
    desk.run("install-sclang").success();
    let script = format!(
        r#"var done = Condition(), out = {out:?};
        var programs = {{ ~say.(Server.program ++ ", " ++ Score.program) }};
        Server.linac;
        Server.linac("--driver none");
        s.addr = NetAddr("127.0.0.1", {port});
        s.options.zeroConf_(false).loadDefs_(false);
        s.bootSync;
        OSCFunc({{ |reply| ~say.(reply[5].asString.keep(5)); done.unhang }}, '/version.reply').oneShot;
        s.sendMsg("/version");
        done.hang;
        s.sendMsg("/quit");
        Score([[0, ["/d_cost"]], [0.1, [0]]]).recordNRT(out ++ ".osc", out, options: s.options,
            completionString: ">" + (out ++ ".txt").quote, action: {{ |code| ~say.(code); done.unhang }});
        done.hang;
        programs.();
        Server.scsynth;
        programs.();
        Server.linac.supernova;
        programs.();
        ~say.(Linac.command(nil, \windows, [3, 14]));
        ~say.(SCDoc.parseFileFull(Platform.userExtensionDir +/+ "linac/HelpSource/Classes/Linac.schelp").notNil);"#,
        out = desk.path("out.aiff"),
        port = free_port(),
    );
    let program = std::fs::canonicalize(env!("CARGO_BIN_EXE_linac")).unwrap().display().to_string();
    assert_eq!(
        run_sclang_in(&desk.path(""), &script),
        [
            "linac",
            "0",
            &format!("exec '{program}' --driver none, exec '{program}' --driver none"),
            "exec scsynth, exec scsynth",
            "exec supernova, exec scsynth",
            &format!("\"{program}\" --compat 3.14"),
            "true",
        ]
    );
    // scsynth does not know the command in that score.
    let posted = String::from_utf8(desk.read("out.aiff.txt")).unwrap();
    assert!(posted.contains("start time") && !posted.contains("FAILURE"), "{posted}");
}

#[test]
fn the_help_pages_parse_and_their_examples_sound() {
    let desk = Desk::new();
    desk.run("install-sclang").success();
    let script = format!(
        r#"var level;
        Server.program = "exec" + {program:?}.shellQuote + "--driver none";
        s.addr = NetAddr("127.0.0.1", {port});
        s.options.zeroConf_(false).loadDefs_(false);
        s.bootSync;
        level = Bus.control(s);
        ["Grain3", "ModMatrix", "ModMix"].do {{ |name|
            var path = Platform.userExtensionDir +/+ "linac/HelpSource/Classes" +/+ name ++ ".schelp";
            var text = File.readAllString(path), peak = 0;
            var example = text[text.findBackwards("code::") + 6 .. text.findBackwards("::") - 1];
            {{ Out.kr(level, A2K.kr(Peak.ar(In.ar(0)))) }}.play(s, addAction: \addAfter);
            example.interpret;
            300.do {{ if(peak < 0.02) {{ 0.1.wait; level.get {{ |value| peak = value }} }} }};
            ~say.(name + SCDoc.parseFileFull(path).notNil + (peak >= 0.02));
            s.freeAll;
            level.set(0);
            s.sync;
        }};
        s.sendMsg("/quit");"#,
        program = env!("CARGO_BIN_EXE_linac"),
        port = free_port(),
    );
    assert_eq!(
        run_sclang_in(&desk.path(""), &script),
        ["Grain3 true true", "ModMatrix true true", "ModMix true true"]
    );
}
