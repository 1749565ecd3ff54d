//! Beat tracking from spectra, by the two-state model of Davies and Plumbley.
//!
//! Every 128 frames it looks for a period and a phase in how strong the onsets have been. Its findings take effect
//! after as many blocks as scsynth needs for them.

use std::f32::consts::TAU;

use linac_unit::prelude::*;

use super::{Metronome, Pulse, best_of};
use crate::analysis::{folded_rate, frame};
use crate::spectral::frame::Frame;

inputs! {
    In {
        /// An FFT chain of size 1024, or 2048 at twice the usual sample rates, with a hop of 0.5.
        CHAIN "chain",
        /// From 0.5 up, the ticks keep their tempo and phase, whatever is heard.
        LOCK "lock" = 0.0,
    }
}

ugens! {
    /// Follows the beat. It gives ticks on beats, half beats and quarter beats, and the tempo in beats a second.
    "BeatTrack"(In) [kr] -> 4 => |_| Form::plain::<BeatTrack>().reads(Resource::Buffer(In::CHAIN)).takes_chains();
}

const BINS: usize = 511;
/// How many frames a peak is compared with. It is the middle one, and so heard late by half of them.
const NEIGHBOURS: usize = 15;
/// How many frames a search looks back over.
const WINDOW: usize = 512;
/// The longest beat, in frames. As many frames lie between searches, and as many blocks go to each pass of one.
const PERIODS: usize = 128;
/// The commonest beat, in frames.
const USUAL_PERIOD: f32 = 43.0;
/// How far periods may differ and still agree, in frames. It is also the variance of an expected period.
const TOLERANCE: f32 = 3.9017;

/// A bin's last magnitude, and its last two phases as points on the unit circle.
struct Bin {
    magnitude: f32,
    phases: [[f32; 2]; 2],
}

impl Bin {
    /// How far the next value is from where a steady tone would have taken the bin.
    fn surprise(&mut self, real: f32, imaginary: f32) -> f32 {
        let [[x, y], [earlier_x, earlier_y]] = self.phases;
        let (twice_x, twice_y) = ((x * x - y * y) * self.magnitude, 2.0 * x * y * self.magnitude);
        let off_x = real - (twice_x * earlier_x + twice_y * earlier_y);
        let off_y = imaginary - (twice_y * earlier_x - twice_x * earlier_y);
        let magnitude = (real * real + imaginary * imaginary).sqrt();
        let phase = if magnitude > 0.0 { [real / magnitude, imaginary / magnitude] } else { [1.0, 0.0] };
        *self = Self { magnitude, phases: [phase, [x, y]] };
        (off_x * off_x + off_y * off_y).sqrt()
    }
}

/// Turns frames into a series of onset strengths.
struct Ear {
    bins: Memory<Bin>,
    /// The newest first.
    surprises: [f32; NEIGHBOURS],
    /// The oldest first: a window, and the present frame.
    strengths: Memory<f32>,
    frames: usize,
}

impl Ear {
    fn hear(&mut self, frame: Frame) {
        let pairs = self.bins.iter_mut().zip(frame.bins());
        self.surprises.rotate_right(1);
        self.surprises[0] =
            pairs.map(|(bin, [real, imaginary])| bin.surprise(real.get(), imaginary.get())).sum();
        let leads = self.surprises.map(|other| self.surprises[NEIGHBOURS / 2] - other);
        let rating: f32 = leads.iter().map(|&lead| if lead < 0.0 { 10.0 * lead } else { lead }).sum();
        self.strengths.copy_within(1.., 0);
        self.strengths[WINDOW] = 0.1 * math::max(0.0, rating);
        self.frames = (self.frames + 1) % PERIODS;
    }
}

fn bell(distance: f32, variance: f32) -> f32 {
    (-distance * distance / (2.0 * variance)).exp() / (TAU * variance).sqrt()
}

