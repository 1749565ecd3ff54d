//! How loud the sound is that reaches the device.

use crate::meters::AtomicF64;

/// The channels that are measured.
const MAX_CHANNELS: usize = 64;
/// How quickly a peak is forgotten, in nepers a second: about 30 dB.
const PEAK_FALL: f64 = 3.5;
/// The time constant of the mean square, in seconds.
const RMS_SECONDS: f64 = 0.125;
/// Below this a peak is silence, and is not left to decay into denormals.
const SILENCE: f64 = 1e-7;

/// The output's levels. The audio thread keeps them, and any thread may read them.
#[derive(Debug)]
pub struct Levels {
    /// Each channel's falling peak and its mean square.
    channels: [[AtomicF64; 2]; MAX_CHANNELS],
    /// The falling peak of the factor by which the limiter turns down. It is 0 without a limiter.
    limiting: AtomicF64,
}

impl Default for Levels {
    fn default() -> Self {
        Self { channels: std::array::from_fn(|_| Default::default()), limiting: AtomicF64::default() }
    }
}

impl Levels {
    /// The recent peak and the RMS of each of the first 64 channels.
    pub fn channels(&self) -> impl Iterator<Item = [f32; 2]> {
        self.channels.iter().map(|[peak, square]| [peak.get() as f32, square.get().sqrt() as f32])
    }

    /// The decibels by which the limiter has lately turned the sound down, if there is a limiter.
    pub fn gain_reduction(&self) -> Option<f32> {
        Some(self.limiting.get()).filter(|&factor| factor > 0.0).map(|factor| 20.0 * factor.log10() as f32)
    }

    /// Measures a block of `frames` finite samples a channel, to which a limiter may have applied a gain.
    pub(crate) fn note(&self, block: &[f32], frames: usize, sample_rate: u32, limiter_gain: Option<f32>) {
        let seconds = frames as f64 / f64::from(sample_rate);
        let (peak_kept, square_kept) = ((-PEAK_FALL * seconds).exp(), (-seconds / RMS_SECONDS).exp());
        for ([peak, square], samples) in self.channels.iter().zip(block.chunks_exact(frames)) {
            // The bits of a size are ordered as the size is, and integers compare in vectors.
            let now = f32::from_bits(samples.iter().map(|sample| sample.abs().to_bits()).max().unwrap_or(0));
            let held = f64::from(now).max(peak.get() * peak_kept);
            if held < SILENCE {
                peak.set(0.0);
                square.set(0.0);
                continue;
            }
            let mean = samples.iter().map(|&sample| f64::from(sample).powi(2)).sum::<f64>() / frames as f64;
            peak.set(held);
            square.set(mean + square_kept * (square.get() - mean));
        }
        if let Some(gain) = limiter_gain {
            self.limiting.set(f64::from(gain).recip().max(self.limiting.get() * peak_kept));
        }
    }
}
