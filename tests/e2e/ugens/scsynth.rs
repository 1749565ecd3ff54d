//! Every UGen sounds as scsynth's does, or names a test of its own.

use linac::prelude::*;
use linac::{Rate, Result};
use linac_dsp::SimdLevel;
use linac_unit::Declaration;

use super::patch::{INPUT, Patch, furnished_score, heard, seed};
use super::{all, check_each, recipes};
use crate::support::{Program, Render, SAME_DB, Sound, assert_same_as_scsynth};

/// The UGens that a plain render on scsynth cannot judge, with the file and the name of their test.
const OWN_TESTS: &[(&str, &str, &str)] = &[
    ("UnaryOpUGen BinaryOpUGen", "tests/e2e/ugens/scsynth.rs", "every_operator_is_scsynths"),
    (
        "Control AudioControl TrigControl LagControl",
        "tests/e2e/ugens/scsynth.rs",
        "every_kind_of_control_is_scsynths",
    ),
    ("LocalOut", "tests/e2e/ugens/scsynth.rs", "local_buses_feed_back_as_scsynths_do"),
    (
        "SendTrig SendReply SendPeakRMS",
        "tests/e2e/ugens/outside.rs",
        "synths_tell_clients_what_they_do_on_scsynth",
    ),
    ("Grain3", "tests/e2e/ugens/csound.rs", "grain3_is_csounds_in_every_mode"),
    ("ModMatrix ModMix", "tests/e2e/ugens/csound.rs", "the_matrices_are_csounds"),
    (
        "StereoConvolution2L",
        "tests/e2e/ugens/equations.rs",
        "a_stereo_convolution_is_two_convolutions_and_takes_new_kernels",
    ),
    ("Poll", "tests/e2e/ugens/outside.rs", "polls_are_posted_as_on_scsynth"),
    (
        "MouseX MouseY MouseButton KeyState",
        "tests/e2e/ugens/outside.rs",
        "the_mouse_and_the_keys_are_followed",
    ),
    ("ScopeOut", "tests/e2e/ugens/outside.rs", "a_scope_fills_its_buffer"),
    ("ScopeOut2", "tests/e2e/ugens/outside.rs", "a_scope_reaches_the_shared_memory"),
    ("SharedIn SharedOut", "tests/e2e/ugens/outside.rs", "shared_controls_are_absent"),
    ("DiskIn VDiskIn DiskOut", "tests/e2e/ugens/outside.rs", "a_file_is_streamed_in_and_out"),
    (
        "UnitCmdDemo",
        "crates/server/tests/server/controls.rs",
        "a_unit_takes_commands_from_its_first_block_on",
    ),
];

/// What is rightly silent in a render.
const SILENT: &[&str] = &["ClearBuf.ir", "MaxLocalBufs.ir", "SubsampleOffset.ir"];
/// In their first block, scsynth's read memory that they never set.
const UNSET_AT_FIRST: &[&str] = &["DecodeB2.ar", "DecodeB2.kr", "Delay2.ar", "Delay2.kr"];
/// Chaos magnifies the last bit of the C library's tangent, which differs on Arm. Only their first blocks are judged.
const CHAOTIC: &[&str] = if cfg!(target_arch = "aarch64") { &["Gendy2.ar"] } else { &[] };
/// At other block sizes scsynth's first two read beyond their memory, and its next two are silent with these recipes.
/// The last meets a bin so faint that dividing by it magnifies the rounding of the transform.
const USUAL_CLOCK_ONLY: &[&str] =
    &["Ramp.ar", "Convolution3.kr", "PartConv.ar", "Unpack1FFT.dr", "PV_Div.kr"];
/// The frames that each case plays for, in whole blocks of any size that is tried.
const TURN: usize = 9856;
/// The frames of a turn by which its synth's first blocks are over.
const SETTLED: usize = 640;
/// The operators that are tried between 0 and 1, where they are defined.
const FRACTIONS_ONLY: &[&str] =
    &["acos", "ampdb", "asin", "cpsmidi", "cpsoct", "exprand", "log", "log10", "log2", "ratiomidi"];

fn has_own_test(ugen: &Declaration) -> bool {
    OWN_TESTS.iter().any(|(names, ..)| names.split(' ').any(|name| name == ugen.name))
}

/// A def to compare, with its number of channels.
struct Case {
    name: String,
    def: SynthDef,
    channels: usize,
}

impl Case {
    fn new(name: String, sound: &Signal) -> Self {
        let def = SynthDef::new(&name, Out::ar(0, sound)).unwrap();
        Self { name, def, channels: sound.channels().len() }
    }
}

