//! Juhana Sadeharju's GVerb: early taps that feed a network of four delays, between all-pass diffusers.

use linac_unit::prelude::*;

inputs! {
    GVerb {
        /// The signal.
        IN "in",
        /// The size in metres, which should not grow.
        ROOMSIZE "roomsize" = 10.0,
        /// The seconds to fall by 60 dB.
        REVTIME "revtime" = 3.0,
        /// How quickly highs die, from 0 to 1.
        DAMPING "damping" = 0.5,
        /// How much of the signal's highs come in, from 0 to 1.
        INPUTBW "inputbw" = 0.5,
        /// How far the channels differ, read at the start.
        SPREAD "spread" = 15.0,
        /// The gain of the signal.
        DRYLEVEL "drylevel" = 1.0,
        /// The gain of the early reflections.
        EARLYREFLEVEL "earlyreflevel" = 0.7,
        /// The gain of the tail.
        TAILLEVEL "taillevel" = 0.5,
        /// The largest size, read at the start.
        MAXROOMSIZE "maxroomsize" = 300.0,
    }
}

ugens! {
    /// A reverb from one channel to two.
    "GVerb"(GVerb) [ar] -> 2 => |_| Form::plain::<Hall>().heavy();
}

const SPEED_OF_SOUND: f64 = 340.0;
/// The lengths of the network's delays, and the places of the early taps, as shares of the longest.
#[expect(clippy::approx_constant, reason = "the exact root would give other lengths than scsynth's")]
const NETWORK: [f64; 4] = [1.0, 0.81649, 0.7071, 0.63245];
const TAPS: [f64; 4] = [0.41, 0.3, 0.155, 0.0];
const TAP_ROOM: i32 = 44_000;
/// The longest delay in samples: a room of several kilometres.
const LONGEST: f32 = 4e6;

struct Line {
    samples: Memory<f32>,
    head: usize,
}

impl Line {
    fn new(cx: &Cx, len: i32) -> Started<Self> {
        Ok(Self { samples: cx.allocate(len.max(1) as usize)?, head: 0 })
    }

    /// The sample so far back, where `delay` is at most the length.
    #[inline(always)]
    fn read(&self, delay: usize) -> f32 {
        self.samples
            [if self.head >= delay { self.head - delay } else { self.head + self.samples.len() - delay }]
    }

    #[inline(always)]
    fn write(&mut self, sample: f32) {
        self.samples[self.head] = math::zap(sample);
        self.head = if self.head + 1 < self.samples.len() { self.head + 1 } else { 0 };
    }

    #[inline(always)]
    fn diffuse(&mut self, sample: f32, gain: f32) -> f32 {
        let echo = self.samples[self.head];
        let fed = sample - echo * gain;
        self.write(fed);
        echo + fed * gain
    }

    /// A delay, less whole turns of the line.
    fn within(&self, delay: i32) -> usize {
        (i64::from(delay) - 1).rem_euclid(self.samples.len() as i64) as usize + 1
    }
}

fn nearest_prime(number: i32) -> i32 {
    let is_prime = |&n: &i32| {
        n == 2
            || n % 2 == 1
                && (3..).step_by(2).take_while(|factor| factor * factor <= n).all(|factor| n % factor != 0)
    };
    (0..=number / 2).flat_map(|distance| [number + distance, number - distance]).find(is_prime).unwrap_or(1)
}

/// Four diffusers that share out 1341 parts, where `leans` say how `spread` moves the borders between them.
fn diffusers(cx: &Cx, total: i32, leans: [f32; 2]) -> Started<[Line; 4]> {
    let spread = math::clip(cx.value(GVerb::SPREAD), -1e3, 1e3);
    let borders = [0, 210, 369 + (spread * leans[0]) as i32, 931 + (3.0 * spread * leans[1]) as i32, 1341];
    let scale = (f64::from(total) / 1341.0) as f32;
    let line =
        |at: usize| Line::new(cx, (scale * (borders[at + 1] - borders[at]) as f32).round_ties_even() as i32);
    Ok([line(0)?, line(1)?, line(2)?, line(3)?])
}

struct Hall {
    network: [Line; 4],
    early: Line,
    sides: [[Line; 4]; 2],
    lengths: [i32; 4],
    taps: [i32; 4],
    feedback: [f32; 4],
    tap_gains: [f32; 4],
    /// What is left of the sound after a sample.
    decay: f64,
    largest_room: f32,
    /// The inputs from the size to the tail's level, as last heeded.
    settings: [f32; 7],
    damped: [f32; 4],
    dulled: f32,
}

const SETTINGS: [usize; 7] = [
    GVerb::ROOMSIZE,
    GVerb::REVTIME,
    GVerb::DAMPING,
    GVerb::INPUTBW,
    GVerb::DRYLEVEL,
    GVerb::EARLYREFLEVEL,
    GVerb::TAILLEVEL,
];

