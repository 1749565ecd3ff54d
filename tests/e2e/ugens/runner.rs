//! The runner's shortcuts, each in the kind of patch that it is for, and its last defence.

use linac::prelude::*;
use linac::{Message, Rate, Result};
use linac_unit::prelude::{Cx, F32, Form, LaneGroup, Lanes, Plain, Recursive, Started, inputs, ugens};

use super::batching::{assert_unchanged_by, counts, fault, shared, threading_fault};
use super::patch::{heard, render};
use crate::support::score_of;

fn series(count: usize, first: f32, step: f32) -> Signal {
    Signal::fill(count, |at| first + step * at as f32)
}

#[test]
fn a_wide_def_sounds_the_same() {
    let bank = BPF::ar(heard(0) + Saw::ar(55)).freq(series(150, 100.0, 40.0)).rq(0.1);
    let partials =
        SinOsc::ar(series(300, 100.0, 17.0)) * SinOsc::kr(series(300, 3.0, 0.1)) * Line::kr(1, 0, 1);
    let echoes = CombL::ar(&partials).max_delay_time(0.01).delay_time(series(300, 0.0002, 0.00003));
    for branches in [bank.into(), partials, Signal::from(echoes)] {
        let panned = Signal::from(Pan2::ar(&branches).pos(series(7, -0.9, 0.3)));
        let outs = Signal::fill(panned.channels().len(), |at| Out::ar(at % 3, panned.channel(at)));
        for graph in [Out::ar(0, panned.mix()).into(), outs] {
            assert_unchanged_by(&["fused-units", "worker-partitions"], &score_of(graph, 0.1));
        }
    }
}

#[test]
fn wide_defs_hand_their_wires_to_patterns_and_keep_their_voices_apart() -> Result<()> {
    let (score, sound) = (Score::new(), heard(0) * Control::kr("gain", 1));
    let bank = Signal::from(BPF::ar(sound).freq(series(150, 100.0, 40.0)).rq(0.1));
    let picked = Demand::ar(heard(2), [Dseq::dr([7, 70, 140].map(|at| bank.channel(at))).repeats(99)]);
    let def = SynthDef::new("wide", Out::ar(0, [bank.mix(), picked.into()]))?;
    score.server().synth(&def).set("gain", [0.5, 0.3, -0.1]).start_each()?;
    score.server().wait(0.2)?;
    assert_unchanged_by(&["resting-biquad-groups", "worker-partitions"], &score);
    Ok(())
}

#[test]
fn unseeded_noise_is_the_same_with_any_number_of_threads() -> Result<()> {
    let sources = Dust::ar([90; 20]) + PinkNoise::ar() * LFNoise1::kr([30; 20]) + WhiteNoise::ar();
    let sound = Ringz::ar(sources).freq(series(20, 200.0, 11.0) * Control::kr("ratio", 1)).mix();
    let (score, def) = (Score::new(), SynthDef::new("noise", Out::ar(0, sound))?);
    score.server().synth(&def).set("ratio", series(50, 1.0, 0.1)).start_each()?;
    score.server().wait(0.1)?;
    assert_eq!(threading_fault(&score), None);
    assert!(counts(&score, shared(1, 2))("worker-jobs") > 0);
    Ok(())
}

#[test]
fn a_wide_def_draws_and_ends_as_on_one_thread() {
    let noise = WhiteNoise::ar() * LFNoise1::kr(series(120, 30.0, 1.0)) + Dust::ar(series(120, 90.0, 1.0));
    let fades = Line::kr(1, 0, series(120, 0.2, -0.001)).done_action(2);
    let sound = Ringz::ar(noise).freq(series(120, 200.0, 11.0)) * fades;
    let score = score_of(Out::ar(0, sound.mix()), 0.1);
    assert_eq!(threading_fault(&score), None);
    assert!(counts(&score, shared(1, 2))("worker-partitions") > 0);
}

