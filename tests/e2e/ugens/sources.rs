//! Oscillators, envelopes, noise and triggers, where they leave the common cases that the recipes try.

use linac::prelude::*;
use linac::{Message, Rate, Result};
use linac_unit::FastPath;

use super::patch::seed;
use super::processors::check_path;
use crate::support::{Program, Render, Sound, assert_same_as_scsynth, score_of};

const NAIVE: [&str; 6] = ["LFSaw", "LFTri", "LFPar", "LFCub", "LFPulse", "VarSaw"];

/// A render with a channel for each signal.
fn render_of(signals: impl Into<Signal>, seconds: f64) -> Render<'static> {
    let signals = signals.into().flatten();
    Render::new(&score_of(Out::ar(0, &signals), seconds), signals.channels().len())
}

fn naive(name: &str, rate: Rate, freq: impl Into<Signal>, width: impl Into<Signal>) -> Signal {
    let inputs = [freq.into(), 0.into(), width.into()];
    Signal::ugen(name, rate, inputs.into_iter().take(if NAIVE[4..].contains(&name) { 3 } else { 2 }), 1)
}

#[test]
fn what_is_hashed_has_the_very_bits_of_scsynth() {
    let glide = Signal::from(Line::kr(200, 900, 0.2));
    let sources: [Signal; 14] = [
        SinOsc::ar(440).into(),
        SinOsc::ar(&glide).into(),
        Saw::ar(110).into(),
        Saw::ar(&glide).into(),
        Pulse::ar(110).width(0.3).into(),
        Pulse::ar(&glide).into(),
        Blip::ar(&glide).into(),
        Formant::ar(200).into(),
        LFSaw::ar(333).into(),
        LFTri::ar(&glide).into(),
        Line::ar(200, 2000, 0.15).into(),
        XLine::ar(200, 2000, 0.15).into(),
        XFade2::ar(SinOsc::ar(300), SinOsc::ar(400)).pan(SinOsc::ar(7)).into(),
        Signal::from(SinOsc::ar(300)) * &glide + &glide,
    ];
    let render = render_of(Hasher::ar(sources), 0.2);
    let reference = render.on(Program::Scsynth);
    assert_eq!(render.on(Program::Linac).difference(&reference, -200.0), None);

    // Scalar code adds up the ramps of controls, which the last channel has, in its own order.
    let mut scalar = Render { flags: &["--no-batching"], ..render }.on(Program::Linac);
    scalar.channels[13].clone_from(&reference.channels[13]);
    assert_eq!(scalar.difference(&reference, -200.0), None);
}

#[test]
fn what_reaches_a_hash_through_a_bus_has_those_bits_too() -> Result<()> {
    let tone = Signal::from(SinOsc::ar(130));
    let sources = [tone.clone(), SinOsc::ar(&tone * 90 + 400).into(), Saw::ar(110).into()];
    let score = Score::new();
    score
        .server()
        .synth(&SynthDef::new("hash", Out::ar(0, Hasher::ar(In::ar(30).num_channels(3))))?)
        .start()?;
    score.server().synth(&SynthDef::new("sources", Out::ar(30, sources))?).start()?;
    score.server().wait(0.1)?;
    assert_same_as_scsynth(&Render::new(&score, 3));
    Ok(())
}

#[test]
fn fast_paths_sound_as_scalar_code_does() {
    let freqs = [Signal::from(441.3), XLine::kr(5, 5000, 0.4).into()];
    for name in NAIVE {
        let wave = naive(name, Rate::Audio, freqs.clone(), SinOsc::kr(9).range(0.1, 0.9));
        check_path(FastPath::FixedPointPhase, wave, &[64, 16]);
    }
    check_path(FastPath::FixedPointPhase, LFSaw::ar(Signal::from(SinOsc::ar(30)) * 900), &[64]);
    check_path(FastPath::ScannedNoise, PinkNoise::ar(), &[64, 16]);
    check_path(FastPath::ScannedNoise, GrayNoise::ar(), &[64, 16]);
    check_path(FastPath::ClosedFormNoise, LFNoise2::ar([3, 500, 9000]), &[64, 16]);
    check_path(FastPath::ClosedFormRamp, Sweep::ar(Impulse::ar(11)), &[64]);
    check_path(
        FastPath::LaneGroup,
        SinOscFB::ar(Signal::fill(9, |at| Signal::from(200 + at))).feedback(0.7),
        &[64],
    );
}

#[test]
fn naive_oscillators_jump_on_the_samples_on_which_scsynth_does() {
    // Some periods are whole numbers of samples, so that the phase lands on a jump.
    let steady = Signal::from([0.0, 3.3, 100.0, 375.0, 441.3, 1500.0, 9000.0, 20_000.0]);
    let moving: [Signal; 2] = [XLine::kr(5, 5000, 0.3).into(), Signal::from(SinOsc::ar(30)) * 300 + 400];
    let widths: [Signal; 4] = [0.25.into(), 0.8.into(), 0.001.into(), SinOsc::kr(9).range(-0.1, 1.1)];
    for name in NAIVE {
        let widths = &widths[..if NAIVE[4..].contains(&name) { 4 } else { 1 }];
        let waves = widths.iter().flat_map(|width| {
            [&steady, &moving[0], &moving[1]].map(|freq| naive(name, Rate::Audio, freq, width))
        });
        assert_same_as_scsynth(&render_of(waves.collect::<Vec<_>>(), 0.3));
    }
    let backwards = [Signal::from([-3.3, -375.0, -441.3]), Signal::from(SinOsc::ar(30)) * 900];
    assert_same_as_scsynth(&render_of(LFSaw::ar(backwards), 0.3));
}

