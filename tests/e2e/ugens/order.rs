//! What depends on the order of the tree is as on scsynth, although synths are batched and their buses renamed.

use linac::prelude::*;
use linac::{Group, Message, Node, Result, Synth};

use super::check_each;
use crate::support::{Program, Render, SAME_DB, assert_same_as_scsynth};

/// A bus that nobody hears. Its neighbours are used too.
const BUS: i32 = 21;

fn start_in(group: &Group, server: &Server, def: &SynthDef) -> Result<Synth> {
    server.synth(def).place(Place::Tail(group)).start()
}

fn fault(score: &Score, channels: usize) -> Option<String> {
    let render = Render::new(score, channels);
    let (ours, reference) = (render.on(Program::Linac), render.on(Program::Scsynth));
    ours.difference(&reference, SAME_DB).or((reference.peak() == 0.0).then(|| "scsynth is silent".into()))
}

/// Each kind of unit that sees what [`BUS`] holds, as the graph of a synth that makes it heard.
fn readers() -> Vec<(&'static str, Signal)> {
    let play = |sound: Signal| Signal::from(Out::ar(0, sound));
    let tone = Signal::from(LFSaw::ar(300));
    let after = |write: Signal| play(In::ar(Signal::from(BUS).after(write)).num_channels(2).into());
    vec![
        ("In", play(In::ar(BUS).into())),
        ("In, from the bus before", play(In::ar(BUS - 1).num_channels(3).into())),
        ("In, of a moving bus", play(In::ar(LFPulse::kr(190) + BUS).into())),
        ("InFeedback", play(InFeedback::ar(BUS).into())),
        ("InFeedback, up to the next bus", play(InFeedback::ar(BUS).num_channels(2).into())),
        ("InFeedback, from the bus before", play(InFeedback::ar(BUS - 1).num_channels(3).into())),
        ("InFeedback, of a moving bus", play(InFeedback::ar(LFPulse::kr(190) + BUS).into())),
        ("a mapped control", play(Control::ar("mapped", 0))),
        ("Out", after(Out::ar(BUS, [&tone, &tone]).into())),
        ("OffsetOut", after(OffsetOut::ar(BUS, &tone).into())),
        ("XOut", after(XOut::ar(BUS, 0.3, [&tone, &tone]).into())),
        ("ReplaceOut of the next bus", after(ReplaceOut::ar(BUS + 1, &tone).into())),
    ]
}

/// Plays a source, a synth that clears its bus and a reader in each order. Then the clearing stops, resumes and ends.
fn clearing(reader: &Signal, width: usize, score: &Score) -> Result<()> {
    let (server, source) = (score.server(), Out::ar(BUS - 1, SinOsc::ar([200, 310, 520]).phase(1)));
    let clear = SynthDef::new(&format!("clear{width}"), ReplaceOut::ar(BUS, DC::ar(vec![0; width])))?;
    let defs = [SynthDef::new("source", source)?, SynthDef::new("reader", reader)?, clear];
    for order in ["012", "021", "102", "120", "201", "210", "021021", "0211202"] {
        let (group, mut clears) = (server.group(Place::Tail(&server.root()))?, Vec::new());
        for role in order.bytes().map(|digit| usize::from(digit - b'0')) {
            let synth = start_in(&group, server, &defs[role])?;
            clears.extend((role == 2).then_some(synth));
        }
        server.send(Message::new("/n_mapa").arg(group.id()).arg("mapped").arg(BUS))?;
        for change in [Node::pause, Node::resume, Node::free] {
            server.wait(0.007).and_then(|()| change(&clears[0]))?;
        }
        server.wait(0.007).and_then(|()| group.free())?;
    }
    Ok(())
}

#[test]
fn a_cleared_bus_is_cleared_for_every_kind_of_reader() {
    check_each(&readers(), |(name, reader)| {
        let score = Score::new();
        [1, 2].into_iter().try_for_each(|width| clearing(reader, width, &score)).unwrap();
        Some(format!("{name}: {}", fault(&score, 3)?))
    });
}