#[test]
fn sparse_dust_has_its_density_and_its_levels() {
    let sound = render(&score_of(Out::ar(0, Dust::ar([20, 600])), 100.0), Default::default()).0;
    for (channel, expected) in sound.channels.iter().zip([2000.0_f32, 60_000.0]) {
        let count = channel.iter().filter(|&&sample| sample > 0.0).count() as f32;
        assert!((count - expected).abs() < 4.0 * expected.sqrt(), "{count}");
        assert!((channel.iter().sum::<f32>() / count - 0.5).abs() < 0.03);
    }
}

#[test]
fn unseeded_brown_noise_fills_its_range_in_small_steps() {
    let samples =
        render(&score_of(Out::ar(0, BrownNoise::ar()), 20.0), Default::default()).0.channels.remove(0);
    let mean = |of: &dyn Fn(&[f32]) -> f32| {
        samples.windows(2).map(|pair| f64::from(of(pair))).sum::<f64>() / samples.len() as f64
    };
    assert!(samples.windows(2).all(|pair| pair[0].abs() <= 1.0 && (pair[1] - pair[0]).abs() <= 0.1251));
    assert!((mean(&|pair| pair[0] * pair[0]) - 1.0 / 3.0).abs() < 0.02);
    assert!((mean(&|pair| (pair[1] - pair[0]).abs()) - 0.0625).abs() < 0.003);
}

#[test]
fn small_defs_that_differ_sound_the_same_together() -> Result<()> {
    let score = Score::new();
    for part in 0..40 {
        let stage = |sound: Signal, kind: usize| match kind % 3 {
            0 => MoogFF::ar(sound).freq(SinOsc::kr(part + 1).range(500, 900)).into(),
            1 => HPF::ar(sound.distort()).freq(100 + 10 * part).into(),
            _ => LeakDC::ar(sound).into(),
        };
        let sound = (part % 4..=part % 7).fold(Saw::ar(60 + part).into(), stage);
        score.server().synth(&SynthDef::new(&part.to_string(), Out::ar(part % 2, sound))?).start()?;
    }
    score.server().wait(0.1)?;
    assert_eq!(fault(&score), None);
    Ok(())
}

#[test]
fn events_take_turns_on_one_bus_while_their_controls_are_mapped() -> Result<()> {
    let (score, bus) = (Score::new(), Control::kr("bus", 4));
    let server = score.server();
    let source = SynthDef::new("source", Out::ar(&bus, Saw::ar(Control::kr("freq", 100))))?;
    let filter = SynthDef::new("filter", ReplaceOut::ar(4, LPF::ar(In::ar(4))))?;
    let envelope = EnvGen::ar(Env::perc(0.001, 0.04)).done_action(14);
    let out = Out::ar(0, In::ar(4) * envelope);
    let gate = SynthDef::new("gate", ReplaceOut::ar(Signal::from(4).after(out), DC::ar(0)))?;
    let route = server.control_bus(1)?;
    for event in 0..40 {
        let group = server.group(Place::Tail(&server.root()))?;
        let first = server.synth(&source).set("freq", 100 + 7 * event).place(Place::Tail(&group)).start()?;
        for def in [&filter, &gate] {
            server.synth(def).place(Place::Tail(&group)).start()?;
        }
        server.wait(0.006)?;
        if event % 9 == 0 {
            route.set(1 + 3 * (event % 2))?;
            first.map("bus", &route)?;
        }
    }
    assert_unchanged_by(&["renamed-buses", "batched-voices"], &score);
    Ok(())
}

#[test]
fn a_kept_schedule_follows_controls_on_renamed_buses() -> Result<()> {
    let score = Score::new();
    let server = score.server();
    let source = SynthDef::new("source", Out::ar(4, Saw::ar(Control::kr("freq", 100))))?;
    let out = Out::ar(0, In::ar(4) * Control::kr("level", 0.1));
    let gate = SynthDef::new("gate", ReplaceOut::ar(Signal::from(4).after(out), DC::ar(0)))?;
    let start = |def| server.synth(def).place(Place::Tail(&server.root())).start();
    let events = (0..5).map(|_| Ok([start(&source)?, start(&gate)?])).collect::<Result<Vec<_>>>()?;
    for (at, [source, gate]) in events.iter().enumerate() {
        server.wait(0.01)?;
        source.set("freq", 150 + 40 * at)?;
        gate.set("level", 0.2 * at as f32)?;
    }
    let level = server.control_bus(1)?;
    events[2][1].map("level", &level)?;
    for value in [0.3, 0.0, 0.6] {
        level.set(value)?;
        server.wait(0.01)?;
    }
    assert_unchanged_by(&["renamed-buses", "kept-schedules", "routine-batches"], &score);
    Ok(())
}

