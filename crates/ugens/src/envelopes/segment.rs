//! One stretch of an envelope, from one level to another.

use std::cell::Cell;
use std::f64::consts::{FRAC_PI_2, PI};

use linac_unit::prelude::*;

/// The shapes, as defs number them.
pub mod shape {
    pub const STEP: i32 = 0;
    pub const LINEAR: i32 = 1;
    pub const EXPONENTIAL: i32 = 2;
    pub const SINE: i32 = 3;
    pub const WELCH: i32 = 4;
    pub const CURVE: i32 = 5;
    pub const SQUARED: i32 = 6;
    pub const CUBED: i32 = 7;
    pub const HOLD: i32 = 8;
}

/// How the level follows from `base` and `term`, and how `term` moves with each sample.
#[derive(Clone, Copy, Default, PartialEq, Eq, PartialOrd)]
enum Recurrence {
    #[default]
    Flat,
    /// It grows by `step`.
    Linear,
    /// It is multiplied by `factor`, and the base is zero.
    Exponential,
    /// It is multiplied by `factor`.
    Curve,
    /// It follows a two-pole resonator: `factor` is twice the cosine of its angle, and `step` is the term before.
    Sinusoid,
    /// It grows by `step`, and the level is its square.
    Squared,
    /// It grows by `step`, and the level is its cube.
    Cubed,
}

/// A segment that is being played. Its level is `base + term`, or a power of `term`.
#[derive(Clone, Copy, Default)]
pub(crate) struct Segment {
    /// The next sample.
    pub level: f64,
    base: f64,
    term: f64,
    factor: f64,
    step: f64,
    recurrence: Recurrence,
}

impl Segment {
    pub fn flat(level: f64) -> Self {
        Self { level, base: 0.0, term: level, factor: 1.0, step: 0.0, recurrence: Recurrence::Flat }
    }

    pub fn linear(level: f64, step: f64) -> Self {
        Self { step, recurrence: Recurrence::Linear, ..Self::flat(level) }
    }

    pub fn exponential(level: f64, factor: f64) -> Self {
        Self { factor, recurrence: Recurrence::Exponential, ..Self::flat(level) }
    }

    /// The sinusoid that goes on from its last two samples, where `factor` is twice the cosine of its step.
    pub fn sinusoid(factor: f64, [last, before]: [f64; 2]) -> Self {
        Self { factor, step: last, recurrence: Recurrence::Sinusoid, ..Self::flat(factor * last - before) }
    }

    /// Stretches a curve over a fraction of samples to the next whole number of them.
    pub fn round_curve_up(&mut self, samples: f64) {
        if self.recurrence == Recurrence::Curve {
            self.factor = self.factor.powf(samples / samples.ceil());
        }
    }

    /// The last two samples of a sinusoid.
    pub fn history(&self) -> [f64; 2] {
        [self.step, self.factor * self.step - self.term]
    }

    /// The way from `from` to `to` in so many samples. A shape that does not move stays at `from`.
    pub fn new(shape: i32, curve: f64, from: f64, to: f64, samples: f64) -> Self {
        let swing = |base: f64, term: f64, step: f64, angle: f64| Self {
            level: base + term,
            base,
            term,
            factor: 2.0 * angle.cos(),
            step,
            recurrence: Recurrence::Sinusoid,
        };
        let rooted = |recurrence, start: f64, end: f64| Self {
            level: from,
            recurrence,
            ..Self::linear(start, (end - start) / samples)
        };
        match shape {
            shape::SINE | shape::WELCH | shape::CURVE if from == to => Self::linear(from, 0.0),
            shape::CURVE if curve.abs() >= 0.001 => {
                let reach = (to - from) / (1.0 - curve.exp());
                let factor = (curve / samples).exp();
                Self {
                    base: from + reach,
                    term: -reach,
                    factor,
                    recurrence: Recurrence::Curve,
                    ..Self::flat(from)
                }
            }
            shape::LINEAR | shape::CURVE => Self::linear(from, (to - from) / samples),
            shape::EXPONENTIAL => Self::exponential(from, (to / from).powf(1.0 / samples)),
            shape::SINE => {
                let (angle, half) = (PI / samples, (from - to) * 0.5);
                swing((to + from) * 0.5, half, half * angle.cos(), angle)
            }
            shape::WELCH => match FRAC_PI_2 / samples {
                angle if to >= from => swing(from, 0.0, -angle.sin() * (to - from), angle),
                angle => swing(to, from - to, angle.cos() * (from - to), angle),
            },
            shape::SQUARED => rooted(Recurrence::Squared, from.sqrt(), to.sqrt()),
            shape::CUBED => rooted(Recurrence::Cubed, from.powf(1.0 / 3.0), to.powf(1.0 / 3.0)),
            _ => Self::flat(from),
        }
    }

