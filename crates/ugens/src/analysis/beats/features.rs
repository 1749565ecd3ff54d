//! Beat tracking by matching rhythmic templates against features on control buses.

use linac_unit::prelude::*;

use super::{FIRST_TEMPO, Metronome, Pulse, best_of};

inputs! {
    In {
        /// The first control bus with a feature.
        BUS "busindex",
        /// How many buses, from 1 to 1024. It is read once.
        FEATURES "numfeatures",
        /// How far back to look, in seconds, up to 120. It is read once.
        WINDOW "windowsize" = 2.0,
        /// The spacing of the phases that are tried, in seconds. It is read once.
        PHASE_ACCURACY "phaseaccuracy" = 0.02,
        /// From 0.5 up, the ticks keep their tempo and phase, whatever is heard.
        LOCK "lock" = 0.0,
        /// A buffer with a weight for each tempo from 60 to 179 beats a minute. It is read once. As in scsynth, a negative number means buffer 0, and an empty buffer no weights.
        WEIGHTS "weightingscheme" = -2.1,
    }
}

ugens! {
    /// Follows the beat in features on control buses. It gives ticks on beats, half beats and quarter beats, the
    /// tempo in beats a second, the phase, and a groove that is always 0.
    "BeatTrack2"(In) [kr] -> 6 => |shape| {
        let form = Form::plain::<BeatTrack2>().reads(Resource::AnyBuffer);
        let count = shape.constant(In::FEATURES).map_or(MOST_FEATURES, |count| (whole(count) as usize).min(MOST_FEATURES));
        form.reads(Resource::Buses { rate: Rate::Control, input: In::BUS, count })
    };
}

const PHASE_OUTPUT: usize = 4;
const MOST_FEATURES: usize = 1024;
const LONGEST_WINDOW: f32 = 120.0;
const MOST_PHASES: i32 = 1000;
/// Tempos are counted from 60 beats a minute.
const TEMPOS: usize = 120;
/// Seconds between searches.
const INTERVAL: f32 = 0.5;
/// Where the quarters of a beat fall: straight, and swung.
const GROOVES: [[f32; 4]; 2] = [[0.0, 0.25, 0.5, 0.75], [0.0, 0.32, 0.5, 0.82]];
const ACCENTS: [f32; 4] = [1.0, 0.5, 0.9, 0.6];
/// The weights of the blocks around each quarter.
const BLUR: [f32; 9] = [0.05, 0.1, 0.3, 0.7, 1.0, 0.7, 0.3, 0.1, 0.05];
/// A search tries one template in each block.
const TEMPLATES: usize = TEMPOS * GROOVES.len();

fn whole(value: f32) -> i32 {
    to_int(value + 0.001)
}

fn period_of(tempo: usize) -> f32 {
    60.0 / (60 + tempo) as f32
}

/// What a search has found in one feature.
#[derive(Clone, Copy)]
struct Finding {
    score: f32,
    runner_up: f32,
    tempo: usize,
    /// Seconds from the last beat to the start of the search.
    age: f32,
    /// The tempo that the search before found.
    last_tempo: usize,
}

impl Finding {
    const NONE: Self = Self { score: -9999.0, runner_up: -9999.0, tempo: 60, age: 0.0, last_tempo: 60 };

    fn consider(&mut self, score: f32, tempo: usize, age: f32) {
        if score > self.score {
            *self = Self { score, runner_up: self.score, tempo, age, ..*self };
        } else if score > self.runner_up {
            self.runner_up = score;
        }
    }

    /// How many findings, present and past, agree with it, plus how many times it beats its runner-up.
    fn support(&self, all: &[Self]) -> i32 {
        let tempos = all.iter().flat_map(|other| [other.tempo, other.last_tempo]);
        let others = tempos.filter(|tempo| tempo.abs_diff(self.tempo) < 5).count() as i32 - 1;
        others.saturating_add(if self.runner_up == 0.0 { 0 } else { to_int(self.score / self.runner_up) })
    }
}

struct BeatTrack2 {
    /// A ring of blocks for each feature.
    rings: Memory<f32>,
    ring_len: usize,
    newest: usize,
    findings: Memory<Finding>,
    block_duration: f32,
    window: f32,
    accuracy: f32,
    weights: i32,
    since_search: f32,
    /// The place in the rings at which the search under way began, and its next template.
    search: Option<(usize, usize)>,
    period: f32,
    /// The period and the phase that the next search must confirm.
    forecast: (f32, f32),
    metronome: Metronome,
}

impl BeatTrack2 {
    fn record(&mut self, cx: &Cx) {
        self.newest = (self.newest + 1) % self.ring_len;
        let first = whole(cx.value(In::BUS)) as usize;
        for (feature, ring) in self.rings.chunks_mut(self.ring_len).enumerate() {
            ring[self.newest] = cx.control_bus(first.saturating_add(feature)).map_or(0.0, |bus| bus.get());
        }
    }