#[test]
fn mixed_voices_keep_their_renamed_buses_apart() -> Result<()> {
    let (tone, level) = (Signal::from(Saw::ar(Control::kr("freq", 100))), Control::kr("level", 0.5));
    // Each kind of mixer, also where only its second channel is renamed.
    let mixers = [
        Out::ar(4, &tone),
        Out::ar(3, [&tone, &tone]),
        Out::ar(4, &tone * &level),
        Out::ar(3, Pan2::ar(&tone * &level)),
    ];
    let out = Out::ar(0, In::ar(4) * &level);
    let gate = SynthDef::new("gate", ReplaceOut::ar(Signal::from(4).after(out), DC::ar(0)))?;
    for mixer in mixers {
        let (score, source) = (Score::new(), SynthDef::new("source", mixer)?);
        let (server, root) = (score.server(), score.server().root());
        for event in 1..6 {
            server.synth(&source).set("freq", 70 * event).place(Place::Tail(&root)).start()?;
            server.synth(&gate).set("level", 0.1 * event as f32).place(Place::Tail(&root)).start()?;
        }
        server.wait(0.02)?;
        assert_unchanged_by(&["renamed-buses", "batched-voices"], &score);
    }
    Ok(())
}

#[test]
fn feedback_finds_a_renamed_bus_freshly_cleared() -> Result<()> {
    let score = Score::new();
    // In 3.13 a fresh first channel keeps the second from hearing the last block.
    let reader = SynthDef::new("reader", Out::ar(0, InFeedback::ar(4).num_channels(2)))?;
    let gate = SynthDef::new("gate", ReplaceOut::ar(4, DC::ar(0)))?;
    let writer = SynthDef::new("writer", Out::ar(5, Saw::ar(100)))?;
    for def in [&gate, &reader, &gate, &writer] {
        score.server().synth(def).place(Place::Tail(&score.server().root())).start()?;
    }
    score.server().wait(0.02)?;
    assert_unchanged_by(&["renamed-buses"], &score);
    Ok(())
}

#[test]
fn an_untouched_tree_repeats_only_the_synths_that_still_run() -> Result<()> {
    let (score, end) = (Score::new(), Line::kr(0, 1, Control::kr("life", 9)).done_action(2));
    let (server, def) = (score.server(), SynthDef::new("held", (Out::ar(0, DC::ar(1)), end))?);
    for count in [1, 40] {
        let group = server.group(Place::Tail(&server.root()))?;
        let start =
            |life| server.synth(&def).set("life", vec![life; count]).place(Place::Tail(&group)).start_each();
        start(0.01)?;
        server.wait(0.02)?;
        start(9.0)?;
        for running in [0, 1] {
            server.wait(0.01)?;
            server.send(Message::new("/n_run").args([group.id(), running]))?;
        }
        server.wait(0.01)?;
        group.free()?;
        server.wait(0.01)?;
    }
    let mut levels = render(&score, Default::default()).0.channels.remove(0);
    levels.dedup();
    assert_eq!(levels, [1.0, 0.0, 1.0, 0.0, 1.0, 0.0, 40.0, 0.0, 40.0, 0.0, 40.0, 0.0]);
    Ok(())
}

#[test]
fn light_voices_share_their_sums_while_they_end_one_by_one() -> Result<()> {
    let (score, envelope) = (Score::new(), EnvGen::ar(Env::sine(Control::kr("life", 1))).done_action(2));
    let tone = SinOsc::ar(Control::kr("freq", 440)) * envelope;
    for (name, sound) in [("plain", tone.clone()), ("filtered", MoogFF::ar(tone).into())] {
        let def = SynthDef::new(name, Out::ar(0, Pan2::ar(sound).pos(0.3)))?;
        let voices = score.server().synth(&def).set("freq", series(195, 100.0, 9.0));
        voices.set("life", series(195, 0.2, -0.001)).start_each()?;
    }
    score.server().wait(0.25)?;
    assert_unchanged_by(&["worker-jobs", "kept-schedules"], &score);
    Ok(())
}

