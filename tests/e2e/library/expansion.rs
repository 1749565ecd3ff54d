//! Multichannel expansion, held to written answers and to sclang.

use linac::prelude::*;
use linac::{ErrorKind, flop};

use super::assert_error;
use crate::support::run_sclang;

/// Shows sclang's values as `Signal` shows its own, and counts the units that an expression makes.
const SCLANG_HELPERS: &str = r##"
var s1, s2, s3, s4, s5, s6, s7, s8, s9, show, list, shape, census;
list = { |items| items.collect { |item| show.(item) }.join(", ") };
show = { |x|
    case
    { x.isArray } { "[" ++ list.(x) ++ "]" }
    { x.isNumber } { if(x.frac == 0) { x.asInteger } { x }.asString }
    { x.isKindOf(OutputProxy) } { show.(x.source) ++ if(x.source.channels.size > 1) { "#" ++ x.outputIndex } { "" } }
    { x.isKindOf(BinaryOpUGen) } { "(% % %)".format(show.(x.inputs[0]), x.operator, show.(x.inputs[1])) }
    { "%(%)".format(x.class.name, list.(x.inputs)) }
};
shape = { |expression|
    SynthDef(\shape, {
        var result, outs;
        #s1, s2, s3, s4, s5, s6, s7, s8, s9 = Dust.ar((1..9));
        result = expression.value;
        // Out returns 0, whatever it made.
        outs = UGen.buildSynthDef.children.select(_.isKindOf(Out));
        ~say.(show.(if(outs.isEmpty) { result } { outs.unbubble }));
    })
};
census = { |expression|
    SynthDef(\census, {
        expression.value;
        ~say.(UGen.buildSynthDef.children.collect { |unit| unit.class.name.asString }.sort.join(" "));
    })
};
"##;

/// A distinct audio signal, shown as `s1`, `s2` and so on.
fn s(number: i32) -> Signal {
    Dust::ar(number).into()
}

fn first(count: i32) -> Signal {
    (1..=count).map(s).collect()
}

fn shortened(text: &str) -> String {
    (1..=9).fold(text.to_owned(), |text, n| text.replace(&format!("Dust({n})"), &format!("s{n}")))
}

/// Each row is an expression in sclang, the same in Rust, and what both must give.
macro_rules! rows {
    ($($sclang:literal, $rust:expr => $expected:expr;)+) => {
        vec![$(($sclang, Signal::from($rust), $expected)),+]
    };
}

type Row = (&'static str, Signal, &'static str);

fn wrapping_and_nesting() -> Vec<Row> {
    rows! {
        "Saw.ar([100])", Saw::ar([100]) => "[Saw(100)]";
        "Pulse.ar([400, 500, 600], [0.5, 0.1])", Pulse::ar([400, 500, 600]).width([0.5, 0.1])
            => "[Pulse(400, 0.5), Pulse(500, 0.1), Pulse(600, 0.5)]";
        "Pulse.ar([[1, 2], 3], [0.1, 0.2, 0.3])", Pulse::ar(([1, 2], 3)).width([0.1, 0.2, 0.3])
            => "[[Pulse(1, 0.1), Pulse(2, 0.1)], Pulse(3, 0.2), [Pulse(1, 0.3), Pulse(2, 0.3)]]";
        "[s1, s2, s3] * [10, 20]", first(3) * [10, 20] => "[(s1 * 10), (s2 * 20), (s3 * 10)]";
    }
}

fn several_outputs() -> Vec<Row> {
    rows! {
        "Pan2.ar(s1, 0)", Pan2::ar(s(1)) => "[Pan2(s1, 0, 1)#0, Pan2(s1, 0, 1)#1]";
        "Pan2.ar([s1, s2], 0)", Pan2::ar(first(2))
            => "[[Pan2(s1, 0, 1)#0, Pan2(s1, 0, 1)#1], [Pan2(s2, 0, 1)#0, Pan2(s2, 0, 1)#1]]";
        "In.ar([0, 4], 2)", In::ar([0, 4]).num_channels(2) => "[[In(0)#0, In(0)#1], [In(4)#0, In(4)#1]]";
        "In.ar([0, 4], 1)", In::ar([0, 4]) => "[In(0), In(4)]";
    }
}

