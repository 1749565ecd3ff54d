//! What is loaded, when, and what is said of the rest.

use std::fs;

use linac::Rate::Audio;
use linac::prelude::*;

use super::{INSTALLED, WITH_PROBE, compile, deed, ugen};
use crate::support::{Program, Render, assert_same_as_scsynth, score_of};

#[test]
fn sc3_plugins_are_found_and_sound_as_in_scsynth() {
    let filtered = ugen("MoogLadder", Audio, [Saw::ar(110).into(), 900.into(), 0.5.into()]);
    let crushed = ugen("Decimator", Audio, [SinOsc::ar(300).into(), 5000.into(), 24.into()]);
    assert_same_as_scsynth(&Render::new(&score_of(Out::ar(0, [filtered, crushed]), 0.2), 2));
}

#[test]
fn bad_files_are_named_but_only_once_a_plugin_is_needed() {
    let folder = tempfile::tempdir().unwrap();
    let query = |name: &str, answer: &str| format!("extern \"C\" int {name}() {{ return {answer}; }}\n");
    let sources = [
        ("Newer", query("api_version", "6")),
        ("Stranger", query("other", "0")),
        ("Idle", query("api_version", "3")),
        ("Needy", format!("extern \"C\" int absent();\n{}", query("api_version", "absent()"))),
        ("Nova", query("server_type", "1")),
    ];
    for (name, text) in sources {
        let source = folder.path().join(name).with_extension("cpp");
        fs::write(&source, text).unwrap();
        compile(&source, &source.with_extension("so"));
    }
    fs::write(folder.path().join("Text.so"), "no library").unwrap();
    fs::copy(folder.path().join("Newer.so"), folder.path().join("Later.scx")).unwrap();
    fs::write(folder.path().join("Mac.scx"), "for another system").unwrap();
    let folders = format!("{0}:{0}/gone:{INSTALLED}", folder.path().display());
    let said = |graph: Signal| {
        let render =
            Render { flags: &["-U", &folders], ..Render::new(&score_of(Out::ar(0, graph), 0.01), 1) };
        render.with_output(Program::Linac).1
    };

    assert!(!said(SinOsc::ar(440).into()).contains("WARNING"));
    // A well-known UGen needs only its own plugin, and any other name needs them all.
    let known = said(ugen("Decimator", Audio, [SinOsc::ar(300).into(), 5000.into(), 8.into()]));
    assert!(!known.contains("Idle.so") && !known.contains("not installed"), "{known}");
    let score = score_of(Out::ar(0, ugen("Nobodys", Audio, [SinOsc::ar(300).into()])), 0.01);
    let said = Render { flags: &["-U", &folders], ..Render::new(&score, 1) }
        .run_in(Program::Linac, folder.path())
        .output;
    let warnings: Vec<_> = said.lines().filter(|line| line.starts_with("WARNING")).collect();
    let expected = [
        ("/gone", "No such file"),
        ("Later.scx", "SuperCollider 3.15"),
        ("Idle.so", "lacks the symbol 'load'"),
        ("Needy.so", "undefined symbol: absent"),
        ("Newer.so", "version 6 of the plugin API"),
        ("Stranger.so", "lacks the symbol 'api_version'"),
        ("Text.so", "too short"),
    ];
    assert_eq!(warnings.len(), expected.len(), "{said}");
    for (warning, (file, reason)) in warnings.iter().zip(expected) {
        assert!(warning.contains(file) && warning.contains(reason), "{warning}");
    }
}

#[test]
fn the_last_words_name_the_ugen_and_its_file() {
    for (number, cause) in [(5, "a bad address"), (6, "an exception")] {
        let score = score_of(Out::kr(0, deed(number, 8)), 0.1);
        let render = Render { flags: &["-U", &WITH_PROBE], ..Render::new(&score, 1) };
        let run = render.run_in(Program::Linac, tempfile::tempdir().unwrap().path());
        let words = format!("Probe.so' has crashed in the UGen ProbeDeed, on {cause}");
        assert!(!run.status.success() && run.output.contains(&words), "{}", run.output);
    }
}
