//! Mel-frequency cepstral coefficients.

use std::f64::consts::TAU;

use linac_unit::prelude::*;

use super::{bank_rate, converting, frame, power};
use crate::spectral::frame::Frame;

inputs! {
    In {
        /// An FFT chain of size 1024, or 2048 at twice the usual sample rates.
        CHAIN "chain",
        /// How many coefficients, from 1 to 42. It is read once.
        COUNT "numcoeff" = 13.0,
    }
}

ugens! {
    /// Describes a timbre by its mel-frequency cepstral coefficients, from the first on, each about 0 to 1.
    "MFCC"(In) [kr] -> many => converting::<Mfcc>;
}

const BANDS: usize = 42;
/// The cosine transform's angles are whole steps of a turn divided by this.
const STEPS: usize = 4 * BANDS;

/// The bins at which the triangular bands start, peak and end: even in mels, from 80 Hz to 18 kHz.
fn corners(sample_rate: f64) -> [i32; BANDS + 2] {
    const KNEE: f64 = 700.0;
    let (lowest, highest) = (KNEE + 80.0, KNEE + 18_000.0);
    array_of(|corner| {
        let Some(step) = corner.checked_sub(1) else { return -1 };
        let hz = lowest * (highest / lowest).powf(step as f64 / BANDS as f64) - KNEE;
        // At 48 kHz the last one falls exactly on a bin.
        (hz * 1024.0 / sample_rate + 1e-9) as i32
    })
}

/// The level of one band, in decibels above the floor.
fn level(frame: Frame, [start, peak, end]: [i32; 3]) -> f32 {
    let weight = |bin: i32| {
        let foot = if bin <= peak { start } else { end };
        (bin - foot) as f32 / (peak - foot) as f32
    };
    let sum: f32 = (start + 1..end).map(|bin| power(frame, bin as usize) * weight(bin)).sum();
    10.0 * (math::max(1e-5, sum).log10() + 5.0)
}

struct Mfcc {
    count: usize,
    corners: [i32; BANDS + 2],
    cosines: [f32; STEPS],
}

impl Plain for Mfcc {
    const FIRST: First = First::Written;

    fn start(cx: &Cx) -> Started<Self> {
        Ok(Self {
            count: (cx.value(In::COUNT) as usize).clamp(1, BANDS),
            corners: corners(bank_rate(cx)),
            cosines: array_of(|step| math::sin_cos(TAU * step as f64 / STEPS as f64).1 as f32),
        })
    }

    fn run(&mut self, cx: &Cx) {
        let Some(frame) = frame(cx).map(Frame::complex) else { return };
        let levels: [f32; BANDS] =
            array_of(|band| level(frame, array_of(|corner| self.corners[band + corner])));
        for order in 1..=self.count {
            let cosine = |band: usize| self.cosines[(2 * band + 1) * order % STEPS];
            let sum: f32 = levels.iter().enumerate().map(|(band, level)| cosine(band) * level).sum();
            cx.output(order - 1).fill(0.25 * (sum * 0.01 + 1.0));
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_band_has_a_width_and_the_last_ends_at_18_khz() {
        for (rate, last) in [(44_100.0, 417), (48_000.0, 384)] {
            assert!(corners(rate).is_sorted_by(|a, b| a < b));
            assert_eq!(corners(rate)[BANDS + 1], last);
        }
    }
}
