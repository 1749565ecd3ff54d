//! What can reach an input that magnifies errors takes no short cuts, by whatever way it gets there.

use linac::prelude::*;
use linac::{Message, Result};
use linac_unit::Declaration;

use super::batching::{check_audio_ugens, counts, in_company, is_heard, optimised};
use super::check_each;
use crate::support::{Program, Render, SAME_DB};

const BUS: i32 = 30;
/// A buffer of one block.
const BLOCK_BUFFER: i32 = 0;
const SOUND_BUFFER: i32 = 1;

/// A way from one synth to a later one: what the first does with a signal, and what the second finds.
type Route = (&'static str, fn(Signal) -> Signal, fn() -> Signal);

const ROUTES: &[Route] = &[
    ("Out and In", |signal| Out::ar(BUS, signal).into(), || In::ar(BUS).into()),
    ("ReplaceOut and InFeedback", |signal| ReplaceOut::ar(BUS, signal).into(), || InFeedback::ar(BUS).into()),
    (
        "a bus in a control",
        |signal| Out::ar(Control::kr("to", BUS), signal).into(),
        || In::ar(Control::kr("from", BUS - 1)).num_channels(2).channel(1),
    ),
    ("a mapped control", |signal| Out::ar(BUS, signal).into(), || Control::ar("mapped", 0)),
    ("a control bus", |signal| Out::kr(BUS, A2K::kr(signal)).into(), || In::kr(BUS).into()),
    ("a synth between", |signal| Out::ar(BUS + 1, signal).into(), || In::ar(BUS + 2).into()),
    (
        "a buffer",
        |signal| RecordBuf::ar(BLOCK_BUFFER, signal).into(),
        || BufRd::ar(BLOCK_BUFFER, Phasor::ar(0).end(64)).interpolation(1).into(),
    ),
];

/// Signals between 0 and 1 whose quick forms round differently from scsynth's.
fn sources() -> Signal {
    Signal::from([
        Signal::from(Line::ar(0.1, 0.9, 4)),
        EnvGen::ar(Env::new([0.1, 0.9], [4]).curve(-2)).into(),
        Saw::ar(110) * 0.4 + 0.5,
        SinOsc::ar(1.3) * 0.4 + 0.5,
    ])
}

/// An oscillator that magnifies an error in `signal` over time, and a reader that does so at once.
fn magnified(signal: &Signal) -> Signal {
    let place = Signal::from(K2A::ar(0)) + signal * 60_000;
    (SinOsc::ar(signal * 4000 + 200), BufRd::ar(SOUND_BUFFER, place)).into()
}

/// Plays graphs in this order, with a synth after the first that copies one bus to another.
fn played(graphs: &[Signal], seconds: f64) -> Result<Score> {
    let score = Score::new();
    let (server, relay) = (score.server(), Signal::from(Out::ar(BUS + 2, In::ar(BUS + 1))));
    server.buffer(64, 1)?;
    server.buffer(1 << 16, 1)?.generate("sine2", [1, 9001, 1])?;
    for (number, graph) in graphs[..1].iter().chain([&relay]).chain(&graphs[1..]).enumerate() {
        server
            .synth(&SynthDef::new(&number.to_string(), graph)?)
            .place(Place::Tail(&server.root()))
            .start()?;
    }
    server.send(Message::new("/n_mapa").arg(0).arg("mapped").arg(BUS))?;
    server.wait(seconds).map(|()| score)
}

fn fault(score: &Score, channels: usize) -> Option<String> {
    let render = Render::new(score, channels);
    let (ours, reference) = (render.on(Program::Linac), render.on(Program::Scsynth));
    let is_mute = reference.channels.iter().any(|channel| channel.iter().all(|&sample| sample == 0.0));
    ours.difference(&reference, SAME_DB).or(is_mute.then(|| "scsynth is silent".into()))
}

#[test]
fn exactness_follows_buses_mappings_and_buffers() {
    let sources = sources();
    let cases: Vec<_> =
        ROUTES.iter().enumerate().flat_map(|(at, route)| [(route, 0), (route, 1 + at % 3)]).collect();
    check_each(&cases, |&(&(name, send, receive), source)| {
        let graphs = [send(sources.channel(source)), Out::ar(0, magnified(&receive())).into()];
        Some(format!("source {source} by {name}: {}", fault(&played(&graphs, 4.0).unwrap(), 2)?))
    });
}

#[test]
fn exactness_follows_wires_and_what_a_synth_keeps_to_itself() {
    let delayed = |signal: &Signal| {
        let buffer = Signal::from(LocalBuf::ir(256));
        let recorder = RecordBuf::ar(buffer.after(ClearBuf::ir(&buffer)), signal);
        Signal::from(BufRd::ar(buffer.after(recorder), Phasor::ar(0).end(256)).interpolation(1))
    };
    let grains = |place: &Signal| GrainBuf::ar(Impulse::ar(20), SOUND_BUFFER).dur(0.1).pos(place);
    check_each(sources().channels(), |source| {
        let looped = Signal::from(LocalIn::ar(0));
        let sounds = Signal::from((magnified(source), magnified(&delayed(source)), grains(source))).flatten();
        let through_loop = (Out::ar(0, magnified(&looped)), LocalOut::ar(source.after(&looped)));
        let graphs = [through_loop.into(), Out::ar(2, sounds).into()];
        Some(format!("{source}: {}", fault(&played(&graphs, 4.0).unwrap(), 7)?))
    });
}

/// `Hasher` makes another number of a signal whose last bit differs. In the other families, vectors may round an
/// interpolation, a ramp or a transform differently even here.
#[test]
fn every_generator_gives_the_oracles_bits_where_they_count() {
    let generates = |family: &str| {
        ["chaos", "demand", "envelopes", "noise", "oscillators", "tables", "triggers"].contains(&family)
    };
    check_audio_ugens(generates, |ugen| in_company(ugen, |sound| Hasher::ar(sound).into()));
}

/// After the voices have played for a while, a synth comes that reads their buses into a frequency.
fn overheard(ugen: Declaration) -> Result<Score> {
    let score = in_company(ugen, |sound| sound)?;
    let reader = SynthDef::new("reader", Out::ar(BUS, SinOsc::ar(In::ar(0).num_channels(2))))?;
    score.server().synth(&reader).place(Place::Tail(&score.server().root())).start()?;
    score.server().wait(0.02).map(|()| score)
}

/// A fast path may keep its state in a form of its own, which the exact code has to take over.
#[test]
fn every_ugen_can_turn_exact_while_it_plays() -> Result<()> {
    check_audio_ugens(is_heard, overheard);
    let filters = overheard(linac_ugens::registry().get("LPF").unwrap())?;
    assert!(counts(&filters, optimised(2))("exact-voices") > 0);
    Ok(())
}
