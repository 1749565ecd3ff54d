//! Filters of two poles and two zeros. They are all one recurrence, with different coefficients.

use std::f64::consts::{LN_2, SQRT_2};

use linac_dsp::math::{decay_pole, sin_cos};
use linac_unit::Flock;
use linac_unit::prelude::*;

use super::glides::Sweep;
use super::leaps::Leaps;
use super::section::{Design, Modulated, Moves, Pace, Section, is_modulated};
use super::{glides, strides};

inputs! {
    Cutoff {
        /// The signal.
        IN "in" = 0.0,
        /// The cutoff in Hz.
        exact FREQ "freq" = 440.0,
    }
    Resonant {
        /// The signal.
        IN "in" = 0.0,
        /// The frequency in Hz.
        exact FREQ "freq" = 440.0,
        /// The bandwidth over the frequency.
        RQ "rq" = 1.0,
    }
    Resonz {
        /// The signal.
        IN "in" = 0.0,
        /// The frequency in Hz.
        exact FREQ "freq" = 440.0,
        /// The bandwidth over the frequency.
        BWR "bwr" = 1.0,
    }
    Ringz {
        /// The signal.
        IN "in" = 0.0,
        /// The frequency in Hz.
        exact FREQ "freq" = 440.0,
        /// The seconds to fall by 60 dB.
        DECAYTIME "decaytime" = 1.0,
    }
    Mid {
        /// The signal.
        IN "in" = 0.0,
        /// The frequency in Hz.
        exact FREQ "freq" = 440.0,
        /// The bandwidth over the frequency.
        RQ "rq" = 1.0,
        /// The boost in dB.
        DB "db" = 0.0,
    }
    Polar {
        /// The signal.
        IN "in" = 0.0,
        /// The frequency in Hz.
        exact FREQ "freq" = 440.0,
        /// The distance from the origin, below 1.
        RADIUS "radius" = 0.8,
    }
    Given {
        /// The signal.
        IN "in" = 0.0,
        /// The weight of the present sample.
        A0 "a0" = 0.0,
        /// The weight of the last.
        A1 "a1" = 0.0,
        /// The weight of the one before.
        A2 "a2" = 0.0,
        /// The feedback of the last sample.
        B1 "b1" = 0.0,
        /// The feedback of the one before.
        B2 "b2" = 0.0,
    }
    Pass {
        /// The signal.
        IN "in",
        /// The frequency in Hz.
        exact FREQ "freq" = 1200.0,
        /// The bandwidth over the frequency.
        RQ "rq" = 1.0,
    }
    Band {
        /// The signal.
        IN "in",
        /// The frequency in Hz.
        exact FREQ "freq" = 1200.0,
        /// The bandwidth in octaves.
        BW "bw" = 1.0,
    }
    Bell {
        /// The signal.
        IN "in",
        /// The frequency in Hz.
        exact FREQ "freq" = 1200.0,
        /// The bandwidth over the frequency.
        RQ "rq" = 1.0,
        /// The boost in dB.
        DB "db" = 0.0,
    }
    Shelf {
        /// The signal.
        IN "in",
        /// The middle of the slope in Hz.
        exact FREQ "freq" = 1200.0,
        /// One over its steepness.
        RS "rs" = 1.0,
        /// The boost in dB.
        DB "db" = 0.0,
    }
}

