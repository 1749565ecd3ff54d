//! Looking values up in a buffer, or among inputs.

use linac_dsp::ranges::{fold_int, wrap_int};
use linac_unit::prelude::*;

inputs! {
    Index {
        /// The buffer.
        BUFNUM "bufnum",
        /// The index or value to look up.
        IN "in" = 0.0,
    }
    Degree {
        /// The buffer that holds a scale.
        BUFNUM "bufnum",
        /// The degree.
        IN "in" = 0.0,
        /// The steps in an octave, read at the start.
        OCTAVE "octave" = 12.0,
    }
    Select {
        /// The index of a signal.
        WHICH "which",
        /// The signals.
        ARRAY "array" ..,
    }
}

ugens! {
    /// A buffer's sample, with the index kept within it.
    "Index"(Index) [ar, kr] -> 1 => |_| reading(Form::vector::<Clipped<false>>());
    /// A buffer's value between two samples.
    "IndexL"(Index) [ar, kr] -> 1 => |_| reading(Form::vector::<Clipped<true>>());
    /// A buffer's sample, with the index wrapped around.
    "WrapIndex"(Index) [ar, kr] -> 1 => lookup::<WRAPPED>;
    /// A buffer's sample, with the index mirrored at the ends.
    "FoldIndex"(Index) [ar, kr] -> 1 => lookup::<FOLDED>;
    /// The index, with a fraction, at which a sorted buffer reaches a value.
    "IndexInBetween"(Index) [ar, kr] -> 1 => lookup::<RANK>;
    /// The index at which a buffer first holds a value, or -1.
    "DetectIndex"(Index) [ar, kr] -> 1 => lookup::<FIND>;
    /// The key of a degree of a scale.
    "DegreeToKey"(Degree) [ar, kr] -> 1 => lookup::<KEY>;
    /// Shapes a signal from -1 to 1 by a buffer in wavetable format.
    "Shaper"(Index) [ar, kr] -> 1 => |_| reading(Form::vector::<Shaper>());
    /// One of several signals.
    "Select"(Select) [ar, kr] -> 1 => |_| Form::vector::<Selector>().pure();
}

const WRAPPED: u8 = 0;
const FOLDED: u8 = 1;
const RANK: u8 = 2;
const FIND: u8 = 3;
const KEY: u8 = 4;

fn reading(form: Form) -> Form {
    form.reads(Resource::Buffer(Index::BUFNUM))
}

fn lookup<const KIND: u8>(_: &Shape) -> Form {
    reading(Form::plain::<Lookup<KIND>>())
}

struct Clipped<const INTERPOLATES: bool>;

impl<const INTERPOLATES: bool> Vector for Clipped<INTERPOLATES> {
    fn start(_: &Cx) -> Started<Self> {
        Ok(Self)
    }

    #[inline(always)]
    fn run<L: Lanes>(&mut self, cx: &Cx) {
        let table = cx.buffer(cx.value(Index::BUFNUM)).samples();
        if table.is_empty() {
            return cx.silence();
        }
        cx.map_vectors::<L, 1>(
            [Index::IN],
            #[inline(always)]
            |[place]| {
                let index = place.to_int().max(0);
                let here = table.gather(index);
                if INTERPOLATES {
                    here + (place - place.floor()) * (table.gather(index + 1) - here)
                } else {
                    here
                }
            },
        );
    }
}

struct Lookup<const KIND: u8> {
    /// The last input and its result. Searches and keys are not repeated, even if the buffer has changed.
    last: (f32, f32),
    octave: f32,
}

impl<const KIND: u8> Lookup<KIND> {
    #[inline(always)]
    fn find(&self, cx: &Cx, table: Samples, x: f32) -> f32 {
        let (index, last) = (to_int(x), table.len() as i32 - 1);
        match KIND {
            WRAPPED => {
                table.get(wrap_int(if cx.len() == 1 { to_int(x.floor()) } else { index }, 0, last) as usize)
            }
            FOLDED => table.get(fold_int(index, 0, last) as usize),
            RANK => match table.iter().position(|value| value > x) {
                Some(0) => 0.0,
                Some(above) => {
                    (x - table.get(above - 1)) / (table.get(above) - table.get(above - 1)) + above as f32
                        - 1.0
                }
                None => last as f32,
            },
            FIND => table.iter().position(|value| value == x).map_or(-1.0, |index| index as f32),
            _ => {
                table.get(index.rem_euclid(last + 1) as usize)
                    + self.octave * index.div_euclid(last + 1) as f32
            }
        }
    }
}

impl<const KIND: u8> Plain for Lookup<KIND> {
    fn start(cx: &Cx) -> Started<Self> {
        Ok(Self { last: (f32::NAN, 0.0), octave: cx.value(Degree::OCTAVE).trunc() })
    }

    fn run(&mut self, cx: &Cx) {
        let table = cx.buffer(cx.value(Index::BUFNUM)).samples();
        if table.is_empty() {
            return cx.silence();
        }
        if KIND < FIND {
            self.last.0 = f32::NAN;
        }
        cx.map([Index::IN], |[x]| {
            let x = if KIND == KEY { x.floor() } else { x };
            if x != self.last.0 {
                self.last = (x, self.find(cx, table, x));
            }
            self.last.1
        });
    }
}

struct Shaper {
    last: f32,
}

impl Vector for Shaper {
    fn start(cx: &Cx) -> Started<Self> {
        Ok(Self { last: cx.value(Index::IN) })
    }

    #[inline(always)]
    fn run<L: Lanes>(&mut self, cx: &Cx) {
        let table = cx.buffer(cx.value(Index::BUFNUM)).samples();
        let (middle, end) = (table.len() as f32 * 0.25, ((table.len() / 2) as f64 - 0.001) as f32);
        // scsynth sweeps on from a control's new value, by its change times a quarter of the table with each sample.
        let sweep = Ramp {
            value: cx.value(Index::IN),
            slope: (cx.value(Index::IN) - std::mem::replace(&mut self.last, cx.value(Index::IN))) * middle,
        };
        let mut signal =
            if cx.is_audio(Index::IN) { Signal::Wire(cx.input(Index::IN)) } else { Signal::Ramp(sweep) }
                .feed::<L>();
        cx.produce_vectors(
            #[inline(always)]
            |at| {
                let place = (signal.step(at) * middle + middle).min(end).max(0.0);
                let cell = place.to_int();
                table.gather(cell * 2) + table.gather(cell * 2 + 1) * (place - (cell - 1).to_float())
            },
        );
    }
}

struct Selector;

impl Vector for Selector {
    fn start(_: &Cx) -> Started<Self> {
        Ok(Self)
    }

    #[inline(always)]
    fn run<L: Lanes>(&mut self, cx: &Cx) {
        let last = cx.inputs().saturating_sub(Select::ARRAY + 1);
        let chosen = |which| cx.input(Select::ARRAY + (to_int(which).max(0) as usize).min(last));
        if L::COUNT > 1 && cx.is_audio(Select::WHICH) {
            let which = cx.input(Select::WHICH);
            return cx.produce_vectors(
                #[inline(always)]
                |at| {
                    // The choice mostly stays the same for a while.
                    if which.load::<L>(at).to_int().eq(to_int(which.at(at))).all() {
                        return chosen(which.at(at)).load::<L>(at);
                    }
                    F32::from_fn(|lane| chosen(which.at(at + lane)).at(at + lane))
                },
            );
        }
        let which = cx.input(Select::WHICH);
        cx.produce_vectors(
            #[inline(always)]
            |at| chosen(which.at(at)).load::<L>(at),
        );
    }
}