    fn weight_of(&self, cx: &Cx, tempo: usize) -> f32 {
        let buffers = cx.world().buffers();
        let buffer = buffers.get(self.weights as usize).unwrap_or(&buffers[0]);
        if buffer.is_empty() { 1.0 } else { buffer.samples().get(tempo) }
    }

    /// Scores one tempo and groove, at each phase and in each feature.
    fn try_template(&mut self, cx: &Cx, origin: usize, template: usize) {
        let (tempo, groove) = (template / GROOVES.len(), GROOVES[template % GROOVES.len()]);
        let (period, weight, len) = (period_of(tempo), self.weight_of(cx, tempo), self.ring_len);
        for age in
            (0..to_int(period / self.accuracy).min(MOST_PHASES)).map(|phase| phase as f32 * self.accuracy)
        {
            for (finding, ring) in self.findings.iter_mut().zip(self.rings.chunks(len)) {
                let mut score = 0.0;
                for beat in 0..(self.window / period) as usize {
                    for (place, accent) in groove.iter().zip(ACCENTS) {
                        let seconds = age + beat as f32 * period + place * period;
                        let back =
                            to_int(f64::from(seconds / self.block_duration) + 0.5) as usize + BLUR.len() / 2;
                        let first = origin.wrapping_sub(back);
                        let first = first.min(first.wrapping_add(len));
                        let around = ring
                            .get(first..)
                            .and_then(|rest| rest.first_chunk().copied())
                            .unwrap_or_else(|| {
                                array_of(|at| {
                                    ring[(origin as isize + at as isize - back as isize)
                                        .rem_euclid(len as isize)
                                        as usize]
                                })
                            });
                        let weigh = |sum, (value, blur): (f32, f32)| sum + accent * blur * value;
                        score = <[f32; BLUR.len()]>::into_iter(around).zip(BLUR).fold(score, weigh);
                    }
                }
                finding.consider(score * weight, tempo, age);
            }
        }
    }

    /// Steers the metronome if the best-supported finding is what the last one foretold.
    fn conclude(&mut self) {
        let support = |feature: usize| self.findings[feature].support(&self.findings).max(0) as f32;
        let best = self.findings[best_of(0..self.findings.len(), support)];
        let age = best.age + self.block_duration * TEMPLATES as f32;
        let (phase, (period, expected)) = (age / self.period % 1.0, self.forecast);
        if (phase - expected).abs() < 2.0 * self.accuracy / period
            && (period_of(best.tempo) - period).abs() <= 0.04
        {
            self.period = period;
            self.metronome.heard = Pulse { phase, step: self.block_duration / period, tempo: period.recip() };
        }
        self.forecast = (period_of(best.tempo), (age + INTERVAL) / self.period % 1.0);
    }
}

impl Plain for BeatTrack2 {
    const FIRST: First = First::Written;

    fn start(cx: &Cx) -> Started<Self> {
        let (features, window) = (whole(cx.value(In::FEATURES)) as usize, cx.value(In::WINDOW));
        if !(1..=MOST_FEATURES).contains(&features) {
            return Err(Failure("its numfeatures is not from 1 to 1024"));
        }
        if !(0.0..=LONGEST_WINDOW).contains(&window) {
            return Err(Failure("its windowsize is not from 0 to 120 seconds"));
        }
        let (block_duration, period) = (cx.audio_timing().block_duration as f32, FIRST_TEMPO.recip());
        // A template reaches up to a beat beyond the window.
        let ring_len = (((f64::from(window) + 1.1) as f32 / block_duration) as usize).max(1);
        Ok(Self {
            rings: cx.allocate(features * ring_len)?,
            ring_len,
            newest: 0,
            findings: cx.allocate_with(features, |_| Finding::NONE)?,
            block_duration,
            window,
            accuracy: cx.value(In::PHASE_ACCURACY),
            weights: whole(cx.value(In::WEIGHTS)),
            since_search: 0.0,
            search: None,
            period,
            forecast: (0.3, 0.4),
            metronome: Metronome::new(cx, block_duration / period),
        })
    }

    fn run(&mut self, cx: &Cx) {
        self.record(cx);
        self.since_search += self.block_duration;
        if self.since_search > INTERVAL {
            self.since_search -= INTERVAL;
            self.findings
                .iter_mut()
                .for_each(|old| *old = Finding { last_tempo: old.tempo, ..Finding::NONE });
            self.search = Some((self.newest, 0));
        }
        match self.search.take() {
            Some((_, TEMPLATES)) => self.conclude(),
            Some((origin, template)) => {
                self.try_template(cx, origin, template);
                self.search = Some((origin, template + 1));
            }
            None => {}
        }
        let phase = self.metronome.run(cx, cx.value(In::LOCK));
        cx.output(PHASE_OUTPUT).fill(phase);
    }
}
