//! The command line, and what the exit code tells.

use linac::prelude::*;
use linac::{Message, Score};

use crate::support::{Finished, LiveServer, Program, Render, assert_same_as_scsynth, finish, score_of};

#[track_caller]
fn assert_refused(run: Finished, cause: &str) {
    assert_eq!(run.status.code(), Some(1), "{}", run.output);
    assert!(
        run.output.lines().any(|line| line.starts_with("ERROR") && line.contains(cause)),
        "{}",
        run.output
    );
}

fn run(flags: &str) -> Finished {
    finish(Program::Linac.command().args(flags.split(' ')))
}

#[test]
fn the_version_reads_as_scsynths() {
    assert!(run("-v").success().starts_with("scsynth 3.13.0 (Built from branch 'linac-"));
}

#[test]
fn a_wrong_command_line_names_its_fault() {
    let faults = [
        ("-q 1", "-q"),
        ("-u", "-u lacks a value"),
        ("-u 70000", "70000"),
        ("-o 2", "-u or -t"),
        ("-u 0 -a 8 -i 4 -o 6", "do not fit"),
        ("-u 0 -z 1000000", "block size (-z) must be from 1 to 65536, not 1000000"),
        ("-u 0 -b 5000000", "not 5000000"),
        ("-u 0 -r 0.5", "-r 0.5 is out of range"),
        ("-u 0 -c 1e99", "-c 1e99 is out of range"),
        ("-u 0 --driver tape", "tape"),
        ("-N absent.osc _ out.wav 48000 WAV float", "absent.osc"),
        ("-N absent.osc _ out.wav 48000 FLAC double", "double"),
    ];
    faults.into_iter().for_each(|(flags, cause)| assert_refused(run(flags), cause));
}

#[test]
fn a_choice_of_streams_is_not_ignored_in_silence() {
    let said = LiveServer::udp(Program::Linac, &["-O", "0110"]).process.output();
    assert!(said.contains("-O has no effect") && !said.contains("-I has"), "{said}");
}

#[test]
fn sizes_are_rounded_as_in_scsynth() {
    let sizes = [ControlRate::ir().into(), NumBuffers::ir().into(), NumAudioBuses::ir().into()];
    let score = score_of(Out::ar(0, sizes.map(|size: Signal| K2A::ar(size))), 0.01);
    let flags = &["-z", "24", "-b", "300", "-a", "100", "-C", "1", "-u", "57110"];
    assert_same_as_scsynth(&Render { flags, ..Render::new(&score, 3) });
}

#[test]
fn only_what_is_missing_fails_a_render() {
    let render = |message: Message| {
        let score = Score::new();
        score.server().send(message).unwrap();
        Render::new(&score, 1).run_in(Program::Linac, tempfile::tempdir().unwrap().path())
    };
    assert!(render(Message::new("/n_free").arg(99)).success().contains("FAILURE IN SERVER /n_free"));
    assert_refused(render(Message::new("/s_new").arg("absent")), "incomplete");
}

#[test]
fn a_render_that_cannot_start_spares_the_old_file() {
    let folder = tempfile::tempdir().unwrap();
    let old = folder.path().join("out.wav");
    std::fs::write(&old, "last night").unwrap();
    assert_refused(Render::of_bytes(Vec::new(), 2).run_in(Program::Linac, folder.path()), "empty");
    assert_eq!(std::fs::read(old).unwrap(), b"last night");
}