ugens! {
    /// A Butterworth low-pass filter of 12 dB an octave.
    "LPF"(Cutoff) [ar, kr] -> 1 => classic;
    /// A Butterworth high-pass filter of 12 dB an octave.
    "HPF"(Cutoff) [ar, kr] -> 1 => classic;
    /// A band-pass filter.
    "BPF"(Resonant) [ar, kr] -> 1 => classic;
    /// A band-reject filter.
    "BRF"(Resonant) [ar, kr] -> 1 => classic;
    /// A resonant low-pass filter.
    "RLPF"(Resonant) [ar, kr] -> 1 => classic;
    /// A resonant high-pass filter.
    "RHPF"(Resonant) [ar, kr] -> 1 => classic;
    /// A resonator of constant peak gain.
    "Resonz"(Resonz) [ar, kr] -> 1 => classic;
    /// A resonator that rings for a time.
    "Ringz"(Ringz) [ar, kr] -> 1 => classic;
    /// Boosts or cuts a band.
    "MidEQ"(Mid) [ar, kr] -> 1 => classic;
    /// Two poles.
    "TwoPole"(Polar) [ar, kr] -> 1 => classic;
    /// Two zeros.
    "TwoZero"(Polar) [ar, kr] -> 1 => classic;
    /// A second-order section of given coefficients.
    "SOS"(Given) [ar, kr] -> 1 => |shape| match is_modulated(shape, 5) {
        true => Form::plain::<Modulated<Biquad, 5, 6, 2, 1>>(),
        false => Form::recursive::<Section<Biquad, 5, 6, 2>>(),
    };
    /// An equaliser's low-pass filter.
    "BLowPass"(Pass) [ar] -> 1 => equaliser::<2>;
    /// An equaliser's high-pass filter.
    "BHiPass"(Pass) [ar] -> 1 => equaliser::<2>;
    /// An equaliser's all-pass filter.
    "BAllPass"(Pass) [ar] -> 1 => equaliser::<2>;
    /// An equaliser's band-pass filter.
    "BBandPass"(Band) [ar] -> 1 => equaliser::<2>;
    /// An equaliser's band-stop filter.
    "BBandStop"(Band) [ar] -> 1 => equaliser::<2>;
    /// An equaliser's bell.
    "BPeakEQ"(Bell) [ar] -> 1 => equaliser::<3>;
    /// An equaliser's low shelf.
    "BLowShelf"(Shelf) [ar] -> 1 => equaliser::<3>;
    /// An equaliser's high shelf.
    "BHiShelf"(Shelf) [ar] -> 1 => equaliser::<3>;
}

fn classic(_: &Shape) -> Form {
    Form::recursive::<Section<Biquad, 3, 6, 2>>()
}

fn equaliser<const PARAMETERS: usize>(shape: &Shape) -> Form {
    if is_modulated(shape, PARAMETERS) {
        Form::plain::<Modulated<Biquad, 3, 6, 2, 3>>()
    } else {
        classic(shape)
    }
}

/// The gain into the poles, their two feedbacks, and the three weights of the zeros.
type Coefficients = [f64; 6];

/// Makes coefficients from the angle of the frequency, the other two parameters and the sample rate.
type Recipe = fn(f64, f32, f32, f64) -> Coefficients;

/// What a moving filter needs comes first.
#[derive(Default)]
#[repr(C)]
struct Biquad {
    /// It is `None` if the parameters are the coefficients.
    recipe: Option<Recipe>,
    /// If new coefficients always wait for a sample: the weights of the zeros in the first, where that has no poles.
    unprompt: Option<Option<[f32; 2]>>,
    skips: bool,
    sweep: Option<Sweep>,
    row: Row,
    leaps: Leaps,
}

/// What a unit's flock needs of it, in one cache line.
#[derive(Default)]
#[repr(align(64))]
struct Row([f32; MAX_LANES]);

impl<const P: usize> Design<P, 6, 2> for Biquad {
    const MOVES: Moves = Moves::AfterEachTriple;
    const FLOCKS: bool = true;

    fn new(cx: &Cx) -> (Self, [f64; 2]) {
        let (recipe, unprompt): (Recipe, _) = match cx.name() {
            "LPF" => (|angle, _, _, _| butterworth(angle, 1.0), None),
            "HPF" => (|angle, _, _, _| butterworth(angle, -1.0), None),
            "RLPF" => (|angle, rq, _, _| resonant(angle, rq, 1.0), None),
            "RHPF" => (|angle, rq, _, _| resonant(angle, rq, -1.0), None),
            "BPF" => (|angle, rq, _, _| band(angle, rq, 0.0, 1.0), None),
            "BRF" => (|angle, rq, _, _| band(angle, rq, 1.0, -1.0), None),
            "MidEQ" => (
                |angle, rq, db, _| band(angle, rq, 1.0, (10_f32.powf(db * 0.05) - 1.0).into()),
                Some(Some([1.0, 0.0])),
            ),
            "Resonz" => (resonz, Some(Some([0.0; 2]))),
            "Ringz" => (
                |angle, seconds, _, rate| ringing(angle, decay_pole(seconds, rate), 0.5),
                Some(Some([0.5, -0.5])),
            ),
            "TwoPole" => (two_poles, Some(Some([1.0, 0.0]))),
            "TwoZero" => (two_zeros, Some(Some([1.0, 0.0]))),
            "BLowPass" => (|angle, rq, _, _| pass(angle, rq, 1.0), Some(None)),
            "BHiPass" => (|angle, rq, _, _| pass(angle, rq, -1.0), Some(None)),
            "BAllPass" => (all_pass, Some(None)),
            "BBandPass" => (|angle, octaves, _, _| octave_band(angle, octaves, false), Some(None)),
            "BBandStop" => (|angle, octaves, _, _| octave_band(angle, octaves, true), Some(None)),
            "BPeakEQ" => (bell, Some(None)),
            "BLowShelf" => (|angle, slope, db, _| shelf(angle, slope, db, 1.0), Some(None)),
            "BHiShelf" => (|angle, slope, db, _| shelf(angle, slope, db, -1.0), Some(None)),
            _ => return Default::default(),
        };
        let skips = matches!(cx.name(), "BBandPass" | "BBandStop" | "BHiShelf");
        (
            Self { recipe: Some(recipe), unprompt, skips, sweep: Sweep::of(cx.name()), ..Self::default() },
            [0.0; 2],
        )
    }