#[expect(clippy::manual_clamp, reason = "clamp would pass NaN on")]
fn longest_delay(cx: &Cx, size: f32) -> f32 {
    ((cx.timing().sample_rate * f64::from(size) / SPEED_OF_SOUND) as f32).min(LONGEST).max(1.0)
}

fn taps(longest: f32) -> [i32; 4] {
    TAPS.map(|share| 5 + (share * f64::from(longest)) as i32)
}

fn feedback(decay: f64, length: i32) -> f32 {
    -(decay as f32).powf(length as f32)
}

impl Hall {
    /// Heeds new settings. As in scsynth, the gains jump, and the taps follow the decay only at the next change.
    fn retune(&mut self, cx: &Cx, mut settings: [f32; 7]) {
        settings[0] = if settings[0] > 1.0 && settings[0] >= self.largest_room {
            self.largest_room - 1.0
        } else {
            settings[0].max(1.0)
        };
        let (longest, old_decay) = (longest_delay(cx, settings[0]), self.decay);
        self.lengths =
            array_of(
                |line| if line == 0 { self.lengths[0] } else { (NETWORK[line] * f64::from(longest)) as i32 },
            );
        self.taps = taps(longest);
        self.tap_gains = self.taps.map(|tap| old_decay.powi(tap) as f32);
        self.decay = 0.001_f32.powf((1.0 / (cx.timing().sample_rate * f64::from(settings[1]))) as f32).into();
        self.feedback = self.lengths.map(|length| feedback(self.decay, length));
        self.settings = settings;
    }
}

impl Plain for Hall {
    const FIRST: First = First::Written;

    fn start(cx: &Cx) -> Started<Self> {
        let [size, seconds, damping] = cx.values([GVerb::ROOMSIZE, GVerb::REVTIME, GVerb::DAMPING]);
        let longest = longest_delay(cx, size);
        let lengths = NETWORK.map(|share| {
            if share == 1.0 {
                nearest_prime(longest as i32)
            } else {
                (share as f32 * longest).round_ties_even() as i32
            }
        });
        let decay =
            f64::from(0.001_f32).powf(1.0 / f64::from((cx.timing().sample_rate * f64::from(seconds)) as f32));
        let line = |at: usize| Line::new(cx, lengths[at]);
        Ok(Self {
            network: [line(0)?, line(1)?, line(2)?, line(3)?],
            early: Line::new(cx, TAP_ROOM)?,
            sides: [
                diffusers(cx, lengths[3], [0.125_541, 0.854_046])?,
                diffusers(cx, lengths[3], [-0.568_366, -0.126_815])?,
            ],
            lengths,
            taps: taps(longest),
            feedback: lengths.map(|length| feedback(decay, length)),
            tap_gains: taps(longest).map(|tap| decay.powi(tap) as f32),
            decay,
            largest_room: cx.value(GVerb::MAXROOMSIZE),
            settings: [size, seconds, damping, 0.0, 0.0, 0.0, 0.0],
            damped: [0.0; 4],
            dulled: 0.0,
        })
    }

    fn run(&mut self, cx: &Cx) {
        let (settings, before) = (cx.values(SETTINGS), self.settings);
        if settings != before {
            self.retune(cx, settings);
        }
        let [_, _, damping, bandwidth, ..] = settings;
        let mut levels: [Ramp; 3] =
            array_of(|level| Ramp::new(before[4 + level], settings[4 + level], cx.timing()));
        let (taps, lengths) = (
            self.taps.map(|tap| self.early.within(tap)),
            array_of::<_, 4>(|at| self.network[at].within(self.lengths[at])),
        );
        let (signal, right) = (cx.input(GVerb::IN), cx.output(1));
        cx.produce(|at| {
            let sample = Some(signal.at(at)).filter(|sample| !sample.is_nan()).unwrap_or(0.0);
            let [dry, early, tail] = levels.each_mut().map(Ramp::step);
            self.dulled = math::zap(sample * bandwidth + self.dulled * (1.0 - bandwidth));
            let reflections: [f32; 4] = array_of(|tap| self.tap_gains[tap] * self.early.read(taps[tap]));
            self.early.write(self.sides[0][0].diffuse(self.dulled, 0.75));
            self.damped = array_of(|line| {
                self.feedback[line] * self.network[line].read(lengths[line]) * (1.0 - damping)
                    + self.damped[line] * damping
            });
            let ([a, b, c, d], heard) =
                (self.damped, array_of::<_, 4>(|line| tail * self.damped[line] + early * reflections[line]));
            for (line, mixed) in
                [a + b - c - d, a - b - c + d, b - a - c + d, a + b + c + d].into_iter().enumerate()
            {
                self.network[line].write(reflections[line] + 0.5 * mixed);
            }
            let wet = heard[0] - heard[1] + heard[2] - heard[3] + sample * early;
            let sides = self.sides.each_mut().map(|[_, first, second, third]| {
                third.diffuse(second.diffuse(first.diffuse(wet, 0.75), 0.625), 0.625)
            });
            right.set(at, sides[1] + sample * dry);
            sides[0] + sample * dry
        });
    }
}
