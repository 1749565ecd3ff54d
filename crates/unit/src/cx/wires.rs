//! Inputs and outputs. One that does not exist reads as zero, or takes what is written and drops it.

use std::cell::Cell;
use std::marker::PhantomData;

use linac_dsp::{F32, Lanes, Samples, array_of};

use crate::raw::{NEAR_INPUTS, Port};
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
    #[doc(hidden)]
    #[inline(always)]
    pub fn load<L: Lanes>(self, at: usize) -> F32<L> {
        match self.samples().try_load(at) {
            Some(values) => values,
            None => F32::splat(self.at(0)),
        }
    }

    /// Its samples, if it is a whole block of `len`.
    #[inline(always)]
    pub fn block(self, len: usize) -> Option<Samples<'a>> {
        (self.len == len).then(|| Self { len, ..self }.samples())
    }

    /// Its samples, which are for reading only.
    #[inline(always)]
    pub fn samples(self) -> Samples<'a> {
        // SAFETY: there are `len` samples, which are only ever reached as cells.
        unsafe { std::slice::from_raw_parts(self.first.cast::<Cell<f32>>(), self.len) }.into()
    }
}

impl<'a> Cx<'a> {
    /// How many inputs there are.
    #[inline(always)]
    pub fn inputs(&self) -> usize {
        self.layout.input_count as usize
    }

    /// How many outputs there are.
    #[inline(always)]
    pub fn outputs(&self) -> usize {
        self.layout.output_count as usize
    }

    /// An input.
    #[inline(always)]
    pub fn input(&self, input: usize) -> Input<'a> {
        self.input_at(self.layout.input(self.wiring, input))
    }

    /// The inputs, `N` at a time. For a long list this is quicker than asking for each.
    #[inline(always)]
    pub fn inputs_by<const N: usize>(&self) -> impl Iterator<Item = [Input<'a>; N]> {
        let ports = self.layout.inputs.as_chunks::<N>().0.iter();
        ports.map(
            #[inline(always)]
            |ports| {
                array_of(
                    #[inline(always)]
                    |at| self.input_at(ports[at]),
                )
            },
        )
    }

    #[inline(always)]
    fn input_at(&self, port: Port) -> Input<'a> {
        Input {
            first: self.voice.place(port),
            len: if port.is_wire { self.block } else { 1 },
            life: PhantomData,
        }
    }

    /// The first sample of an input.
    #[inline(always)]
    pub fn value(&self, input: usize) -> f32 {
        // SAFETY: every port has at least one sample.
        unsafe { self.voice.place(self.layout.input(self.wiring, input)).read() }
    }

    /// The first sample of an input, for the few UGens that scsynth has read it after writing their output. There the
    /// output takes over the wire of the first audio input that nothing reads later, so this is then the output's.
    #[doc(hidden)]
    #[inline]
    pub fn value_after_writing(&self, input: usize) -> f32 {
        if self.overwritten_input() == Some(input) { self.output(0).get(0) } else { self.value(input) }
    }

    /// The input whose wire scsynth reuses for the first output: see [`value_after_writing`](Self::value_after_writing).
    #[doc(hidden)]
    #[inline]
    pub fn overwritten_input(&self) -> Option<usize> {
        self.layout.overwritten.filter(|_| self.rate() == Rate::Audio)
    }

    /// An input as [`len`](Self::len) samples. A single value for a whole block is repeated in the first output, so read each
    /// sample before writing it.
    #[doc(hidden)]
    #[inline(always)]
    pub fn whole_block(&self, input: usize) -> Samples<'a> {
        if let Some(samples) = self.input(input).samples().run(0, self.len) {
            return samples;
        }
        std::hint::cold_path();
        self.output(0).fill(self.value(input));
        self.output(0)
    }

    /// The first samples of several inputs.
    #[inline(always)]
    pub fn values<const N: usize>(&self, inputs: [usize; N]) -> [f32; N] {
        array_of(
            #[inline(always)]
            |at| self.value(inputs[at]),
        )
    }

    /// Sets each sample of the first output from that sample of `inputs`, in order.
    #[inline(always)]
    pub fn map<const N: usize>(&self, inputs: [usize; N], mut sample: impl FnMut([f32; N]) -> f32) {
        let inputs: [Input; N] = array_of(
            #[inline(always)]
            |at| self.input(inputs[at]),
        );
        self.produce(
            #[inline(always)]
            |at| sample(array_of(|input| inputs[input].at(at))),
        );
    }

    /// Sets each vector of the first output from that vector of `inputs`. Mark the closure `#[inline(always)]`.
    #[doc(hidden)]
    #[inline(always)]
    pub fn map_vectors<L: Lanes, const N: usize>(
        &self,
        inputs: [usize; N],
        mut vector: impl FnMut([F32<L>; N]) -> F32<L>,
    ) {
        let inputs: [Input; N] = array_of(
            #[inline(always)]
            |at| self.input(inputs[at]),
        );
        self.produce_vectors(
            #[inline(always)]
            |at| {
                vector(array_of(
                    #[inline(always)]
                    |input| inputs[input].load(at),
                ))
            },
        );
    }

    /// The rate of an input. Constants have scalar rate.
    #[inline(always)]
    pub fn rate_of(&self, input: usize) -> Rate {
        self.layout.input(self.wiring, input).rate
    }

    /// Whether an input has audio rate.
    #[inline(always)]
    pub fn is_audio(&self, input: usize) -> bool {
        if input < NEAR_INPUTS { self.wiring.hears_audio(input) } else { self.rate_of(input) == Rate::Audio }
    }

    /// An output, [`len`](Self::len) samples long. It never overlaps an input.
    #[inline(always)]
    pub fn output(&self, output: usize) -> Samples<'a> {
        let first = self.voice.place(self.layout.output(self.wiring, output));
        // SAFETY: outputs hold `len` samples, and so does the sink. They are only ever reached as cells.
        unsafe { std::slice::from_raw_parts(first.cast::<Cell<f32>>(), self.len) }.into()
    }

    /// Sets every output to zero.
    #[inline(always)]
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
    #[doc(hidden)]
    #[inline(always)]
    pub fn produce_vectors<L: Lanes>(&self, vector: impl FnMut(usize) -> F32<L>) {
        self.output(0).fill_vectors(vector);
    }

    /// The sample at which each vector of the block starts.
    #[doc(hidden)]
    #[inline(always)]
    pub fn vectors<L: Lanes>(&self) -> impl Iterator<Item = usize> + use<L> {
        (0..self.len / L::COUNT).map(|vector| vector * L::COUNT)
    }
}