/// A block size and a sample rate.
#[derive(Clone, Copy)]
struct Clock(usize, u32);

const USUAL: Clock = Clock(64, 48_000);
/// Vectors in blocks shorter and longer than the usual, and blocks that are too short for vectors.
const OTHERS: [Clock; 3] = [Clock(32, 44_100), Clock(128, 96_000), Clock(8, 32_000)];

/// scsynth is slow to start, so cases take turns in one score. Each is paused afterwards and not freed, as some of
/// scsynth's UGens count on memory that nothing has used. Its render is held against ours at each SIMD level.
fn take_turns(cases: &[Case], Clock(block_size, sample_rate): Clock) -> Option<String> {
    let seconds = |frames: usize| frames as f64 / f64::from(sample_rate);
    let score = furnished_score();
    let server = score.server();
    for (index, case) in cases.iter().enumerate() {
        seed(server);
        let group = server.group(Place::Head(&server.root())).unwrap();
        server.synth(&case.def).place(Place::Head(&group)).start().unwrap();
        server.wait(seconds((index + 1) * TURN) - server.now()).and_then(|()| group.pause()).unwrap();
    }
    let input = Sound { sample_rate, ..INPUT.map(|samples| samples[..TURN].repeat(cases.len())) };
    let (channels, block_size) = (cases.iter().map(|case| case.channels).max()?, block_size.to_string());
    let render = Render {
        input: Some(&input),
        sample_rate,
        flags: &["-z", &block_size],
        ..Render::new(&score, channels)
    };
    let at_level = |level: SimdLevel| {
        let environment = &[("LINAC_VECTORS", level.name()), ("LINAC_CHECK_ACCESS", "1")];
        (level.name(), Render { environment, ..render.clone() }.on(Program::Linac))
    };
    let ours: Vec<_> = SimdLevel::available().map(at_level).collect();
    let against_scsynth = || faults(cases, &render.on(Program::Scsynth), &ours);
    // Now and then scsynth plays memory that it has never set, and then its renders differ from each other.
    let faults = against_scsynth().and_then(|_| against_scsynth())?;
    Some(format!("in blocks of {block_size} at {sample_rate} Hz:\n{faults}"))
}

/// The cases in which any of `ours`, which are named for their SIMD levels, differs from the reference.
fn faults(cases: &[Case], reference: &Sound, ours: &[(&str, Sound)]) -> Option<String> {
    let faults = cases.iter().enumerate().filter_map(|(index, case)| {
        let first = if UNSET_AT_FIRST.contains(&&*case.name) { SETTLED } else { 0 };
        let end = if CHAOTIC.contains(&&*case.name) { SETTLED } else { TURN };
        let turn_of = |sound: &Sound| sound.map(|samples| samples[index * TURN..][first..end].into());
        let reference = turn_of(reference);
        let is_mute = reference.peak() == 0.0 && !SILENT.contains(&&*case.name);
        let differs = |(level, ours): &(_, Sound)| {
            Some(format!("with {level}, {}", turn_of(ours).difference(&reference, SAME_DB)?))
        };
        let fault =
            is_mute.then(|| "scsynth is silent".to_owned()).or_else(|| ours.iter().find_map(differs))?;
        Some(format!("{}: {fault}", case.name))
    });
    faults.reduce(|all, next| all + "\n" + &next)
}

#[track_caller]
fn assert_as_scsynth(cases: &[Case], clocks: &[Clock]) {
    let renders = clocks.iter().flat_map(|&clock| cases.chunks(32).map(move |cases| (cases, clock)));
    check_each(&renders.collect::<Vec<_>>(), |&(cases, clock)| take_turns(cases, clock));
}

/// `def`, with each unit of this class changed in ways that the builder has no words for.
fn altered(def: &SynthDef, class: &str, alter: impl Fn(&mut linac_synthdef::UGen)) -> SynthDef {
    let mut defs = linac_synthdef::read(def.as_bytes()).unwrap();
    defs[0].ugens.iter_mut().filter(|ugen| ugen.name == class).for_each(alter);
    SynthDef::read(&linac_synthdef::write(&defs).unwrap()).unwrap().remove(0)
}

/// Each UGen at each of its rates, with its inputs still and in motion.
fn ugen_cases() -> Vec<Case> {
    let ugens = all().map(|(_, ugen)| ugen).filter(|ugen| !has_own_test(ugen));
    let case = |(ugen, rate): (Declaration, Rate)| {
        let form = |moving| Patch { moving: moving == 1, ..Patch::new(ugen, rate) }.sound();
        let forms = Signal::fill(1 + usize::from(recipes::has_moving_inputs(&ugen, rate)), form);
        Case::new(format!("{}.{}", ugen.name, rate.method()), &forms.flatten())
    };
    let mut cases: Vec<_> =
        ugens.flat_map(|ugen| ugen.rates.iter().map(move |&rate| (ugen, rate))).map(case).collect();
    // A render has as many channels as its widest case.
    cases.sort_by_key(|case| case.channels);
    cases
}