inputs! {
    Fuse {
        /// The signal. Above 1 it panics.
        IN "in",
    }
}

ugens! {
    /// Passes a signal on in scalar code.
    "PlainFuse"(Fuse) [ar] -> 1 => |_| Form::plain::<Blowing>();
    /// Passes a signal on in lanes.
    "LaneFuse"(Fuse) [ar] -> 1 => |_| Form::recursive::<Blowing>();
}

struct Blowing;

fn pass<L: Lanes>(sample: F32<L>) -> [F32<L>; 1] {
    assert!(sample.le(1.0).all(), "this panic is part of the test");
    [sample]
}

impl Plain for Blowing {
    fn start(_: &Cx) -> Started<Self> {
        Ok(Self)
    }

    fn run(&mut self, cx: &Cx) {
        cx.map([Fuse::IN], |[sample]| pass::<linac_dsp::Scalar>(sample.into())[0].last());
    }
}

impl Recursive for Blowing {
    fn start(_: &Cx) -> Started<Self> {
        Ok(Self)
    }

    fn run<L: Lanes>(group: &mut LaneGroup<Self, L>) {
        group.process(pass);
    }
}

#[test]
fn a_panic_ends_only_its_own_synth() -> Result<()> {
    for (ugen, defs, threads) in
        [("PlainFuse", 1, 1), ("LaneFuse", 1, 1), ("LaneFuse", 20, 1), ("LaneFuse", 2, 2)]
    {
        let (score, level) = (Score::new(), K2A::ar(Control::kr("level", 0.25)));
        let graph = Signal::from(Out::ar(0, Signal::ugen(ugen, Rate::Audio, [level.into()], 1)));
        let start =
            |number: i32| score.server().synth(&SynthDef::new(&(number % defs).to_string(), &graph)?).start();
        let synths = (0..20).map(start).collect::<Result<Vec<_>>>()?;
        score.server().wait(0.01)?;
        synths[7].set("level", 1000)?;
        score.server().wait(0.01)?;

        let (sound, posted) =
            render(&score, linac_server::Options { ugens: UGENS.into(), ..shared(1, threads) });
        let mut levels = sound.channels[0].clone();
        levels.dedup();
        assert_eq!(levels, [5.0, 4.75], "{ugen} in {defs} defs");
        assert_eq!(posted.matches("internal error").count(), 1, "{posted}");
        assert!(posted.contains(ugen) && posted.contains(&synths[7].id().to_string()), "{posted}");
    }
    Ok(())
}

#[test]
fn panics_in_several_partitions_end_their_synth_once() -> Result<()> {
    let (score, profile) = (Score::new(), std::sync::Arc::new(linac_unit::Profile::default()));
    let levels = Signal::from(K2A::ar(Control::kr("level", 0) + series(200, 0.001, 0.001)));
    let fuses = Signal::fill(200, |at| Signal::ugen("PlainFuse", Rate::Audio, [levels.channel(at)], 1));
    let wide = score.server().synth(&SynthDef::new("wide", Out::ar(0, fuses.mix()))?).start()?;
    score.server().synth(&SynthDef::new("other", Out::ar(0, DC::ar(1)))?).start()?;
    score.server().wait(0.01)?;
    wide.set("level", 1000)?;
    score.server().wait(0.01)?;

    let options =
        linac_server::Options { ugens: UGENS.into(), profile: Some(profile.clone()), ..shared(1, 2) };
    let (sound, posted) = render(&score, options);
    assert!((sound.channels[0][0] - 21.1).abs() < 1e-3);
    assert_eq!(sound.channels[0].last(), Some(&1.0));
    assert_eq!(posted.matches("internal error").count(), 1, "{posted}");
    assert!(profile.counts().any(|(name, count)| name == "worker-partitions" && count > 0));
    Ok(())
}
