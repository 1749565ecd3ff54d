//! Running the processor at its own rate on a device that has another.

use rubato::audioadapter_buffers::direct::SequentialSlice;
use rubato::{
    Async, FixedAsync, Indexing, Resampler, Resizable, SincInterpolationParameters, SincInterpolationType,
    WindowFunction,
};

use crate::blocks::{BlockAdapter, Planar, Ports, Timing};

/// The filter's length at the lower of the two rates.
const TAPS: f64 = 96.0;
/// The most device frames that are converted at a time.
const CHUNK: usize = 128;

/// A windowed-sinc resampler with its input and output. In each, the channels lie one after the other.
struct Stage {
    resampler: Async<f32>,
    input: Box<[f32]>,
    output: Box<[f32]>,
    /// The frames that each channel has room for.
    input_stride: usize,
    output_stride: usize,
}

impl Stage {
    /// `device_side` says whether the device gives the input or takes the output. The output has room for
    /// `spare` frames beyond those of one chunk.
    fn new(ratio: f64, channels: usize, device_side: FixedAsync, spare: usize) -> Self {
        let filter = SincInterpolationParameters::new(
            (TAPS / ratio.min(1.0)) as usize,
            WindowFunction::BlackmanHarris,
        )
        .oversampling_factor(256)
        .interpolation(SincInterpolationType::Linear);
        let resampler = Async::new_sinc(ratio, 1.0, &filter, CHUNK, channels.max(1), device_side)
            .expect("both sample rates are above 0");
        let (input_stride, output_stride) =
            (resampler.input_frames_max(), resampler.output_frames_max() + spare);
        let buffer = |stride: usize| vec![0.0; channels.max(1) * stride].into();
        Self {
            input: buffer(input_stride),
            output: buffer(output_stride),
            input_stride,
            output_stride,
            resampler,
        }
    }

    /// Converts a chunk into the output from frame `output_offset` on, and returns how many frames that gave.
    fn convert(&mut self, output_offset: usize) -> Option<usize> {
        let channels = self.resampler.nbr_channels();
        let input = SequentialSlice::new(&self.input, channels, self.input_stride).ok()?;
        let mut output = SequentialSlice::new_mut(&mut self.output, channels, self.output_stride).ok()?;
        let indexing = Indexing::new().output_offset(output_offset);
        self.resampler.process_into_buffer(&input, &mut output, Some(&indexing)).ok().map(|(_, made)| made)
    }
}

/// Converts input to the processor's rate, and its output to the device's.
pub struct Converter {
    inward: Stage,
    outward: Stage,
    /// The processor's frames for each of the device's.
    ratio: f64,
    /// Converted input that the processor has not had yet, in frames. The output decides how many frames the
    /// processor makes, which can be a few more than the same chunk of input gives, so this starts above 0.
    waiting: usize,
    /// The processor's frames by which it is ahead of the device, as it makes whole ones only.
    lead: f64,
}

impl Converter {
    pub fn new(blocks: &BlockAdapter, device_rate: u32) -> Self {
        let (inputs, outputs) = blocks.channels();
        let ratio = f64::from(blocks.sample_rate) / f64::from(device_rate);
        let waiting = 4 + 4 * ratio.ceil() as usize;
        Self {
            inward: Stage::new(ratio, inputs, FixedAsync::Input, 2 * waiting),
            outward: Stage::new(ratio.recip(), outputs, FixedAsync::Output, 0),
            ratio,
            waiting,
            lead: 0.0,
        }
    }

    /// Like [`BlockAdapter::run`], with `frames` and `timing` at the device's rate.
    pub fn run(&mut self, blocks: &mut BlockAdapter, ports: &mut dyn Ports, frames: usize, timing: Timing) {
        for at in (0..frames).step_by(CHUNK) {
            let timing = Timing {
                start: timing.start.after((at as f64 + self.lead / self.ratio) * timing.seconds_per_frame),
                seconds_per_frame: timing.seconds_per_frame / self.ratio,
                is_continuous: timing.is_continuous || at > 0,
            };
            // The buffers fit any chunk. Were one refused, its output would stay silent.
            _ = self.run_chunk(blocks, ports, at, CHUNK.min(frames - at), timing);
        }
    }

    fn run_chunk(
        &mut self,
        blocks: &mut BlockAdapter,
        ports: &mut dyn Ports,
        at: usize,
        count: usize,
        timing: Timing,
    ) -> Option<()> {
        let (inward, outward) = (&mut self.inward, &mut self.outward);
        let (inputs, outputs) = blocks.channels();
        inward.resampler.set_chunk_size(count).ok()?;
        outward.resampler.set_chunk_size(count).ok()?;
        let needed = outward.resampler.input_frames_next();

        if inputs > 0 {
            for (channel, samples) in inward.input.chunks_exact_mut(inward.input_stride).enumerate() {
                ports.read(channel, at, &mut samples[..count]);
            }
            self.waiting += inward.convert(self.waiting)?;
        }
        let mut own_rate = Planar {
            input: &inward.output,
            input_stride: inward.output_stride,
            output: &mut outward.input,
            output_stride: outward.input_stride,
        };
        blocks.run(&mut own_rate, needed, timing);
        let used = needed.min(self.waiting);
        for samples in inward.output.chunks_exact_mut(inward.output_stride) {
            samples.copy_within(used..self.waiting, 0);
        }
        self.waiting -= used;
        self.lead += needed as f64 - count as f64 * self.ratio;

        outward.convert(0)?;
        for (channel, samples) in outward.output.chunks_exact(outward.output_stride).take(outputs).enumerate()
        {
            ports.write(channel, at, &samples[..count]);
        }
        Some(())
    }
}

#[cfg(test)]
mod tests {
    use std::f64::consts::PI;

    use super::*;
    use crate::blocks::tests::{STEADY, wire};

    /// What is left of a sine from the device, after its way to a 48 kHz processor and back in uneven periods.
    fn round_trip(device_rate: u32, step: f64) -> Vec<f64> {
        let input: Vec<f32> = (0..12000).map(|frame| (f64::from(frame) * step).sin() as f32).collect();
        let (mut output, mut blocks) = (vec![0.0; input.len()], wire(None));
        let mut converter = Converter::new(&blocks, device_rate);
        let (mut random, mut at) = (fastrand::Rng::with_seed(1), 0);
        while at < input.len() {
            let frames = [1, 2, 129, 300][random.usize(..4)].min(input.len() - at);
            let mut ports = Planar { input: &input[at..], output: &mut output[at..], ..Planar::default() };
            converter.run(&mut blocks, &mut ports, frames, STEADY);
            at += frames;
        }
        output[2000..].iter().map(|&sample| f64::from(sample)).collect()
    }

    #[test]
    fn a_tone_keeps_its_pitch_level_and_purity() {
        for rate in [8000, 44100, 96000, 192000] {
            let step = 2.0 * PI * 997.0 / f64::from(rate);
            let tone = round_trip(rate, step);
            // Only a sine of this frequency satisfies this recurrence.
            let residue = tone.windows(3).map(|x| (x[0] + x[2] - 2.0 * step.cos() * x[1]).abs());
            assert!(residue.fold(0.0, f64::max) < 1e-4, "at {rate} Hz");
            assert!((tone.iter().copied().fold(0.0, f64::max) - 1.0).abs() < 1e-3, "at {rate} Hz");
        }
    }

    #[test]
    fn what_the_lower_rate_cannot_hold_does_not_alias() {
        assert!(round_trip(96000, 2.0 * PI * 27000.0 / 96000.0).iter().all(|sample| sample.abs() < 1e-4));
    }
}
