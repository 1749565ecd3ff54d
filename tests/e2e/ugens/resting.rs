//! A control-rate unit is skipped while it rests. It must wake for every change, just as if it had run all along.

use fastrand::Rng;
use linac::prelude::*;
use linac::{Message, Rate, Result};
use linac_unit::{Declaration, Outputs};

use super::batching::{counts, difference, optimised};
use super::patch::{Patch, furnished_score, seed};
use super::{all, check_each, recipes};
use crate::support::score_of;

/// The words of a recipe that stand for signals, in whose place a control will do.
const SIGNALS: &str = "sig sig2 slow trig late early index hertz frames spoilt morph";
/// Inputs that end the synth, or that say how many others there are.
const FIXED: &str = "doneAction envelope";
const VOICES: usize = 5;
const CHANGES: usize = 40;

/// A def in which the UGen's numbers and signals are controls, with the name and the default of each.
fn controlled(ugen: Declaration) -> (SynthDef, Vec<(String, f32)>) {
    let (patch, mut controls) = (Patch::new(ugen, Rate::Control), Vec::new());
    let words = ugen
        .inputs
        .iter()
        .flat_map(|input| recipes::words(&ugen, input).into_iter().map(move |it| (input, it)));
    let inputs = words.enumerate().map(|(at, (input, word))| {
        let default = word.parse().ok().or(recipes::listed(SIGNALS, &word).then_some(0.6));
        let Some(default) = default.filter(|_| !recipes::listed(FIXED, input.name)) else {
            return patch.source(&word);
        };
        controls.push((format!("input{at}"), default));
        Control::kr(&format!("input{at}"), default)
    });
    let unit = Signal::ugen(ugen.name, Rate::Control, inputs, recipes::outputs(&ugen));
    // Vectors and scalar code take different ways through a ramp that has no finite end.
    let sound = K2A::ar(Sanitize::kr(unit.mix()));
    (SynthDef::new("controlled", Out::ar(Control::ir("out", 0), sound)).unwrap(), controls)
}

/// Each voice has its controls set, mapped and changed by their buses, after no rest, a short one or a long one.
fn played(ugen: Declaration, random: &mut Rng) -> Result<Score> {
    let (score, (def, controls)) = (furnished_score(), controlled(ugen));
    let server = score.server();
    if Patch::new(ugen, Rate::Control).draws() {
        seed(server);
    }
    let voices = server.synth(&def).set("out", Signal::fill(VOICES, |voice| voice)).start_each()?;
    for _ in 0..CHANGES {
        server.wait([0.0014, 0.0014, 0.003, 0.02, 0.2][random.usize(..5)])?;
        for voice in &voices {
            // The first control is most often the signal or the trigger.
            let bus = random.usize(..=controls.len()).saturating_sub(1);
            let Some((control, default)) = controls.get(bus).filter(|_| random.bool()) else { continue };
            let value = [0.0, 1.0, *default, *default, 0.05 * default][random.usize(..5)];
            let to_voice = |address| Message::new(address).arg(voice.id()).arg(control.as_str());
            server.send(match random.u8(..4) {
                0 => to_voice("/n_map").arg(bus),
                1 => Message::new("/c_set").arg(bus).arg(value),
                _ => to_voice("/n_set").arg(value),
            })?;
        }
    }
    Ok(score)
}

#[test]
fn every_control_rate_ugen_wakes_for_each_change() {
    // The others are at work in every block, or do not show in an output.
    let can_rest = |family: &str| !["analysis", "devices", "messages", "nodes", "spectral"].contains(&family);
    let ugens: Vec<_> = all()
        .filter(|(family, ugen)| can_rest(family) && ugen.rates.contains(&Rate::Control))
        .filter(|(_, ugen)| ugen.outputs != Outputs::Fixed(0) && !ugen.name.ends_with("Control"))
        .map(|(_, ugen)| ugen)
        .zip(0..)
        .collect();
    check_each(&ugens, |&(ugen, number)| {
        let score = played(ugen, &mut Rng::with_seed(number)).unwrap();
        Some(format!("{}: {}", ugen.name, difference(&score, VOICES, -100.0)?))
    });
}

#[test]
fn units_that_have_settled_are_skipped() {
    let level = Control::kr("level", 0.5);
    let settling: [Signal; 5] = [
        Lag::kr(&level).lag_time(0.001).into(),
        HPZ1::kr(&level).into(),
        EnvGen::kr(Env::asr(0.001, 1, 1)).gate(&level).into(),
        Line::kr(0, 1, 0.001).into(),
        Impulse::kr(0).into(),
    ];
    for unit in settling {
        let skips = |graph: &Signal| {
            let score = score_of(Out::ar(0, K2A::ar(graph * &level)), 1.0);
            counts(&score, optimised(1))("rested-units")
        };
        // It is skipped in most of the 750 blocks, and so is the product. Neither is with an oscillator in its place.
        assert!(skips(&unit) > skips(&SinOsc::kr(3).into()) + 1400, "{unit}");
    }
}