fn spread_lists() -> Vec<Row> {
    rows! {
        "Out.ar(0, [s1, s2])", Out::ar(0, first(2)) => "Out(0, s1, s2)";
        "Out.ar([0, 4], [s1, s2])", Out::ar([0, 4], first(2)) => "[Out(0, s1, s2), Out(4, s1, s2)]";
        "Out.ar(0, Pan2.ar([s1, s2], 0))", Out::ar(0, Pan2::ar(first(2)))
            => "[Out(0, Pan2(s1, 0, 1)#0, Pan2(s2, 0, 1)#0), Out(0, Pan2(s1, 0, 1)#1, Pan2(s2, 0, 1)#1)]";
        "Select.ar(0, [[s1, s2], [s3, s4]])", Select::ar(0, [[s(1), s(2)], [s(3), s(4)]])
            => "[Select(0, s1, s3), Select(0, s2, s4)]";
        "Out.ar(0, [s1, 0])", Out::ar(0, (s(1), 0)) => "Out(0, s1, DC(0))";
    }
}

fn protected_lists() -> Vec<Row> {
    let bank = Resonators::new;
    rows! {
        "Klank.ar(`[[400, 500], [1, 2]], s1)", Klank::ar(bank(Signal::from([400, 500])).amps([1, 2]), s(1))
            => "Klank(s1, 1, 0, 1, 400, 1, 1, 500, 2, 1)";
        "Klank.ar(`[[400, 500, 600], [1, 2], [3]], s1)",
            Klank::ar(bank([400, 500, 600].into()).amps([1, 2]).ring_times([3]), s(1))
            => "Klank(s1, 1, 0, 1, 400, 1, 3, 500, 2, 3, 600, 1, 3)";
        "Klank.ar([`[[400, 500]], `[[700]]], s1)", Klank::ar([bank([400, 500].into()), bank([700].into())], s(1))
            => "[Klank(s1, 1, 0, 1, 400, 1, 1, 500, 1, 1), Klank(s1, 1, 0, 1, 700, 1, 1)]";
        "Klank.ar(`[[400, [500, 501]], nil, nil], s1)", Klank::ar(bank((400, [500, 501]).into()), s(1))
            => "[Klank(s1, 1, 0, 1, 400, 1, 1, 500, 1, 1), Klank(s1, 1, 0, 1, 400, 1, 1, 501, 1, 1)]";
        "Klang.ar(`[[400, 500], [2]])", Klang::ar(Partials::new([400, 500]).amps(2))
            => "Klang(1, 0, 400, 2, 0, 500, 2, 0)";
        "EnvGen.kr(Env.adsr(1, 2, 0.5, 3), doneAction: 2)",
            EnvGen::kr(Env::adsr(1, 2, 0.5, 3)).done_action(DoneAction::FreeSelf)
            => "EnvGen(1, 1, 0, 1, 2, 0, 3, 2, -99, 1, 1, 5, -4, 0.5, 2, 5, -4, 0, 3, 5, -4)";
        "EnvGen.kr(Env([0, [1, 2]], 3, \\sine))", EnvGen::kr(Env::new((0, [1, 2]), 3).curve(Curve::Sine))
            => "[EnvGen(1, 1, 0, 1, 0, 0, 1, -99, -99, 1, 3, 3, 0), EnvGen(1, 1, 0, 1, 0, 0, 1, -99, -99, 2, 3, 3, 0)]";
        "IEnvGen.kr(Env.linen(1, 2, 3), 4)", IEnvGen::kr(Env::linen(1, 2, 3), 4)
            => "IEnvGen(4, 0, 0, 3, 6, 1, 1, 0, 1, 2, 1, 0, 1, 3, 1, 0, 0)";
        "Dwrand([7, 8], [0.25, 0.75], 3)", Dwrand::dr([7, 8], [0.25, 0.75]).repeats(3)
            => "Dwrand(3, 2, 0.25, 0.75, 7, 8)";
    }
}

