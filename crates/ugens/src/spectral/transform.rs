//! The two ends of an FFT chain.

use linac_dsp::fast::quarter_cosine;
use linac_dsp::fft::{self, Fft};
use linac_dsp::{SimdLevel, at_level};
use linac_unit::prelude::*;

use super::frame::{COMPLEX, Frame, POLAR, chained};

inputs! {
    Forward {
        /// The buffer, whose size is a power of two from 8 to 262144.
        BUFFER "buffer",
        /// The signal.
        IN "in" = 0.0,
        /// The share of a window between frames.
        HOP "hop" = 0.5,
        /// -1 for a rectangle, 0 for a sine and 1 for a Hann window.
        WINTYPE "wintype" = 0.0,
        /// At zero, no frames are made.
        ACTIVE "active"? = 1.0,
        /// The samples of the window, or 0 for the buffer's size.
        WINSIZE "winsize"? = 0.0,
    }
    Inverse {
        /// The chain.
        BUFFER "buffer",
        /// -1 for a rectangle, 0 for a sine and 1 for a Hann window.
        WINTYPE "wintype" = 0.0,
        /// The samples of the window, or 0 for the buffer's size.
        WINSIZE "winsize"? = 0.0,
    }
    Pulse {
        /// The buffer.
        BUFFER "buffer",
        /// The share of its size between frames.
        HOP "hop" = 0.5,
        /// 1 if it holds magnitudes and phases.
        POLAR "polar" = 0.0,
    }
}

ugens! {
    /// Begins a chain: the buffer's number in each block with a new spectrum, and otherwise -1.
    "FFT"(Forward) [kr] -> 1 => |shape| beginning(shape, transforming(Form::plain::<Analyser>()));
    /// Ends a chain, and adds its frames up to a signal.
    "IFFT"(Inverse) [ar, kr] -> 1 => |_| transforming(Form::plain::<Resynthesiser>()).writes(Resource::Buffer(Inverse::BUFFER)).takes_chains();
    /// Begins a chain with whatever its buffer holds.
    "FFTTrigger"(Pulse) [kr] -> 1 => |shape| beginning(shape, Form::plain::<Metronome>());
}

/// A chain keeps the buffer that it began with, so an input that can move on no longer names it.
fn beginning(shape: &Shape, form: Form) -> Form {
    match shape.rate_of(Forward::BUFFER) {
        Rate::Scalar => chained(form, 1),
        _ => form.writes(Resource::AnyBuffer),
    }
}

fn transforming(form: Form) -> Form {
    fft::prepare();
    form.heavy()
}

/// A buffer and a window, which are chosen at the start.
#[derive(Clone, Copy)]
struct Setup {
    number: f32,
    fft: &'static Fft,
    /// The samples of the window.
    len: usize,
    /// The power of a sine that the window is: 0, 1 or 2.
    power: i32,
    level: SimdLevel,
}

impl Setup {
    /// Warns and gives `None` if there can be no transform.
    fn new(cx: &Cx, shape: usize, len: usize) -> Option<Self> {
        let number = cx.value(Forward::BUFFER).trunc();
        let size = (number >= 0.0)
            .then(|| cx.try_buffer(number))
            .flatten()
            .map_or(0, |buffer| buffer.samples().len());
        let (len, block) = (
            Some(cx.value(len) as usize).filter(|&len| len > 0).map_or(size, |len| len.min(size)),
            cx.audio_timing().block_len as usize,
        );
        match Fft::of(size) {
            None if size == 0 => cx.warn(format_args!("buffer {number} is not initialised")),
            None => cx.warn(format_args!(
                "the buffer's size, {size}, is not a power of two in the range {:?}",
                fft::SIZES
            )),
            Some(_) if !len.is_power_of_two() || len < 8 || !len.is_multiple_of(block) => {
                cx.warn(format_args!(
                    "the window's size, {len}, is not a power of two and a multiple of the block size"
                ));
            }
            Some(fft) => {
                let level = if len >= MAX_LANES { cx.world().settings().level } else { SimdLevel::SCALAR };
                return Some(Self {
                    number,
                    fft,
                    len,
                    power: to_int(cx.value(shape)).clamp(-1, 1) + 1,
                    level,
                });
            }
        }
        None
    }

    /// The buffer, if it still has its size.
    fn buffer<'a>(&self, cx: &Cx<'a>) -> Option<&'a Buffer> {
        Some(cx.buffer(self.number)).filter(|buffer| buffer.samples().len() == self.fft.size())
    }

    /// Sets `target` to `source` times the window and `gain`, and then zeros.
    fn apply_window(&self, source: Samples, target: Samples, gain: f32) {
        let (power, shaped) = (self.power, target.part(0..self.len));
        at_level!(self.level, apply_window(source: Samples, shaped: Samples, power: i32, gain: f32));
        target.part(self.len..usize::MAX).fill(0.0);
    }
}

