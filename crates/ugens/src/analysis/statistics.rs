//! Single figures for the shape of a spectrum.

use linac_unit::prelude::*;

use super::{converting, frame};
use crate::spectral::frame::Frame;

inputs! {
    Chain {
        /// An FFT chain.
        BUFFER "buffer",
    }
    Share {
        /// An FFT chain.
        BUFFER "buffer",
        /// The share of the summed magnitudes, from 0 to 1.
        FRACTION "fraction" = 0.5,
        /// Above 0, the result may lie between bins. It is read once.
        INTERPOLATE "interpolate" = 0.0,
        /// Above 0, the result is a bin's number rather than a frequency. It is read once.
        BIN_OUT "binout"? = 0.0,
    }
}

ugens! {
    /// The mean frequency of a spectrum, weighted by magnitude, in Hz.
    "SpecCentroid"(Chain) [kr] -> 1 => converting::<Centroid>;
    /// The geometric over the arithmetic mean of a spectrum's magnitudes: near 0 for a tone, and near 1 for noise.
    "SpecFlatness"(Chain) [kr] -> 1 => converting::<Flatness>;
    /// The frequency below which a share of a spectrum's magnitudes lies, in Hz.
    "SpecPcile"(Share) [kr] -> 1 => converting::<Percentile>;
}

/// The magnitudes of the offset and the Nyquist bin.
fn ends(frame: Frame) -> [f32; 2] {
    [0, 1].map(|end| frame.buffer.samples().get(end).abs())
}

/// The magnitudes between the ends of a complex frame.
fn magnitudes(frame: Frame) -> impl Iterator<Item = f32> {
    frame.bins().iter().map(|[real, imaginary]| (real.get().powi(2) + imaginary.get().powi(2)).sqrt())
}

struct Centroid;

impl Plain for Centroid {
    const FIRST: First = First::Written;

    fn start(_: &Cx) -> Started<Self> {
        Ok(Self)
    }

    fn run(&mut self, cx: &Cx) {
        let Some(frame) = frame(cx).map(Frame::polar) else { return };
        let [_, nyquist] = ends(frame);
        let (mut moment, mut total) = (0.0, 0.0);
        for (magnitude, bin) in
            frame.bins().iter().map(|[size, _]| size.get().abs()).chain([nyquist]).zip(1..)
        {
            moment += f64::from(magnitude * bin as f32);
            total += f64::from(magnitude);
        }
        let bin_width = cx.audio_timing().sample_rate / frame.buffer.samples().len() as f64;
        cx.output(0).fill(if total == 0.0 { 0.0 } else { (bin_width * moment / total) as f32 });
    }
}

struct Flatness;

impl Flatness {
    /// What silence counts as: about the flatness of white noise.
    const OF_SILENCE: f32 = 0.8;
}

impl Plain for Flatness {
    const FIRST: First = First::Written;

    fn start(_: &Cx) -> Started<Self> {
        Ok(Self)
    }

    fn run(&mut self, cx: &Cx) {
        let Some(frame) = frame(cx).map(Frame::complex) else { return };
        let (mut logarithm, mut product, mut total) = (0.0, 1.0_f64, 0.0);
        // Empty bins are left out, but an empty end makes the whole product 0.
        for magnitude in magnitudes(frame).filter(|&size| size != 0.0).chain(ends(frame)).map(f64::from) {
            total += magnitude;
            product *= magnitude;
            if !(1e-200..1e200).contains(&product) {
                logarithm += std::mem::replace(&mut product, 1.0).ln();
            }
        }
        let count = frame.bins().len() as f64 + 2.0;
        let flatness = ((logarithm + product.ln()) / count).exp() * count / total;
        cx.output(0).fill(if total == 0.0 { Self::OF_SILENCE } else { flatness as f32 });
    }
}

struct Percentile {
    interpolates: bool,
    gives_bin: bool,
}

impl Plain for Percentile {
    const FIRST: First = First::Written;

    fn start(cx: &Cx) -> Started<Self> {
        Ok(Self {
            interpolates: cx.value(Share::INTERPOLATE) > 0.0,
            gives_bin: cx.value(Share::BIN_OUT) > 0.0,
        })
    }

    fn run(&mut self, cx: &Cx) {
        let Some(frame) = frame(cx).map(Frame::complex) else { return };
        let [offset, nyquist] = ends(frame);
        let target =
            (magnitudes(frame).fold(offset, |sum, size| sum + size) + nyquist) * cx.value(Share::FRACTION);
        let mut sum = offset;
        let crossing = magnitudes(frame).enumerate().find_map(|(bin, magnitude)| {
            let before = sum;
            sum += magnitude;
            let excess = if self.interpolates && bin > 0 { (sum - target) / (sum - before) } else { 0.0 };
            (sum >= target).then_some((bin as f32, excess))
        });
        // The sign of a bin number's excess, and the width of a bin, are scsynth's.
        let bin_width = cx.audio_timing().sample_rate as f32 * 0.5 / (frame.bins().len() + 2) as f32;
        let place = |(bin, excess): (f32, f32)| {
            if self.gives_bin { bin + excess } else { (bin + 1.0 - excess) * bin_width }
        };
        cx.output(0).fill(crossing.map_or(0.0, place));
    }
}
