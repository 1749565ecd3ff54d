//! Random graphs in random trees sound the same however they are run.

use fastrand::Rng;
use linac::prelude::*;
use linac::{Message, Rate, Result};
use linac_unit::Declaration;

use super::patch::{Patch, furnished_score, heard, render, seed};
use super::{all, check_each};
use crate::support::Sound;

/// Synths read and write these audio buses, and all are rendered.
const BUSES: i32 = 6;
/// Sums are rounded in another order, and a resonance magnifies that.
const LIMIT_DB: f64 = -70.0;

/// The families in which a small change of the input makes a small change of the output.
const SMOOTH: &[&str] = &["delays", "filters", "panning", "reverbs", "smoothing"];
/// The families that make no sound of their own, or need more than a recipe.
const LEFT_OUT: &[&str] = &["buses", "controls", "devices", "messages", "nodes"];

fn pick(random: &mut Rng, fits: impl Fn(&str) -> bool) -> Declaration {
    let sounding =
        |ugen: &Declaration| ugen.outputs != linac_unit::Outputs::Fixed(0) && !ugen.name.ends_with("OpUGen");
    let ugens: Vec<_> = all().filter(|(family, ugen)| fits(family) && sounding(ugen)).collect();
    ugens[random.usize(..ugens.len())].1
}

/// Any UGen, and what a bus holds, through a few effects to a bus; often in several like branches.
fn random_def(name: &str, random: &mut Rng) -> Result<SynthDef> {
    let (source, gain) = (pick(random, |family| !LEFT_OUT.contains(&family)), Control::kr("gain", 1));
    let effects: Vec<_> =
        (0..random.usize(..3)).map(|_| pick(random, |family| SMOOTH.contains(&family))).collect();
    let (rate, moving) = (source.rates[random.usize(..source.rates.len())], random.bool());
    let from = Control::kr("from", 0);
    let from_bus: Signal = match random.u8(..5) {
        0 => In::ar(&from).into(),
        1 => InFeedback::ar(&from).into(),
        _ => 0.into(),
    };
    let branches = Signal::fill([1, 1, 2, 5][random.usize(..4)], |branch| {
        let signal = heard(branch % 2) * &gain;
        let first = Patch { moving, signal, ..Patch::new(source, rate) }.sound().channel(0).distort()
            + &from_bus * 0.1;
        let through = |signal, &effect| {
            Patch { moving, signal, ..Patch::new(effect, Rate::Audio) }.sound().channel(0).distort()
        };
        effects.iter().fold(first, through)
    });
    let life = Line::kr(0.2, 0.1, Control::kr("life", 1)).done_action(Control::kr("done", 0));
    let (sound, to) = (Sanitize::ar(branches.mix()) * life * gain.after(from), Control::kr("to", 0));
    match random.u8(..8) {
        0 => SynthDef::new(name, ReplaceOut::ar(to, sound)),
        1 => SynthDef::new(name, XOut::ar(to, 0.5, sound)),
        2 => SynthDef::new(name, OffsetOut::ar(to, sound)),
        _ => SynthDef::new(name, Out::ar(to, sound)),
    }
}

/// Synths come, change, move, pause and go. Many commands miss their node, which does no harm.
fn random_score(random: &mut Rng) -> Result<Score> {
    let score = furnished_score();
    let server = score.server();
    seed(server);
    let defs = (0..4).map(|number| random_def(&number.to_string(), random)).collect::<Result<Vec<_>>>()?;
    let mut groups = vec![server.group(Place::Head(&server.root()))?];
    for _ in 0..50 {
        let group = &groups[random.usize(..groups.len())];
        let place = if random.bool() { Place::Head(group) } else { Place::Tail(group) };
        let [node, other] = [(); 2].map(|()| random.i32(1001..1150));
        match random.u8(..10) {
            0 => groups.push(server.group(place)?),
            1 => server.send(Message::new("/n_run").args([node, random.i32(0..2)]))?,
            2 => server.send(Message::new("/n_before").args([node, other]))?,
            3 => group.set(["from", "to"][random.usize(..2)], random.i32(0..BUSES))?,
            4 => group.set("gain", random.f32())?,
            5 => server.send(Message::new("/n_free").arg(node))?,
            _ => {
                let count = [1, 2, 7, 20][random.usize(..4)];
                let done = if random.u8(..4) == 0 { random.i32(0..14) } else { 2 };
                let synth = server.synth(&defs[random.usize(..defs.len())]).place(place).set("done", done);
                let synth = synth.set("from", random.i32(0..BUSES)).set("to", random.i32(0..BUSES));
                let [gains, lives] = [1.0, 0.1].map(|most| Signal::fill(count, |_| most * random.f32()));
                synth.set("gain", gains).set("life", lives).start_each()?;
            }
        }
        server.wait(random.f64() * 0.005)?;
    }
    Ok(score)
}

fn rendered(score: &Score, batching: bool, threads: usize) -> Sound {
    render(score, linac_server::Options { outputs: BUSES as usize, batching, threads, ..Default::default() })
        .0
}

/// Says how threads change a score's sound, if they do.
pub fn threading_fault(score: &Score) -> Option<String> {
    let bits = |threads| {
        rendered(score, true, threads).channels.concat().into_iter().map(f32::to_bits).collect::<Vec<_>>()
    };
    let alone = bits(1);
    [2, 5]
        .into_iter()
        .find(|&threads| bits(threads) != alone)
        .map(|threads| format!("{threads} threads give other bytes"))
}

/// Says how batches or threads change a score's sound, if they do.
pub fn fault(score: &Score) -> Option<String> {
    let (plain, batched) = (rendered(score, false, 1), rendered(score, true, 1));
    let silence = (plain.peak() == 0.0).then(|| "it is silent".to_owned());
    batched.difference(&plain, LIMIT_DB).or(threading_fault(score)).or(silence)
}

#[test]
fn batches_and_threads_change_nothing() {
    check_each(&(0..120).collect::<Vec<_>>(), |&seed| {
        Some(format!("seed {seed}: {}", fault(&random_score(&mut Rng::with_seed(seed)).unwrap())?))
    });
}
