//! Onset detection with adaptive whitening, after Stowell and Plumbley.

use std::f32::consts::{PI, TAU};
use std::f64::consts::LN_10;

use linac_unit::prelude::*;

use super::{Recent, converting, frame};
use crate::spectral::frame::Frame;

inputs! {
    In {
        /// An FFT chain, best of size 512.
        CHAIN "chain",
        /// How far the detection function must rise above its median.
        exact THRESHOLD "threshold" = 0.5,
        /// The detection function: 0 power, 1 magnitudes, 2 complex, 3 rectified complex, 4 phase,
        /// 5 weighted phase or 6 modified Kullback-Leibler. It is read at the first frame.
        FUNCTION "odftype" = 3.0,
        /// The time in which whitening forgets a peak by 20 dB, in seconds. It is read at the first frame.
        RELAX_TIME "relaxtime" = 1.0,
        /// The least peak that whitening divides by.
        FLOOR "floor" = 0.1,
        /// The least number of frames between onsets.
        MIN_GAP "mingap" = 10.0,
        /// How many frames the median spans, up to 4096. It is read at the first frame.
        MEDIAN_SPAN "medianspan" = 11.0,
        /// 0 turns whitening off.
        WHITENING "whtype"? = 1.0,
        /// Above 0, the output is the detection function itself. It is read once.
        RAW "rawodf"? = 0.0,
    }
}

ugens! {
    /// Gives 1 for a frame at each onset of a note or a sound.
    "Onsets"(In) [kr] -> 1 => |shape| converting::<Onsets>(shape).allocates();
}

const LONGEST_MEDIAN: usize = 4096;
/// The magnitude below which a bin's phase means nothing.
const FAINT: f32 = 0.01;
const FAINT_IF_WEIGHTED: f32 = 0.0001;

#[derive(Clone, Copy)]
enum Function {
    Power,
    Magnitudes,
    Complex { only_rises: bool },
    Phase { weighted: bool },
    Divergence,
}

impl Function {
    const ALL: [Self; 7] = [
        Self::Power,
        Self::Magnitudes,
        Self::Complex { only_rises: false },
        Self::Complex { only_rises: true },
        Self::Phase { weighted: false },
        Self::Phase { weighted: true },
        Self::Divergence,
    ];

    /// The factor that brings its values to about 0 to 1, for a frame of this size.
    fn scale(self, size: f64) -> f64 {
        let bins = size / 2.0 + 1.0;
        match self {
            Self::Power => 2560.0 / (bins * size),
            Self::Magnitudes => 113.137_085 / (bins * size.sqrt()),
            Self::Complex { .. } => 231.704_75 / size.powf(1.5),
            Self::Phase { weighted: false } => 5.12 / size,
            Self::Phase { weighted: true } => 115.852_375 / size.powf(1.5),
            Self::Divergence => 1.92 / size,
        }
    }

    fn value(self, ends: [f32; 2], bins: &[Bin]) -> f64 {
        let magnitudes = bins.iter().map(|bin| bin.now.magnitude).chain(ends);
        match self {
            Self::Power => total(magnitudes.map(|magnitude| magnitude * magnitude)),
            Self::Magnitudes => total(magnitudes),
            Self::Complex { only_rises } => {
                let counts = |bin: &&Bin| {
                    bin.now.magnitude > FAINT && !(only_rises && bin.now.magnitude < bin.before.magnitude)
                };
                total(bins.iter().filter(counts).map(|Bin { now, before, .. }| {
                    let (a, b) = (before.magnitude, now.magnitude);
                    // scsynth leaves the factor 2 out of the law of cosines.
                    (a * a + b * b - a * b * now.surprise(before).cos()).sqrt()
                }))
            }
            Self::Phase { weighted } => {
                let faint = if weighted { FAINT_IF_WEIGHTED } else { FAINT };
                // As in scsynth, each faint bin shifts the pairing of the later ones with their past.
                let pairs = bins.iter().map(|bin| bin.now).filter(|now| now.magnitude > faint).zip(bins);
                total(pairs.map(|(now, past)| {
                    now.surprise(&past.before).abs() * if weighted { now.magnitude } else { 1.0 }
                }))
            }
            Self::Divergence => {
                total(bins.iter().map(|bin| (1.0 + bin.now.magnitude / (bin.before.magnitude + FAINT)).ln()))
            }
        }
    }
}

fn total(terms: impl Iterator<Item = f32>) -> f64 {
    terms.map(f64::from).sum()
}

