//! Onsets, as weighted sums of the ways in which a spectrum differs from the one before.

use linac_unit::prelude::*;

use super::{CHAIN, converting, frame};

inputs! {
    Jensen {
        /// An FFT chain.
        BUFFER "buffer",
        /// The weight of the rise in the spectral centroid.
        CENTROID "propsc" = 0.25,
        /// The weight of the rise in high-frequency energy.
        ENERGY "prophfe" = 0.25,
        /// The weight of the rise in high-frequency content.
        CONTENT "prophfc" = 0.25,
        /// The weight of the rise in spectral flux.
        FLUX "propsf" = 0.25,
        /// The sum above which there is an onset.
        exact THRESHOLD "threshold" = 1.0,
        /// The least time between onsets, in seconds.
        exact WAIT "waittime" = 0.04,
    }
    Hainsworth {
        /// An FFT chain.
        BUFFER "buffer",
        /// The weight of the mean rise of the lower bins, in octaves of magnitude.
        RISE "proph" = 0.0,
        /// The weight of the cosine distance between spectra.
        DISTANCE "propf" = 0.0,
        /// The sum above which there is an onset.
        exact THRESHOLD "threshold" = 1.0,
        /// The least time between onsets, in seconds.
        exact WAIT "waittime" = 0.04,
    }
}

ugens! {
    /// Gives 1 for a block at each onset, by the features of Jensen and Andersen.
    "PV_JensenAndersen"(Jensen) [ar] -> 1 => converting::<Detector<Features>>;
    /// Gives 1 for a block at each onset, by the measures of Hainsworth and of Foote.
    "PV_HainsworthFoote"(Hainsworth) [ar] -> 1 => converting::<Detector<Distances>>;
}

/// Keeps quotients finite.
const LEAST: f32 = 0.0001;

trait Measure: 'static {
    const START: Self;
    const THRESHOLD: usize;
    const WAIT: usize;

    /// How new a spectrum is, from the present and the last magnitude of each bin.
    fn novelty(&mut self, cx: &Cx, bins: impl ExactSizeIterator<Item = (f32, f32)>) -> f32;
}

/// The last frame's centroid, high-frequency energy and content, and flux.
struct Features([f32; 4]);

impl Measure for Features {
    const START: Self = Self([0.0; 4]);
    const THRESHOLD: usize = Jensen::THRESHOLD;
    const WAIT: usize = Jensen::WAIT;

    fn novelty(&mut self, cx: &Cx, bins: impl ExactSizeIterator<Item = (f32, f32)>) -> f32 {
        let per_bin = 1.0 / bins.len() as f32;
        let [mut total, mut moment, mut energy, mut content, mut flux] = [0.0; 5];
        for ((now, before), number) in bins.zip((1..).map(|number| number as f32)) {
            total += now;
            moment += number * now;
            // In scsynth, all but the first bin count as high.
            energy += if number > 1.0 { now } else { 0.0 };
            content += number * number * now;
            flux += (now - before).abs();
        }
        let features = [moment / total, energy, content * per_bin * per_bin, flux].map(|sum| sum * per_bin);
        let weights = cx.values([Jensen::CENTROID, Jensen::ENERGY, Jensen::CONTENT, Jensen::FLUX]);
        let before = std::mem::replace(&mut self.0, features);
        (0..features.len()).map(|at| weights[at] * (features[at] - before[at])).sum()
    }
}

struct Distances {
    last_length: f32,
}

impl Measure for Distances {
    const START: Self = Self { last_length: 1.0 };
    const THRESHOLD: usize = Hainsworth::THRESHOLD;
    const WAIT: usize = Hainsworth::WAIT;

    fn novelty(&mut self, cx: &Cx, bins: impl ExactSizeIterator<Item = (f32, f32)>) -> f32 {
        let [low, high] =
            [30.0, 5000.0].map(|hz| (hz / cx.audio_timing().sample_rate * bins.len() as f64) as usize);
        let [mut rise, mut energy, mut overlap] = [0.0_f32; 3];
        for (bin, (now, before)) in bins.enumerate() {
            if (low..high).contains(&bin) && now > before.max(LEAST) {
                rise += (now / before.max(LEAST)).log2();
            }
            energy += now * now;
            overlap += now * before;
        }
        let lengths = energy.sqrt() * std::mem::replace(&mut self.last_length, energy.sqrt());
        let (rise, distance) = (rise / (high - low) as f32, 1.0 - overlap / lengths.max(LEAST));
        cx.value(Hainsworth::RISE) * rise + cx.value(Hainsworth::DISTANCE) * distance
    }
}

struct Detector<M> {
    measure: M,
    magnitudes: Memory<f32>,
    /// The samples until there may be another onset.
    wait: i32,
}

impl<M: Measure> Plain for Detector<M> {
    const FIRST: First = First::Written;

    fn start(cx: &Cx) -> Started<Self> {
        let bins = cx.buffer(cx.value(CHAIN)).samples().len().saturating_sub(2) / 2;
        Ok(Self { measure: M::START, magnitudes: cx.allocate(bins)?, wait: 0 })
    }

    fn run(&mut self, cx: &Cx) {
        self.wait = self.wait.saturating_sub(cx.len() as i32);
        let is_onset = frame(cx).is_some_and(|frame| {
            let pairs = frame.polar().bins().iter().zip(self.magnitudes.iter_mut());
            let bins = pairs.map(|([now, _], before)| (now.get(), std::mem::replace(before, now.get())));
            self.measure.novelty(cx, bins) > cx.value(M::THRESHOLD) && self.wait <= 0
        });
        if is_onset {
            let wait = to_int(f64::from(cx.value(M::WAIT)) * cx.audio_timing().sample_rate);
            self.wait = wait.saturating_sub(cx.len() as i32);
        }
        cx.output(0).fill(is_onset.into());
    }
}
