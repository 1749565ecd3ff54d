//! Patterns that compute their values.

use linac_dsp::ranges::{fold, fold_int};
use linac_unit::prelude::*;

use super::length::{Length, update};

inputs! {
    Series {
        /// How many values.
        LENGTH "length" = f32::INFINITY,
        /// The first value.
        START "start" = 1.0,
        /// What is added for each next.
        STEP "step" = 1.0,
    }
    Growth {
        /// How many values.
        LENGTH "length" = f32::INFINITY,
        /// The first value.
        START "start" = 1.0,
        /// The factor for each next.
        GROW "grow" = 2.0,
    }
    White {
        /// How many values.
        LENGTH "length" = f32::INFINITY,
        /// The lowest value.
        LO "lo" = 0.0,
        /// The highest value.
        HI "hi" = 1.0,
    }
    Brown {
        /// How many values.
        LENGTH "length" = f32::INFINITY,
        /// The lowest value.
        LO "lo" = 0.0,
        /// The highest value.
        HI "hi" = 1.0,
        /// The longest step.
        STEP "step" = 0.01,
    }
}

ugens! {
    /// An arithmetic series.
    "Dseries"(Series) [dr] -> 1 => |_| Form::demand::<Progression<false>>();
    /// A geometric series.
    "Dgeom"(Growth) [dr] -> 1 => |_| Form::demand::<Progression<true>>();
    /// Random numbers.
    "Dwhite"(White) [dr] -> 1 => |_| Form::demand::<Scatter<false>>().draws();
    /// Random whole numbers.
    "Diwhite"(White) [dr] -> 1 => |_| Form::demand::<Scatter<true>>().draws();
    /// A random walk.
    "Dbrown"(Brown) [dr] -> 1 => |_| Form::demand::<Walk<false>>().draws();
    /// A random walk on whole numbers.
    "Dibrown"(Brown) [dr] -> 1 => |_| Form::demand::<Walk<true>>().draws();
}

#[derive(Default)]
struct Progression<const GEOMETRIC: bool> {
    length: Length,
    value: f64,
    step: f32,
}

impl<const GEOMETRIC: bool> Demand for Progression<GEOMETRIC> {
    fn start(_: &Cx) -> Started<Self> {
        Ok(Self::default())
    }

    fn pull(&mut self, cx: &Cx, at: usize) -> f32 {
        update(cx, Series::STEP, at, &mut self.step);
        if self.length.begin(cx, at) {
            self.value = cx.pull(Series::START, at).into();
        }
        let next =
            if GEOMETRIC { self.value * f64::from(self.step) } else { self.value + f64::from(self.step) };
        if self.length.take() { std::mem::replace(&mut self.value, next) as f32 } else { f32::NAN }
    }

    fn reset(&mut self, _: &Cx) {
        self.length = Length::default();
    }
}

#[derive(Default)]
struct Scatter<const WHOLE: bool> {
    length: Length,
    low: f32,
    span: f32,
}

impl<const WHOLE: bool> Scatter<WHOLE> {
    fn follow_bounds(&mut self, cx: &Cx, at: usize) {
        let [mut low, mut high] = [White::LO, White::HI].map(|input| cx.pull(input, at));
        // For whole numbers, scsynth asks each bound twice.
        let again = |input| (cx.pull(input, at) + 0.5).floor();
        if !low.is_nan() {
            low = if WHOLE { again(White::LO) } else { low };
            self.low = low;
        }
        if !high.is_nan() {
            high = if WHOLE { again(White::HI) + 1.0 } else { high };
            self.span = high - if WHOLE { self.low } else { low };
        }
    }
}

impl<const WHOLE: bool> Demand for Scatter<WHOLE> {
    fn start(_: &Cx) -> Started<Self> {
        Ok(Self::default())
    }

    fn pull(&mut self, cx: &Cx, at: usize) -> f32 {
        if WHOLE {
            self.follow_bounds(cx, at);
        }
        self.length.begin(cx, at);
        if !self.length.take() {
            return f32::NAN;
        }
        if WHOLE {
            return cx.random().below(to_int(self.span)) as f32 + self.low;
        }
        self.follow_bounds(cx, at);
        cx.random().unipolar() * self.span + self.low
    }

    fn reset(&mut self, _: &Cx) {
        self.length = Length::default();
    }
}

#[derive(Default)]
struct Walk<const WHOLE: bool> {
    length: Length,
    /// The bounds, and the longest step.
    limits: [f32; 3],
    value: f32,
}

impl<const WHOLE: bool> Demand for Walk<WHOLE> {
    fn start(_: &Cx) -> Started<Self> {
        Ok(Self::default())
    }

    fn pull(&mut self, cx: &Cx, at: usize) -> f32 {
        self.limits.iter_mut().zip(Brown::LO..).for_each(|(limit, input)| update(cx, input, at, limit));
        let ([low, high, step], random) =
            (self.limits.map(|limit| if WHOLE { limit.trunc() } else { limit }), cx.random());
        if self.length.begin(cx, at) {
            self.value = low
                + if WHOLE {
                    random.below(to_int(high - low + 1.0)) as f32
                } else {
                    random.unipolar() * (high - low)
                };
        }
        if !self.length.take() {
            return f32::NAN;
        }
        let next = if WHOLE {
            let moved = ((2.0 * f64::from(step) + 1.0) * random.double() - f64::from(step)).floor()
                + f64::from(self.value);
            fold_int(to_int(moved), to_int(low), to_int(high)) as f32
        } else {
            fold(self.value + random.bipolar() * step, low, high)
        };
        std::mem::replace(&mut self.value, next)
    }

    fn reset(&mut self, _: &Cx) {
        self.length = Length::default();
    }
}
