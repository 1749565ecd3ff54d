//! Perceived loudness, from masked bands and the equal-loudness contours of ISO 226:2003.

use std::sync::{Arc, LazyLock};

use linac_unit::prelude::*;

use super::{frame, power};

inputs! {
    In {
        /// An FFT chain of size 1024, or 2048 at twice the usual sample rates.
        CHAIN "chain",
        /// The share of a bin's power that spreads to the next one up, within a band.
        SPECTRAL_MASK "smask" = 0.25,
        /// The most that a band's level falls in a frame, in phons.
        TEMPORAL_MASK "tmask" = 1.0,
    }
}

ugens! {
    /// How loud a sound seems, in sones.
    "Loudness"(In) [kr] -> 1 => |_| {
        Form::plain::<Loudness>().reads(Resource::Buffer(In::CHAIN)).preparing(BANDS.clone())
    };
}

/// How many bins each band has, from bin 1 on: about one auditory filter's width.
#[rustfmt::skip]
const WIDTHS: [usize; 42] = [
    1, 1, 1, 1, 1, 1, 1, 1, 2, 2, 2, 2, 2, 3, 3, 3, 4, 4, 5, 5, 6, 6, 7, 8, 9, 10, 11, 13, 13, 15, 17, 19, 21, 24, 26,
    29, 32, 36, 40, 45, 50, 29,
];
const BIN_WIDTH: f64 = 44_100.0 / 1024.0;
/// Turns a bin's power into a squared sound pressure.
const CALIBRATION: f32 = 76_032.94;
/// The loudness levels that have a contour.
const PHONS: [f32; 11] = [2.0, 10.0, 20.0, 30.0, 40.0, 50.0, 60.0, 70.0, 80.0, 90.0, 100.0];

/// The standard's parameters: a frequency in Hz, the exponent of loudness, and the ear's gain and threshold in dB.
#[rustfmt::skip]
const ISO_226: [[f64; 4]; 26] = [
    [40.0, 0.455, -19.1, 51.1], [50.0, 0.432, -15.9, 44.0], [63.0, 0.409, -13.0, 37.5], [80.0, 0.387, -10.3, 31.5],
    [100.0, 0.367, -8.1, 26.5], [125.0, 0.349, -6.2, 22.1], [160.0, 0.330, -4.5, 17.9], [200.0, 0.315, -3.1, 14.4],
    [250.0, 0.301, -2.0, 11.4], [315.0, 0.288, -1.1, 8.6], [400.0, 0.276, -0.4, 6.2], [500.0, 0.267, 0.0, 4.4],
    [630.0, 0.259, 0.3, 3.0], [800.0, 0.253, 0.5, 2.2], [1000.0, 0.250, 0.0, 2.4], [1250.0, 0.246, -2.7, 3.5],
    [1600.0, 0.244, -4.1, 1.7], [2000.0, 0.243, -1.0, -1.3], [2500.0, 0.243, 1.7, -4.2], [3150.0, 0.243, 2.5, -6.0],
    [4000.0, 0.242, 1.2, -5.4], [5000.0, 0.242, -2.1, -1.5], [6300.0, 0.245, -7.1, 6.0], [8000.0, 0.254, -11.2, 12.6],
    [10_000.0, 0.271, -10.7, 13.9], [12_500.0, 0.301, -3.1, 12.3],
];

/// The level in dB at which a tone has this loudness level. Beyond the standard's frequencies it stays flat.
fn contour(hz: f64, phons: f32) -> f32 {
    let above = ISO_226.partition_point(|row| row[0] < hz).clamp(1, ISO_226.len() - 1);
    let [(low_hz, low), (high_hz, high)] =
        [ISO_226[above - 1], ISO_226[above]].map(|[hz, exponent, gain, threshold]| {
            let at_threshold = (0.4 * 10_f64.powf((threshold + gain) / 10.0 - 9.0)).powf(exponent);
            let excitation = 0.00447 * (10_f64.powf(0.025 * f64::from(phons)) - 1.15) + at_threshold;
            (hz, 10.0 / exponent * excitation.log10() - gain + 94.0)
        });
    (low + (high - low) * ((hz - low_hz) / (high_hz - low_hz)).clamp(0.0, 1.0)) as f32
}

struct Band {
    bins: std::ops::Range<usize>,
    /// The level in dB for each of [`PHONS`].
    contours: [f32; PHONS.len()],
}

impl Band {
    fn phons(&self, decibels: f32) -> f32 {
        match self.contours.partition_point(|&level| level <= decibels) {
            0 => 0.0,
            above if above == PHONS.len() => PHONS[above - 1],
            above => {
                let (low, high) = (self.contours[above - 1], self.contours[above]);
                math::lerp((decibels - low) / (high - low), PHONS[above - 1], PHONS[above])
            }
        }
    }
}

type Bands = [Band; WIDTHS.len()];

static BANDS: LazyLock<Arc<Bands>> = LazyLock::new(|| {
    let mut end = 1;
    Arc::new(WIDTHS.map(|width| {
        end += width;
        let centre = (end as f64 - (width + 1) as f64 / 2.0) * BIN_WIDTH;
        Band { bins: end - width..end, contours: PHONS.map(|phons| contour(centre, phons)) }
    }))
});

struct Loudness {
    /// Each band's loudness level, in phons.
    levels: [f32; WIDTHS.len()],
}

impl Plain for Loudness {
    fn start(_: &Cx) -> Started<Self> {
        Ok(Self { levels: [0.0; WIDTHS.len()] })
    }

    fn run(&mut self, cx: &Cx) {
        let Some(frame) = frame(cx) else { return };
        let Some(bands) = cx.prepared::<Bands>() else { return };
        let [spread, fall] = cx.values([In::SPECTRAL_MASK, In::TEMPORAL_MASK]);
        let mut intensity = 0.001;
        for (band, level) in bands.iter().zip(&mut self.levels) {
            let (mut masked, mut sum) = (0.0, 0.0);
            for bin in band.bins.clone() {
                masked = math::max(masked * spread, power(frame, bin));
                sum += masked;
            }
            *level = math::max(band.phons(10.0 * (sum * CALIBRATION + 0.001).log10()), *level - fall);
            intensity += 10_f32.powf(0.1 * *level) - 0.001;
        }
        // 40 phons are a sone, and each 10 more double it.
        cx.output(0).fill((intensity.log10() - 4.0).exp2());
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn phons_are_decibels_at_one_kilohertz_and_bass_needs_more() {
        assert!(PHONS.iter().all(|&phons| (contour(1000.0, phons) - phons).abs() < 0.05));
        assert!((contour(100.0, 40.0) - 64.4).abs() < 0.05);
    }

    #[test]
    fn every_band_s_contours_rise() {
        assert!(BANDS.iter().all(|band| band.contours.is_sorted_by(|a, b| a < b)));
    }
}
