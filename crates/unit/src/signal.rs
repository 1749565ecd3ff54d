//! Ways to read an input: ramped between blocks, or as a trigger.

use linac_dsp::{F32, I32, Lanes, Samples};

use crate::{Cx, Input, Timing};

/// A straight line through a block, which starts at the old value and would reach the new one a sample too late.
#[derive(Clone, Copy, Default)]
pub struct Ramp {
    /// Where it stands.
    pub value: f32,
    /// How far it moves with each sample.
    pub slope: f32,
}

impl Ramp {
    /// The line from `from` towards `to`.
    #[inline(always)]
    pub fn new(from: f32, to: f32, timing: &Timing) -> Self {
        Self { value: from, slope: if from == to { 0.0 } else { (to - from) * timing.per_block as f32 } }
    }

    /// The value, before moving on by a sample. This rounds as scsynth's scalar loops do.
    #[inline(always)]
    pub fn step(&mut self) -> f32 {
        let value = self.value;
        self.value += self.slope;
        value
    }

    /// The line on which the next `count` steps end. It is exact while they keep one exponent, and `None` otherwise.
    #[inline(always)]
    pub fn even_steps(self, count: usize) -> Option<Self> {
        let first = self.value + self.slope;
        let slope = (first + self.slope) - first;
        let after = first + slope * count as i32 as f32;
        let exponent = |value: f32| value.to_bits() >> 23;
        let even = exponent(self.value) == exponent(first) && exponent(first) == exponent(after);
        even.then_some(Self { value: first, slope })
    }

    /// The values of the next steps, with the very bits of [`step`](Self::step).
    #[inline(always)]
    pub fn steps<L: Lanes>(&mut self) -> F32<L> {
        match self.even_steps(L::COUNT).filter(|_| L::COUNT > 1) {
            Some(Self { value: second, slope }) => {
                let first = std::mem::replace(&mut self.value, second + slope * (L::COUNT - 1) as f32);
                I32::<L>::count().eq(0).select(first, (F32::count() - 1.0) * slope + second)
            }
            None => F32::from_fn(
                #[inline(always)]
                |_| self.step(),
            ),
        }
    }

    /// The vector from sample `at` on. This is quicker than a [`glide`](Self::glide), but rounds in its own way.
    #[inline(always)]
    pub fn at<L: Lanes>(self, at: usize) -> F32<L> {
        (F32::<L>::count() + at as i32 as f32).mul_add(self.slope, self.value)
    }

    /// The line in vectors.
    #[inline(always)]
    pub fn glide<L: Lanes>(self) -> Glide<L> {
        let Self { value, slope } = self;
        if L::COUNT == 1 || slope == 0.0 {
            return Glide { values: F32::splat(value), stride: slope };
        }
        let (lane, stride) = (I32::<L>::count(), slope * 4.0);
        let mut values = (lane & 2).to_float() * slope + value + (lane & 1).to_float() * slope;
        for quad in 1..4 {
            values = lane.ge(4 * quad).select(values + stride, values);
        }
        Glide { values, stride }
    }
}

/// A [`Ramp`] in vectors. It adds up as scsynth's vectors of four do, for it may be on its way to a frequency.
#[derive(Clone, Copy)]
pub struct Glide<L: Lanes> {
    values: F32<L>,
    stride: f32,
}

impl<L: Lanes> Glide<L> {
    /// The next vector.
    #[inline(always)]
    pub fn step(&mut self) -> F32<L> {
        let values = self.values;
        if L::COUNT == 1 || self.stride != 0.0 {
            for _ in 0..L::COUNT.div_ceil(4) {
                self.values += self.stride;
            }
        }
        values
    }
}

/// An input whose control-rate steps are ramped over a block.
#[derive(Clone, Copy, Default)]
pub struct Slewed {
    /// Where the next ramp starts.
    pub value: f32,
}

impl Slewed {
    /// Starts at the input's first value.
    #[inline(always)]
    pub fn new(cx: &Cx, input: usize) -> Self {
        Self { value: cx.value(input) }
    }

    /// The ramp from the last target to this one.
    #[inline(always)]
    pub fn ramp_to(&mut self, target: f32, timing: &Timing) -> Ramp {
        Ramp::new(std::mem::replace(&mut self.value, target), target, timing)
    }

    /// This block of the input, as a ramp. At control rate and at the start there is none: it is the present value.
    #[inline(always)]
    pub fn ramp(&mut self, cx: &Cx, input: usize) -> Ramp {
        if cx.len() == 1 {
            self.value = cx.value(input);
        }
        self.ramp_to(cx.value(input), cx.timing())
    }

