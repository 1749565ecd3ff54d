//! Inputs and outputs. One that does not exist reads as zero, or takes what is written and drops it.

use std::cell::Cell;
use std::iter::StepBy;
use std::marker::PhantomData;
use std::ops::Range;

use linac_dsp::{F32, Lanes, Samples};

use crate::frame::Port;
use crate::{Cx, Rate};

/// This block of an input: a block of samples at audio rate, and otherwise, or at the start, one value.
#[derive(Clone, Copy)]
pub struct Input<'a> {
    first: *const f32,
    /// At least 1.
    len: usize,
    life: PhantomData<Samples<'a>>,
}

impl<'a> Input<'a> {
    /// Sample `at`, or the last if there are fewer. A single value therefore repeats.
    #[inline(always)]
    pub fn at(self, at: usize) -> f32 {
        // SAFETY: there are `len` samples, and at least one.
        unsafe { self.first.add(at.min(self.len - 1)).read() }
    }

    /// The `L::COUNT` samples from `at` on. A single value fills every lane.
    #[inline(always)]
    pub fn load<L: Lanes>(self, at: usize) -> F32<L> {
        match self.samples().try_load(at) {
            Some(values) => values,
            None => F32::splat(self.at(0)),
        }
    }

    /// Its samples, which are for reading only.
    #[inline(always)]
    pub fn samples(self) -> Samples<'a> {
        // SAFETY: there are `len` samples, which are only ever reached as cells.
        unsafe { std::slice::from_raw_parts(self.first.cast::<Cell<f32>>(), self.len) }.into()
    }
}

impl<'a> Cx<'a> {
    #[inline(always)]
    fn place(&self, port: Port) -> *mut f32 {
        let base = if port.is_wire { self.seat.wires } else { self.seat.synth.as_ptr().cast() };
        base.wrapping_add(port.offset as usize).cast()
    }

    /// How many inputs there are.
    #[inline(always)]
    pub fn inputs(&self) -> usize {
        self.site.inputs.len()
    }

    /// How many outputs there are.
    #[inline(always)]
    pub fn outputs(&self) -> usize {
        self.site.outputs.len()
    }

    /// An input.
    #[inline(always)]
    pub fn input(&self, input: usize) -> Input<'a> {
        let port = self.site.inputs.get(input);
        Input { first: self.place(port), len: if port.is_wire { self.block } else { 1 }, life: PhantomData }
    }

    /// The first sample of an input.
    #[inline(always)]
    pub fn value(&self, input: usize) -> f32 {
        // SAFETY: every port has at least one sample.
        unsafe { self.place(self.site.inputs.get(input)).read() }
    }

    /// The rate of an input. Constants have scalar rate.
    #[inline(always)]
    pub fn rate_of(&self, input: usize) -> Rate {
        self.site.inputs.get(input).rate
    }

    /// Whether an input has audio rate.
    #[inline(always)]
    pub fn is_audio(&self, input: usize) -> bool {
        self.rate_of(input) == Rate::Audio
    }

    /// An output, [`len`](Self::len) samples long. It never overlaps an input.
    #[inline(always)]
    pub fn output(&self, output: usize) -> Samples<'a> {
        let first = self.place(self.site.outputs.get(output));
        // SAFETY: outputs hold `len` samples, and so does the sink. They are only ever reached as cells.
        unsafe { std::slice::from_raw_parts(first.cast::<Cell<f32>>(), self.len) }.into()
    }

    /// Sets every output to zero.
    #[inline]
    pub fn silence(&self) {
        (0..self.outputs()).for_each(|output| self.output(output).fill(0.0));
    }

    /// Sets each sample of the first output to `sample(at)`, in order.
    #[inline(always)]
    pub fn produce(&self, mut sample: impl FnMut(usize) -> f32) {
        for (at, cell) in self.output(0).cells().iter().enumerate() {
            cell.set(sample(at));
        }
    }

    /// Sets each vector of the first output to `vector(at)`, in order. Mark the closure `#[inline(always)]`.
    #[inline(always)]
    pub fn produce_vectors<L: Lanes>(&self, mut vector: impl FnMut(usize) -> F32<L>) {
        let output = self.output(0);
        for at in self.vectors::<L>() {
            output.store(at, vector(at));
        }
    }

    /// The sample at which each vector of the block starts.
    #[inline(always)]
    pub fn vectors<L: Lanes>(&self) -> StepBy<Range<usize>> {
        (0..self.len.saturating_sub(L::COUNT - 1)).step_by(L::COUNT)
    }
}