/// The onset strengths as they stood when a search began, and their correlation at each lag.
struct Evidence {
    strengths: Memory<f32>,
    correlation: Memory<f32>,
}

impl Evidence {
    /// Works out one block's share of the lags.
    fn correlate(&mut self, share: usize) {
        for lag in share * WINDOW / PERIODS..(share + 1) * WINDOW / PERIODS {
            let products = self.strengths[lag..WINDOW].iter().zip(self.strengths.iter()).map(|(a, b)| a * b);
            self.correlation[lag] = products.sum::<f32>() * (WINDOW - lag) as f32;
        }
    }

    /// The period, in frames, whose first four multiples correlate best after weighting.
    fn period(&self, weight: impl Fn(f32) -> f32) -> f32 {
        let correlation = |lag: usize| self.correlation.get(lag).copied().unwrap_or(0.0);
        let around = |beats: usize, lag: usize| beats * lag..beats * lag + 2 * beats - 1;
        let comb = |lag| {
            let teeth = (1..=4).flat_map(|beats| around(beats, lag).map(move |at| (at, 2 * beats - 1)));
            teeth.map(|(at, width)| correlation(at) * (width as f32).recip()).sum::<f32>()
        };
        let lag = best_of(0..PERIODS, |lag| comb(lag) * weight(lag as f32));
        // The peak near each multiple refines it. The offsets are scsynth's.
        let peaks = [(1, 1.0), (2, 3.0), (3, 0.0), (4, -4.0)]
            .map(|(beats, offset)| (best_of(around(beats, lag), correlation) as f32 + offset) / beats as f32);
        peaks.iter().sum::<f32>() / 4.0
    }

    /// The best period among those common in music, by a Rayleigh distribution.
    fn common_period(&self) -> f32 {
        self.period(|lag| (lag + 1.0) * (-0.5 * ((lag + 1.0) / USUAL_PERIOD).powi(2)).exp())
    }

    /// The best period near a settled one. Without one, all count alike and the shortest wins, as in scsynth.
    fn period_near(&self, settled: Option<f32>) -> f32 {
        let weight = |lag: f32, settled: f32| (bell(lag - settled, TOLERANCE) * 1e8).round();
        self.period(|lag| settled.map_or(0.0, |settled| weight(lag, settled)))
    }

    /// How many frames ago the last beat was. Recent beats count for more.
    fn last_beat(&self, period: usize, weight: impl Fn(usize) -> f32) -> usize {
        best_of(0..period, |age| {
            let strength = |beat: usize| self.strengths[WINDOW - age - beat * period] / (beat + 1) as f32;
            (0..WINDOW / period - 1).map(strength).sum::<f32>() * weight(age)
        })
    }
}

/// What a search does next.
#[derive(Clone, Copy)]
enum Step {
    /// Compares two estimates of the period.
    Compare,
    /// Takes up a changed period.
    Settle,
    /// Sets the metronome.
    Steer { period: f32, phase: f32 },
}

struct BeatTrack {
    ear: Ear,
    evidence: Evidence,
    metronome: Metronome,
    frame_duration: f32,
    /// Blocks since the search began.
    elapsed: usize,
    /// The next step, and when it is due.
    next: Option<(Step, usize)>,
    /// The metronome's phase when the search began.
    first_phase: f32,
    /// The estimates since the two last disagreed, of which `disputes` count.
    disputed: [f32; 3],
    disputes: usize,
    settled: Option<f32>,
    /// How far a beat may stray from where it is expected, as a variance in frames.
    phase_variance: f32,
}

impl BeatTrack {
    /// Whether a disagreement has ended in three estimates that lie on a line.
    fn has_changed(&mut self, near: f32, common: Option<f32>) -> bool {
        if self.disputes == 0 && common.is_some_and(|common| (common - near).abs() <= TOLERANCE) {
            return false;
        }
        self.disputed[self.disputes] = near;
        self.disputes = (self.disputes + 1) % self.disputed.len();
        let [first, second, third] = self.disputed;
        self.disputes == 0 && (2.0 * third - second - first).abs() < 2.0 * TOLERANCE
    }

