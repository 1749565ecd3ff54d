//! No input makes a UGen panic, hang or touch what it has not declared.

use std::sync::mpsc;
use std::time::Duration;

use fastrand::Rng;
use linac::prelude::*;
use linac::{Message, Rate};
use linac_unit::Declaration;

use super::patch::{Patch, UNDECLARED, furnished_score, heard, render_with_any_posts};
use super::{all, check_each, recipes};

/// Synths of each UGen. `LINAC_HOSTILE_SEED` picks other ones.
const TRIALS: usize = 40;
/// Only a hang takes this long, even on a crowded machine.
const PATIENCE: Duration = Duration::from_secs(120);

/// The small whole numbers are also buffers of several shapes, and one that is not allocated.
const NUMBERS: &[f32] = &[
    f32::NAN,
    f32::INFINITY,
    f32::NEG_INFINITY,
    f32::MAX,
    f32::MIN,
    f32::MIN_POSITIVE,
    1e-42,
    1e-9,
    3e9,
    -3e9,
    65536.0,
    24000.0,
    1024.0,
    -1000.0,
    -1.0,
    -0.5,
    -0.0,
    0.0,
    0.5,
    1.0,
    2.0,
    3.0,
    4.0,
    5.0,
    6.0,
    7.0,
    8.0,
];
const RATES: [Rate; 4] = [Rate::Scalar, Rate::Control, Rate::Audio, Rate::Demand];

fn number(random: &mut Rng) -> f32 {
    NUMBERS[random.usize(..NUMBERS.len())]
}

/// A bad value: fixed, set while the synth plays, moving, or demanded.
fn hostile_input(random: &mut Rng) -> Signal {
    let (value, later) = (number(random), Control::kr("later", 1));
    match random.u8(..8) {
        0 | 1 => later,
        2 => K2A::ar(later).into(),
        3 => heard(0) * value,
        4 => Signal::ugen("Dseq", Rate::Demand, [number(random), value].map(Signal::from), 1),
        _ => value.into(),
    }
}

fn hostile_def(name: &str, ugen: Declaration, random: &mut Rng) -> Option<SynthDef> {
    let rates = if random.u8(..8) == 0 { &RATES } else { ugen.rates };
    let patch = Patch::new(ugen, rates[random.usize(..rates.len())]);
    let (mut inputs, mut outputs) = (patch.inputs(), recipes::outputs(&ugen));
    for _ in 0..random.usize(1..=3).min(inputs.len()) {
        let index = random.usize(..inputs.len());
        inputs[index] = hostile_input(random);
    }
    match random.u8(..12) {
        0 => inputs.resize_with(random.usize(..inputs.len() + 4), || hostile_input(random)),
        1 => outputs = random.usize(..6),
        _ => {}
    }
    SynthDef::new(&format!("{name}.{}", patch.rate.method()), Out::ar(0, patch.sound_of(inputs, outputs)))
        .ok()
}

/// Each def has two synths, so that they are batched. Halfway, their control turns bad and buffers go.
fn hostile_score(ugen: Declaration, random: &mut Rng) -> linac::Result<Score> {
    let score = furnished_score();
    let server = score.server();
    server.buffer(1, 1)?;
    for trial in 0..TRIALS {
        let Some(def) = hostile_def(&trial.to_string(), ugen, random) else { continue };
        (0..2).try_for_each(|_| server.synth(&def).start().map(drop))?;
    }
    for buffer in [0, 4, 1] {
        server.wait(0.012)?;
        server.root().set("later", number(random))?;
        let swap = Message::new("/b_alloc").args([buffer, random.i32(1..40), random.i32(1..3)]);
        server.send(if random.bool() { swap } else { Message::new("/b_free").arg(buffer) })?;
    }
    server.wait(0.012).map(|()| score)
}

fn shows_a_fault(line: &str) -> bool {
    line.contains("internal error") || line.contains("defect") || line.contains(UNDECLARED)
}

#[test]
fn no_input_makes_a_ugen_panic_or_hang() {
    let seed = std::env::var("LINAC_HOSTILE_SEED").map_or(0, |seed| seed.parse().unwrap());
    check_each(&all().collect::<Vec<_>>(), |&(_, ugen)| {
        let mut random = Rng::with_seed(
            ugen.name.bytes().fold(seed, |seed, byte| seed.wrapping_mul(31) + u64::from(byte)),
        );
        let (score, block_size) =
            (hostile_score(ugen, &mut random).unwrap(), [64, 64, 64, 1, 8, 100][random.usize(..6)]);
        let options = linac_server::Options { block_size, threads: 1, ..Default::default() };
        let (sender, outcome) = mpsc::channel();
        std::thread::Builder::new()
            .name(ugen.name.into())
            .spawn(move || sender.send(render_with_any_posts(&score, options).1))
            .unwrap();
        let fault = match outcome.recv_timeout(PATIENCE) {
            Ok(posted) => posted.lines().find(|line| shows_a_fault(line))?.to_owned(),
            Err(error) => error.to_string(),
        };
        Some(format!("{}: {fault}", ugen.name))
    });
}