    fn first_coefficients(&self) -> Option<Coefficients> {
        self.unprompt?.map(|[present, oldest]| [1.0, 0.0, 0.0, present.into(), 0.0, oldest.into()])
    }

    fn skips_after_changes(&self) -> bool {
        self.skips
    }

    /// A low-pass filter at 0 Hz is silent, while its state grows without bound. scsynth's gives NaN, and then starts afresh.
    #[inline(always)]
    fn forgets(&self, coefficients: &Coefficients) -> bool {
        coefficients[1] == 2.0 && coefficients[3] == 0.0 && self.unprompt.is_none()
    }

    fn is_prompt(&self) -> bool {
        self.unprompt.is_none()
    }

    #[inline(always)]
    fn rest(&mut self, coefficients: &Coefficients, state: &mut [f64; 2]) -> Pace {
        match self.leaps.tune(coefficients, state) {
            true if strides::tune(&mut self.row.0, coefficients, &self.leaps) => Pace::Strides,
            true => Pace::Leaps,
            false => Pace::Steps,
        }
    }

    fn wake(&self, coefficients: &Coefficients, state: &mut [f64; 2]) {
        Leaps::restore(coefficients, state);
    }

    #[inline(always)]
    fn leap<L: Lanes>(&self, state: &mut [f64; 2], input: [F32<L>; 4]) -> [F32<L>; 4] {
        self.leaps.run(state, input)
    }

    #[inline(always)]
    fn may_glide(&mut self, from: &Coefficients, to: &Coefficients, state: &[f64; 2]) -> bool {
        glides::tune(&mut self.row.0, from, to, state)
    }

    #[inline(always)]
    fn may_glide_on<L: Lanes>(&mut self, parameters: [f32; P], state: &[f64; 2], timing: &Timing) -> bool {
        let Some(sweep) = self.sweep else { return false };
        sweep.tune::<L>(&mut self.row.0, [parameters[0], parameters[1]], state, timing)
    }

    #[inline(always)]
    fn run_flock<L: Lanes>(kind: Flock, flock: &mut LaneGroup<Section<Self, P, 6, 2>, L>) {
        let row = flock.get_row(|unit| &unit.design.row.0);
        let state = match kind {
            Flock::Resting => strides::run(flock, row, flock.get(|unit| &unit.state)),
            Flock::Moving => glides::run(flock, row),
        };
        flock.put(|unit| &mut unit.state, state);
    }

    #[inline(always)]
    fn coefficients(&self, parameters: [f32; P], timing: &Timing) -> Coefficients {
        match self.recipe {
            Some(recipe) => recipe(
                f64::from(parameters[0]) * timing.radians_per_sample,
                parameters[1],
                parameters[2],
                timing.sample_rate,
            ),
            None => {
                let [a0, a1, a2, b1, b2] = array_of(|at| parameters[at % P].into());
                [1.0, b1, b2, a0, a1, a2]
            }
        }
    }

    #[inline(always)]
    fn tick<L: Lanes>(
        &[gain, b1, b2, a0, a1, a2]: &[F64<L>; 6],
        state: &mut [F64<L>; 2],
        sample: F64<L>,
    ) -> F64<L> {
        let [last, before] = *state;
        let present = last.mul_add(b1, before.mul_add(b2, sample * gain));
        *state = [present, last];
        present.mul_add(a0, last.mul_add(a1, before * a2))
    }
}

/// `side` is 1 for a low-pass filter and -1 for a high-pass filter, here and below.
#[inline(always)]
fn butterworth(angle: f64, side: f64) -> Coefficients {
    let (sine, cosine) = sin_cos(angle * 0.5);
    // scsynth has the root of 2 in single precision.
    let damping = f64::from(SQRT_2 as f32) * sine * cosine;
    let scale = 1.0 / (1.0 + damping);
    let weight = scale * if side > 0.0 { sine * sine } else { cosine * cosine };
    [
        1.0,
        2.0 * (cosine - sine) * (cosine + sine) * scale,
        (damping - 1.0) * scale,
        weight,
        2.0 * side * weight,
        weight,
    ]
}

