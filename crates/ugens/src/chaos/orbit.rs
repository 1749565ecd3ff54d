//! Iterating a map at some rate, and joining its values by steps, lines or cubics.

use std::marker::PhantomData;

use linac_unit::prelude::*;

const FREQ: usize = 0;

/// What a change of the first values does.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Restart {
    Never,
    /// The orbit goes on from them.
    Smoothly,
    /// The same, but steps hold the old value until the block ends.
    Belatedly,
    /// Only x goes on from there, and it also takes the place of the last value.
    Abruptly,
    /// An orbit that has left the range of ±1.5, and so stopped, begins again. Any parameter does that too.
    AfterEscape,
}

/// A map of up to three coordinates. Its inputs are the rate, up to four parameters and the first coordinates.
pub trait Map: 'static {
    /// The input of the first x.
    const FIRST_X: usize;
    const RESTART: Restart = Restart::Smoothly;

    /// One iteration.
    fn next(point: [f64; 3], parameters: [f64; 4]) -> [f64; 3];

    /// The value that is interpolated.
    #[inline(always)]
    fn view(x: f64, _parameters: [f64; 4]) -> f64 {
        x
    }

    /// The sample, from the interpolated value.
    #[inline(always)]
    fn output(value: f64) -> f64 {
        value
    }
}

// How the values of a map are joined.
pub const STEPS: u8 = 0;
pub const LINES: u8 = 1;
pub const CUBICS: u8 = 2;

pub struct Orbit<M, const JOINING: u8> {
    map: PhantomData<M>,
    point: [f64; 3],
    /// The three values before the present one, the oldest first.
    past: [f64; 3],
    /// The coefficients of the present cubic, the constant first.
    cubic: [f64; 4],
    /// The parameters and the first coordinates, as of the last block.
    inputs: ([f64; 4], [f64; 3]),
    escaped: bool,
    /// The samples since the last iteration was due, and the share of a period since it was made.
    samples: f32,
    fraction: f64,
}

#[inline(always)]
fn inputs<M: Map>(cx: &Cx) -> ([f64; 4], [f64; 3]) {
    (array_of(|at| cx.value(FREQ + 1 + at).into()), array_of(|at| cx.value(M::FIRST_X + at).into()))
}

impl<M: Map, const JOINING: u8> Orbit<M, JOINING> {
    #[inline(always)]
    fn remember(&mut self, value: f64) {
        self.past = [self.past[1], self.past[2], value];
    }

    #[inline(always)]
    fn follow_inputs(&mut self, cx: &Cx) {
        let before = std::mem::replace(&mut self.inputs, inputs::<M>(cx));
        let first @ [x, y, _] = self.inputs.1;
        match M::RESTART {
            Restart::Smoothly | Restart::Belatedly if first != before.1 => {
                self.remember(self.point[0]);
                self.point = first;
            }
            Restart::Abruptly if first != before.1 => {
                self.remember(x);
                self.point[0] = x;
            }
            Restart::AfterEscape if self.inputs != before && self.escaped => {
                self.past = [self.past[1], x, x];
                (self.point, self.escaped) = ([if JOINING == CUBICS { y } else { x }, x, 0.0], false);
            }
            _ => {}
        }
    }

    #[inline(always)]
    fn value(&self) -> f64 {
        M::view(self.point[0], self.inputs.0)
    }

    #[inline(always)]
    fn iterate(&mut self) {
        self.fraction = 0.0;
        if self.escaped {
            return;
        }
        self.remember(self.value());
        self.point = M::next(self.point, self.inputs.0);
        if M::RESTART == Restart::AfterEscape && self.point[0].abs() > 1.5 {
            self.escaped = true;
            self.past = [if JOINING == STEPS { self.inputs.1[0] } else { 0.0 }; 3];
            self.point[0] = f64::from(JOINING == CUBICS);
        }
        if JOINING == CUBICS {
            let ([a, b, c], d) = (self.past, self.value());
            self.cubic = [b, 0.5 * (c - a), a - 2.5 * b + 2.0 * c - 0.5 * d, 0.5 * (d - a) + 1.5 * (b - c)];
        }
    }

    /// The sample at a share of the way from one iteration to the next, where `value` is the present one.
    #[inline(always)]
    fn sample(&self, value: f64, fraction: f64) -> f32 {
        let [constant, linear, square, cube] = self.cubic;
        M::output(match JOINING {
            STEPS if M::RESTART == Restart::AfterEscape => self.past[2],
            STEPS => value,
            LINES => self.past[2] + (value - self.past[2]) * fraction,
            _ => ((cube * fraction + square) * fraction + linear) * fraction + constant,
        }) as f32
    }
}

impl<M: Map, const JOINING: u8> Plain for Orbit<M, JOINING> {
    fn start(cx: &Cx) -> Started<Self> {
        let inputs = inputs::<M>(cx);
        let first @ [x, y, _] = inputs.1;
        let (point, past, cubic) = match M::RESTART {
            Restart::AfterEscape if JOINING == CUBICS => ([y, x, 0.0], [y, y, x], 0.0),
            Restart::AfterEscape => (first, [y; 3], 0.0),
            Restart::Abruptly => (first, [x; 3], 0.0),
            // A map without parameters has its last x for its y.
            _ if M::FIRST_X == FREQ + 1 => (first, [y; 3], x),
            _ => (first, [x; 3], x),
        };
        Ok(Self {
            map: PhantomData,
            point,
            past,
            cubic: [cubic; 4],
            inputs,
            escaped: false,
            samples: 0.0,
            fraction: 0.0,
        })
    }

    fn run(&mut self, cx: &Cx) {
        let held = (M::RESTART == Restart::Belatedly && JOINING == STEPS).then(|| self.value());
        self.follow_inputs(cx);
        let period =
            ((cx.timing().sample_rate / f64::from(math::max(cx.value(FREQ), 0.001))) as f32).max(1.0);
        let (mut value, step) = (held.unwrap_or_else(|| self.value()), f64::from(1.0 / period));
        let len = cx.len() as i32;
        if self.samples + len as f32 <= period {
            // No iteration is due, so the samples do not wait for each other.
            cx.output(0).write((0..len).map(|at| self.sample(value, self.fraction + f64::from(at) * step)));
            (self.samples, self.fraction) =
                (self.samples + len as f32, self.fraction + f64::from(len) * step);
            return;
        }
        // A copy stays in registers.
        let mut orbit = Self { ..*self };
        cx.produce(|_| {
            if orbit.samples >= period {
                orbit.samples -= period;
                orbit.iterate();
                value = orbit.value();
            }
            let sample = orbit.sample(value, orbit.fraction);
            (orbit.samples, orbit.fraction) = (orbit.samples + 1.0, orbit.fraction + step);
            sample
        });
        *self = orbit;
    }
}
