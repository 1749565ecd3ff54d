//! Perceived loudness, from masked bands and equal-loudness contours.

use std::sync::Arc;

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
        Form::plain::<Loudness>().reads(Resource::Buffer(In::CHAIN)).takes_chains().preparing(bands())
    };
}

/// How many bins each band has, from bin 1 on: about one auditory filter's width.
#[rustfmt::skip]
const WIDTHS: [usize; 42] = [
    1, 1, 1, 1, 1, 1, 1, 1, 2, 2, 2, 2, 2, 3, 3, 3, 4, 4, 5, 5, 6, 6, 7, 8, 9, 10, 11, 13, 13, 15, 17, 19, 21, 24, 26,
    29, 32, 36, 40, 45, 50, 29,
];
/// Turns a bin's power into a squared sound pressure.
const CALIBRATION: f32 = 76_032.94;
/// The loudness levels that have a contour.
const PHONS: [f32; 11] = [2.0, 10.0, 20.0, 30.0, 40.0, 50.0, 60.0, 70.0, 80.0, 90.0, 100.0];

/// For each band, the level that sounds as loud as each of [`PHONS`], in hundredths of a dB. These are the figures of
/// Nick Collins's `Loudness` in SuperCollider; the formula of ISO 226 is half a dB away from them.
#[rustfmt::skip]
const CONTOURS: [[i16; PHONS.len()]; WIDTHS.len()] = [
    [4788, 5968, 6855, 7548, 8171, 8754, 9324, 9884, 10444, 10994, 11531],
    [2904, 4178, 5198, 6018, 6751, 7454, 8134, 8797, 9461, 10121, 10774],
    [2072, 3283, 4344, 5218, 6024, 6789, 7534, 8270, 8997, 9723, 10449],
    [1587, 2714, 3784, 4694, 5544, 6357, 7151, 7934, 8714, 9497, 10237],
    [1264, 2324, 3391, 4327, 5207, 6057, 6887, 7710, 8524, 9344, 10090],
    [1031, 2043, 3103, 4054, 4959, 5833, 6689, 7543, 8389, 9234, 10080],
    [851, 1823, 2883, 3841, 4765, 5659, 6542, 7416, 8289, 9161, 10033],
    [714, 1655, 2711, 3679, 4616, 5527, 6429, 7324, 8215, 9106, 9997],
    [552, 1458, 2507, 3488, 4440, 5373, 6295, 7218, 8131, 9044, 9957],
    [398, 1269, 2310, 3299, 4269, 5227, 6166, 7115, 8054, 8993, 9931],
    [299, 1143, 2176, 3173, 4149, 5122, 6088, 7051, 8011, 8970, 9930],
    [235, 1058, 2083, 3086, 4068, 5051, 6033, 7008, 7983, 8958, 9932],
    [205, 1012, 2027, 3035, 4022, 5010, 5997, 6982, 7967, 8952, 9938],
    [200, 993, 2000, 3007, 4000, 4993, 5987, 6980, 7973, 8967, 9960],
    [219, 1000, 2000, 3000, 4000, 5000, 5999, 6999, 7998, 8998, 9997],
    [271, 1056, 2061, 3071, 4076, 5081, 6086, 7096, 8101, 9106, 10117],
    [311, 1105, 2119, 3141, 4153, 5164, 6175, 7195, 8205, 9215, 10233],
    [239, 1069, 2114, 3152, 4173, 5195, 6211, 7231, 8246, 9256, 10259],
    [150, 1011, 2082, 3132, 4162, 5192, 6212, 7232, 8252, 9263, 10256],
    [-17, 850, 1927, 2977, 4007, 5037, 6057, 7077, 8097, 9113, 10123],
    [-180, 696, 1777, 2829, 3861, 4891, 5913, 6933, 7953, 8971, 9986],
    [-342, 549, 1636, 2694, 3731, 4761, 5788, 6808, 7828, 8841, 9839],
    [-473, 438, 1534, 2599, 3639, 4671, 5701, 6721, 7741, 8751, 9741],
    [-573, 363, 1474, 2548, 3588, 4626, 5656, 6676, 7696, 8706, 9696],
    [-624, 333, 1459, 2539, 3584, 4622, 5652, 6672, 7692, 8704, 9700],
    [-609, 362, 1503, 2583, 3637, 4670, 5700, 6720, 7740, 8757, 9768],
    [-532, 444, 1590, 2670, 3728, 4760, 5790, 6810, 7830, 8852, 9878],
    [-349, 617, 1752, 2832, 3885, 4922, 5952, 6972, 7992, 9020, 10061],
    [-81, 858, 1973, 3044, 4090, 5124, 6152, 7169, 8187, 9215, 10263],
    [291, 1182, 2264, 3317, 4353, 5373, 6396, 7409, 8422, 9445, 10489],
    [668, 1519, 2571, 3603, 4625, 5631, 6645, 7649, 8654, 9672, 10715],
    [1043, 1865, 2894, 3902, 4901, 5898, 6893, 7878, 8869, 9883, 10936],
    [1356, 2165, 3178, 4168, 5145, 6131, 7107, 8073, 9048, 10051, 11101],
    [1436, 2291, 3319, 4309, 5271, 6237, 7192, 8138, 9088, 10056, 11056],
    [1506, 2390, 3423, 4405, 5348, 6290, 7221, 8143, 9065, 9993, 10934],
    [1536, 2390, 3389, 4331, 5240, 6142, 7029, 7918, 8800, 9669, 10517],
    [1560, 2390, 3360, 4270, 5150, 6020, 6870, 7730, 8580, 9400, 10170],
    [1560, 2390, 3360, 4270, 5150, 6020, 6870, 7730, 8580, 9400, 10170],
    [1560, 2390, 3360, 4270, 5150, 6020, 6870, 7730, 8580, 9400, 10170],
    [1560, 2390, 3360, 4270, 5150, 6020, 6870, 7730, 8580, 9400, 10170],
    [1560, 2390, 3360, 4270, 5150, 6020, 6870, 7730, 8580, 9400, 10170],
    [1560, 2390, 3360, 4270, 5150, 6020, 6870, 7730, 8580, 9400, 10170],
];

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

fn bands() -> Arc<Bands> {
    let mut end = 1;
    Arc::new(std::array::from_fn(|band| {
        end += WIDTHS[band];
        Band { bins: end - WIDTHS[band]..end, contours: CONTOURS[band].map(|level| f32::from(level) / 100.0) }
    }))
}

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
        let bands = bands();
        let band_of = |bin| bands.iter().find(|band| band.bins.contains(&bin)).unwrap();
        assert!((band_of(23).phons(40.0) - 40.0).abs() < 0.05);
        assert!(band_of(2).phons(40.0) < 10.0);
    }

    #[test]
    fn every_band_s_contours_rise() {
        assert!(bands().iter().all(|band| band.contours.is_sorted_by(|a, b| a < b)));
    }
}
