//! One stretch of an envelope, from one level to another.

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
enum Course {
    #[default]
    Flat,
    /// It grows by `step`.
    Linear,
    /// It is multiplied by `factor`, and the base is zero.
    Exponential,
    /// It is multiplied by `factor`.
    Curve,
    /// It swings as a resonator does, with `factor` twice the cosine and `step` the term before.
    Swing,
    /// It grows by `step`, and the level is its square.
    Squared,
    /// It grows by `step`, and the level is its cube.
    Cubed,
}

/// A level that is on its way.
#[derive(Clone, Copy, Default)]
pub(crate) struct Segment {
    /// The next sample.
    pub level: f64,
    base: f64,
    term: f64,
    factor: f64,
    step: f64,
    course: Course,
}

impl Segment {
    pub fn flat(level: f64) -> Self {
        Self { level, base: 0.0, term: level, factor: 1.0, step: 0.0, course: Course::Flat }
    }

    pub fn linear(level: f64, step: f64) -> Self {
        Self { step, course: Course::Linear, ..Self::flat(level) }
    }

    pub fn exponential(level: f64, factor: f64) -> Self {
        Self { factor, course: Course::Exponential, ..Self::flat(level) }
    }

    /// The sinusoid that goes on from its last two samples, where `factor` is twice the cosine of its step.
    pub fn sinusoid(factor: f64, [last, before]: [f64; 2]) -> Self {
        Self { factor, step: last, course: Course::Swing, ..Self::flat(factor * last - before) }
    }

    /// Stretches a curve over a fraction of samples to the next whole number of them.
    pub fn round_curve_up(&mut self, samples: f64) {
        if self.course == Course::Curve {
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
            course: Course::Swing,
        };
        let rooted = |course, start: f64, end: f64| Self {
            level: from,
            course,
            ..Self::linear(start, (end - start) / samples)
        };
        match shape {
            shape::CURVE if curve.abs() >= 0.001 => {
                let reach = (to - from) / (1.0 - curve.exp());
                let factor = (curve / samples).exp();
                Self { base: from + reach, term: -reach, factor, course: Course::Curve, ..Self::flat(from) }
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
            shape::SQUARED => rooted(Course::Squared, from.sqrt(), to.sqrt()),
            shape::CUBED => rooted(Course::Cubed, from.powf(1.0 / 3.0), to.powf(1.0 / 3.0)),
            _ => Self::flat(from),
        }
    }

    pub fn is_flat(&self) -> bool {
        self.course == Course::Flat
    }

    /// The level, before moving on by a sample.
    #[inline(always)]
    pub fn step(&mut self) -> f32 {
        let level = self.level as f32;
        if self.course == Course::Swing {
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
        if self.course >= Course::Squared {
            self.level *= self.term * if self.course == Course::Cubed { self.term.max(0.0) } else { 1.0 };
        }
    }

    /// Fills a block that the segment outlasts. Here scsynth has single precision for lines and exponentials.
    #[inline(always)]
    pub fn fill_block<L: Lanes>(&mut self, cx: &Cx, powers: &mut Powers) {
        let (output, is_rough) = (cx.output(0), L::COUNT > 1 && !cx.needs_exactness());
        match self.course {
            Course::Flat | Course::Linear if is_rough => {
                let line = Ramp { value: self.level as f32, slope: self.step as f32 };
                output.fill_vectors(
                    #[inline(always)]
                    |at| line.at::<L>(at),
                );
                self.term += self.step * output.len() as i32 as f64;
            }
            Course::Curve if is_rough => return self.bend_roughly::<L>(output, powers),
            Course::Swing if is_rough => return self.swing_roughly::<L>(output, powers),
            Course::Flat | Course::Linear if L::COUNT > 1 => {
                let mut glide = Ramp { value: self.level as f32, slope: self.step as f32 }.glide::<L>();
                output.fill_vectors(
                    #[inline(always)]
                    |_| glide.step(),
                );
                self.term += self.step * output.len() as i32 as f64;
            }
            Course::Exponential if L::COUNT > 1 => {
                let (factor, lane) = (self.factor as f32, I32::<L>::count());
                let (mut levels, per_quad) =
                    (F32::<L>::splat(self.level as f32), (factor * factor) * (factor * factor));
                for round in 1..4 {
                    levels = (lane & 3).ge(round).select(levels * factor, levels);
                }
                for round in 1..4 {
                    levels = (lane >> 2).ge(round).select(levels * per_quad, levels);
                }
                output.fill_vectors(
                    #[inline(always)]
                    |_| {
                        let next = levels * per_quad * per_quad * per_quad * per_quad;
                        std::mem::replace(&mut levels, next)
                    },
                );
                self.term *= self.factor.powi(output.len() as i32);
            }
            _ => return self.fill::<L>(output, output.len(), powers),
        }
        self.level = self.term;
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

    /// Fills a block with a swing, going from the first level of each vector in single precision.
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
        if L::COUNT == 1 || self.course >= Course::Squared {
            return self.fill_singly(output.part(0..count));
        }
        let table = powers.of(self);
        let weights = F64::<L>::from_fn(|lane| table[lane + 1]);
        let earlier = F64::<L>::from_fn(|lane| table[lane]);
        let (base, swings) = (self.base, self.course == Course::Swing);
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
            output.store_some(at, (levels + base).narrow());
        }
        self.level = base + self.term;
    }

    /// Sets all of `output`.
    #[inline(never)]
    pub fn fill_singly(&mut self, output: Samples) {
        output.write(std::iter::repeat_with(|| self.step()));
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
        let swings = segment.course == Course::Swing;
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