/// The same angle, from -π to π.
fn wrapped(angle: f32) -> f32 {
    if angle.abs() < PI { angle } else { angle + TAU * (1.0 + ((-PI - angle) * (1.0 / TAU)).floor()) }
}

/// A bin in one frame.
#[derive(Clone, Copy, Default)]
struct Reading {
    magnitude: f32,
    phase: f32,
    /// How far the phase has turned since the frame before.
    turn: f32,
}

impl Reading {
    /// How far the phase is from where a steady tone would have taken it.
    fn surprise(&self, before: &Self) -> f32 {
        wrapped(self.phase - before.phase - before.turn)
    }
}

#[derive(Default)]
struct Bin {
    now: Reading,
    before: Reading,
    peak: f32,
}

/// What depends on the size of the frames.
struct Detector {
    function: Function,
    scale: f64,
    /// How much of a peak is left after a frame.
    memory: f32,
    bins: Memory<Bin>,
    end_peaks: [f32; 2],
    recent: Recent,
}

impl Detector {
    fn new(cx: &Cx, frame: Frame) -> Started<Self> {
        let function = Function::ALL.get(to_int(cx.value(In::FUNCTION)) as usize);
        let function = *function.ok_or(Failure("its odftype is not from 0 to 6"))?;
        let size = frame.buffer.samples().len() as f64;
        let relax_samples = f64::from(cx.value(In::RELAX_TIME)) * cx.audio_timing().sample_rate;
        Ok(Self {
            function,
            scale: function.scale(size),
            memory: (-LN_10 * size / 2.0 / relax_samples).exp() as f32,
            bins: cx.allocate(frame.bins().len())?,
            end_peaks: [0.0; 2],
            recent: Recent::new(cx, (cx.value(In::MEDIAN_SPAN) as usize).min(LONGEST_MEDIAN), 0.0)?,
        })
    }

    /// The detection function's value for the next polar frame.
    fn measure(&mut self, cx: &Cx, frame: Frame) -> f32 {
        let (whitens, floor, memory) =
            (to_int(cx.value(In::WHITENING)) != 0, cx.value(In::FLOOR), self.memory);
        let whiten = |value: f32, peak: &mut f32| {
            let size = value.abs();
            if !whitens {
                return size;
            }
            *peak = if size < *peak { size + (*peak - size) * memory } else { size };
            (size / math::max(floor, *peak)).abs()
        };
        let ends = [0, 1].map(|end| whiten(frame.buffer.samples().get(end), &mut self.end_peaks[end]));
        for (bin, [magnitude, phase]) in self.bins.iter_mut().zip(frame.bins()) {
            let (magnitude, phase) = (whiten(magnitude.get(), &mut bin.peak), phase.get());
            (bin.before, bin.now) =
                (bin.now, Reading { magnitude, phase, turn: wrapped(phase - bin.now.phase) });
        }
        (self.function.value(ends, &self.bins) * self.scale) as f32
    }
}

struct Onsets {
    /// It is made at the first frame, as the chain may come from a bus and name no buffer until then.
    detector: Option<Detector>,
    is_raw: bool,
    last_excess: f32,
    /// The frames until there may be another onset.
    gap: i32,
}

impl Plain for Onsets {
    const FIRST: First = First::Written;

    fn start(cx: &Cx) -> Started<Self> {
        Ok(Self { detector: None, is_raw: cx.value(In::RAW) > 0.0, last_excess: 0.0, gap: 0 })
    }

    fn run(&mut self, cx: &Cx) {
        let Some(frame) = frame(cx).filter(|frame| !frame.buffer.is_empty()) else { return };
        if self.detector.is_none() {
            self.detector = Detector::new(cx, frame).map_err(|failure| cx.fail(failure)).ok();
        }
        let Some(detector) = &mut self.detector else { return };
        let value = detector.measure(cx, frame.polar());
        if self.is_raw {
            return cx.output(0).fill(value);
        }
        let [lower, upper] = detector.recent.push(value);
        let (excess, threshold) = (value - (lower + upper) * 0.5, cx.value(In::THRESHOLD));
        let was_low = std::mem::replace(&mut self.last_excess, excess) <= threshold;
        let is_onset = self.gap == 0 && was_low && excess > threshold;
        self.gap = if is_onset { to_int(cx.value(In::MIN_GAP)) } else { self.gap - i32::from(self.gap > 0) };
        cx.output(0).fill(is_onset.into());
    }
}
