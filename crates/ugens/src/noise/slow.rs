//! Noise that draws so many times a second, and holds or joins the values.

use linac_dsp::ranges::wrap;
use linac_unit::prelude::*;
use linac_unit::{Block, USUAL_BLOCK};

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
    "LFDNoise0"(Slow) [ar, kr] -> 1 => |_| Form::plain::<Phased<STEPS>>().draws();
    /// Random steps of -1 or 1 that follow a change of frequency at once.
    "LFDClipNoise"(Slow) [ar, kr] -> 1 => |_| Form::plain::<Phased<SIGNS>>().draws();
    /// Random straight lines that follow a change of frequency at once.
    "LFDNoise1"(Slow) [ar, kr] -> 1 => |_| Form::plain::<Phased<LINES>>().draws();
    /// Random cubics that follow a change of frequency at once.
    "LFDNoise3"(Slow) [ar, kr] -> 1 => |_| Form::plain::<Phased<CURVES>>().draws();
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

#[derive(Default)]
struct Counted<const KIND: u8> {
    level: Ramp,
    bend: f32,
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
        // A curve hands its slope on, so a seeded one would stray from scsynth's.
        let may_round = (KIND == LINES || KIND == CURVES && !cx.is_seeded()) && !cx.needs_exactness();
        if may_round && L::COUNT > 1 && cx.len() == USUAL_BLOCK && self.left < SHORT {
            cx.took(FastPath::ClosedFormNoise);
            return self.run_roughly::<L>(cx);
        }
        // A short curve changes its exponents too often to gain from vectors.
        if self.left < cx.len() as i32 * if KIND == CURVES { 8 } else { 1 } {
            return self.run_in_pieces(&cx.aside());
        }
        let (mut level, bend) = (self.level, self.bend);
        cx.produce_vectors(
            #[inline(always)]
            |_| match KIND {
                LINES => level.steps::<L>(),
                CURVES => curve(&mut level, bend),
                _ => F32::splat(level.value),
            },
        );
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
    #[inline(always)]
    fn run_roughly<L: Lanes>(&mut self, cx: &Cx) {
        let (mut block, mut first) = (Block::<L>::silence(), 0);
        while first < USUAL_BLOCK as i32 {
            if self.left == 0 {
                self.begin_segment(&cx.aside());
            }
            let (count, Ramp { value, slope }) = (self.left.min(USUAL_BLOCK as i32 - first), self.level);
            let half_bend = 0.5 * self.bend;
            block = block.map(
                #[inline(always)]
                |at, earlier| {
                    let age = F32::<L>::count() + (at as i32 - first) as f32;
                    let mean =
                        if KIND == CURVES { age.mul_add(half_bend, slope + half_bend) } else { slope.into() };
                    age.lt(0.0).select(earlier, age.mul_add(mean, value))
                },
            );
            let (age, mean) = (count as f32, slope + half_bend * (count + 1) as f32);
            self.level = Ramp { value: value + mean * age, slope: slope + self.bend * age };
            (self.left, first) = (self.left - count, first + count);
        }
        block.store(cx.output(0));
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

struct Phased<const KIND: u8> {
    /// It falls from 1 to 0.
    phase: f32,
    /// The last four values, the newest last.
    values: [f32; 4],
}

impl<const KIND: u8> Phased<KIND> {
    fn push(&mut self, cx: &Cx) {
        let [_, a, b, c] = self.values;
        self.values = [a, b, c, draw::<KIND>(cx) * if KIND == CURVES { 0.8 } else { 1.0 }];
    }
}

impl<const KIND: u8> Plain for Phased<KIND> {
    fn start(cx: &Cx) -> Started<Self> {
        let mut noise = Self { phase: 0.0, values: [0.0; 4] };
        (0..[0, 0, 1, 4][usize::from(KIND)]).for_each(|_| noise.push(cx));
        Ok(noise)
    }

    fn run(&mut self, cx: &Cx) {
        let seconds = cx.timing().sample_duration;
        let steady = (KIND == CURVES && !cx.is_audio(Slow::FREQ) && !cx.is_starting())
            .then(|| (f64::from(cx.value(Slow::FREQ)) * seconds) as f32);
        cx.map([Slow::FREQ], |[freq]| {
            self.phase -= steady.unwrap_or(freq * seconds as f32);
            if self.phase < 0.0 {
                self.phase = wrap(self.phase, 0.0, 1.0);
                self.push(cx);
            }
            match KIND {
                LINES => math::lerp(self.phase, self.values[3], self.values[2]),
                CURVES => math::cubic(1.0 - self.phase, self.values),
                _ => self.values[3],
            }
        });
    }
}