fn mixes() -> Vec<Row> {
    let pair = |left| [s(left), s(left + 1)];
    rows! {
        "Mix([])", first(0).mix() => "0";
        "Mix(s1)", s(1).mix() => "s1";
        "Mix([s1])", first(1).mix() => "s1";
        "Mix([s1, s2, s3])", first(3).mix() => "Sum3(s3, s2, s1)";
        "Mix([s1, s2, s3, s4, s5])", first(5).mix() => "(Sum4(s4, s3, s2, s1) + s5)";
        "Mix([s1, s2, s3, s4, s5, s6, s7, s8])", first(8).mix() => "(Sum4(s4, s3, s2, s1) + Sum4(s8, s7, s6, s5))";
        "Mix([s1, s2, s3, s4, s5, s6, s7, s8, s9])", first(9).mix()
            => "Sum3(s9, Sum4(s8, s7, s6, s5), Sum4(s4, s3, s2, s1))";
        "Mix([[s1, s2], [s3, s4], [s5, s6]])", Signal::from([1, 3, 5].map(pair)).mix()
            => "[Sum3(s5, s3, s1), Sum3(s6, s4, s2)]";
        "Mix([[s1, s2], s3])", Signal::from((pair(1), s(3))).mix() => "[(s1 + s3), (s2 + s3)]";
        "Mix([[s1, s2, s3], [s4, s5]])", Signal::from((first(3), pair(4))).mix()
            => "[(s1 + s4), (s2 + s5), (s3 + s4)]";
        "Mix([[[s1, s2], [s3, s4]], [[s5, s6], [s7, s8]]])", Signal::from([[1, 3].map(pair), [5, 7].map(pair)]).mix()
            => "[[(s1 + s5), (s2 + s6)], [(s3 + s7), (s4 + s8)]]";
        "Mix([s1, 0, s2, s3])", Signal::from((s(1), 0, s(2), s(3))).mix() => "Sum3(s3, s2, s1)";
        "Mix([1, LFSaw.kr(1), s2])", Signal::from((1, LFSaw::kr(1), s(2))).mix() => "Sum3(s2, LFSaw(1, 0), 1)";
    }
}

fn shapes() -> Vec<Row> {
    [wrapping_and_nesting(), several_outputs(), spread_lists(), protected_lists(), mixes()].concat()
}

/// Rows that give the names of the units made, sorted.
fn censuses() -> Vec<Row> {
    rows! {
        "RLPF.ar(Saw.ar([100, 250]), XLine.kr(8000, 400, 5), 0.05)",
            RLPF::ar(Saw::ar([100, 250])).freq(XLine::kr(8000, 400, 5)).rq(0.05) => "RLPF RLPF Saw Saw XLine";
        "Dust.ar([1, 1])", Dust::ar([1, 1]) => "Dust Dust";
        "WhiteNoise.ar ! 2", WhiteNoise::ar().dup(2) => "WhiteNoise";
        "WhiteNoise.ar ! 2", vec![WhiteNoise::ar(); 2] => "WhiteNoise";
        "{ WhiteNoise.ar } ! 2", Signal::fill(2, |_| WhiteNoise::ar()) => "WhiteNoise WhiteNoise";
        "Saw.ar(100, mul: [0.1, 0.2])", Saw::ar(100) * [0.1, 0.2] => "BinaryOpUGen BinaryOpUGen Saw";
        "WhiteNoise.ar(mul: [0.1, 0.2])", Signal::fill(2, |_| WhiteNoise::ar()) * [0.1, 0.2]
            => "BinaryOpUGen BinaryOpUGen WhiteNoise WhiteNoise";
    }
}

