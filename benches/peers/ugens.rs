//! Every UGen and operator at each of its rates, in a synth with what it needs to be heard.

use std::path::Path;

use linac::prelude::*;
use linac::{Message, Rate};
use linac_unit::Declaration;

use crate::patch::{INPUT, Patch, furnished_score, heard};
use crate::piped::PipedRender;
use crate::recipes;
use crate::stopwatch::{Entrant, geometric_mean};

/// The families that scsynth lacks, or that need a display or a file.
const UNTIMED_FAMILIES: &[&str] = &["csound", "devices"];
/// These have no recipe that both servers play, or end their synth. Operators have rows of their own.
const UNTIMED: &str = "Control AudioControl TrigControl LagControl LocalOut SharedIn SharedOut UnitCmdDemo Free FreeSelf \
    Pause PauseSelf FreeSelfWhenDone PauseSelfWhenDone SendReply SendPeakRMS Poll Dpoll PSinGrain RandSeed UnaryOpUGen BinaryOpUGen";
const COLUMNS: [&str; 4] = ["alone", "alone, moving", "in company", "in company, moving"];
const SYNTHS: usize = 32;
/// Long enough for the usual delay lines to fill.
const WARM_UP_SECONDS: f64 = 0.25;
/// A whole number of hops for the FFT of any recipe.
const LEAST_STRETCH: f64 = 8192.0 / 48_000.0;
/// A stretch is made long enough to take scsynth this many CPU seconds, so that refilling the caches hardly counts.
const LEAST_WORK: f64 = 0.003;
const TIMINGS: usize = 3;
const GROUP: i32 = 2;

/// One line of the table.
struct Row {
    name: String,
    family: &'static str,
    /// The sound with its parameters still, and in motion if it has any that can move.
    sounds: [Option<Signal>; 2],
}

impl Row {
    fn of_ugen(family: &'static str, ugen: Declaration, rate: Rate) -> Self {
        let sound = |moving| Patch { moving, ..Patch::new(ugen, rate) }.sound().mix();
        let sounds = [Some(sound(false)), recipes::has_moving_inputs(&ugen, rate).then(|| sound(true))];
        Self { name: format!("{}.{}", ugen.name, rate.method()), family, sounds }
    }

    /// A word chooses a row by its UGen (`LPF`), its rate (`.ar`), both (`LPF.ar`) or its family (`filters`).
    fn is_chosen_by(&self, word: &str) -> bool {
        let (ugen, rate) = self.name.split_at(self.name.len() - ".ar".len());
        [&self.name, ugen, rate, self.family].contains(&word)
    }
}

/// The operators that the client has methods for. The right operand is a constant, and in motion a signal.
macro_rules! operator_rows {
    ($($unary:ident)*; $($binary:ident)*) => {{
        use std::ops::{Add, Div, Mul, Neg, Rem, Sub};
        let row = |name: &str, sounds| Row { name: format!("{name}.ar"), family: "operators", sounds };
        let binary = |right: Signal| [$(heard(3).$binary(&right)),*];
        let pairs = binary(0.7.into()).into_iter().zip(binary(heard(0))).map(|(still, moving)| [Some(still), Some(moving)]);
        let binaries = [$(stringify!($binary)),*].into_iter().zip(pairs).map(move |(name, sounds)| row(name, sounds));
        [$(row(stringify!($unary), [Some(heard(3).$unary()), None])),*].into_iter().chain(binaries)
    }};
}

fn rows() -> Vec<Row> {
    let mut rows = Vec::new();
    for &(family, files) in
        linac_ugens::FAMILIES.iter().filter(|(family, _)| !UNTIMED_FAMILIES.contains(family))
    {
        for ugen in files.concat().into_iter().filter(|ugen| !recipes::listed(UNTIMED, ugen.name)) {
            // A unit of scalar rate does nothing after its start.
            let rates = ugen.rates.iter().filter(|&&rate| rate != Rate::Scalar);
            rows.extend(rates.map(|&rate| Row::of_ugen(family, ugen, rate)));
        }
    }
    rows.extend(operator_rows!(
        neg logical_not bit_not abs ceil floor frac sign squared cubed sqrt exp reciprocal midicps cpsmidi midiratio
        ratiomidi dbamp ampdb octcps cpsoct log log2 log10 sin cos tan asin acos atan sinh cosh tanh rand rand2 linrand
        bilinrand sum3rand distort softclip coin rect_window han_window wel_window tri_window ramp scurve;
        add sub mul div rem div_floor equals differs lt gt le ge min max bit_and bit_or bit_xor lcm gcd round round_up
        trunc atan2 hypot hypot_apx pow left_shift right_shift ring1 ring2 ring3 ring4 difsqr sumsqr sqrsum sqrdif absdif
        thresh amclip scaleneg clip2 excess fold2 wrap2 first_arg rrand exprand
    ));
    rows
}

