//! Noise that draws so many times a second, and holds or joins the values.

use linac_dsp::ranges::wrap;
use linac_unit::prelude::*;

use crate::operators::pointwise::fill_steps;

inputs! {
    Slow {
        /// New values a second.
        exact FREQ "freq" = 500.0,
    }
}

ugens! {
    /// Random steps, each a whole number of samples long.
    "LFNoise0"(Slow) [ar, kr] -> 1 => |_| Form::vector::<Counted<STEPS>>().draws();
    /// Random steps of -1 or 1, each a whole number of samples long.
    "LFClipNoise"(Slow) [ar, kr] -> 1 => |_| Form::vector::<Counted<SIGNS>>().draws();
    /// Random straight lines, each a whole number of samples long.
    "LFNoise1"(Slow) [ar, kr] -> 1 => |_| Form::vector::<Counted<LINES>>().draws();
    /// Random parabolas, each a whole number of samples long.
    "LFNoise2"(Slow) [ar, kr] -> 1 => |_| Form::vector::<Counted<CURVES>>().draws();
    /// Random steps that follow a change of frequency at once.
    "LFDNoise0"(Slow) [ar, kr] -> 1 => |_| Form::vector::<Phased<STEPS>>().draws();
    /// Random steps of -1 or 1 that follow a change of frequency at once.
    "LFDClipNoise"(Slow) [ar, kr] -> 1 => |_| Form::vector::<Phased<SIGNS>>().draws();
    /// Random straight lines that follow a change of frequency at once.
    "LFDNoise1"(Slow) [ar, kr] -> 1 => |_| Form::vector::<Phased<LINES>>().draws();
    /// Random cubics that follow a change of frequency at once.
    "LFDNoise3"(Slow) [ar, kr] -> 1 => |_| Form::vector::<Phased<CURVES>>().draws();
}

const STEPS: u8 = 0;
const SIGNS: u8 = 1;
const LINES: u8 = 2;
const CURVES: u8 = 3;

/// Within so many samples, the roundings of a line cannot add up to anything that is heard.
const SHORT: i32 = 256;

fn draw<const KIND: u8>(cx: &Cx) -> f32 {
    if KIND == SIGNS { cx.random().sign() } else { cx.random().bipolar() }
}

/// The samples between the values of a frequency.
pub(crate) fn period(cx: &Cx, freq: f32) -> i32 {
    to_int(cx.timing().sample_rate / f64::from(math::max(freq, 0.001))).max(1)
}

/// Noise whose segments last a whole number of samples, which is chosen as each begins.
#[derive(Default)]
struct Counted<const KIND: u8> {
    level: Ramp,
    /// What each sample of a parabola adds to the slope.
    bend: f32,
    /// The samples left in the segment.
    left: i32,
    /// The last value drawn, and the point midway to the one before, for which a parabola is heading.
    ahead: [f32; 2],
}

impl<const KIND: u8> Counted<KIND> {
    #[inline(never)]
    fn begin_segment(&mut self, cx: &Cx) {
        let value = draw::<KIND>(cx);
        self.left = period(cx, cx.value(Slow::FREQ)).max(if KIND == CURVES { 2 } else { 1 });
        let samples = self.left as f32;
        match KIND {
            LINES => self.level.slope = (value - self.level.value) / samples,
            CURVES => {
                self.level.value = self.ahead[1];
                self.ahead = [value, (value + self.ahead[0]) * 0.5];
                self.bend = 2.0 * (self.ahead[1] - self.level.value - samples * self.level.slope)
                    / (samples * samples + samples);
            }
            _ => self.level.value = value,
        }
    }
}

impl<const KIND: u8> Vector for Counted<KIND> {
    const USUAL: &'static [u16] = &[0];

    fn start(cx: &Cx) -> Started<Self> {
        let first = if KIND >= LINES { draw::<KIND>(cx) } else { 0.0 };
        Ok(Self { level: Ramp { value: first, slope: 0.0 }, ahead: [first, first * 0.5], ..Self::default() })
    }

    #[inline(always)]
    fn run<L: Lanes>(&mut self, cx: &Cx) {
        // Unseeded, there are no samples of scsynth's to agree with. A curve hands its slope on, so a seeded one would
        // stray from them.
        let may_round = !cx.is_seeded() || KIND == LINES && cx.may_round::<L>() && self.left < SHORT;
        if cx.len() > 1 && (may_round || KIND < LINES) {
            if L::COUNT > 1 {
                cx.took(FastPath::ClosedFormNoise);
            }
            return self.run_in_closed_form::<L>(cx);
        }
        // A short curve changes its exponents too often to gain from vectors.
        if self.left < cx.len() as i32 * if KIND == CURVES && L::COUNT > 1 { 8 } else { 1 } {
            return self.run_in_pieces(&cx.aside());
        }
        let (mut level, bend) = (self.level, self.bend);
        if KIND == LINES {
            fill_steps::<L>(&mut level, cx.output(0));
        } else {
            cx.produce_vectors(
                #[inline(always)]
                |_| if KIND == CURVES { curve::<L>(&mut level, bend) } else { F32::splat(level.value) },
            );
        }
        (self.level, self.left) = (level, self.left - cx.len() as i32);
    }
}

