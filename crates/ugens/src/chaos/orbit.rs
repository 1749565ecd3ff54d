//! Iterating a map at some rate, and joining its values by steps, lines or cubics.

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
#[derive(Clone, Copy)]
pub struct Map {
    /// The input of the first x.
    pub first: usize,
    pub restart: Restart,
    pub next: fn([f64; 3], [f64; 4]) -> [f64; 3],
    /// The value that is interpolated, from x and the parameters.
    pub view: fn(f64, [f64; 4]) -> f64,
    /// The sample, from the interpolated value.
    pub output: fn(f64) -> f64,
}

/// The last letter of the UGen's name says how values are joined.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Joining {
    Steps,
    Lines,
    Cubics,
}

pub struct Orbit {
    map: Map,
    joining: Joining,
    point: [f64; 3],
    /// The three values before the present one, the oldest first.
    past: [f64; 3],
    /// The coefficients of the present cubic, the constant first.
    cubic: [f64; 4],
    inputs: ([f64; 4], [f64; 3]),
    escaped: bool,
    samples: f32,
    fraction: f64,
}

fn inputs(cx: &Cx, map: &Map) -> ([f64; 4], [f64; 3]) {
    (array_of(|at| cx.value(FREQ + 1 + at).into()), array_of(|at| cx.value(map.first + at).into()))
}

impl Orbit {
    fn remember(&mut self, value: f64) {
        self.past = [self.past[1], self.past[2], value];
    }

    fn follow_inputs(&mut self, cx: &Cx) {
        let before = std::mem::replace(&mut self.inputs, inputs(cx, &self.map));
        let first @ [x, y, _] = self.inputs.1;
        match self.map.restart {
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
                (self.point, self.escaped) =
                    ([if self.joining == Joining::Cubics { y } else { x }, x, 0.0], false);
            }
            _ => {}
        }
    }

    fn value(&self) -> f64 {
        (self.map.view)(self.point[0], self.inputs.0)
    }

    fn iterate(&mut self) {
        self.fraction = 0.0;
        if self.escaped {
            return;
        }
        self.remember(self.value());
        self.point = (self.map.next)(self.point, self.inputs.0);
        if self.map.restart == Restart::AfterEscape && self.point[0].abs() > 1.5 {
            self.escaped = true;
            self.past = [if self.joining == Joining::Steps { self.inputs.1[0] } else { 0.0 }; 3];
            self.point[0] = f64::from(self.joining == Joining::Cubics);
        }
        let ([a, b, c], d) = (self.past, self.value());
        self.cubic = [b, 0.5 * (c - a), a - 2.5 * b + 2.0 * c - 0.5 * d, 0.5 * (d - a) + 1.5 * (b - c)];
    }
}

impl Plain for Orbit {
    fn start(cx: &Cx) -> Started<Self> {
        let map = *cx.prepared::<Map>().ok_or(Failure("it has no map"))?;
        let joining = match cx.name().bytes().last() {
            Some(b'L') => Joining::Lines,
            Some(b'C') => Joining::Cubics,
            _ => Joining::Steps,
        };
        let inputs = inputs(cx, &map);
        let first @ [x, y, _] = inputs.1;
        let (point, past, cubic) = match map.restart {
            Restart::AfterEscape if joining == Joining::Cubics => ([y, x, 0.0], [y, y, x], 0.0),
            Restart::AfterEscape => (first, [y; 3], 0.0),
            Restart::Abruptly => (first, [x; 3], 0.0),
            // A map without parameters has its last x for its y.
            _ if map.first == FREQ + 1 => (first, [y; 3], x),
            _ => (first, [x; 3], x),
        };
        Ok(Self {
            map,
            joining,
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
        let held =
            (self.map.restart == Restart::Belatedly && self.joining == Joining::Steps).then(|| self.value());
        self.follow_inputs(cx);
        let period =
            ((cx.timing().sample_rate / f64::from(math::max(cx.value(FREQ), 0.001))) as f32).max(1.0);
        let mut value = held.unwrap_or_else(|| self.value());
        cx.produce(|_| {
            if self.samples >= period {
                self.samples -= period;
                self.iterate();
                value = self.value();
            }
            let joined = match self.joining {
                Joining::Steps if self.map.restart == Restart::AfterEscape => self.past[2],
                Joining::Steps => value,
                Joining::Lines => self.past[2] + (value - self.past[2]) * self.fraction,
                Joining::Cubics => self.cubic.iter().rfold(0.0, |sum, term| sum * self.fraction + term),
            };
            (self.samples, self.fraction) = (self.samples + 1.0, self.fraction + f64::from(1.0 / period));
            (self.map.output)(joined) as f32
        });
    }
}