#[test]
fn naive_oscillators_stay_in_range_above_their_rate() {
    for (rate, per_second) in [(Rate::Audio, 48_000), (Rate::Control, 750)] {
        let shares = Signal::from([-7.3, -1.45, -1.01, 0.65, 0.9, 1.45, 7.3]) * per_second;
        let swept = Signal::ugen("SinOsc", rate, [3.into(), Signal::from(0)], 1).abs() * 3 * per_second;
        let freqs = Signal::from([shares, swept]).flatten();
        let synced = Signal::ugen("SyncSaw", rate, [3.into(), freqs.clone()], 1);
        let waves = Signal::from((NAIVE.map(|name| naive(name, rate, &freqs, 0.3)), synced));
        let sound = render_of(if rate == Rate::Audio { waves } else { K2A::ar(waves).into() }, 0.5)
            .on(Program::Linac);
        for (index, channel) in sound.channels.iter().enumerate() {
            let peak = channel.iter().fold(0.0, |peak, sample| sample.abs().max(peak));
            assert!(
                channel.iter().all(|sample| sample.abs() <= 1.0001),
                "{index} at {rate:?} reaches {peak}"
            );
            assert!(peak > 0.5, "{index} at {rate:?} is silent");
        }
    }
}

/// The power in decibels of each channel's differences over some distances, which stand in for bands of its spectrum.
fn roughness(sound: &Sound) -> Vec<f64> {
    let power = |channel: &[f32], apart: usize| {
        let squares = channel.iter().zip(&channel[apart..]).map(|(early, late)| (late - early).powi(2));
        10.0 * (squares.map(f64::from).sum::<f64>() / channel.len() as f64).log10()
    };
    sound.channels.iter().flat_map(|channel| [1, 4, 16, 64, 256].map(|apart| power(channel, apart))).collect()
}

#[test]
fn unseeded_noise_has_the_spectrum_of_seeded_noise() {
    let gendy = |kind: i32| Signal::from(Gendy1::ar(kind).durdist(kind));
    let noises = Out::ar(0, [PinkNoise::ar().into(), GrayNoise::ar().into(), gendy(1), gendy(3)]);
    let def = SynthDef::new("noises", noises).unwrap();
    let [seeded, unseeded] = [true, false].map(|is_seeded| {
        let score = Score::new();
        if is_seeded {
            seed(score.server());
        }
        score.server().synth(&def).start().unwrap();
        score.server().wait(40.0).unwrap();
        roughness(&Render { flags: &["--seed", "1"], ..Render::new(&score, 4) }.on(Program::Linac))
    });
    assert!(
        seeded.iter().zip(&unseeded).all(|(one, other)| (one - other).abs() < 0.5),
        "{seeded:?} {unseeded:?}"
    );
}

#[test]
fn control_units_that_have_settled_wake_when_an_input_changes() -> Result<()> {
    let (gate, value) = (Control::kr("gate", 0), Control::kr("value", 0.3));
    let unit =
        |name, inputs: &[&Signal]| Signal::ugen(name, Rate::Control, inputs.iter().copied().cloned(), 1);
    let (zero, time, one) = (Signal::from(0), Signal::from(0.01), Signal::from(1));
    let units = [
        EnvGen::kr(Env::asr(0.01, 1, 0.01)).gate(&gate).level_scale(&value).into(),
        unit("Linen", &[&gate, &time, &value, &time, &zero]),
        unit("Impulse", &[&(&gate * 100), &zero]),
        unit("Trig", &[&gate, &time]),
        unit("TDelay", &[&gate, &time]),
        unit("ToggleFF", &[&gate]),
        unit("PulseCount", &[&gate, &zero]),
        unit("PulseDivider", &[&gate, &one, &zero]),
        unit("Latch", &[&value, &gate]),
        unit("Gate", &[&value, &gate]),
        unit("Peak", &[&value, &gate]),
        unit("Schmidt", &[&value, &(&one * 0.4), &(&one * 0.5)]),
        unit("LastValue", &[&value, &time]),
        unit("MostChange", &[&value, &gate]),
        unit("XFade2", &[&gate, &one, &value, &one]),
        unit("AmpComp", &[&(&value * 1000), &(&one * 200), &(&one * 0.3)]),
    ];
    let (score, count) = (Score::new(), units.len());
    let synth = score.server().synth(&SynthDef::new("settling", Out::ar(0, K2A::ar(units)))?).start()?;
    for turn in 0..12 {
        score.server().wait(0.03)?;
        let change = Message::new("/n_set").arg(synth.id()).arg(["gate", "value"][turn % 2]);
        score.server().send(change.arg([1.0, 0.9, 0.0, 0.2, 1.0, 0.6][turn % 6]))?;
    }
    assert_same_as_scsynth(&Render::new(&score, count));
    Ok(())
}
