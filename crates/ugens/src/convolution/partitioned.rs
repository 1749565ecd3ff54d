//! Convolution with a long kernel, cut into frames.

use std::cell::Cell;

use linac_unit::prelude::*;

use super::kernel;
use super::stream::{Stream, piece};

inputs! {
    In {
        /// The signal to process.
        IN "in",
        /// Twice the length of a partition: a power of two, from 8 to 262144. It is read once.
        FFT_SIZE "fftsize",
        /// A buffer of spectra, as the generator `PreparePartConv` makes them. The number is read once.
        SPECTRA "irbufnum",
    }
}

ugens! {
    /// Convolves a signal with a long kernel, with the delay of only one partition.
    "PartConv"(In) [ar] -> 1 => |shape| {
        // An input that moves on no longer names the buffer in use.
        let is_fixed = shape.rate_of(In::SPECTRA) == Rate::Scalar;
        Stream::form::<PartConv>().reads(if is_fixed { Resource::Buffer(In::SPECTRA) } else { Resource::AnyBuffer })
    };
}

struct PartConv {
    stream: Stream,
    buffer: f32,
    /// A ring of the input's spectra, one for each partition.
    history: Memory<Cell<f32>>,
    /// The place in the ring of the frame that is being filled.
    newest: usize,
    /// The spectrum of the next output frame, so far.
    sum: Memory<Cell<f32>>,
    /// How many partitions are in it.
    summed: usize,
}

impl Plain for PartConv {
    const FIRST: First = First::Written;

    fn start(cx: &Cx) -> Started<Self> {
        let (size, buffer) = (cx.value(In::FFT_SIZE) as usize, cx.value(In::SPECTRA));
        let stream = Stream::new(cx, size / 2, 1, 1)?;
        let mut len = kernel(cx, buffer).map_or(0, |spectra| spectra.samples().len());
        if size != stream.spectrum_len() || !len.is_multiple_of(size) {
            cx.warn(format_args!(
                "fftsize ({size}) must be a power of two that divides the buffer's size ({len})"
            ));
            cx.set_done(true);
            len = 0;
        }
        let (history, sum) = (cx.allocate(len)?, cx.allocate(stream.spectrum_len())?);
        Ok(Self { stream, buffer, history, newest: 0, sum, summed: 0 })
    }

    fn run(&mut self, cx: &Cx) {
        let Some(spectra) = kernel(cx, self.buffer).filter(|_| !cx.is_done()) else { return cx.silence() };
        let Self { stream, history, newest, sum, summed, .. } = self;
        let (size, sum) = (stream.spectrum_len(), Samples::from(&**sum));
        let partitions = history.len() / size;
        stream.run(cx, |filled| {
            let is_full = filled == stream.frame_len();
            if is_full {
                let spectrum = piece(history, *newest, size);
                cx.with_scratch(|scratch| stream.transform(scratch, stream.input(In::IN), spectrum));
            }
            // The work is spread over the frame, from the oldest input on: only the last step needs the newest.
            let due = partitions * filled / stream.frame_len();
            for step in *summed..due {
                let input = piece(history, (*newest + 1 + step) % partitions, size);
                stream.add_product(sum, input, piece(spectra.samples().cells(), partitions - 1 - step, size));
            }
            *summed = due;
            if is_full {
                cx.with_scratch(|scratch| stream.overlap(0, stream.restore(scratch, sum)));
                sum.fill(0.0);
                (*newest, *summed) = ((*newest + 1) % partitions, 0);
            }
        });
    }
}
