//! Cutting signals into frames, and overlapping what becomes of them.

use std::cell::Cell;

use linac_dsp::fft::{self, Fft};
use linac_dsp::{SimdLevel, at_level};
use linac_unit::prelude::*;

/// Piece `index` of `samples`, which consist of pieces of `len`.
pub fn piece(samples: &[Cell<f32>], index: usize, len: usize) -> Samples<'_> {
    Samples::from(samples).part(index * len..(index + 1) * len)
}

/// The frames of a unit's first inputs, and the overlapping frames of its outputs. Spectra are two frames long.
pub struct Stream {
    fft: &'static Fft,
    level: SimdLevel,
    frame_len: usize,
    /// How many samples move at a time: the most that divide both a block and a frame.
    stride: usize,
    filled: Cell<usize>,
    inputs: Memory<Cell<f32>>,
    /// For each output, the frame that is playing and what reaches into the next.
    outputs: Memory<Cell<f32>>,
}

impl Stream {
    /// Prepares the transforms for a form that uses a stream.
    pub fn form<U: Plain>() -> Form {
        fft::prepare();
        Form::plain::<U>().heavy()
    }

    /// A stream whose frames have `frame_len` samples, rounded up to a power of two.
    pub fn new(cx: &Cx, frame_len: usize, inputs: usize, outputs: usize) -> Started<Self> {
        let frame_len = frame_len.clamp(fft::SIZES.start() / 2, *fft::SIZES.end()).next_power_of_two();
        Ok(Self {
            fft: Fft::of(2 * frame_len).ok_or(Failure("its frames are longer than 131072 samples"))?,
            level: if frame_len < MAX_LANES { SimdLevel::SCALAR } else { cx.world().settings().level },
            frame_len,
            stride: frame_len.min(1 << cx.timing().block_len.trailing_zeros()),
            filled: Cell::new(0),
            inputs: cx.allocate(inputs * frame_len)?,
            outputs: cx.allocate(outputs * 2 * frame_len)?,
        })
    }

    /// How many samples a frame has.
    pub fn frame_len(&self) -> usize {
        self.frame_len
    }

    /// How many numbers a spectrum has.
    pub fn spectrum_len(&self) -> usize {
        2 * self.frame_len
    }

    /// The frame that is being filled from an input.
    pub fn input(&self, input: usize) -> Samples<'_> {
        piece(&self.inputs, input, self.frame_len)
    }

    /// Moves a block through. After each stride, `work` is told how much of the frame is filled; when that is all
    /// of it, it must [`overlap`](Self::overlap) each output.
    pub fn run(&self, cx: &Cx, mut work: impl FnMut(usize)) {
        for from in (0..cx.len()).step_by(self.stride) {
            let (span, filled) = (from..from + self.stride, self.filled.get() + self.stride);
            for input in 0..self.inputs.len() / self.frame_len {
                let room = self.input(input).part(self.filled.get()..filled);
                match cx.input(input).block(cx.len()) {
                    Some(block) => room.copy_from(block.part(span.clone())),
                    None => room.fill(cx.value(input)),
                }
            }
            work(filled);
            self.filled.set(filled % self.frame_len);
            for (output, frames) in self.outputs.chunks(self.spectrum_len()).enumerate() {
                cx.output(output).part(span.clone()).copy_from(frames[self.filled.get()..].into());
            }
        }
    }

    /// Lends `N` pieces of a spectrum's length, at most four, and the scratch that a transform needs.
    pub fn with_room<const N: usize>(&self, cx: &Cx, work: impl FnOnce([Samples; N], &mut [f32])) {
        cx.with_scratch(|scratch| {
            let (room, scratch) = scratch.split_at_mut(N * self.spectrum_len());
            let room = Samples::from(room).cells();
            work(array_of(|index| piece(room, index, self.spectrum_len())), scratch);
        });
    }

    /// Sets `spectrum` to that of the first frame of `signal`, padded with zeros.
    pub fn transform(&self, scratch: &mut [f32], signal: Samples, spectrum: Samples) {
        let signal = signal.part(0..self.frame_len);
        let pad = |padded: &mut [f32]| {
            padded[signal.len()..].fill(0.0);
            Samples::from(padded).copy_from(signal);
        };
        self.fft.forward(scratch, pad, spectrum);
    }

    /// Adds the product of two spectra to `sum`.
    pub fn add_product(&self, sum: Samples, first: Samples, second: Samples) {
        let ends = [0, 1].map(|end| sum.get(end) + first.get(end) * second.get(end));
        at_level!(self.level, add_complex_products(sum: Samples, first: Samples, second: Samples));
        sum.write(ends);
    }

    /// The two frames that a spectrum stands for, times its length.
    pub fn restore<'a>(&self, scratch: &'a mut [f32], spectrum: Samples) -> &'a mut [f32] {
        self.fft.inverse(scratch, spectrum)
    }

    /// Moves an output on by a frame, and adds a [`restore`](Self::restore)d signal to it.
    pub fn overlap(&self, output: usize, signal: &[f32]) {
        let frames = piece(&self.outputs, output, self.spectrum_len()).cells();
        let ((playing, next), (head, tail)) =
            (frames.split_at(self.frame_len), signal.split_at(self.frame_len));
        let scale = 1.0 / self.spectrum_len() as f32;
        for ((playing, next), (head, tail)) in playing.iter().zip(next).zip(head.iter().zip(tail)) {
            playing.set(next.replace(tail * scale) + head * scale);
        }
    }
}

#[inline(always)]
fn add_complex_products<L: Lanes>(sum: Samples, first: Samples, second: Samples) {
    for vector in 0..sum.len() / 2 / L::COUNT {
        let at = vector * L::COUNT;
        let ((a, b), (c, d)) = (first.load_pairs::<L>(at), second.load_pairs::<L>(at));
        let (real, imaginary) = sum.load_pairs::<L>(at);
        sum.store_pairs(at, (a.mul_add(c, b.mul_add(-d, real)), a.mul_add(d, b.mul_add(c, imaginary))));
    }
}