/// The least CPU time of several stretches of so many seconds.
fn least_time(render: &mut PipedRender, stretch: f64) -> Option<f64> {
    (0..TIMINGS).try_fold(f64::MAX, |least, _| Some(least.min(render.go_on(stretch, |_| Ok(()))?)))
}

/// A server that has the recipes' buffers, and plays `input` on the buses that they hear.
fn furnished(entrant: Entrant, input: &Path) -> Option<PipedRender> {
    let (score, mut render) = (furnished_score(), PipedRender::new(entrant));
    let (server, buffer) = (score.server(), 100);
    let player = PlayBuf::ar(buffer).num_channels(INPUT.channels.len()).looping(1);
    server.send(Message::new("/b_allocRead").arg(buffer).arg(input.to_str()?)).unwrap();
    server.synth(&SynthDef::new("input", Out::ar(1, player)).unwrap()).start().unwrap();
    server.send(Message::new("/g_new").args([GROUP, 1, 0])).unwrap();
    server.wait(WARM_UP_SECONDS).unwrap();
    render.play(&score).map(|_| render)
}

/// Starts the synths of a sound. In company they share a def; alone each has its own, and none is batched.
fn start(server: &Server, sound: &Signal, in_company: bool) -> linac::Result<()> {
    (0..SYNTHS).try_for_each(|synth| {
        let name = if in_company { 0 } else { synth }.to_string();
        if synth == 0 || !in_company {
            server.load(&SynthDef::new(&name, Out::ar(0, sound))?)?;
        }
        server.send(Message::new("/s_new").arg(name).args([-1, 1, GROUP]))
    })
}

/// The CPU time of the synths that play, less what the server takes once they have been freed.
fn cost(render: &mut PipedRender, stretch: f64) -> Option<f64> {
    let busy = least_time(render, stretch)?;
    render.go_on(0.01, |server| server.send(Message::new("/g_freeAll").arg(GROUP)))?;
    Some(busy - least_time(render, stretch)?)
}

/// A row's ratios to scsynth's speed, in the order of [`COLUMNS`]. There is none where a server has crashed.
fn ratios(row: &Row, input: &Path) -> [Option<f64>; 4] {
    let mut renders = [Entrant::SCSYNTH, Entrant::linac(1, "")].map(|entrant| furnished(entrant, input));
    std::array::from_fn(|column| {
        let (sound, [Some(theirs), Some(ours)]) = (row.sounds[column % 2].as_ref()?, &mut renders) else {
            return None;
        };
        let [trial, _] = [&mut *theirs, &mut *ours].map(|render| {
            render.go_on(WARM_UP_SECONDS, |server| start(server, sound, column >= 2))?;
            render.go_on(LEAST_STRETCH, |_| Ok(()))
        });
        let stretch = LEAST_STRETCH * (LEAST_WORK / trial?).ceil().min(32.0);
        Some(cost(theirs, stretch)? / cost(ours, stretch)?)
    })
}

fn print_row(name: &str, cells: impl IntoIterator<Item = Option<String>>) {
    println!(
        "| {name} | {} |",
        cells.into_iter().map(Option::unwrap_or_default).collect::<Vec<_>>().join(" | ")
    );
}

/// Compares the rows that `words` choose, or else all.
pub fn compare(words: &[&str]) {
    let (mut rows, input) = (rows(), tempfile::NamedTempFile::new().unwrap());
    INPUT.write(input.path());
    let is_chosen = |row: &Row| words.iter().any(|word| row.is_chosen_by(word));
    if rows.iter().any(is_chosen) {
        rows.retain(is_chosen);
    }

    println!("| UGen | {} |\n|{}", COLUMNS.join(" | "), "---|".repeat(COLUMNS.len() + 1));
    let mut columns: [Vec<f64>; 4] = Default::default();
    for row in &rows {
        let ratios = ratios(row, input.path());
        print_row(&row.name, ratios.map(|ratio| Some(format!("{:.2}", ratio?))));
        columns.iter_mut().zip(ratios).for_each(|(column, ratio)| column.extend(ratio));
    }
    let summarise = |name, of: fn(&[f64]) -> String| {
        print_row(name, columns.iter().map(|column| (!column.is_empty()).then(|| of(column))));
    };
    summarise("geometric mean", |column| format!("{:.2}", geometric_mean(column.iter().copied())));
    summarise("slower than scsynth's", |column| {
        format!("{} of {}", column.iter().filter(|&&ratio| ratio < 1.0).count(), column.len())
    });
    println!();
}
