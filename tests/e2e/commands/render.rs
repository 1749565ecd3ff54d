//! `linac render`.

use linac::prelude::*;

use super::{Desk, NOTE, assert_says};
use crate::support::{Sound, score_of};

#[test]
fn a_json_score_needs_no_other_argument() {
    let desk = Desk::new();
    let said = desk.put("note.json", NOTE).run("render note.json note.wav --plot note.png").success();
    assert_says(&said, &["note.wav: 2.00 s", "peak -", "times real time"]);
    assert_eq!(said.lines().count(), 1, "progress is only for terminals: {said:?}");
    let sound = desk.sound("note.wav");
    assert_eq!((sound.sample_rate, sound.channels.len()), (48_000, 2));
    assert!(sound.peak() > 0.02 && sound.channels[0][72_000..].iter().all(|&sample| sample == 0.0));
    let plot = png::Decoder::new(std::io::Cursor::new(desk.read("note.png"))).read_info().unwrap();
    assert!(plot.info().width > 1000);
}

#[test]
fn every_way_of_writing_a_score_sounds_the_same() {
    let loose = "// A note.\r\n[[2.0,], /* out of order */ [1, [\"n_set\", 1000.0, \"gate\", false]],\r\n\
                 [0.0, [\"/s_new\", \"default\", 1e3, 0, 0, \"freq\", [330.0],],],]";
    let utf16 =
        |text: &str, bytes: fn(u16) -> [u8; 2]| text.encode_utf16().flat_map(bytes).collect::<Vec<_>>();
    let marked = format!("\u{feff}{NOTE}");
    let desk = Desk::new();
    desk.put("plain.json", NOTE).put("loose.json", loose).put("marked.json", &marked);
    desk.put("little.json", utf16(&marked, u16::to_le_bytes)).put("big.json", utf16(NOTE, u16::to_be_bytes));
    desk.run("render plain.json loose.json marked.json little.json big.json out").success();
    for name in ["loose", "marked", "little", "big"] {
        assert!(desk.read(&format!("out/{name}.wav")) == desk.read("out/plain.wav"), "{name}");
    }
}

#[test]
fn files_are_found_beside_the_score() {
    let desk = Desk::new();
    let def = SynthDef::new("read", Out::ar(0, Index::ar(0).input(DC::ar(1)))).unwrap();
    let score = r#"[[0, ["/d_load", "*.scsyndef"], ["/b_allocRead", 0, "a.wav", 0, 0, ["/s_new", "read", -1]]], [0.01]]"#;
    desk.put("set [1]/read.scsyndef", def.as_bytes()).put("set [1]/score.json", score);
    Sound::from_interleaved(&[0.0, 0.5], 1, 48_000).write(&desk.path("set [1]/a.wav"));
    crate::support::finish(desk.command("render --channels 1").args(["set [1]/score.json", "out.wav"]))
        .success();
    assert_eq!(desk.sound("out.wav").channels[0][100], 0.5);
}

#[test]
fn a_mistake_is_named_with_its_place_and_costs_no_older_file() {
    let desk = Desk::new();
    desk.put("out.wav", "old");
    let cases: [(&str, &[&str]); 8] = [
        ("[[0],\n [1 2]]", &["line 2"]),
        ("[[0],\n [\"soon\"]]", &["line 2, column 3", "time"]),
        ("[[-1]]", &["column 3", "from 0"]),
        ("[[0, \"/s_new\"]]", &["column 6", "a message is a list"]),
        ("[[0, [\"/s_nwe\"]]]", &["column 7", "/s_nwe"]),
        ("[[0, [\"/c_set\", 0, null]]]", &["column 20"]),
        ("[]", &["empty"]),
        ("[[0, [\"/s_new\", \"absent\"]], [1]]", &["absent", "nothing was written"]),
    ];
    for (score, words) in cases {
        desk.put("bad.json", score).refuses("render bad.json out.wav", words);
    }
    desk.put("deep.json", "[".repeat(100_000)).refuses("render deep.json out.wav", &["line 1"]);
    desk.put("a.json", NOTE).put("b/a.json", NOTE).refuses("render a.json b/a.json sounds", &["both"]);
    desk.refuses("render a.json bad.json out.wav", &["need a folder"]);
    desk.refuses("render a.json bad.json", &["json"]);
    desk.refuses("render a.json out.wav --plot a.json", &[".png"]);
    desk.refuses("render a.json bad.json sounds", &["1 of 2"]);
    assert!(desk.read("out.wav") == b"old" && desk.sound("sounds/a.wav").peak() > 0.0);
}

