//! Stated effects let a plugin's synths batch.

use std::fs;
use std::path::Path;

use linac::Rate::Audio;
use linac::Result;
use linac::prelude::*;

use super::{SOURCES, compile, ugen};
use crate::support::{Program, Render};

#[test]
fn voices_take_turns_step_by_step_only_if_effects_are_stated() -> Result<()> {
    let folder = tempfile::tempdir().unwrap();
    compile(&Path::new(SOURCES).join("habits.cpp"), &folder.path().join("Habits.so"));
    let first = ugen("ProbeTurn", Audio, []);
    let second = ugen("ProbeTurn", Audio, [first.clone()]);
    let def = SynthDef::new("turns", Out::ar(Control::kr("out", 0), [first, second]))?;
    let score = Score::new();
    for out in [2, 0] {
        score.server().synth(&def).set("out", out).place(Place::Head(&score.server().root())).start()?;
    }
    score.server().wait(0.01)?;
    let turns = |stated: &str| {
        fs::write(folder.path().join("Habits.effects"), stated).unwrap();
        let render = Render { flags: &["-U", folder.path().to_str().unwrap()], ..Render::new(&score, 4) };
        let (sound, said) = render.with_output(Program::Linac);
        (sound.channels.iter().map(|channel| channel[200]).collect::<Vec<_>>(), said)
    };

    assert_eq!(turns("wires: ProbeTurn # and a comment").0, [0.0, 2.0, 1.0, 3.0]);
    let (unknown, said) = turns("\nwire: ProbeTurn");
    assert_eq!(unknown, [0.0, 1.0, 2.0, 3.0]);
    assert!(said.contains("Habits.effects', line 2 is skipped: 'wire' is none of wires, draws"), "{said}");
    Ok(())
}
