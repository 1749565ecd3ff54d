//! Looking values up in a buffer, or among inputs.

use linac_dsp::ranges::{fold_int, wrap_int};
use linac_unit::prelude::*;

inputs! {
    Index {
        /// The buffer.
        BUFNUM "bufnum",
        /// The index or value to look up.
        exact IN "in" = 0.0,
    }
    Shaping {
        /// The buffer, in wavetable format.
        BUFNUM "bufnum",
        /// The signal.
        IN "in" = 0.0,
    }
    Degree {
        /// The buffer that holds a scale.
        BUFNUM "bufnum",
        /// The degree.
        exact IN "in" = 0.0,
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
    "Shaper"(Shaping) [ar, kr] -> 1 => |_| reading(Form::vector::<Shaper>());
    /// One of several signals.
    "Select"(Select) [ar, kr] -> 1 => |shape| match shape.rate {
        Rate::Audio => Form::vector::<Selector>().pure(),
        _ => Form::plain::<Selector>().pure(),
    };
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
    const USUAL: &'static [u16] = &[0b10];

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

/// Rounds down. Code that is compiled for any x86 processor would call a function for `f32::floor`.
#[inline(always)]
fn floor(x: f32) -> i32 {
    to_int(x).saturating_sub((to_int(x) as f32 > x).into())
}

/// Where the first sample lies that passes `test`. It is tried on many at once, which the compiler does in vectors.
#[inline(always)]
fn position(table: Samples, test: impl Fn(f32) -> bool) -> Option<usize> {
    let runs = table.cells().as_chunks::<MAX_LANES>().0.iter();
    let first = MAX_LANES
        * runs.take_while(|run| !run.iter().fold(false, |any, cell| any | test(cell.get()))).count();
    Some(first + table.part(first..usize::MAX).iter().position(test)?)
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
            WRAPPED | FOLDED if x >= 0.0 && (index as usize) < table.len() => table.get(index as usize),
            WRAPPED => table.get(wrap_int(if cx.len() == 1 { floor(x) } else { index }, 0, last) as usize),
            FOLDED => table.get(fold_int(index, 0, last) as usize),
            RANK => match position(table, |value| value > x) {
                Some(0) => 0.0,
                Some(above) => {
                    (x - table.get(above - 1)) / (table.get(above) - table.get(above - 1)) + above as f32
                        - 1.0
                }
                None => last as f32,
            },
            FIND => position(table, |value| value == x).map_or(-1.0, |index| index as f32),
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
        let mut last = self.last;
        let mut look_up = |x: f32| {
            // A key holds for all degrees that round down to the same.
            let is_known =
                if KIND == KEY { x >= last.0 && x < last.0 + 1.0 } else { KIND >= RANK && x == last.0 };
            if !is_known {
                let x = if KIND == KEY { floor(x) as f32 } else { x };
                last = (x, self.find(cx, table, x));
            }
            last.1
        };
        if cx.is_audio(Index::IN) {
            cx.map([Index::IN], |[x]| look_up(x));
        } else {
            cx.output(0).fill(look_up(cx.value(Index::IN)));
        }
        self.last = last;
    }
}

struct Shaper {
    last: f32,
}

impl Vector for Shaper {
    fn start(cx: &Cx) -> Started<Self> {
        Ok(Self { last: cx.value(Shaping::IN) })
    }

    #[inline(always)]
    fn run<L: Lanes>(&mut self, cx: &Cx) {
        let table = cx.buffer(cx.value(Shaping::BUFNUM)).samples();
        let (middle, end) = (table.len() as f32 * 0.25, ((table.len() / 2) as f64 - 0.001) as f32);
        // scsynth sweeps on from a control's new value, by its change times a quarter of the table with each sample.
        let sweep = Ramp {
            value: cx.value(Shaping::IN),
            slope: (cx.value(Shaping::IN) - std::mem::replace(&mut self.last, cx.value(Shaping::IN)))
                * middle,
        };
        let mut signal =
            if cx.is_audio(Shaping::IN) { Signal::Wire(cx.input(Shaping::IN)) } else { Signal::Ramp(sweep) }
                .feed::<L>();
        cx.produce_vectors(
            #[inline(always)]
            |at| {
                let place = (signal.step(at) * middle + middle).min(end).max(0.0);
                let cell = place.to_int();
                let (level, slope) = table.gather_pairs(cell << 1);
                level + slope * (place - (cell - 1).to_float())
            },
        );
    }
}

struct Selector;

/// The input that an index chooses.
#[inline(always)]
fn chosen<'a>(cx: &Cx<'a>, which: f32) -> Input<'a> {
    let last = cx.inputs().saturating_sub(Select::ARRAY + 1);
    cx.input(Select::ARRAY + (to_int(which).max(0) as usize).min(last))
}

impl Plain for Selector {
    const SHORT: bool = true;

    fn start(_: &Cx) -> Started<Self> {
        Ok(Self)
    }

    #[inline(always)]
    fn run(&mut self, cx: &Cx) {
        cx.output(0).set(0, chosen(cx, cx.value(Select::WHICH)).at(0));
    }
}

impl Vector for Selector {
    const USUAL: &'static [u16] = &[0b110];

    fn start(_: &Cx) -> Started<Self> {
        Ok(Self)
    }

    #[inline(always)]
    fn run<L: Lanes>(&mut self, cx: &Cx) {
        let (which, first) = (cx.input(Select::WHICH), cx.value(Select::WHICH));
        // The choice mostly stays the same through a block.
        let mut stays = F32::<L>::splat(0.0).eq(0.0);
        if cx.is_audio(Select::WHICH) {
            for at in cx.vectors::<L>() {
                stays = stays & which.load::<L>(at).to_int().eq(to_int(first));
            }
        }
        if !stays.all() {
            return select_singly(&cx.aside());
        }
        let signal = chosen(cx, first);
        cx.produce_vectors(
            #[inline(always)]
            |at| signal.load::<L>(at),
        );
    }
}

#[inline(never)]
fn select_singly(cx: &Cx) {
    let which = cx.input(Select::WHICH);
    let (mut index, mut signal) = (to_int(which.at(0)), chosen(cx, which.at(0)));
    cx.produce(|at| {
        if to_int(which.at(at)) != index {
            (index, signal) = (to_int(which.at(at)), chosen(cx, which.at(at)));
        }
        signal.at(at)
    });
}
