//! Convolution of whole frames, with a kernel of one frame.

use std::cell::Cell;

use linac_unit::prelude::*;

use super::stream::{Stream, piece};
use super::{frame_size, kernel};

inputs! {
    Live {
        /// The signal to process.
        IN "in",
        /// The signal to convolve it with, frame by frame.
        KERNEL "kernel",
        /// Samples a frame: a power of two, up to 131072. It is read once.
        FRAME_SIZE "framesize" = 512.0,
    }
    Stored {
        /// The signal to process.
        IN "in",
        /// The buffer with the kernel.
        KERNEL "kernel",
        /// Loads the kernel again.
        exact TRIGGER "trigger" = 0.0,
        /// Samples a frame: a power of two, up to 131072, or 0 for the kernel's length. It is read once.
        FRAME_SIZE "framesize" = 2048.0,
    }
    Faded {
        /// The signal to process.
        IN "in",
        /// The buffer with the kernel.
        KERNEL "kernel",
        /// Loads the kernel again.
        exact TRIGGER "trigger" = 0.0,
        /// Samples a frame: a power of two, up to 131072. It is read once.
        FRAME_SIZE "framesize" = 2048.0,
        /// How many frames the fade to a new kernel takes.
        CROSSFADE "crossfade" = 1.0,
    }
    Stereo {
        /// The signal to process.
        IN "in",
        /// The buffer with the left kernel.
        KERNEL_L "kernelL",
        /// The buffer with the right kernel.
        KERNEL_R "kernelR",
        /// Loads both kernels again.
        exact TRIGGER "trigger" = 0.0,
        /// Samples a frame: a power of two, up to 131072. It is read once.
        FRAME_SIZE "framesize" = 2048.0,
        /// How many frames the fade to new kernels takes.
        CROSSFADE "crossfade" = 1.0,
    }
}

ugens! {
    /// Convolves each frame of a signal with the same frame of another.
    "Convolution"(Live) [ar] -> 1 => |_| Stream::form::<TwoSignals>();
    /// Convolves a signal with a kernel from a buffer.
    "Convolution2"(Stored) [ar] -> 1 => |_| Wiring::STORED.form();
    /// Convolves a signal with a kernel from a buffer, and fades between kernels.
    "Convolution2L"(Faded) [ar] -> 1 => |_| Wiring::FADED.form();
    /// Convolves a signal with two kernels from buffers, one for each output, and fades between kernels.
    "StereoConvolution2L"(Stereo) [ar] -> 2 => |_| Wiring::STEREO.form();
}

/// The two frames whose spectrum is the product of two others. It overwrites `product`.
fn convolve<'a>(
    stream: &Stream,
    scratch: &'a mut [f32],
    [first, second, product]: [Samples; 3],
) -> &'a mut [f32] {
    product.fill(0.0);
    stream.add_product(product, first, second);
    stream.restore(scratch, product)
}

struct TwoSignals(Stream);

impl Plain for TwoSignals {
    const FIRST: First = First::Written;

    fn start(cx: &Cx) -> Started<Self> {
        cx.output(0).set(0, cx.value(Live::IN));
        Stream::new(cx, cx.value(Live::FRAME_SIZE) as usize, 2, 1).map(Self)
    }

    fn run(&mut self, cx: &Cx) {
        let Self(stream) = self;
        stream.run(cx, |filled| {
            if filled == stream.frame_len() {
                stream.with_room(cx, |spectra: [_; 3], scratch| {
                    for input in [Live::IN, Live::KERNEL] {
                        stream.transform(scratch, stream.input(input), spectra[input]);
                    }
                    stream.overlap(0, convolve(stream, scratch, spectra));
                });
            }
        });
    }
}

/// Where a UGen with stored kernels has its inputs.
#[derive(Clone, Copy)]
struct Wiring {
    kernels: &'static [usize],
    trigger: usize,
    frame_size: usize,
    crossfade: Option<usize>,
}

impl Wiring {
    const STORED: Self = Self {
        kernels: &[Stored::KERNEL],
        trigger: Stored::TRIGGER,
        frame_size: Stored::FRAME_SIZE,
        crossfade: None,
    };
    const FADED: Self = Self { crossfade: Some(Faded::CROSSFADE), ..Self::STORED };
    const STEREO: Self = Self {
        kernels: &[Stereo::KERNEL_L, Stereo::KERNEL_R],
        trigger: Stereo::TRIGGER,
        frame_size: Stereo::FRAME_SIZE,
        crossfade: Some(Stereo::CROSSFADE),
    };