#[test]
fn every_ugen_is_scsynths_at_every_rate() {
    assert_as_scsynth(&ugen_cases(), &[USUAL]);
}

#[test]
fn every_ugen_is_scsynths_at_other_block_sizes_and_sample_rates() {
    let mut cases = ugen_cases();
    cases.retain(|case| !USUAL_CLOCK_ONLY.contains(&&*case.name));
    assert_as_scsynth(&cases, &OTHERS);
}

#[test]
fn the_tests_that_are_named_exist() {
    let registry = linac_ugens::registry();
    for (names, file, test) in OWN_TESTS {
        let source = std::fs::read_to_string(format!("{}/{file}", env!("CARGO_MANIFEST_DIR"))).unwrap();
        assert!(source.contains(&format!("fn {test}(")), "{file} has no {test}");
        assert!(names.split(' ').all(|name| registry.get(name).is_some()), "{names}");
    }
}

/// An operator, at each mix of rates.
fn operator_case(class: &str, special: i16, name: &str) -> Case {
    let scaled = |channel, gain: f32, offset: f32| Signal::from(MulAdd::ar(heard(channel), gain, offset));
    let left = if FRACTIONS_ONLY.contains(&name) { heard(3) } else { scaled(0, 8.0, 0.5) };
    let (right, slow) = (scaled(3, 4.0, 1.0), |audio: &Signal| Signal::from(A2K::kr(audio)));
    let count = if class == "UnaryOpUGen" { 1 } else { 2 };
    let operate =
        |rate, operands: [Signal; 2]| Signal::ugen(class, rate, operands.into_iter().take(count), 1);
    let mut forms = vec![
        operate(Rate::Audio, [left.clone(), right.clone()]),
        operate(Rate::Audio, [left.clone(), 2.into()]),
        operate(Rate::Audio, [left.clone(), left.clone()]),
        K2A::ar(operate(Rate::Control, [slow(&left), slow(&right)])).into(),
    ];
    // scsynth computes one sample of the block if a control-rate divisor stands still, as it does at first.
    if name != "div_floor" {
        forms.push(operate(Rate::Audio, [left, slow(&right)]));
    }
    let case = Case::new(name.into(), &forms.into());
    // The input buses are found by an addition at the start, which has to stay one.
    let def =
        altered(&case.def, class, |ugen| ugen.special = if ugen.rate == Rate::Scalar { 0 } else { special });
    Case { def, ..case }
}

#[test]
fn every_operator_is_scsynths() {
    let operators = ["UnaryOpUGen", "BinaryOpUGen"]
        .into_iter()
        .flat_map(|class| (0..64).map(move |special| (class, special)));
    let case =
        |(class, special)| Some(operator_case(class, special, linac_client::operator_name(class, special)?));
    assert_as_scsynth(&operators.filter_map(case).collect::<Vec<_>>(), &[USUAL, OTHERS[0]]);
}

#[test]
fn every_kind_of_control_is_scsynths() -> Result<()> {
    let controls = (K2A::ar(Control::kr("k", 0.1)), K2A::ar(Control::tr("t", 0.2)), Control::ar("a", 0.3));
    let plain = SynthDef::new("controls", Out::ar(1, controls))?;
    let lagged = altered(&plain, "Control", |ugen| {
        (ugen.name, ugen.inputs) = ("LagControl".into(), vec![linac_synthdef::Input::Constant(0)]);
    });
    for def in [plain, lagged] {
        let score = Score::new();
        let synth = score.server().synth(&def).start()?;
        for control in ["k", "t", "a"] {
            score.server().wait(0.02).and_then(|()| synth.set(control, 0.9))?;
        }
        assert_same_as_scsynth(&Render::new(&score, 4));
    }
    Ok(())
}

#[test]
fn local_buses_feed_back_as_scsynths_do() {
    let audio = LocalIn::ar([0, 0]) * 0.7 + heard(0);
    let control = LocalIn::kr(0) * 0.7 + A2K::kr(heard(1));
    let sound =
        Signal::from((audio.after(LocalOut::ar(&audio)), K2A::ar(control.after(LocalOut::kr(&control)))));
    assert_as_scsynth(&[Case::new("loops".into(), &sound.flatten())], &[USUAL, OTHERS[0]]);
}