    /// This block of the input: its samples if it has audio rate, or else a ramp.
    #[inline(always)]
    pub fn signal<'a>(&mut self, cx: &Cx<'a>, input: usize) -> Signal<'a> {
        if cx.is_audio(input) { Signal::Wire(cx.input(input)) } else { Signal::Ramp(self.ramp(cx, input)) }
    }

    /// As [`signal`](Self::signal), but a block of one sample has a ramp too, and so gives the last value.
    #[inline(always)]
    pub fn lagging<'a>(&mut self, cx: &Cx<'a>, input: usize) -> Signal<'a> {
        if cx.is_audio(input) {
            Signal::Wire(cx.input(input))
        } else {
            Signal::Ramp(self.ramp_to(cx.value(input), cx.timing()))
        }
    }
}

/// A block of a [`Slewed`] input.
#[derive(Clone, Copy)]
pub enum Signal<'a> {
    /// Samples, as they are.
    Wire(Input<'a>),
    /// A line.
    Ramp(Ramp),
}

impl<'a> Signal<'a> {
    /// Sample `at`. Call it once for each sample, in order: a ramp adds up as in scsynth.
    #[inline(always)]
    pub fn step(&mut self, at: usize) -> f32 {
        match self {
            Self::Wire(input) => input.at(at),
            Self::Ramp(ramp) => ramp.step(),
        }
    }

    /// The block in vectors.
    #[inline(always)]
    pub fn feed<L: Lanes>(self) -> Feed<'a, L> {
        match self {
            Self::Wire(input) => Feed { wire: input.samples(), glide: Ramp::default().glide() },
            Self::Ramp(ramp) => Feed { wire: Samples::default(), glide: ramp.glide() },
        }
    }

    /// Its value, if it is a ramp that stands still.
    #[inline(always)]
    pub fn still(self) -> Option<f32> {
        match self {
            Self::Ramp(Ramp { value, slope: 0.0 }) => Some(value),
            _ => None,
        }
    }
}

/// A [`Signal`] in vectors.
#[derive(Clone, Copy)]
pub struct Feed<'a, L: Lanes> {
    wire: Samples<'a>,
    glide: Glide<L>,
}

impl<L: Lanes> Feed<'_, L> {
    /// The vector from sample `at` on. Call it once for each vector, in order.
    #[inline(always)]
    pub fn step(&mut self, at: usize) -> F32<L> {
        match self.wire.try_load(at) {
            Some(values) => values,
            None => self.glide.step(),
        }
    }
}

/// Finds triggers: steps from zero or below to above zero.
#[derive(Clone, Copy, Default)]
pub struct Edge {
    /// The last value seen.
    pub last: f32,
}

impl Edge {
    /// Whether `value`, coming next, is a trigger.
    #[inline(always)]
    pub fn rises(&mut self, value: f32) -> bool {
        std::mem::replace(&mut self.last, value) <= 0.0 && value > 0.0
    }

    /// The lanes of `values`, coming next, that are triggers.
    #[inline(always)]
    pub fn rises_in<L: Lanes>(&mut self, values: F32<L>) -> impl Iterator<Item = usize> + use<L> {
        let were_low = values.le(0.0).bits() << 1 | u32::from(self.last <= 0.0);
        let mut rises = values.gt(0.0).bits() & were_low;
        self.last = values.last();
        std::iter::from_fn(move || {
            let lane = (rises != 0).then(|| rises.trailing_zeros() as usize)?;
            rises &= rises - 1;
            Some(lane)
        })
    }

    /// Whether it is plain that `samples`, coming next, hold no trigger. [`pass`](Self::pass) them then.
    #[inline(always)]
    pub fn is_quiet(self, samples: Samples) -> bool {
        let highs = samples.iter().map(|sample| u32::from(sample > 0.0)).sum::<u32>() as usize;
        highs == 0 || highs == samples.len() && self.last > 0.0
    }

    /// Goes past `samples`.
    #[inline(always)]
    pub fn pass(&mut self, samples: Samples) {
        self.last = samples.iter().next_back().unwrap_or(self.last);
    }

    /// Visits the index of each of `samples`, coming next, that is a trigger.
    #[inline(always)]
    pub fn each_rise(&mut self, samples: Samples, mut visit: impl FnMut(usize)) {
        // Most blocks have none, and this test needs no branches.
        if samples.iter().fold(false, |any, sample| any | (sample > 0.0)) {
            samples
                .iter()
                .enumerate()
                .filter(|&(_, sample)| self.rises(sample))
                .for_each(|(at, _)| visit(at));
        } else if let Some(last) = samples.iter().next_back() {
            self.last = last;
        }
    }
}
