//! The UGens that SuperCollider's help uses most, each in a synth with what it needs to be heard.

use linac::Message;
use linac::prelude::*;
use linac_unit::Declaration;

use crate::patch::{INPUT, Patch, furnished_score};
use crate::stopwatch::{Entrant, Track, geometric_mean};

const MOST_USED: &str = include_str!("most-used.txt");
/// These are in every other synth.
const EVERYWHERE: &str = "Control BinaryOpUGen UnaryOpUGen LagControl TrigControl MaxLocalBufs";
const SECONDS: usize = 24;
/// Each test has enough synths to keep linac busy for about this long, so that a server's start hardly counts.
const BUSY_SECONDS: f64 = 0.15;
const PILOT_SYNTHS: usize = 32;
/// With a def each, many more would measure the cache and not the UGen.
const MOST_SYNTHS: usize = 300;

/// The synths have one def in a crowd, and otherwise a def each, so that none runs beside another.
fn score(ugen: Declaration, synths: usize, in_crowd: bool) -> Score {
    let (score, sound) = (furnished_score(), Patch::new(ugen, ugen.rates[0]).sound());
    for synth in 0..synths {
        let name = if in_crowd { 0 } else { synth }.to_string();
        score.server().load(&SynthDef::new(&name, Out::ar(0, sound.mix())).unwrap()).unwrap();
        score.server().send(Message::new("/s_new").arg(name.as_str()).args([-1, 1, 0])).unwrap();
    }
    score.server().wait(SECONDS as f64).unwrap();
    score
}

/// Compares those that `words` name, or else all. What each server takes with no synths is left out.
pub fn compare(words: &[&str]) {
    let (registry, input) = (linac_ugens::registry(), tempfile::NamedTempFile::new().unwrap());
    INPUT.map(|samples| samples.repeat(2 * SECONDS + 1)).write(input.path());
    let (linac, silence) = (Entrant::linac(1, ""), furnished_score());
    silence.server().wait(SECONDS as f64).unwrap();
    let silence = Track::new(&silence, 1).hearing(input.path(), INPUT.channels.len());
    let idle = [Entrant::SCSYNTH, linac].map(|entrant| silence.least_seconds(entrant));
    let mut ugens: Vec<_> = words.iter().filter_map(|name| registry.get(name)).collect();
    if ugens.is_empty() {
        let names =
            MOST_USED.split_whitespace().filter(|name| !EVERYWHERE.split(' ').any(|other| other == *name));
        ugens.extend(names.filter_map(|name| registry.get(name)));
    }

    println!("| UGen | alone | in a crowd |\n|---|---|---|");
    let mut rows = Vec::new();
    for ugen in ugens {
        let track = |synths, in_crowd| {
            Track::new(&score(ugen, synths, in_crowd), 1).hearing(input.path(), INPUT.channels.len())
        };
        let pilot = track(PILOT_SYNTHS, true).seconds(linac).unwrap() - idle[1];
        let synths = ((PILOT_SYNTHS as f64 * BUSY_SECONDS / pilot.max(0.001)) as usize)
            .clamp(PILOT_SYNTHS, MOST_SYNTHS);
        let ratios = [false, true].map(|in_crowd| {
            let [theirs, ours] = track(synths, in_crowd).race([Entrant::SCSYNTH, linac]).map(Option::unwrap);
            (theirs - idle[0]) / (ours - idle[1])
        });
        println!("| {} | {:.1} | {:.1} |", ugen.name, ratios[0], ratios[1]);
        rows.push(ratios);
    }
    let column = |at: usize| rows.iter().map(move |ratios| ratios[at]);
    println!("| geometric mean | {:.1} | {:.1} |", geometric_mean(column(0)), geometric_mean(column(1)));
    println!(
        "| least | {:.1} | {:.1} |\n",
        column(0).fold(f64::MAX, f64::min),
        column(1).fold(f64::MAX, f64::min)
    );
}
