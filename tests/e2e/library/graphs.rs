//! The SynthDefs that the builder writes.

use linac::prelude::*;
use linac::{ErrorKind, Rate};

use super::assert_error;
use crate::support::{Program, Render, score_of};

#[test]
fn scsynth_plays_controls_of_every_kind() {
    let controls = [
        Control::ir("a", 0.1),
        Control::kr("b", [0.2, 0.3]),
        Control::ar("c", 0.4),
        Control::kr("b", [0.2, 0.3]),
    ];
    let silence = SinOsc::ar(0);
    let score = score_of(Out::ar(0, silence + Signal::from(controls).flatten()), 0.01);
    let sound = Render::new(&score, 6).on(Program::Scsynth);
    assert_eq!(
        sound.channels.iter().map(|channel| channel[100]).collect::<Vec<_>>(),
        [0.1, 0.2, 0.3, 0.4, 0.2, 0.3]
    );
}

#[test]
fn scsynth_fills_a_local_buffer_before_it_is_read() {
    let read = Signal::ugen("Index", Rate::Audio, [LocalBuf::of([0.25, 0.5]), [0, 1].into()], 1);
    let sound = Render::new(&score_of(Out::ar(0, read), 0.01), 2).on(Program::Scsynth);
    assert_eq!([sound.channels[0][0], sound.channels[1][0]], [0.25, 0.5]);
}

#[test]
fn a_shared_fft_chain_is_copied_before_it_is_changed() {
    let ugen = |name, rate, inputs: Signal| Signal::ugen(name, rate, inputs.channels().to_vec(), 1);
    let chain = ugen("FFT", Rate::Control, (LocalBuf::ir(256), Saw::ar(300), 0.5, 0, 1, 0).into());
    let silenced = ugen("PV_MagAbove", Rate::Control, (&chain, 1e9).into());
    let both = ugen("IFFT", Rate::Audio, ([silenced, chain], 0, 0).into());
    let sound = Render::new(&score_of(Out::ar(0, both), 0.05), 2).on(Program::Scsynth);
    assert!(sound.channels[0].iter().all(|&sample| sample == 0.0) && sound.peak() > 0.3);
}

#[test]
fn a_very_long_chain_overflows_no_stack() {
    let chain = (0..100_000).fold(Signal::from(Saw::ar(1)), |signal, _| signal + 1);
    let def = SynthDef::new("long", Out::ar(0, chain)).unwrap();
    assert_eq!(SynthDef::read(def.as_bytes()).unwrap(), [def]);
}

#[test]
fn mistakes_are_named() {
    let def = |graph: Signal| SynthDef::new("wrong", Out::kr(0, graph));
    let cases: [(Signal, &[&str]); 7] = [
        (Control::kr("a", 1) + Control::kr("a", 2), &["\"a\"", "two defaults"]),
        (Control::kr("a", Saw::kr(1)), &["\"a\"", "numbers"]),
        (Saw::kr([1, 2]).channel(2), &["channel 2"]),
        (Out::kr(0, 1) * 2, &["Out", "no outputs"]),
        (In::kr(0).num_channels(0).into(), &["In", "num_channels"]),
        (EnvGen::kr(Env::new([0], 1)).into(), &["Env", "two levels"]),
        (EnvGen::kr(Env::new([0, 1], 1).release_node(2)).into(), &["Env", "node 2"]),
    ];
    cases.into_iter().for_each(|(graph, words)| assert_error(def(graph), ErrorKind::Graph, words));
    assert_error(SynthDef::new("none", 1), ErrorKind::Graph, &["no UGens"]);
    assert_error(SynthDef::new(&"n".repeat(256), Saw::ar(1)), ErrorKind::Graph, &["255 bytes"]);
}