/// The next values of a ramp whose slope grows by `bend`, rounded as adding them one by one does.
#[inline(always)]
fn curve<L: Lanes>(level: &mut Ramp, bend: f32) -> F32<L> {
    let (first, mut growth) = (level.value, Ramp { value: level.slope + bend, slope: bend });
    let slopes = growth.steps::<L>();
    level.slope = slopes.last();
    // While the level keeps its exponent, each slope is rounded to the same grid, and their sums are exact.
    let rises = (slopes + first) - first;
    let sums = rises + rises.later::<1>();
    let sums = sums + sums.later::<2>();
    let sums = sums + sums.later::<4>();
    let after = sums + sums.later::<8>() + first;
    if L::COUNT > 1 && (after.to_bits() >> 23).eq(first.to_bits() as i32 >> 23).all() {
        level.value = after.last();
        return after - rises;
    }
    slopes.map(
        #[inline(always)]
        |slope| {
            let value = level.value;
            level.value += slope;
            value
        },
    )
}

impl<const KIND: u8> Counted<KIND> {
    /// Computes each sample from its age within the segment, to the same bits with any number of lanes.
    #[inline(always)]
    fn run_in_closed_form<L: Lanes>(&mut self, cx: &Cx) {
        let (output, mut first) = (cx.output(0), 0);
        while first < cx.len() {
            if self.left == 0 {
                self.begin_segment(&cx.aside());
            }
            let (count, Ramp { value, slope }) = ((cx.len() - first).min(self.left as usize), self.level);
            let (half_bend, mut at) = (0.5 * self.bend, first - first % L::COUNT);
            while at < first + count {
                let age = F32::<L>::count() + (at as i32 - first as i32) as f32;
                let levels = match KIND {
                    LINES => age * slope + value,
                    CURVES => age * (age * half_bend + (slope + half_bend)) + value,
                    _ => value.into(),
                };
                output
                    .store(at, if at < first { age.lt(0.0).select(output.load(at), levels) } else { levels });
                at += L::COUNT;
            }
            if KIND >= LINES {
                let age = count as i32 as f32;
                let mean = slope + half_bend * (age + 1.0);
                self.level = Ramp { value: value + mean * age, slope: slope + self.bend * age };
            }
            (self.left, first) = (self.left - count as i32, first + count);
        }
    }

    #[inline(never)]
    fn run_in_pieces(&mut self, cx: &Cx) {
        let mut rest = cx.output(0);
        while !rest.is_empty() {
            if self.left == 0 {
                self.begin_segment(cx);
            }
            let (count, mut level) = (rest.len().min(self.left as usize), self.level);
            rest.part(0..count).write(std::iter::repeat_with(|| {
                if KIND == CURVES {
                    level.slope += self.bend;
                }
                if KIND >= LINES { level.step() } else { level.value }
            }));
            (self.level, self.left, rest) = (level, self.left - count as i32, rest.part(count..usize::MAX));
        }
    }
}

/// Noise that draws whenever a phase runs out.
struct Phased<const KIND: u8> {
    /// It falls from 1 to 0.
    phase: f32,
    /// The last four values, the newest last.
    values: [f32; 4],
}

impl<const KIND: u8> Phased<KIND> {
    #[inline(always)]
    fn push(&mut self, cx: &Cx) {
        let [_, a, b, c] = self.values;
        self.values = [a, b, c, draw::<KIND>(cx) * if KIND == CURVES { 0.8 } else { 1.0 }];
    }

    /// The noise at some phases of the present segment.
    #[inline(always)]
    fn at<L: Lanes>(&self, phase: F32<L>) -> F32<L> {
        let [y0, y1, y2, y3] = self.values;
        match KIND {
            LINES => y3 + phase * (y2 - y3),
            CURVES => {
                // As `math::cubic`.
                let (slope, bend) = (0.5 * (y2 - y0), y0 - 2.5 * y1 + 2.0 * y2 - 0.5 * y3);
                let (twist, share) = (0.5 * (y3 - y0) + 1.5 * (y1 - y2), 1.0 - phase);
                ((share * twist + bend) * share + slope) * share + y1
            }
            _ => y3.into(),
        }
    }

    /// Sets `output`, where `step` gives what a sample takes from the phase.
    #[inline(always)]
    fn fill_singly(&mut self, cx: &Cx, output: Samples, step: impl Fn(usize) -> f32) {
        let mut noise = Self { ..*self };
        for (at, sample) in output.cells().iter().enumerate() {
            noise.phase -= step(at);
            if noise.phase < 0.0 {
                noise.phase = wrap(noise.phase, 0.0, 1.0);
                noise.push(cx);
            }
            sample.set(noise.at::<Scalar>(noise.phase.into()).last());
        }
        *self = noise;
    }
}

impl<const KIND: u8> Vector for Phased<KIND> {
    fn start(cx: &Cx) -> Started<Self> {
        let mut noise = Self { phase: 0.0, values: [0.0; 4] };
        (0..[0, 0, 1, 4][usize::from(KIND)]).for_each(|_| noise.push(cx));
        Ok(noise)
    }

    #[inline(always)]
    fn run<L: Lanes>(&mut self, cx: &Cx) {
        let (seconds, freqs, output) = (cx.timing().sample_duration, cx.input(Slow::FREQ), cx.output(0));
        if cx.is_audio(Slow::FREQ) || L::COUNT == 1 && cx.is_starting() {
            return self.fill_singly(cx, output, |at| freqs.at(at) * seconds as f32);
        }
        let step = if KIND == CURVES {
            (f64::from(freqs.at(0)) * seconds) as f32
        } else {
            freqs.at(0) * seconds as f32
        };
        for at in cx.vectors::<L>() {
            // The phases are added up as singles, for their rounding decides on which sample a segment ends.
            if L::COUNT > 1 && step >= 0.0 && self.phase > step * (L::COUNT + 1) as f32 {
                let phases = Ramp { value: self.phase - step, slope: -step }.steps::<L>();
                self.phase = phases.last();
                output.store(at, self.at(phases));
            } else {
                self.fill_singly(cx, output.part(at..at + L::COUNT), |_| step);
            }
        }
    }
}
