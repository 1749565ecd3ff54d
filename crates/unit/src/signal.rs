//! Ways to read an input: ramped between blocks, or as a trigger.

use linac_dsp::{F32, Lanes};

use crate::{Cx, Input, Rate, Timing};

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

    /// The values from sample `at` on. They round differently from [`step`](Self::step)'s.
    #[inline(always)]
    pub fn load<L: Lanes>(self, at: usize) -> F32<L> {
        (F32::count() + at as i32 as f32) * self.slope + self.value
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

    /// This block of the input: its samples if it has audio rate, or else a ramp.
    #[inline(always)]
    pub fn signal<'a>(&mut self, cx: &Cx<'a>, input: usize) -> Signal<'a> {
        if cx.rate_of(input) == Rate::Audio {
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

impl Signal<'_> {
    /// Sample `at`. Call it once for each sample, in order: a ramp adds up as in scsynth.
    #[inline(always)]
    pub fn step(&mut self, at: usize) -> f32 {
        match self {
            Self::Wire(input) => input.at(at),
            Self::Ramp(ramp) => ramp.step(),
        }
    }

    /// The values from sample `at` on.
    #[inline(always)]
    pub fn load<L: Lanes>(self, at: usize) -> F32<L> {
        match self {
            Self::Wire(input) => input.load(at),
            Self::Ramp(ramp) => ramp.load(at),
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
}