    pub fn is_flat(&self) -> bool {
        self.recurrence == Recurrence::Flat
    }

    /// The level, before moving on by a sample.
    #[inline(always)]
    pub fn step(&mut self) -> f32 {
        let level = self.level as f32;
        if self.recurrence == Recurrence::Sinusoid {
            (self.term, self.step) = (self.factor * self.term - self.step, self.term);
        } else {
            self.term = self.term * self.factor + self.step;
        }
        self.settle();
        level
    }

    #[inline(always)]
    fn settle(&mut self) {
        self.level = self.base + self.term;
        if self.recurrence >= Recurrence::Squared {
            self.level *=
                self.term * if self.recurrence == Recurrence::Cubed { self.term.max(0.0) } else { 1.0 };
        }
    }

    /// Fills a block that the segment outlasts.
    #[inline(always)]
    pub fn fill_block<L: Lanes>(&mut self, cx: &Cx, powers: &mut Powers) {
        let output = cx.output(0);
        match self.recurrence {
            Recurrence::Flat | Recurrence::Linear if cx.may_round::<L>() || self.step == 0.0 => {
                let line = Ramp { value: self.level as f32, slope: self.step as f32 };
                output.fill_vectors(
                    #[inline(always)]
                    |at| line.at::<L>(at),
                );
                self.term += self.step * output.len() as i32 as f64;
                self.level = self.term;
            }
            Recurrence::Curve | Recurrence::Exponential if cx.may_round::<L>() => {
                self.bend_roughly::<L>(output, powers)
            }
            Recurrence::Sinusoid if cx.may_round::<L>() => self.swing_roughly::<L>(output, powers),
            Recurrence::Linear | Recurrence::Exponential if output.len().is_multiple_of(MAX_LANES) => {
                self.fill_in_fours(output)
            }
            _ => self.fill_whole::<L>(output, powers),
        }
    }

    /// Fills a block with a line or an exponential, rounded as in scsynth. There a vector of four singles starts from
    /// the level of each block, and is moved on by four samples at a time.
    #[inline(never)]
    fn fill_in_fours(&mut self, output: Samples) {
        let (level, fours) = (self.level as f32, output.cells().as_chunks::<4>().0);
        let store = |four: &[Cell<f32>; 4], levels: [f32; 4]| (0..4).for_each(|at| four[at].set(levels[at]));
        if self.recurrence == Recurrence::Linear {
            let step = self.step as f32;
            let mut levels = [level, level + step, level + 2.0 * step, level + 2.0 * step + step];
            for four in fours {
                store(four, levels);
                levels = levels.map(|level| level + 4.0 * step);
            }
            self.term += self.step * output.len() as i32 as f64;
        } else {
            let factor = self.factor as f32;
            let mut levels =
                [level, level * factor, level * factor * factor, level * factor * factor * factor];
            for four in fours {
                store(four, levels);
                levels = levels.map(|level| level * (factor * factor * factor * factor));
            }
            self.term *= self.factor.powi(output.len() as i32);
        }
        self.level = self.term;
    }

    #[inline(never)]
    fn fill_whole<L: Lanes>(&mut self, output: Samples, powers: &mut Powers) {
        L::enter(
            #[inline(always)]
            || self.fill::<L>(output, output.len(), powers),
        );
    }

    /// Fills a block with a curve, going from its first level in single precision.
    #[inline(always)]
    fn bend_roughly<L: Lanes>(&mut self, output: Samples, powers: &mut Powers) {
        let ([.., next], level, mut term) = (*powers.of(self), self.level as f32, self.term);
        let (mut moved, push) =
            (F32::<L>::from_array(powers.growth) * term as f32, (term * (next - 1.0)) as f32);
        output.fill_vectors(
            #[inline(always)]
            |_| {
                let levels = moved + level;
                (moved, term) = (moved.mul_add(next as f32, push), term * next);
                levels
            },
        );
        (self.level, self.term) = (self.base + term, term);
    }

