//! A spectrum in a buffer, as it passes down an FFT chain.

use std::cell::Cell;
use std::f32::consts::{FRAC_PI_2, PI};

use linac_dsp::tables::SINE_SIZE;
use linac_dsp::{SimdLevel, at_level, fast};
use linac_unit::prelude::*;

/// The values of [`Buffer::coordinates`].
pub(crate) const COMPLEX: i32 = 1;
pub(crate) const POLAR: i32 = 2;

/// The offset and the Nyquist bin, which are real, and then a pair for each bin between them.
#[derive(Clone, Copy)]
pub(crate) struct Frame<'a> {
    pub buffer: &'a Buffer,
    level: SimdLevel,
}

impl<'a> Frame<'a> {
    /// The frame that a chain input names, if there is a new one in this block.
    pub fn at(cx: &Cx<'a>, input: usize) -> Option<Self> {
        let number = Some(cx.value(input)).filter(|&number| number >= 0.0)?;
        Some(Self::of(cx, cx.buffer(number)))
    }

    pub fn of(cx: &Cx, buffer: &'a Buffer) -> Self {
        let is_wide = buffer.samples().len().is_multiple_of(2 * MAX_LANES);
        let level = if is_wide { cx.world().settings().level } else { SimdLevel::SCALAR };
        if level != SimdLevel::SCALAR {
            cx.took(FastPath::VectorSpectrum);
        }
        Self { buffer, level }
    }

    /// The widest level whose vectors of pairs fill the buffer.
    pub fn level(self) -> SimdLevel {
        self.level
    }

    /// The offset and the Nyquist bin.
    pub fn ends(self) -> &'a [Cell<f32>] {
        self.buffer.samples().part(0..2).cells()
    }

    /// The bins between the ends: real and imaginary parts, or magnitudes and phases.
    pub fn bins(self) -> &'a [[Cell<f32>; 2]] {
        self.buffer.samples().part(2..usize::MAX).cells().as_chunks().0
    }

    /// Makes the bins magnitudes and phases, if they are complex.
    pub fn polar(self) -> Self {
        self.convert(COMPLEX, POLAR)
    }

    /// Makes the bins complex, if they are polar.
    pub fn complex(self) -> Self {
        self.convert(POLAR, COMPLEX)
    }

    fn convert(self, from: i32, to: i32) -> Self {
        if self.buffer.coordinates.get() == from {
            let (samples, polar) = (self.buffer.samples(), to == POLAR);
            let ends = [samples.get(0), samples.get(1)];
            at_level!(self.level, convert_pairs(samples: Samples, polar: bool));
            samples.write(ends);
            self.buffer.coordinates.set(to);
        }
        self
    }
}

#[inline(always)]
fn convert_pairs<L: Lanes>(samples: Samples, polar: bool) {
    if polar {
        samples.map_pairs(
            #[inline(always)]
            |real, imaginary| to_polar::<L>(real, imaginary),
        );
    } else {
        samples.map_pairs(
            #[inline(always)]
            |magnitude, phase| to_complex::<L>(magnitude, phase),
        );
    }
}

/// As scsynth does, this rounds the slope within an octant down to a 1024th. Phases run from -π/4 to 7π/4.
#[inline(always)]
fn to_polar<L: Lanes>(real: F32<L>, imaginary: F32<L>) -> (F32<L>, F32<L>) {
    let flat = real.abs().gt(imaginary.abs());
    let (major, minor) = (flat.select(real, imaginary), flat.select(imaginary, real));
    let slope = ((minor / major * 1024.0 + 1024.0).trunc() - 1024.0) * (1.0 / 1024.0);
    let (angle, length) = fast::angle_and_length(slope);
    let phase = flat.select(angle, FRAC_PI_2 - angle) + major.gt(0.0).select(0.0, PI);
    let sounds = major.abs().gt(0.0);
    (sounds.select(length * major.abs(), 0.0), sounds.select(phase, 0.0))
}

/// As scsynth does, this rounds the phase to a cell of the sine table.
#[inline(always)]
fn to_complex<L: Lanes>(magnitude: F32<L>, phase: F32<L>) -> (F32<L>, F32<L>) {
    let cells = (phase.widen() * (SINE_SIZE as f64 / std::f64::consts::TAU)).to_int();
    let turns = cells << (32 - SINE_SIZE.ilog2());
    (magnitude * fast::turn_sine(turns + (1 << 30)), magnitude * fast::turn_sine(turns))
}

/// The form of a UGen that changes the frames at its first `chains` inputs, and passes the first on.
pub(crate) fn chained(form: Form, chains: usize) -> Form {
    (0..chains).fold(form.passes_on(0), |form, input| form.writes(Resource::Buffer(input)))
}

/// Passes on the first of `N` chains, and gives their frames if they all have a new one, of one size.
pub(crate) fn receive<'a, const N: usize>(cx: &Cx<'a>) -> Option<[Frame<'a>; N]> {
    let is_due = cx.is_starting() || (0..N).all(|input| cx.value(input) >= 0.0);
    cx.output(0).set(0, if is_due { cx.value(0) } else { -1.0 });
    if !is_due || cx.is_starting() {
        return None;
    }
    let frames: [Frame; N] = array_of(|input| Frame::of(cx, cx.buffer(cx.value(input))));
    let size = frames[0].buffer.samples().len();
    (size >= 2 && frames.iter().all(|frame| frame.buffer.samples().len() == size)).then_some(frames)
}
