//! Beat trackers, and the metronome that they steer.

pub mod features;
pub mod spectra;

use linac_unit::prelude::*;

const TEMPO_OUTPUT: usize = 3;
/// Both trackers begin at 120 beats a minute.
const FIRST_TEMPO: f32 = 2.0;

/// A place in a beat, and its speed.
#[derive(Clone, Copy)]
struct Pulse {
    /// From 0 to 1.
    phase: f32,
    /// How far the phase moves in a block.
    step: f32,
    /// Beats a second.
    tempo: f32,
}

/// Ticks on beats, half beats and quarter beats, in its first three outputs, and gives the tempo in the fourth.
struct Metronome {
    /// What the tracker hears.
    heard: Pulse,
    /// What is played: the same, unless it is locked.
    played: Pulse,
    /// Whether each later quarter of this beat has ticked.
    ticked: [bool; 3],
}

impl Metronome {
    fn new(cx: &Cx, step: f32) -> Self {
        cx.output(TEMPO_OUTPUT).fill(FIRST_TEMPO);
        let pulse = Pulse { phase: 0.0, step, tempo: FIRST_TEMPO };
        Self { heard: pulse, played: pulse, ticked: [false; 3] }
    }

    /// Moves on by a block, and returns the phase that it reached before wrapping around.
    fn run(&mut self, cx: &Cx, lock: f32) -> f32 {
        self.heard.phase += self.heard.step;
        self.played = if lock < 0.5 {
            self.heard
        } else {
            Pulse { phase: self.played.phase + self.played.step, ..self.played }
        };
        let reached = self.played.phase;
        let is_beat = reached >= 1.0;
        self.heard.phase -= f32::from(self.heard.phase >= 1.0);
        self.played.phase -= f32::from(is_beat);
        let [first, half, last] = array_of(|quarter| {
            let had_ticked = self.ticked[quarter] && !is_beat;
            self.ticked[quarter] = had_ticked || self.played.phase >= 0.25 * (quarter + 1) as f32;
            self.ticked[quarter] && !had_ticked
        });
        for (output, ticks) in
            [is_beat, is_beat || half, is_beat || first || half || last].into_iter().enumerate()
        {
            cx.output(output).fill(ticks.into());
        }
        cx.output(TEMPO_OUTPUT).fill(self.played.tempo);
        reached
    }
}

/// The first of `candidates` with the highest score, or 0 if no score is a number.
fn best_of(candidates: std::ops::Range<usize>, score: impl Fn(usize) -> f32) -> usize {
    let better = |best: (usize, f32), next: (usize, f32)| if next.1 > best.1 { next } else { best };
    candidates.map(|candidate| (candidate, score(candidate))).fold((0, f32::MIN), better).0
}
