//! `--compat 3.14` gives that release's sound and version.

use linac::Rate;
use linac::prelude::*;

use super::check_each;
use crate::support::{Program, Render, finish, score_of};

/// The sample that a UGen starts with, and its first eight samples.
fn first_samples(case: &str, flags: &[&str]) -> Vec<f32> {
    let words: Vec<_> = case.split_whitespace().collect();
    let inputs = words[2..].iter().map(|&word| match word {
        "pulses" => Impulse::ar(12_001).into(),
        "kpulses" => Impulse::kr(0).into(),
        "wave" => SinOsc::ar(5000).phase(-1).into(),
        "flips" => Signal::from(Logistic::ar(4).freq(48_000).init(0.4)) - 0.5,
        "on" => DC::ar(1).into(),
        number => Signal::from(number.parse::<f32>().unwrap()),
    });
    let is_audio = words[1] == "ar";
    let (rate, outputs) =
        (if is_audio { Rate::Audio } else { Rate::Control }, if words[0] == "PanAz" { 3 } else { 1 });
    let unit = Signal::ugen(words[0], rate, inputs, outputs).channel(0);
    let heard = if is_audio { unit.clone() } else { K2A::ar(&unit).into() };
    let score = score_of(Out::ar(0, [DC::ar(&unit).into(), heard]), 0.02);
    let sound = Render { flags, ..Render::new(&score, 2) }.on(Program::Linac);
    // K2A reaches a control's value at the start of the next block.
    let (first, apart) = if is_audio { (0, 1) } else { (64, 64) };
    let samples = sound.channels[1][first..].iter().step_by(apart).take(8);
    sound.channels[0][..1].iter().chain(samples).copied().collect()
}

#[test]
fn changed_ugens_give_its_values() {
    let cases: Vec<_> =
        include_str!("release_3_14.txt").lines().filter_map(|line| line.split_once("=>")).collect();
    check_each(&cases, |&(case, values)| {
        let wanted: Vec<f32> = values.split_whitespace().map(|value| value.parse().unwrap()).collect();
        let got = first_samples(case, &["--compat", "3.14"]);
        let is_close = |(got, wanted): (&f32, &f32)| (got - wanted).abs() <= 1e-4 * wanted.abs().max(0.01);
        (!got.iter().zip(&wanted).all(is_close)).then(|| format!("{case}gives {got:?}, not {wanted:?}"))
    });
}

#[test]
fn pitches_are_converted_by_division() {
    let notes = [30.0, 59.0, 74.0, 100.0_f32];
    let score = score_of(Out::ar(0, DC::ar(Signal::from(DC::kr(notes)).midicps())), 0.01);
    let hertz = |release| {
        let sound = Render { flags: &["--compat", release], ..Render::new(&score, 4) }.on(Program::Linac);
        sound.channels.iter().map(|channel| channel[0]).collect::<Vec<_>>()
    };
    assert_eq!(hertz("3.14"), notes.map(|note| 440.0 * ((note - 69.0) / 12.0).exp2()));
    assert_ne!(hertz("3.13"), hertz("3.14"));
}

#[test]
fn each_channel_of_feedback_is_heard_by_itself() -> linac::Result<()> {
    let score = Score::new();
    let graphs =
        [Out::ar(10, DC::ar(1)), Out::ar(0, InFeedback::ar(10).num_channels(2)), Out::ar(11, DC::ar(0.5))];
    for (name, graph) in ["early", "reader", "late"].into_iter().zip(graphs).rev() {
        score
            .server()
            .synth(&SynthDef::new(name, graph)?)
            .place(Place::Head(&score.server().root()))
            .start()?;
    }
    score.server().wait(0.01)?;
    let heard = |release| {
        let sound = Render { flags: &["--compat", release], ..Render::new(&score, 2) }.on(Program::Linac);
        [sound.channels[0][200], sound.channels[1][200]]
    };
    assert_eq!(["3.13", "3.14"].map(heard), [[1.0, 0.0], [1.0, 0.5]]);
    Ok(())
}

#[test]
fn a_changing_hall_overshoots() {
    let hall = GVerb::ar(SinOsc::ar(500)).roomsize(SinOsc::kr(50).phase(1.57) * 4 + 14).revtime(0.5);
    let score = score_of(Out::ar(0, Signal::from(hall).channel(0)), 0.1);
    let sound = Render { flags: &["--compat", "3.14"], ..Render::new(&score, 1) }.on(Program::Linac);
    for (frame, wanted) in [(1000, 0.277_108), (2000, -1.800_649), (3000, 1.496_765), (4000, -0.440_355)] {
        assert!((sound.channels[0][frame] - wanted).abs() < 2e-5, "{} at {frame}", sound.channels[0][frame]);
    }
}

#[test]
fn the_flag_wins_over_the_environment() {
    let version = |variable: &str, flags: &[&str]| {
        finish(Program::Linac.command().env("LINAC_COMPAT", variable).args(flags).arg("-v"))
    };
    assert!(version("", &[]).success().starts_with("scsynth 3.13.0 "));
    assert!(version("3.14", &[]).success().starts_with("scsynth 3.14.1 "));
    assert!(version("3.14", &["--compat", "3.13"]).success().starts_with("scsynth 3.13.0 "));
    let [variable, flag] = [version("3.15", &[]), version("", &["--compat", "4"])];
    assert!(
        !variable.status.success() && variable.output.contains("LINAC_COMPAT=\"3.15\": the release must be")
    );
    assert!(
        !flag.status.success() && flag.output.contains("--compat \"4\": the release must be 3.13 or 3.14")
    );
}