#[test]
fn a_part_of_a_score_is_cut_to_the_frame() -> linac::Result<()> {
    let (desk, score) = (Desk::new(), Score::new());
    score.server().wait(0.5)?;
    let synth = score
        .server()
        .synth(&SynthDef::new("rise", OffsetOut::ar(0, Sweep::ar(0).rate(0.1) + 0.1))?)
        .start()?;
    score.server().wait(1.5)?;
    synth.free()?;
    desk.put("rise.osc", score.to_bytes());
    let render = |flags: &str| {
        let said =
            desk.run(&format!("render rise.osc out.wav --rate 1000 --samples float {flags}")).success();
        (desk.sound("out.wav").channels.remove(0), said)
    };
    let (whole, _) = render("");
    assert_eq!(render("--from 0.7 --to 0:01.5").0, whole[700..1500]);
    let (after_silence, said) = render("--skip-silence --plot out.png");
    assert_eq!(after_silence, whole[500..]);
    assert_says(&said, &["from 0.50 s on"]);
    assert_eq!(render("--tail 1").0.len(), 3000);
    // The synth is freed after --to, and so plays on.
    let (rung_out, _) = render("--to 1 --tail 2");
    assert!(rung_out.len() == 3000 && rung_out[2999] > 0.3);
    desk.refuses("render rise.osc out.wav --from 1:00", &["--from 60", "2.00 s"]);
    desk.refuses("render rise.osc out.wav --tail -1", &["-1", "seconds"]);
    desk.refuses("render rise.osc out.wav --to 0.4 --skip-silence", &["silence"]);
    Ok(())
}

#[test]
fn each_pair_of_channels_gets_a_file() {
    let desk = Desk::new();
    desk.put("five.osc", score_of(Out::ar(0, DC::ar([0.1, 0.2, 0.3, 0.4, 0.5])), 0.0).to_bytes());
    let summary = desk.json("render five.osc stem.wav --channels 5 --pairs --samples float --json");
    assert_eq!(summary["files"], serde_json::json!(["stem-1-2.wav", "stem-3-4.wav", "stem-5.wav"]));
    let levels = |name| desk.sound(name).channels.iter().map(|samples| samples[63]).collect::<Vec<_>>();
    assert_eq!(
        ["stem-1-2.wav", "stem-3-4.wav", "stem-5.wav"].map(levels),
        [&[0.1, 0.2][..], &[0.3, 0.4], &[0.5]]
    );
}

#[test]
fn keep_going_renders_what_is_there() {
    let desk = Desk::new();
    desk.put("gap.json", NOTE.replace("[2]", r#"[2, ["/s_new", "absent"]]"#));
    desk.refuses("render gap.json out.wav", &["--keep-going"]);
    assert_says(
        &desk.run("render gap.json out.wav --keep-going").success(),
        &["absent", "1 commands failed"],
    );
    assert!(desk.sound("out.wav").peak() > 0.02);
}

#[test]
fn clipping_is_counted() {
    let desk = Desk::new();
    desk.put("loud.osc", score_of(Out::ar(0, DC::ar(2)), 0.0).to_bytes());
    assert_says(&desk.run("render loud.osc loud.flac").success(), &["peak 6.0 dB", "64 samples clipped"]);
    let summary = desk.json("render loud.osc loud.wav --samples float --rate 8000 --json");
    assert_eq!((summary["seconds"].as_f64(), desk.sound("loud.wav").peak()), (Some(0.008), 2.0));
}

#[test]
fn a_profile_names_the_ugens_that_have_run() {
    let desk = Desk::new();
    desk.put("hall.osc", score_of(Out::ar(0, FreeVerb::ar(Saw::ar(LFNoise1::kr(3) + 110))), 0.2).to_bytes());
    let output = desk.run("render hall.osc hall.wav --profile").success();
    assert_says(&output, &["SynthDef", "FreeVerb.ar in ", "Saw.ar", "LFNoise1.kr", "count kept-schedules 1"]);
    assert!(!desk.run("render hall.osc hall.wav").success().contains("FreeVerb"));
}

#[cfg(unix)]
#[test]
fn an_interrupted_render_leaves_no_trace() {
    let desk = Desk::new();
    desk.put("out/long.flac", "old").put("long.json", r#"[[0, ["/n_free", 77]], [1e6]]"#);
    let mut render = crate::support::Running::start(&mut desk.command("render long.json out/long.flac"));
    render.await_output("77");
    assert_says(&render.terminate().output, &["interrupted"]);
    assert_eq!(
        (desk.read("out/long.flac"), std::fs::read_dir(desk.path("out")).unwrap().count()),
        (b"old".into(), 1)
    );
}

#[test]
fn the_demo_renders_cleanly() {
    let desk = Desk::new();
    let summary = desk.json("demo demo.wav --seed 1 --json");
    assert!(summary["failures"] == 0 && summary["above_full_scale"] == 0, "{summary}");
    let sound = desk.sound("demo.wav");
    assert!(sound.peak() > 0.3 && sound.frames() / 48_000 == 36);
}