fn unit_names(graph: impl Into<Signal>) -> Vec<String> {
    let def = linac_synthdef::read(SynthDef::new("census", graph).unwrap().as_bytes()).unwrap().remove(0);
    let mut names: Vec<_> = def.ugens.into_iter().map(|ugen| ugen.name).collect();
    names.sort();
    names
}

#[test]
fn expressions_expand_to_the_written_shapes() {
    for (sclang, signal, expected) in shapes() {
        assert_eq!(shortened(&signal.to_string()), expected, "{sclang}");
    }
}

#[test]
fn clones_share_units_and_calls_do_not() {
    for (sclang, signal, expected) in censuses() {
        assert_eq!(unit_names(signal).join(" "), expected, "{sclang}");
    }
}

#[test]
fn sclang_gives_the_same_answers() {
    let asked = |helper, rows: Vec<Row>| {
        rows.into_iter().map(move |row| (format!("{helper}.({{ {} }});", row.0), row.2))
    };
    let (questions, expected): (Vec<_>, Vec<_>) =
        asked("shape", shapes()).chain(asked("census", censuses())).unzip();
    let answers = run_sclang(&format!("{SCLANG_HELPERS}{}", questions.join("\n")));
    assert_eq!(answers.len(), questions.len());
    for ((question, answer), expected) in questions.iter().zip(answers).zip(expected) {
        assert_eq!(shortened(&answer), expected, "{question}");
    }
}

#[test]
fn eight_strings_take_39_units() {
    let voices = CombL::ar(Dust::ar([1; 8]) * 0.3).max_delay_time(0.01).delay_time(0.003).decay_time(4);
    let names = unit_names(Out::ar(0, Pan2::ar(voices).pos([-1, 1]).mix()));
    let counts = ["Dust", "BinaryOpUGen", "CombL", "Pan2", "Sum4", "Out"]
        .map(|n| names.iter().filter(|&m| m == n).count());
    assert_eq!((counts, names.len()), ([8, 10, 8, 8, 4, 1], 39));
}

#[test]
fn empty_arrays_and_wrong_rates_are_named() {
    let def = |graph: Signal| SynthDef::new("wrong", Out::ar(0, graph));
    assert_error(def(Pulse::ar([1, 2]).width([0; 0]).into()), ErrorKind::Graph, &["Pulse", "width", "empty"]);
    assert_error(def(Saw::ar([0; 0]) * 2), ErrorKind::Graph, &["Saw", "freq", "empty"]);
    assert_error(def(Saw::ar((1, [0; 0])).into()), ErrorKind::Graph, &["Saw", "empty"]);
    assert_error(def(first(0)), ErrorKind::Graph, &["Out", "empty"]);
    assert_error(
        def(LFSaw::kr(1).into()),
        ErrorKind::Graph,
        &["\"wrong\"", "Out", "not audio rate", "LFSaw"],
    );
}

#[test]
fn flop_turns_columns_into_rows() {
    assert_eq!(flop(&[vec![1, 2, 3], vec![4, 5], vec![6]]).unwrap(), [[1, 4, 6], [2, 5, 6], [3, 4, 6]]);
    let arguments = flop(&[vec!["freq"], vec!["400", "500"], vec!["mod"], vec!["0.1"]]).unwrap();
    assert_eq!(arguments, [["freq", "400", "mod", "0.1"], ["freq", "500", "mod", "0.1"]]);
    let nested = [Signal::from(([1, 2], 3)), Signal::from([4, 5])];
    let rows = flop(&nested.each_ref().map(Signal::channels)).unwrap();
    assert_eq!(Signal::from(rows).to_string(), "[[[1, 2], 4], [3, 5]]");
    assert_eq!(flop(&[[1], [2]]).unwrap(), [[1, 2]]);
    let sums: Vec<i32> =
        flop(&[vec![1, 2, 3], vec![10, 20]]).unwrap().iter().map(|row| row.iter().sum()).collect();
    assert_eq!(sums, [11, 22, 13]);
    assert_error(flop(&[vec![1], vec![]]), ErrorKind::Invalid, &["list 1 is empty"]);
}