    fn form(self) -> Form {
        let form = Stream::form::<StoredKernels>().preparing(self.into());
        self.kernels.iter().fold(form, |form, &input| form.reads(Resource::Buffer(input)))
    }
}

/// The way from one set of kernels to the next, in frames.
#[derive(Default)]
struct Fade {
    done: usize,
    length: usize,
}

impl Fade {
    /// Mixes two frames by the old kernel into the same by the new one.
    fn mix(&self, old: Samples, new: &mut [f32]) {
        let frame_len = new.len() / 2;
        let step = 1.0 / (self.length as f32 * frame_len as f32);
        let mut share = self.done as f32 / self.length as f32;
        let count = if self.length == 1 { frame_len } else { new.len() };
        for (at, (new, old)) in new.iter_mut().zip(old.iter()).enumerate().take(count) {
            // scsynth's fade leaves out the first sample of the overlap.
            if at == frame_len {
                *new = old;
            } else {
                *new = (1.0 - share) * old + share * *new;
                share += step;
            }
        }
    }
}

struct StoredKernels {
    wiring: Wiring,
    stream: Stream,
    /// A spectrum for each output.
    present: Memory<Cell<f32>>,
    /// Those that a fade leads to.
    coming: Memory<Cell<f32>>,
    fade: Fade,
    trigger: Edge,
}

impl StoredKernels {
    fn load(&self, cx: &Cx, spectra: &[Cell<f32>]) {
        for (&input, spectrum) in self.wiring.kernels.iter().zip(spectra.chunks(self.stream.spectrum_len())) {
            let Some(buffer) = kernel(cx, cx.value(input)) else { return };
            let signal = buffer.samples().part(0..buffer.frames());
            cx.with_scratch(|scratch| self.stream.transform(scratch, signal, spectrum.into()));
        }
    }

    fn reload(&mut self, cx: &Cx) {
        let Some(crossfade) = self.wiring.crossfade else { return self.load(cx, &self.present) };
        self.load(cx, &self.coming);
        self.fade = Fade { done: 0, length: cx.value(crossfade) as usize };
    }
}

impl Plain for StoredKernels {
    const FIRST: First = First::Written;

    fn start(cx: &Cx) -> Started<Self> {
        let wiring = cx.prepared().copied().unwrap_or(Wiring::STORED);
        let channels = wiring.kernels.len();
        let stream = Stream::new(cx, frame_size(cx, wiring.frame_size, wiring.kernels[0]), 1, channels)?;
        let size = channels * stream.spectrum_len();
        let (present, coming) = (cx.allocate(size)?, cx.allocate(wiring.crossfade.map_or(0, |_| size))?);
        let unit = Self { wiring, stream, present, coming, fade: Fade::default(), trigger: Edge::default() };
        unit.load(cx, &unit.present);
        if !cx.is_done() {
            (0..channels).for_each(|output| cx.output(output).set(0, cx.value(Stored::IN)));
        }
        Ok(unit)
    }

    fn run(&mut self, cx: &Cx) {
        if self.trigger.rises(cx.value(self.wiring.trigger)) {
            self.reload(cx);
        }
        if cx.is_done() {
            return cx.silence();
        }
        let Self { wiring, stream, present, coming, fade, .. } = self;
        stream.run(cx, |filled| {
            if filled < stream.frame_len() {
                return;
            }
            let is_fading = fade.done < fade.length;
            stream.with_room(cx, |[input, product, old], scratch| {
                stream.transform(scratch, stream.input(Stored::IN), input);
                for output in 0..wiring.kernels.len() {
                    let kernel = |spectra| piece(spectra, output, stream.spectrum_len());
                    let mut signal = convolve(stream, scratch, [input, kernel(present), product]);
                    if is_fading {
                        old.copy_from(signal.into());
                        signal = convolve(stream, scratch, [input, kernel(coming), product]);
                        fade.mix(old, signal);
                    }
                    stream.overlap(output, signal);
                }
            });
            fade.done += usize::from(is_fading);
            if is_fading && fade.done == fade.length {
                std::mem::swap(present, coming);
            }
        });
    }
}