/// A synth with a done action stands between synths and groups, each of which adds another power of two.
fn ending_among_neighbours(ending: &Signal) -> Result<Score> {
    let (score, level) = (Score::new(), Out::ar(0, K2A::ar(Control::kr("level", 1.0 / 256.0))));
    let (server, steady) = (score.server(), SynthDef::new("steady", &level)?);
    let ending = SynthDef::new("ending", (ending, level))?;
    // The neighbours are groups or synths, and those after it are paused for the action that resumes.
    for (action, are_groups) in (0..16).flat_map(|action| [(action, false), (action, true)]) {
        let outer = server.group(Place::Tail(&server.root()))?;
        let (group, mut neighbours) = (server.group(Place::Tail(&outer))?, Vec::new());
        for power in 1..=4 {
            let inner = are_groups.then(|| server.group(Place::Tail(&group))).transpose()?;
            let synth = server.synth(&steady).set("level", 0.5_f32.powi(power));
            let synth = synth.place(Place::Tail(inner.as_ref().unwrap_or(&group))).start()?;
            neighbours.push(inner.map_or(Node::clone(&synth), |inner| Node::clone(&inner)));
        }
        if action == 15 {
            neighbours[2].pause()?;
        }
        server.wait(0.003)?;
        server.synth(&ending).set("action", action).place(Place::After(&neighbours[1])).start()?;
        server.wait(0.008).and_then(|()| outer.free())?;
    }
    Ok(score)
}

#[test]
fn every_done_action_is_scsynths_from_the_start_of_its_synth_on() {
    let (action, closed) = (Control::kr("action", 0), Control::kr("gate", 0));
    let endings: [(_, Signal); 8] = [
        ("a closed EnvGen.ar", EnvGen::ar(Env::asr(0.01, 1, 0.2)).gate(&closed).done_action(&action).into()),
        ("a closed EnvGen.kr", EnvGen::kr(Env::asr(0.01, 1, 0.2)).gate(&closed).done_action(&action).into()),
        ("a closed Linen", Linen::kr(&closed - 1).done_action(&action).into()),
        ("a Line.kr of no length", Line::kr(0, 1, 0).done_action(&action).into()),
        ("an XLine.ar of no length", XLine::ar(1, 2, 0).done_action(&action).into()),
        ("a Duty with no pattern left", Duty::kr(Dseq::dr([1]).repeats(0)).done_action(&action).into()),
        ("a Line.kr that takes some blocks", Line::kr(0, 1, 0.003).done_action(&action).into()),
        ("an EnvGen.ar that takes some blocks", EnvGen::ar(Env::sine(0.003)).done_action(&action).into()),
    ];
    check_each(&endings, |(name, ending)| {
        Some(format!("{name}: {}", fault(&ending_among_neighbours(ending).unwrap(), 1)?))
    });
}

#[test]
fn seeded_draws_keep_their_order_in_wide_defs() {
    let sources: [fn(usize) -> Signal; 4] = [
        |at| Dust::ar(100 + at).into(),
        |at| if at % 3 == 0 { PinkNoise::ar().into() } else { LFNoise1::ar(900 + at).into() },
        |at| K2A::ar(TRand::kr(0, 1, Impulse::kr(100 + at))) * WhiteNoise::ar(),
        |at| Demand::ar(Impulse::ar(500 + at), [Dwhite::dr(0, 1)]) + Rand::ir(0, 1),
    ];
    let cases: Vec<_> = sources.iter().enumerate().flat_map(|source| [(source, 24), (source, 150)]).collect();
    check_each(&cases, |&((kind, source), width)| {
        let seed = Signal::from(RandSeed::ir(1).seed(7));
        let drawn = Signal::fill(width, source);
        let branches =
            Decay::ar(&drawn).decay_time(0.001) * SinOsc::ar(Signal::fill(width, |at| 80 * (at / 2 + 1)));
        // The draws come in the order of the list, and are mixed in another.
        let side = |first| branches.channels().iter().skip(first).step_by(2).rev().collect::<Signal>().mix();
        let (score, graph) = (Score::new(), (seed, &drawn, Out::ar(0, [side(1), side(0)])));
        let def = SynthDef::new("wide", graph).unwrap();
        (0..2).for_each(|_| drop(score.server().synth(&def).start().unwrap()));
        score.server().wait(0.05).unwrap();
        Some(format!("{width} sources of kind {kind}: {}", fault(&score, 2)?))
    });
}

