//! `linac inspect`.

use linac::Rate;
use linac::prelude::*;

use super::{Desk, NOTE, assert_says};

#[test]
fn a_def_is_printed_with_its_names_as_plain_text() {
    let (desk, name) = (Desk::new(), "\x1b[2J\"&lt;\\N");
    let def = SynthDef::new(name, Out::ar(0, Saw::ar(Control::kr("freq", 110)) * 0.1)).unwrap();
    let text = desk.put("saw", def.as_bytes()).run("inspect saw").success();
    assert_says(&text, &["\\freq  110", "Saw.ar", "freq: \\freq", "mul.ar", "It can play here."]);
    let graph = desk.run("inspect --dot saw").success();
    assert_says(&graph, &[r#"label="\\u{1b}[2J\"&amp;lt;\\N""#, "u0_1 -> u0_2"]);
    assert!(!(text + &graph).contains('\x1b'));
    assert_eq!(desk.json("inspect --json saw")["defs"][0]["name"], name);
}

#[test]
fn columns_line_up_whatever_the_width_of_letters() {
    let def =
        SynthDef::new("wide", Out::kr(0, [Control::kr("周波数", 1), Control::kr("e\u{301}cho", 2)])).unwrap();
    let text = Desk::new().put("wide", def.as_bytes()).run("inspect wide").success();
    assert_says(&text, &["\\周波数  1", "\\e\u{301}cho    2"]);
}

#[test]
fn all_that_a_score_lacks_is_named() {
    let desk = Desk::new();
    assert_says(
        &desk.put("note.json", NOTE).run("inspect note.json").success(),
        &["/n_set 1000 gate 0", "in 2 s"],
    );
    assert_eq!(
        desk.json("inspect --json note.json")["messages"][1],
        serde_json::json!([1.0, ["/n_set", 1000, "gate", 0]])
    );
    let foreign = ["Theremin", "Ondes"].map(|name| Signal::ugen(name, Rate::Audio, [], 1));
    desk.put("odd.scsyndef", SynthDef::new("odd", foreign).unwrap().as_bytes());
    let score =
        r#"[[0, ["/d_load", "*.scsyndef"], ["/b_allocRead", 0, "gone.wav", 0, 0, ["/s_new", "unknown"]]]]"#;
    desk.put("odd.json", score)
        .refuses("inspect odd.json", &["'Theremin'", "'Ondes'", "gone.wav': ", "unknown is started"]);
    desk.put("cut", &desk.read("odd.scsyndef")[..20]).refuses("inspect cut", &["cut: "]);
}
