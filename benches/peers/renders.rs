//! Whole renders, as ratios to scsynth's speed.

use linac_dsp::SimdLevel;

use crate::stopwatch::{Entrant, Track, geometric_mean};
use crate::workloads::{ALL, Piece};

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

fn assert_right(workload: &str, track: &Track) {
    let reference = track.sound(Entrant::SCSYNTH);
    assert!(reference.peak() > 0.001, "{workload} is silent on scsynth");
    for (name, entrant) in linacs() {
        if let Some(difference) = track.sound(entrant).difference(&reference, LIMIT_DB) {
            panic!("{workload} sounds wrong with {name}: {difference}");
        }
    }
}

pub fn check_sound() {
    ALL.iter()
        .for_each(|&(name, workload)| assert_right(name, &Track::new(&Piece::new(workload, 1.0).score, 2)));
    println!("{} workloads sound as on scsynth", ALL.len());
}

/// The peers' time to start is taken off theirs; linac's is not.
pub fn compare() {
    let (linacs, supernova) = (linacs(), Entrant::supernova(cores()));
    let start_ups = [Entrant::SCSYNTH, supernova].map(Track::start_up);
    let mut names: Vec<_> = linacs.iter().map(|(name, _)| name.clone()).collect();
    names.push("supernova".into());
    println!("| Workload | {} | memory |\n|{}", names.join(" | "), "---|".repeat(names.len() + 2));

    let mut rows = Vec::new();
    for (name, workload) in ALL {
        let track = Track::new(&Piece::new(workload, SECONDS).score, 2);
        assert_right(name, &track);
        let entrants: Vec<_> =
            linacs.iter().map(|&(_, entrant)| entrant).chain([supernova, Entrant::SCSYNTH]).collect();
        let mut times = track.race_all(&entrants);
        let reference = times.pop().flatten().unwrap() - start_ups[0];
        times[linacs.len()] = times[linacs.len()].map(|seconds| seconds - start_ups[1]);
        let mut ratios: Vec<_> =
            times.iter().map(|time| time.map_or(f64::NAN, |time| reference / time)).collect();
        let memory =
            track.peak_kilobytes(Entrant::linac(cores(), "")).zip(track.peak_kilobytes(Entrant::SCSYNTH));
        ratios.push(memory.map_or(f64::NAN, |(ours, theirs)| ours / theirs));
        print_row(name, &ratios);
        rows.push((name, ratios));
    }
    let mean = |column| geometric_mean(rows.iter().map(|(_, ratios)| ratios[column]));
    print_row("geometric mean", &(0..=names.len()).map(mean).collect::<Vec<_>>());

    let file = concat!(env!("CARGO_TARGET_TMPDIR"), "/performance.svg");
    std::fs::write(file, crate::chart::draw(&names, &rows)).unwrap();
    println!("\nThe chart is in {file}\n");
}

fn print_row(name: &str, ratios: &[f64]) {
    let cell = |ratio: &f64| if ratio.is_nan() { "none".into() } else { format!("{ratio:.1}") };
    println!("| {name} | {} |", ratios.iter().map(cell).collect::<Vec<_>>().join(" | "));
}
