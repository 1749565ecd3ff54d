//! Tempo, meter and grids, held to written answers and to sclang.

use linac::{ErrorKind, Grid, Quant, TempoMap};

use super::assert_error;
use crate::support::run_sclang;

fn beat(mut grid: impl Grid, map: &TempoMap, now: f64) -> f64 {
    grid.next_beat(map, now)
}

#[test]
fn a_change_of_tempo_keeps_no_history() {
    let mut map = TempoMap::new(2.0).unwrap();
    assert_eq!(map.seconds(8.0), 4.0);
    map.set_tempo(0.5, 4.0).unwrap();
    assert_eq!([map.seconds(8.0), map.seconds(0.0), map.beats(10.0)], [10.0, -6.0, 8.0]);
}

#[test]
fn a_change_of_meter_starts_a_bar() {
    let mut map = TempoMap::default();
    map.set_meter(3.0, 0.0).unwrap();
    assert_eq!([0.0, 1.5, 4.5].map(|now| beat((3, 1), &map, now)), [1.0, 4.0, 7.0]);
    map.set_meter(4.0, 9.0).unwrap();
    assert_eq!(
        [map.base_bar(), map.bars(15.0), map.next_bar(15.0), map.next_bar(13.0)],
        [3.0, 4.5, 17.0, 13.0]
    );
    assert_eq!([9.0, 9.5, 13.5, 17.5].map(|now| beat((4, 0), &map, now)), [9.0, 13.0, 17.0, 21.0]);
    map.set_meter(5.0, 15.0).unwrap();
    assert_eq!(map.base_bar(), 5.0);
}

#[test]
fn a_tempo_or_meter_of_zero_is_refused() {
    let mut map = TempoMap::default();
    assert_error(TempoMap::new(0.0), ErrorKind::Invalid, &["tempo", "is 0"]);
    assert_error(map.set_tempo(-1.0, 0.0), ErrorKind::Invalid, &["tempo", "-1"]);
    assert_error(map.set_tempo(f64::NAN, 0.0), ErrorKind::Invalid, &["tempo", "NaN"]);
    assert_error(map.set_meter(0.0, 0.0), ErrorKind::Invalid, &["beats per bar"]);
    assert_eq!(map, TempoMap::default());
}

#[test]
fn grids_name_the_written_beats() {
    let rows = [
        (5.5, (1.0, 0.0, 0.0), 6.0),
        (6.0, (1.0, 0.0, 0.0), 6.0),
        (4.5, (4.0, 1.0, 0.0), 5.0),
        (5.5, (4.0, 1.0, 0.0), 9.0),
        (5.5, (4.0, -1.0, 0.0), 7.0),
        (7.5, (4.0, -1.0, 0.0), 11.0),
        (5.5, (4.0, 5.0, 0.0), 13.0),
        (5.5, (4.0, -5.0, 0.0), 7.0),
        (5.5, (-2.0, 0.0, 0.0), 8.0),
        (8.5, (-2.0, 0.0, 0.0), 16.0),
        (5.5, (0.0, -1.0, 0.0), 4.5),
        (5.5, (2.0, 0.0, 0.25), 5.75),
        (5.875, (2.0, 0.0, 0.25), 7.75),
        (5.5, (4.0, 1.0, 0.25), 8.75),
        (0.1 * 3.0, (0.1, 0.0, 0.0), 0.4),
    ];
    for (now, quant, expected) in rows {
        assert_eq!(beat(quant, &TempoMap::default(), now), expected, "{quant:?} at {now}");
    }
}

#[test]
fn numbers_tuples_and_closures_are_grids() {
    let fields = |quant: Quant| [quant.quant, quant.phase, quant.timing_offset];
    assert_eq!(fields(4.0.into()), [4.0, 0.0, 0.0]);
    assert_eq!(fields((4, 1).into()), [4.0, 1.0, 0.0]);
    assert_eq!(fields((4, 1, 0.1).into()), [4.0, 1.0, 0.1]);
    assert_eq!(fields(Quant::default()), [0.0; 3]);
    let map = TempoMap::default();
    assert_eq!(beat(Quant::default(), &map, 0.5), 0.5);
    assert_eq!(beat(|_: &TempoMap, now: f64| now.ceil() + 0.25, &map, 5.5), 6.25);
}