    /// Fills a block with a sinusoid, going from the first level of each vector in single precision.
    #[inline(always)]
    fn swing_roughly<L: Lanes>(&mut self, output: Samples, powers: &mut Powers) {
        let [.., before, last, next] = *powers.of(self);
        let (growth, lean) = (F32::<L>::from_array(powers.growth), F32::<L>::from_array(powers.lean));
        let Self { base, mut term, mut step, .. } = *self;
        output.fill_vectors(
            #[inline(always)]
            |_| {
                let levels =
                    lean.mul_add((term - step) as f32, growth.mul_add(term as f32, (base + term) as f32));
                (term, step) = (term * next - step * last, term * last - step * before);
                levels
            },
        );
        (self.level, self.term, self.step) = (base + term, term, step);
    }

    /// Sets the first `count` samples of `output`, and may spoil those after them.
    #[inline(always)]
    pub fn fill<L: Lanes>(&mut self, output: Samples, count: usize, powers: &mut Powers) {
        let is_power = self.recurrence >= Recurrence::Squared;
        // A negative level has no root, but is still the first sample.
        if L::COUNT == 1 || is_power && self.term.is_nan() {
            return self.fill_singly(output.part(0..count));
        }
        let table = powers.of(self);
        let weights = F64::<L>::from_fn(|lane| table[lane + 1]);
        let earlier = F64::<L>::from_fn(|lane| table[lane]);
        let (base, swings) = (self.base, self.recurrence == Recurrence::Sinusoid);
        for at in (0..count).step_by(L::COUNT) {
            let taken = (count - at).min(L::COUNT);
            let Self { term, step, .. } = *self;
            let levels = if swings {
                self.term = term * table[taken + 1] - step * table[taken];
                self.step = term * table[taken] - step * table[taken - 1];
                weights * term - earlier * step
            } else {
                self.term = term * table[taken + 1] + step * taken as i32 as f64;
                F64::count().mul_add(step, weights * term)
            };
            let levels = match self.recurrence {
                Recurrence::Squared => levels * levels,
                Recurrence::Cubed => levels * levels * levels.max(0.0),
                _ => levels + base,
            };
            output.store_some(at, levels.narrow());
        }
        if count > 0 {
            self.settle();
        }
    }

    /// Sets all of `output`.
    #[inline(never)]
    pub fn fill_singly(&mut self, output: Samples) {
        let mut segment = *self;
        output.write(std::iter::repeat_with(|| segment.step()));
        *self = segment;
    }
}

/// What a segment's term is multiplied by on its way through a vector, from one sample before it to one after.
#[derive(Default)]
#[repr(C)]
pub(crate) struct Powers {
    table: [f64; MAX_LANES + 2],
    /// The bits of the factor, and whether it swings.
    of: Option<(u64, bool)>,
    /// What each lane adds to the first for a term of 1, and for a swing's slope of 1.
    growth: [f32; MAX_LANES],
    lean: [f32; MAX_LANES],
}

impl Powers {
    #[inline(always)]
    fn of(&mut self, segment: &Segment) -> &[f64; MAX_LANES + 2] {
        let swings = segment.recurrence == Recurrence::Sinusoid;
        if self.of != Some((segment.factor.to_bits(), swings)) {
            self.compute(segment.factor, swings);
        }
        &self.table
    }

    #[inline(never)]
    fn compute(&mut self, factor: f64, swings: bool) {
        (self.of, self.table[0], self.table[1]) = (Some((factor.to_bits(), swings)), 0.0, 1.0);
        for at in 2..self.table.len() {
            self.table[at] = self.table[at - 1] * factor - if swings { self.table[at - 2] } else { 0.0 };
        }
        let lean = |lane: usize| if swings { self.table[lane] } else { 0.0 };
        self.growth = array_of(|lane| (self.table[lane + 1] - 1.0 - lean(lane)) as f32);
        self.lean = array_of(|lane| lean(lane) as f32);
    }
}
