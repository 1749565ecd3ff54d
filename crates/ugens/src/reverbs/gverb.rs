//! Juhana Sadeharju's GVerb: early taps that feed a network of four delays, between all-pass diffusers.

use linac_dsp::Leak;
use linac_unit::prelude::*;

inputs! {
    GVerb {
        /// The signal.
        IN "in",
        /// The size in metres, which should not grow.
        exact ROOMSIZE "roomsize" = 10.0,
        /// The seconds to fall by 60 dB.
        exact REVTIME "revtime" = 3.0,
        /// How quickly highs die, from 0 to 1.
        DAMPING "damping" = 0.5,
        /// How much of the signal's highs come in, from 0 to 1.
        INPUTBW "inputbw" = 0.5,
        /// How far the channels differ, read at the start.
        exact SPREAD "spread" = 15.0,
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
    "GVerb"(GVerb) [ar] -> 2 => |_| Form::vector::<Hall>().heavy();
}

const SPEED_OF_SOUND: f64 = 340.0;
/// The lengths of the network's delays, and the places of the early taps, as shares of the longest.
#[expect(clippy::approx_constant, reason = "the exact root would give other lengths than scsynth's")]
const NETWORK: [f64; 4] = [1.0, 0.81649, 0.7071, 0.63245];
const TAPS: [f64; 4] = [0.41, 0.3, 0.155, 0.0];
const TAP_ROOM: i32 = 44_000;
/// The longest delay in samples: a room of several kilometres.
const LONGEST: f32 = 4e6;

/// A ring of a whole number of vectors. Its first vector is copied after its end, so that no read has to go round.
struct Line {
    samples: Memory<f32>,
    head: usize,
    /// The length of scsynth's line. Longer delays go round that.
    period: usize,
}

impl Line {
    /// A line for delays of up to `longest` samples.
    fn new(cx: &Cx, period: i32, longest: i32) -> Started<Self> {
        let period = period.max(1) as usize;
        let len = period.min(longest.max(1) as usize).next_multiple_of(MAX_LANES) + 2 * MAX_LANES;
        Ok(Self { samples: cx.allocate(len)?, head: 0, period })
    }

    #[inline(always)]
    fn len(&self) -> usize {
        self.samples.len() - MAX_LANES
    }

    /// The vector so far before the head.
    #[inline(always)]
    fn read<L: Lanes>(&mut self, delay: usize) -> F32<L> {
        let first = self.head.wrapping_sub(delay);
        let first = first.min(first.wrapping_add(self.len()));
        Samples::from(&mut *self.samples).load(first)
    }

    /// Writes a vector at the head, which stays there.
    #[inline(always)]
    fn put<L: Lanes>(&mut self, vector: F32<L>) {
        let (head, len, vector) = (self.head, self.len(), vector.zap());
        let samples = Samples::from(&mut *self.samples);
        samples.store(head, vector);
        if head < MAX_LANES {
            samples.store(head + len, vector);
        }
    }

    #[inline(always)]
    fn write<L: Lanes>(&mut self, vector: F32<L>) {
        self.put(vector);
        self.head = if self.head + L::COUNT < self.len() { self.head + L::COUNT } else { 0 };
    }

    /// Writes a vector and reads it delayed, by however little.
    #[inline(always)]
    fn pass<L: Lanes>(&mut self, vector: F32<L>, delay: usize) -> F32<L> {
        self.write(vector);
        self.read(delay + L::COUNT)
    }

    #[inline(always)]
    fn diffuse<L: Lanes>(&mut self, vector: F32<L>, gain: f32) -> F32<L> {
        let (mut echo, mut right) = (self.read::<L>(self.period), self.period);
        // In a small room later lanes feed on earlier ones, and each round gets another period of them right.
        while L::COUNT > 1 && right < L::COUNT {
            self.put(echo.mul_add(-gain, vector));
            (echo, right) = (self.read(self.period), right + self.period);
        }
        let fed = echo.mul_add(-gain, vector);
        self.write(fed);
        fed.mul_add(gain, echo)
    }

    /// A delay, less whole turns of scsynth's line.
    fn within(&self, delay: i32) -> usize {
        (i64::from(delay) - 1).rem_euclid(self.period as i64) as usize + 1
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
    let line = |at: usize| {
        Line::new(cx, (scale * (borders[at + 1] - borders[at]) as f32).round_ties_even() as i32, i32::MAX)
    };
    Ok([line(0)?, line(1)?, line(2)?, line(3)?])
}

struct Hall {
    network: [Line; 4],
    early: Line,
    sides: [[Line; 4]; 2],
    /// The first is -1 where 3.14 finds no prime for it, which delays by one sample.
    lengths: [i32; 4],
    /// The delays of the network, and of the early taps, in samples.
    delays: [usize; 4],
    taps: [usize; 4],
    feedback: [Ramp; 4],
    tap_gains: [Ramp; 4],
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

fn feedback(cx: &Cx, decay: f64, length: i32) -> f32 {
    if cx.compat() >= Compat::V3_14 {
        -decay.powi(length) as f32
    } else {
        -(decay as f32).powf(length as f32)
    }
}

impl Hall {
    fn find_delays(&mut self, longest: f32) {
        self.delays = array_of(|line| self.network[line].within(self.lengths[line]));
        self.taps = taps(longest).map(|tap| self.early.within(tap));
    }

    /// Heeds new settings. As in scsynth, the gains jump, and the taps follow the decay only at the next change. In 3.14
    /// they then ramp on by as much again.
    #[inline(never)]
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
        self.find_delays(longest);
        self.decay = 0.001_f32.powf((1.0 / (cx.timing().sample_rate * f64::from(settings[1]))) as f32).into();
        let is_newer = cx.compat() >= Compat::V3_14;
        let overshooting = |from: f32, value: f32| Ramp { value, ..Ramp::new(from, value, cx.timing()) };
        for (gain, tap) in self.tap_gains.iter_mut().zip(taps(longest)) {
            let new = old_decay.powi(tap) as f32;
            *gain = overshooting(if is_newer { gain.value } else { new }, new);
        }
        self.feedback = self.lengths.map(|length| {
            let new = feedback(cx, self.decay, length);
            let old = if is_newer { feedback(cx, old_decay, length) } else { new };
            // Where scsynth's feedback would end beyond 1 and blow up, ours only jumps.
            overshooting(if (2.0 * new - old).abs() < 1.0 { old } else { new }, new)
        });
        self.settings = settings;
    }
}

impl Vector for Hall {
    const ROUNDS: bool = true;
    const FIRST: First = First::Written;

    fn start(cx: &Cx) -> Started<Self> {
        let [size, seconds, damping] = cx.values([GVerb::ROOMSIZE, GVerb::REVTIME, GVerb::DAMPING]);
        let (longest, is_newer) = (longest_delay(cx, size), cx.compat() >= Compat::V3_14);
        let largest_room = cx.value(GVerb::MAXROOMSIZE);
        let largest_room = if is_newer { math::max(1.0001, largest_room) } else { largest_room };
        let lengths = NETWORK.map(|share| {
            if share == 1.0 {
                let prime = nearest_prime(longest as i32);
                if is_newer && prime != longest as i32 { -1 } else { prime }
            } else {
                (share as f32 * longest).round_ties_even() as i32
            }
        });
        let decay =
            f64::from(0.001_f32).powf(1.0 / f64::from((cx.timing().sample_rate * f64::from(seconds)) as f32));
        let line = |at: usize| Line::new(cx, lengths[at], i32::MAX);
        let mut hall = Self {
            network: [line(0)?, line(1)?, line(2)?, line(3)?],
            early: Line::new(
                cx,
                TAP_ROOM,
                taps(longest_delay(cx, math::max(size.max(1.0), largest_room)))[0],
            )?,
            sides: [
                diffusers(cx, lengths[3], [0.125_541, 0.854_046])?,
                diffusers(cx, lengths[3], [-0.568_366, -0.126_815])?,
            ],
            lengths,
            delays: [0; 4],
            taps: [0; 4],
            feedback: lengths.map(|length| Ramp { value: feedback(cx, decay, length), slope: 0.0 }),
            tap_gains: taps(longest).map(|tap| Ramp { value: decay.powi(tap) as f32, slope: 0.0 }),
            decay,
            largest_room,
            settings: [size, seconds, damping, 0.0, 0.0, 0.0, 0.0],
            damped: [0.0; 4],
            dulled: 0.0,
        };
        hall.find_delays(longest);
        Ok(hall)
    }

    #[inline(always)]
    fn run<L: Lanes>(&mut self, cx: &Cx) {
        let (settings, before) = (cx.values(SETTINGS), self.settings);
        if settings != before {
            self.retune(cx, settings);
        }
        let levels = array_of(|level| Ramp::new(before[4 + level], settings[4 + level], cx.timing()));
        // In the network, a vector must not feed on its own samples.
        let shortest = self.delays[usize::from(self.lengths[0] < 0)..].iter().copied().min();
        let is_stable = settings[2..4].iter().all(|share| (0.0..=1.0).contains(share));
        if L::COUNT > 1 && shortest >= Some(L::COUNT) && is_stable {
            cx.took(FastPath::VectorFeedback);
            self.reverberate::<L>(cx, levels);
        } else {
            self.reverberate_serially(cx, levels);
        }
        for gain in self.feedback.iter_mut().chain(&mut self.tap_gains) {
            *gain = Ramp { value: gain.value + gain.slope * cx.len() as i32 as f32, slope: 0.0 };
        }
    }
}

/// `levels` are the gains of the signal, of the early reflections and of the tail.
impl Hall {
    #[inline(never)]
    fn reverberate_serially(&mut self, cx: &Cx, levels: [Ramp; 3]) {
        self.reverberate::<Scalar>(cx, levels);
    }

    #[inline(always)]
    fn reverberate<L: Lanes>(&mut self, cx: &Cx, [dry, early, tail]: [Ramp; 3]) {
        let [_, _, damping, bandwidth, ..] = self.settings;
        let weights = self
            .feedback
            .map(|gain| Ramp { value: gain.value * (1.0 - damping), slope: gain.slope * (1.0 - damping) });
        // A line of one sample hears half of its own damper's last output, which only moves that damper's pole.
        let is_short = self.lengths[0] < 0;
        let first_damper = Leak::<L>::new(if is_short { damping + 0.5 * weights[0].value } else { damping });
        let (input_damper, damper) = (Leak::<L>::new(1.0 - bandwidth), Leak::<L>::new(damping));
        let (signal, outputs) = (cx.input(GVerb::IN), [cx.output(0), cx.output(1)]);
        for at in cx.vectors::<L>() {
            let input = signal.load::<L>(at);
            let input = input.eq(input).select(input, 0.0);
            let dulled = input_damper.sums(input * bandwidth, self.dulled);
            self.dulled = math::zap(dulled.last());
            self.early.write(self.sides[0][0].diffuse(dulled, 0.75));
            let reflections: [F32<L>; 4] = array_of(
                #[inline(always)]
                |tap| self.early.read::<L>(self.taps[tap] + L::COUNT) * self.tap_gains[tap].at(at),
            );

            let [b, c, d] = array_of(
                #[inline(always)]
                |later| {
                    let line = later + 1;
                    damper.sums(
                        self.network[line].read::<L>(self.delays[line]) * weights[line].at(at),
                        self.damped[line],
                    )
                },
            );
            let from_others = (b - c - d).mul_add(0.5, reflections[0]);
            let first = &mut self.network[0];
            let echo = if is_short { first.pass(from_others, 1) } else { first.read(self.delays[0]) };
            let a = first_damper.sums(echo * weights[0].at(at), self.damped[0]);
            if !is_short {
                first.write(a.mul_add(0.5, from_others));
            }
            self.network[1].write((a - b - c + d).mul_add(0.5, reflections[1]));
            self.network[2].write((b - a - c + d).mul_add(0.5, reflections[2]));
            self.network[3].write((a + b + c + d).mul_add(0.5, reflections[3]));
            self.damped = [a.last(), b.last(), c.last(), d.last()];

            let reflected = reflections[0] - reflections[1] + reflections[2] - reflections[3] + input;
            let wet = (a - b + c - d).mul_add(tail.at::<L>(at), reflected * early.at::<L>(at));
            for ([_, first, second, third], output) in self.sides.iter_mut().zip(outputs) {
                let diffused = third.diffuse(second.diffuse(first.diffuse(wet, 0.75), 0.625), 0.625);
                output.store(at, input.mul_add(dry.at::<L>(at), diffused));
            }
        }
        self.damped = self.damped.map(math::zap);
    }
}