/// A question: a tempo, changes such as `meter 3 at 0`, the beat at which it is asked, and a `Quant`.
struct Question {
    tempo: f64,
    changes: Vec<(String, f64, f64)>,
    now: f64,
    quant: (f64, f64, f64),
}

impl Question {
    /// Holds the beat, its time, its bar and the next bar line to `expected`.
    #[track_caller]
    fn check(&self, expected: &str, label: &str) {
        let mut map = TempoMap::new(self.tempo).unwrap();
        for (what, value, at) in &self.changes {
            if what == "tempo" { map.set_tempo(*value, *at) } else { map.set_meter(*value, *at) }.unwrap();
        }
        let beat = beat(self.quant, &map, self.now);
        let answers = [beat, map.seconds(beat), map.bars(beat), map.next_bar(self.now)];
        let expected: Vec<f64> = expected.split(',').map(number).collect();
        assert_eq!(expected.len(), answers.len());
        assert!(
            answers.iter().zip(&expected).all(|(a, b)| (a - b).abs() < 1e-9),
            "{label}: {answers:?} {expected:?}"
        );
    }

    fn in_sclang(&self) -> String {
        let Self { tempo, now, quant: (quant, phase, offset), .. } = self;
        let changes = self.changes.iter().map(|(what, value, at)| match what.as_str() {
            "tempo" => format!("c.setTempoAtBeat({value:?}, {at:?});"),
            _ => format!("c.setMeterAtBeat({value:?}, {at:?});"),
        });
        format!(
            "{{ var c = TempoClock({tempo:?}, 0, 0), b; {} b = c.nextTimeOnGrid({quant:?}, {phase:?} - {offset:?}, {now:?});
                ~say.([b, c.beats2secs(b), c.beats2bars(b), c.nextBar({now:?})].collect(_.asStringPrec(17)).join($,));
                c.stop }}.value;",
            changes.collect::<String>()
        )
    }
}

fn number(text: &str) -> f64 {
    text.parse().unwrap_or_else(|_| panic!("{text:?} is not a number"))
}

#[test]
fn the_recorded_answers_of_sclang_hold() {
    let rows: Vec<_> = include_str!("../../data/quant-vectors.csv").lines().skip(1).collect();
    assert_eq!(rows.len(), 202);
    for row in rows {
        let cells: Vec<_> = row.splitn(7, ',').collect();
        let changes = cells[1].split_terminator(';').map(|change| {
            let words: Vec<_> = change.split(' ').collect();
            (words[0].to_owned(), number(words[1]), number(words[3]))
        });
        let [tempo, now, quant, phase, offset] = [0, 2, 3, 4, 5].map(|index| number(cells[index]));
        Question { tempo, changes: changes.collect(), now, quant: (quant, phase, offset) }
            .check(cells[6], row);
    }
}

#[test]
fn sclang_agrees_on_random_grids() {
    let mut random = fastrand::Rng::with_seed(5);
    let mut twelfths = |range| f64::from(random.i32(range)) / 12.0;
    let questions: Vec<_> = (0..200)
        .map(|_| Question {
            tempo: twelfths(1..48),
            changes: ["meter", "tempo", "meter"]
                .map(|what| (what.into(), twelfths(6..84), twelfths(0..99)))
                .into(),
            now: twelfths(0..400),
            quant: (twelfths(-24..60), twelfths(-60..60), twelfths(0..4)),
        })
        .collect();
    let answers = run_sclang(&questions.iter().map(Question::in_sclang).collect::<String>());
    assert_eq!(answers.len(), questions.len());
    questions
        .iter()
        .zip(answers)
        .for_each(|(question, answer)| question.check(&answer, &question.in_sclang()));
}
