//! Running the processor at its own rate on a device that has another.

use std::f64::consts::PI;

use crate::blocks::{Blocks, Planar, Ports, Timing};

/// The filter's length at the lower of the two rates.
const TAPS: usize = 64;
/// Filters stored between one frame and the next. Those in between are interpolated.
const PHASES: usize = 256;
/// Where the filter halves the level, as a share of the lower Nyquist frequency.
const CUTOFF: f64 = 0.92;
/// Device frames converted at a time.
const PIECE: usize = 128;

/// A windowed-sinc converter for several channels. It counts in whole numbers, and so never drifts.
struct Resampler {
    from: usize,
    to: usize,
    taps: usize,
    filters: Box<[f32]>,
    filter: Box<[f32]>,
    /// How far the next output lies past the first stored frame, in `1 / to` of a frame.
    phase: usize,
    /// `capacity` samples for each channel, of which the first `filled` count.
    history: Box<[f32]>,
    capacity: usize,
    filled: usize,
}

fn windowed_sinc(distance: f64, taps: usize, bandwidth: f64) -> f32 {
    const BLACKMAN_HARRIS: [f64; 4] = [0.35875, 0.48829, 0.14128, 0.01168];
    let turn = 2.0 * PI * distance / taps as f64;
    let window: f64 = BLACKMAN_HARRIS.iter().zip(0..).map(|(a, k)| a * (f64::from(k) * turn).cos()).sum();
    let sinc = if distance == 0.0 { bandwidth } else { (PI * bandwidth * distance).sin() / (PI * distance) };
    (window * sinc) as f32
}

/// Sums in eight lanes, which the compiler turns into vectors.
fn dot(a: &[f32], b: &[f32]) -> f32 {
    let pairs = a.as_chunks::<8>().0.iter().zip(b.as_chunks::<8>().0);
    pairs.fold([0.0; 8], |sums, (a, b)| std::array::from_fn(|k| sums[k] + a[k] * b[k])).iter().sum()
}

impl Resampler {
    /// Starts with a filter's length of silence and `slack` frames more. It takes `most` frames at a time.
    fn new(from: usize, to: usize, channels: usize, most: usize, slack: usize) -> Self {
        let taps = (TAPS * from.max(to)).div_ceil(to).next_multiple_of(8);
        let bandwidth = CUTOFF * (to as f64 / from as f64).min(1.0);
        let distance = |phase, tap| (tap + 1) as f64 - (taps / 2) as f64 - phase as f64 / PHASES as f64;
        let filters = (0..=PHASES)
            .flat_map(|phase| (0..taps).map(move |tap| windowed_sinc(distance(phase, tap), taps, bandwidth)))
            .collect();
        let capacity = taps + 2 * slack + most;
        let (filter, history) = (vec![0.0; taps].into(), vec![0.0; channels * capacity].into());
        Self { from, to, taps, filters, filter, phase: 0, history, capacity, filled: taps + slack }
    }

    /// The frames to push before `count` can be pulled.
    fn needed(&self, count: usize) -> usize {
        ((self.phase + count * self.from) / self.to + self.taps).saturating_sub(self.filled)
    }

    fn push(&mut self, count: usize, mut fill: impl FnMut(usize, &mut [f32])) {
        let end = (self.filled + count).min(self.capacity);
        for (channel, history) in self.history.chunks_exact_mut(self.capacity).enumerate() {
            fill(channel, &mut history[self.filled..end]);
        }
        self.filled = end;
    }

    /// Makes `count` frames in `output`, whose channels are `stride` apart.
    fn pull(&mut self, count: usize, output: &mut [f32], stride: usize) {
        for frame in 0..count {
            let (first, fine) = (self.phase / self.to, self.phase % self.to * PHASES);
            let blend = (fine % self.to) as f32 / self.to as f32;
            let (below, above) = self.filters[fine / self.to * self.taps..].split_at(self.taps);
            for (tap, (below, above)) in self.filter.iter_mut().zip(below.iter().zip(above)) {
                *tap = below + blend * (above - below);
            }
            for (history, output) in self.history.chunks_exact(self.capacity).zip(output.chunks_mut(stride)) {
                output[frame] = dot(&self.filter, history.get(first..).unwrap_or_default());
            }
            self.phase += self.from;
        }
        let spent = (self.phase / self.to).min(self.filled);
        for history in self.history.chunks_exact_mut(self.capacity) {
            history.copy_within(spent..self.filled, 0);
        }
        self.filled -= spent;
        self.phase %= self.to;
    }
}

/// Converts input to the processor's rate, and its output to the device's.
pub struct Converter {
    inward: Resampler,
    outward: Resampler,
    /// The processor's side of a piece, with channels `stride` apart.
    input: Box<[f32]>,
    output: Box<[f32]>,
    stride: usize,
    /// The device's side of a piece of output.
    converted: Box<[f32]>,
}

impl Converter {
    pub fn new(blocks: &Blocks, device_rate: u32) -> Self {
        let ((inputs, outputs), own, device) =
            (blocks.channels(), blocks.sample_rate as usize, device_rate as usize);
        let stride = (PIECE * own).div_ceil(device) + 1;
        Self {
            // The output decides how many frames are made, which can be one ahead of the input.
            inward: Resampler::new(device, own, inputs, PIECE, device.div_ceil(own) + 1),
            outward: Resampler::new(own, device, outputs, stride, 0),
            input: vec![0.0; inputs * stride].into(),
            output: vec![0.0; outputs * stride].into(),
            stride,
            converted: vec![0.0; outputs * PIECE].into(),
        }
    }

    /// Like [`Blocks::run`], with `frames` and `timing` at the device's rate.
    pub fn run(&mut self, blocks: &mut Blocks, ports: &mut dyn Ports, frames: usize, timing: Timing) {
        let (own, device, stride) = (self.outward.from as f64, self.outward.to as f64, self.stride);
        for at in (0..frames).step_by(PIECE) {
            let count = PIECE.min(frames - at);
            let made = self.outward.needed(count);
            let timing = Timing {
                start: timing
                    .start
                    .after((at as f64 - self.outward.phase as f64 / own) * timing.seconds_per_frame),
                seconds_per_frame: timing.seconds_per_frame * device / own,
                is_continuous: timing.is_continuous || at > 0,
            };
            self.inward.push(count, |channel, samples| ports.read(channel, at, samples));
            self.inward.pull(made, &mut self.input, stride);
            blocks.run(&mut Planar { input: &self.input, output: &mut self.output, stride }, made, timing);
            self.outward.push(made, |channel, samples| {
                samples.copy_from_slice(&self.output[channel * stride..][..samples.len()]);
            });
            self.outward.pull(count, &mut self.converted, PIECE);
            for (channel, samples) in self.converted.chunks_exact(PIECE).enumerate() {
                ports.write(channel, at, &samples[..count]);
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::blocks::tests::{STEADY, wire};

    /// What is left of a sine from the device, after its way to a 48 kHz processor and back.
    fn round_trip(device_rate: u32, step: f64) -> Vec<f64> {
        let input: Vec<f32> = (0..12000).map(|frame| (f64::from(frame) * step).sin() as f32).collect();
        let (mut output, mut blocks) = (vec![0.0; input.len()], wire(None));
        let mut converter = Converter::new(&blocks, device_rate);
        for (input, output) in input.chunks(300).zip(output.chunks_mut(300)) {
            converter.run(&mut blocks, &mut Planar { input, output, stride: 300 }, 300, STEADY);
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