#[inline(always)]
fn resonant(angle: f64, rq: f32, side: f64) -> Coefficients {
    let (sine, cosine) = sin_cos(angle * f64::from(math::max(0.001, rq)) * 0.5);
    let square = (cosine - sine) / (cosine + sine);
    let b1 = (1.0 + square) * sin_cos(angle).1;
    [(1.0 + square - side * b1) * 0.25, b1, -square, 1.0, 2.0 * side, 1.0]
}

/// So much of the signal as it is, and so much of a band of it.
#[inline(always)]
fn band(angle: f64, rq: f32, dry: f64, wet: f64) -> Coefficients {
    let (sine, cosine) = sin_cos(f64::from(rq) * angle * 0.5);
    let scale = 1.0 / (sine + cosine);
    let (b1, b2, weight) =
        (2.0 * sin_cos(angle).1 * cosine * scale, (sine - cosine) * scale, wet * sine * scale);
    [1.0, b1, b2, dry + weight, -dry * b1, -dry * b2 - weight]
}

pub fn ringing(angle: f64, radius: f64, weight: f64) -> Coefficients {
    let square = radius * radius;
    [1.0, 4.0 * square * sin_cos(angle).1 / (1.0 + square), -square, weight, 0.0, -weight]
}

fn resonz(angle: f64, rq: f32, _: f32, _: f64) -> Coefficients {
    let radius = 1.0 - angle * f64::from(rq) * 0.5;
    ringing(angle, radius, (1.0 - radius * radius) * 0.5)
}

pub fn two_poles(angle: f64, radius: f32, _: f32, _: f64) -> Coefficients {
    [1.0, 2.0 * f64::from(radius) * sin_cos(angle).1, -f64::from(radius * radius), 1.0, 0.0, 0.0]
}

fn two_zeros(angle: f64, radius: f32, _: f32, _: f64) -> Coefficients {
    let [_, b1, b2, ..] = two_poles(angle, radius, 0.0, 0.0);
    [1.0, 0.0, 0.0, 1.0, -b1, -b2]
}

/// From a numerator and a denominator, as in Robert Bristow-Johnson's Audio EQ Cookbook.
fn ratio([a0, a1, a2]: [f64; 3], [first, second, third]: [f64; 3]) -> Coefficients {
    let scale = 1.0 / first;
    [1.0, -second * scale, -third * scale, a0 * scale, a1 * scale, a2 * scale]
}

fn poles(cosine: f64, width: f64) -> [f64; 3] {
    [1.0 + width, -2.0 * cosine, 1.0 - width]
}

fn pass(angle: f64, rq: f32, side: f64) -> Coefficients {
    let (sine, cosine) = sin_cos(angle);
    let weight = (1.0 - side * cosine) * 0.5;
    ratio([weight, 2.0 * side * weight, weight], poles(cosine, sine * 0.5 * f64::from(rq)))
}

fn all_pass(angle: f64, rq: f32, _: f32, _: f64) -> Coefficients {
    let (sine, cosine) = sin_cos(angle);
    let width = sine * 0.5 * f64::from(rq);
    ratio(poles(cosine, -width), poles(cosine, width))
}

fn octave_band(angle: f64, octaves: f32, stops: bool) -> Coefficients {
    let (sine, cosine) = sin_cos(angle);
    let width = sine * (LN_2 * 0.5 * f64::from(octaves) * angle / sine).sinh();
    ratio(if stops { poles(cosine, 0.0) } else { [width, 0.0, -width] }, poles(cosine, width))
}

fn bell(angle: f64, rq: f32, db: f32, _: f64) -> Coefficients {
    let ((sine, cosine), boost) = (sin_cos(angle), 10_f64.powf(f64::from(db) * 0.025));
    let width = sine * 0.5 * f64::from(rq);
    ratio(poles(cosine, width * boost), poles(cosine, width / boost))
}

fn shelf(angle: f64, slope: f32, db: f32, side: f64) -> Coefficients {
    let ((sine, cosine), boost) = (sin_cos(angle), 10_f64.powf(f64::from(db) * 0.025));
    let width = boost.sqrt() * sine * ((boost + 1.0 / boost) * (f64::from(slope) - 1.0) + 2.0).sqrt();
    let terms = |sign: f64| {
        let (sum, difference) = (boost + 1.0, (boost - 1.0) * sign);
        let middle = sum + difference * side * cosine;
        [middle + width, -2.0 * (side * difference + sum * cosine), middle - width]
    };
    ratio(terms(-1.0).map(|term| term * boost), terms(1.0))
}