    /// Finds the phase for a period, near the metronome's if that is `trusted`.
    fn plan_steering(&self, period: f32, trusted: bool) -> Option<(Step, usize)> {
        let frames = Some((period + 0.5) as usize).filter(|frames| (1..WINDOW).contains(frames))?;
        let expected = (self.first_phase * frames as f32 + 0.5) as usize;
        let distance = |age: usize| age.abs_diff(expected).min((age + frames).abs_diff(expected)) as f32;
        let weight = |age| if trusted { bell(distance(age), self.phase_variance) } else { 1.0 };
        let phase = self.evidence.last_beat(frames, weight) as f32 / frames as f32;
        Some((Step::Steer { period, phase }, self.elapsed + frames + 1))
    }

    fn take(&mut self, cx: &Cx, step: Step) -> Option<(Step, usize)> {
        match step {
            Step::Compare => {
                let near = self.evidence.period_near(self.settled);
                let common = self.settled.map(|_| self.evidence.common_period());
                if !self.has_changed(near, common) {
                    return self.plan_steering(common.unwrap_or(near), common.is_some());
                }
                self.settled = Some((near + 0.5).trunc());
                Some((Step::Settle, self.elapsed + PERIODS))
            }
            Step::Settle => {
                let period = self.evidence.common_period();
                self.phase_variance = ((period + 0.5).trunc() / 4.0).powi(2);
                self.plan_steering(period, false)
            }
            Step::Steer { period, phase } => {
                let (block, rate) =
                    (cx.audio_timing().block_len as f32, cx.audio_timing().sample_rate as f32);
                let tempo = (period * self.frame_duration).recip();
                let lateness =
                    self.elapsed as f32 * block / rate + (NEIGHBOURS / 2) as f32 * self.frame_duration;
                self.metronome.heard =
                    Pulse { phase: (phase + lateness * tempo) % 1.0, step: block * tempo / rate, tempo };
                None
            }
        }
    }
}

impl Plain for BeatTrack {
    const FIRST: First = First::Written;

    fn start(cx: &Cx) -> Started<Self> {
        let timing = cx.audio_timing();
        let bins = cx.allocate_with(BINS, |_| Bin { magnitude: 0.0, phases: [[1.0, 0.0]; 2] })?;
        Ok(Self {
            ear: Ear { bins, surprises: [0.0; NEIGHBOURS], strengths: cx.allocate(WINDOW + 1)?, frames: 1 },
            evidence: Evidence { strengths: cx.allocate(WINDOW + 1)?, correlation: cx.allocate(WINDOW)? },
            metronome: Metronome::new(
                cx,
                timing.block_len as f32 * super::FIRST_TEMPO / timing.sample_rate as f32,
            ),
            frame_duration: (0.01161 / f64::from((folded_rate(cx) / 44_100.0) as f32)) as f32,
            elapsed: 0,
            next: None,
            first_phase: 0.0,
            disputed: [0.0; 3],
            disputes: 0,
            settled: None,
            phase_variance: 0.0,
        })
    }

    fn run(&mut self, cx: &Cx) {
        if let Some((step, due)) = self.next {
            self.elapsed += 1;
            if self.elapsed <= PERIODS {
                self.evidence.correlate(self.elapsed - 1);
            } else if self.elapsed == due {
                self.next = self.take(cx, step);
            }
        }
        if let Some(frame) = frame(cx) {
            self.ear.hear(frame);
            if self.ear.frames == 0 {
                self.evidence.strengths.copy_from_slice(&self.ear.strengths);
                let passes = 2 + usize::from(self.settled.is_some());
                (self.elapsed, self.next) = (0, Some((Step::Compare, passes * PERIODS + 1)));
                self.first_phase = self.metronome.heard.phase;
            }
        }
        self.metronome.run(cx, cx.value(In::LOCK));
    }
}