/// Between its frames an FFT chain is -1, and as the number of a buffer that means 0.
#[test]
fn a_chain_as_a_buffer_number_keeps_its_place_among_the_users_of_buffer_0() {
    let (chain, value) = (Signal::from(FFT::kr(LocalBuf::ir(512), DC::ar(0))), Control::kr("value", 0));
    let write = |buffer: &Signal| Signal::from(BufWr::kr(buffer, 0, &value));
    let read =
        |buffer: &Signal| Signal::from(Out::ar(0, K2A::ar(BufRd::kr(buffer, 0).interpolation(1)) * &value));
    let (zero, passed_on) = (Signal::from(0), Signal::from(PV_Conj::kr(&chain)));
    let cases = [
        ("BufWr", write(&chain), read(&zero)),
        ("BufWr after a PV UGen", write(&passed_on), read(&zero)),
        ("Dbufwr", Demand::kr(Impulse::kr(375), [Dbufwr::dr(&chain, 0, &value)]).into(), read(&zero)),
        ("BufRd", write(&zero), read(&chain)),
    ];
    check_each(&cases, |(name, writer, reader)| {
        let (score, defs) = (Score::new(), [("writer", writer), ("reader", reader)]);
        let (server, defs) = (score.server(), defs.map(|(name, graph)| SynthDef::new(name, graph).unwrap()));
        server.buffer(16, 1).unwrap();
        for (def, value) in defs.iter().cycle().zip(1..8) {
            server.synth(def).set("value", value).place(Place::Tail(&server.root())).start().unwrap();
        }
        server.wait(0.03).unwrap();
        Some(format!("{name}: {}", fault(&score, 1)?))
    });
}

#[test]
fn a_synth_that_is_made_paused_starts_when_scsynths_does() -> Result<()> {
    let (score, sound) =
        (Score::new(), Line::ar(0.2, 1, 0.01) * SinOsc::ar(700) + K2A::ar(Line::kr(0, 1, 0.01)));
    let (server, def) =
        (score.server(), SynthDef::new("voice", (Out::ar(0, &sound), OffsetOut::ar(1, &sound)))?);
    // It is resumed in the same bundle, later in the same block, in the next block and some blocks later.
    for (pause, is_in_group) in
        [0.0, 0.0002, 0.0014, 0.005].into_iter().flat_map(|it| [(it, false), (it, true)])
    {
        server.wait(0.0003)?;
        let group = server.group(Place::Tail(&server.root()))?;
        let synth = start_in(&group, server, &def)?;
        let paused: &Node = if is_in_group { &group } else { &synth };
        paused.pause().and_then(|()| server.wait(pause)).and_then(|()| paused.resume())?;
        server.wait(0.016 - 0.0003 - pause).and_then(|()| group.free())?;
    }
    assert_same_as_scsynth(&Render::new(&score, 2));
    Ok(())
}

/// Done action 7 frees a synth with all before it, but spares one that is only starting.
#[test]
fn a_synth_that_outlives_its_own_done_action_is_freed_by_a_later_one() {
    let (score, envelope) =
        (Score::new(), EnvGen::ar(Env::sine(0.01)).gate(Control::kr("gate", 0)).done_action(7));
    let server = score.server();
    let def = SynthDef::new("level", Out::ar(0, Signal::from(envelope) + 0.25)).unwrap();
    for gate in [0, 1] {
        server.synth(&def).place(Place::Tail(&server.root())).set("gate", gate).start().unwrap();
    }
    server.wait(0.03).unwrap();
    assert_eq!(fault(&score, 1), None);
}