#[inline(always)]
fn apply_window<L: Lanes>(source: Samples, target: Samples, power: i32, gain: f32) {
    let step = 2.0 / target.len() as f32;
    let mut places = F32::<L>::count().mul_add(step, -1.0);
    target.fill_vectors(
        #[inline(always)]
        |at| {
            // The step is a power of two, so its sums are exact.
            let (sine, samples) = (quarter_cosine(places), source.load(at) * gain);
            places += step * L::COUNT as f32;
            match power {
                0 => samples,
                1 => samples * sine,
                _ => samples * sine * sine,
            }
        },
    );
}

struct Analyser {
    setup: Option<Setup>,
    recent: Memory<f32>,
    hop: usize,
    filled: usize,
}

impl Plain for Analyser {
    const FIRST: First = First::Written;

    fn start(cx: &Cx) -> Started<Self> {
        let setup = Setup::new(cx, Forward::WINTYPE, Forward::WINSIZE);
        let (len, block) = (setup.map_or(0, |setup| setup.len), cx.audio_timing().block_len as usize);
        cx.output(0).set(0, setup.map_or(-1.0, |setup| setup.number));
        // A hop is a whole number of blocks.
        let hop =
            ((math::clip(cx.value(Forward::HOP), 0.0, 1.0) * len as f32) as usize / block).max(1) * block;
        Ok(Self { setup, recent: cx.allocate(len)?, hop, filled: 0 })
    }

    fn run(&mut self, cx: &Cx) {
        cx.output(0).set(0, -1.0);
        let Some(setup) = &self.setup else { return };
        let (signal, recent) = (cx.input(Forward::IN).samples(), Samples::from(&mut *self.recent));
        recent.part(setup.len - self.hop + self.filled..usize::MAX).copy_from(signal);
        self.filled += signal.len();
        if self.filled < self.hop {
            return;
        }
        self.filled = 0;
        if let Some(buffer) = setup.buffer(cx).filter(|_| cx.value(Forward::ACTIVE) > 0.0) {
            cx.with_scratch(|scratch| {
                setup.fft.forward(
                    scratch,
                    |signal| setup.apply_window(recent, signal.into(), 1.0),
                    buffer.samples(),
                )
            });
            buffer.coordinates.set(COMPLEX);
            cx.output(0).set(0, setup.number);
        }
        recent.copy_from(recent.part(self.hop..usize::MAX));
    }
}

struct Resynthesiser {
    setup: Option<Setup>,
    sum: Memory<f32>,
    /// How much of the sum has been played.
    played: usize,
}

impl Plain for Resynthesiser {
    const FIRST: First = First::Written;

    fn start(cx: &Cx) -> Started<Self> {
        let setup = Setup::new(cx, Inverse::WINTYPE, Inverse::WINSIZE);
        Ok(Self { setup, sum: cx.allocate(setup.map_or(0, |setup| setup.len))?, played: 0 })
    }

    fn run(&mut self, cx: &Cx) {
        if let Some(setup) = self.setup.filter(|_| cx.value(Inverse::BUFFER) >= 0.0)
            && let Some(buffer) = setup.buffer(cx)
        {
            let frame = Frame::of(cx, buffer).complex().buffer.samples();
            // As in scsynth, the buffer is left holding the frame's samples.
            cx.with_scratch(|scratch| {
                setup.apply_window(setup.fft.inverse(scratch, frame).into(), frame, 1.0 / frame.len() as f32)
            });
            let (sum, played) = (Samples::from(&mut *self.sum), std::mem::take(&mut self.played));
            let level = if played.is_multiple_of(MAX_LANES) { setup.level } else { SimdLevel::SCALAR };
            at_level!(level, overlap(sum: Samples, played: usize, frame: Samples));
        }
        match self.sum.get_mut(self.played..self.played + cx.len()) {
            Some(samples) => {
                cx.output(0).copy_from(samples.into());
                self.played += cx.len();
            }
            None => cx.silence(),
        }
    }
}

/// Drops what has been played of a sum, and adds a frame to the rest.
#[inline(always)]
fn overlap<L: Lanes>(sum: Samples, played: usize, frame: Samples) {
    sum.fill_vectors(
        #[inline(always)]
        |at| sum.load::<L>(played + at) + frame.load(at),
    );
}

struct Metronome {
    number: f32,
    /// The blocks without a frame between two that have one.
    gap: i32,
    left: i32,
}

impl Plain for Metronome {
    const FIRST: First = First::Written;

    fn start(cx: &Cx) -> Started<Self> {
        let (number, buffer) = (cx.value(Pulse::BUFFER), cx.buffer(cx.value(Pulse::BUFFER)));
        buffer.coordinates.set(if cx.value(Pulse::POLAR) == 1.0 { POLAR } else { COMPLEX });
        cx.output(0).set(0, number);
        let gap =
            to_int(buffer.samples().len() as f32 * cx.value(Pulse::HOP) / cx.audio_timing().block_len as f32)
                .saturating_sub(1);
        Ok(Self { number: number.trunc(), gap, left: gap })
    }

    fn run(&mut self, cx: &Cx) {
        cx.output(0).set(0, if self.left > 0 { -1.0 } else { self.number });
        self.left = if self.left > 0 { self.left - 1 } else { self.gap };
    }
}
