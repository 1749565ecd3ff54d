//! Whole renders, as ratios to scsynth's speed.

use linac_dsp::SimdLevel;

use crate::stopwatch::{Entrant, Track, geometric_mean};
use crate::workloads::{Piece, Workload};
use crate::{clients, workloads};

/// The kinds of workload, each of which has a mean of its own.
const KINDS: [(&str, &[(&str, Workload)]); 2] =
    [("like voices", &workloads::ALL), ("clients' shapes", &clients::ALL)];
const SECONDS: f64 = 20.0;
const LIMIT_DB: f64 = -60.0;

fn cores() -> usize {
    std::thread::available_parallelism().map_or(1, usize::from)
}

/// linac on one thread at each level that has vectors, the widest first, and then on all threads.
fn linacs() -> Vec<(String, Entrant)> {
    let mut entrants: Vec<_> = SimdLevel::available()
        .skip(1)
        .map(|level| (level.name().into(), Entrant::linac(1, level.name())))
        .collect();
    entrants.reverse();
    entrants.push((format!("{} threads", cores()), Entrant::linac(cores(), "")));
    entrants
}

/// Holds a workload against scsynth: with a seed if it has noise, and otherwise just as it is timed.
fn assert_right(name: &str, workload: Workload, seconds: f64) {
    let piece = Piece::new(workload, seconds);
    let track = Track::new(&if piece.has_noise { Piece::seeded(workload, seconds) } else { piece }.score, 2);
    let reference = track.sound(Entrant::SCSYNTH);
    assert!(reference.peak() > 0.001, "{name} is silent on scsynth");
    for (setup, entrant) in linacs() {
        if let Some(difference) = track.sound(entrant).difference(&reference, LIMIT_DB) {
            panic!("{name} sounds wrong with {setup}: {difference}");
        }
    }
}

pub fn check_sound() {
    for &(name, workload) in KINDS.iter().flat_map(|(_, workloads)| *workloads) {
        assert_right(name, workload, 1.0);
        println!("{name} sounds as on scsynth");
    }
}

/// Compares the workloads that `words` name, or else all. The peers' time to start is taken off theirs; linac's is not.
pub fn compare(words: &[&str]) {
    let (linacs, supernova) = (linacs(), Entrant::supernova(cores()));
    let start_ups = [Entrant::SCSYNTH, supernova].map(Track::start_up);
    let mut names: Vec<_> = linacs.iter().map(|(name, _)| name.clone()).collect();
    names.push("supernova".into());
    println!("| Workload | {} | memory |\n|{}", names.join(" | "), "---|".repeat(names.len() + 2));

    let measure = |&(name, workload): &(&'static str, Workload)| {
        assert_right(name, workload, SECONDS);
        let track = Track::new(&Piece::new(workload, SECONDS).score, 2);
        let entrants: Vec<_> =
            linacs.iter().map(|&(_, entrant)| entrant).chain([supernova, Entrant::SCSYNTH]).collect();
        let mut times = track.race(&entrants);
        let reference = times.pop().flatten().unwrap() - start_ups[0];
        times[linacs.len()] = times[linacs.len()].map(|seconds| seconds - start_ups[1]);
        let mut ratios: Vec<_> =
            times.iter().map(|time| time.map_or(f64::NAN, |time| reference / time)).collect();
        let memory =
            track.peak_kilobytes(Entrant::linac(cores(), "")).zip(track.peak_kilobytes(Entrant::SCSYNTH));
        ratios.push(memory.map_or(f64::NAN, |(ours, theirs)| ours / theirs));
        print_row(name, &ratios);
        (name, ratios)
    };
    let named = KINDS.iter().flat_map(|(_, workloads)| *workloads).filter(|(name, _)| words.contains(name));
    if !named.map(measure).collect::<Vec<_>>().is_empty() {
        return;
    }
    let mut rows = Vec::new();
    for (kind, workloads) in KINDS {
        let measured: Vec<_> = workloads.iter().map(measure).collect();
        let mean = |column| geometric_mean(measured.iter().map(|(_, ratios)| ratios[column]));
        print_row(&format!("geometric mean of {kind}"), &(0..=names.len()).map(mean).collect::<Vec<_>>());
        rows.extend(measured);
    }

    let file = concat!(env!("CARGO_TARGET_TMPDIR"), "/performance.svg");
    std::fs::write(file, crate::chart::draw(&names, &rows)).unwrap();
    println!("\nThe chart is in {file}\n");
}

fn print_row(name: &str, ratios: &[f64]) {
    let cell = |ratio: &f64| if ratio.is_nan() { "none".into() } else { format!("{ratio:.1}") };
    println!("| {name} | {} |", ratios.iter().map(cell).collect::<Vec<_>>().join(" | "));
}
