//! Curves that are added into a buffer as the flags of `sine1` say.

use std::f64::consts::TAU;
use std::iter::successors;

use linac_dsp::Samples;

use super::{GeneratorError, Job};

pub(super) const NORMALIZE: i32 = 1;
pub(super) const WAVETABLE: i32 = 2;
pub(super) const CLEAR: i32 = 4;

/// How a buffer holds the points of a curve.
#[derive(Clone, Copy)]
pub enum Layout {
    Plain,
    /// Two samples for each point `a` and the next one `b`: `2a - b` and `b - a`.
    Wavetable,
}

impl Layout {
    fn samples_per_point(self) -> usize {
        match self {
            Self::Plain => 1,
            Self::Wavetable => 2,
        }
    }

    /// Scales the samples so that their largest point is `peak`, unless all are 0.
    pub fn scale_to(self, peak: f32, samples: Samples) {
        let points = samples.cells().chunks_exact(self.samples_per_point());
        let found = points.map(|point| Samples::from(point).iter().sum::<f32>().abs()).fold(0.0, f32::max);
        if found != 0.0 {
            let gain = peak / found;
            samples.write(samples.iter().map(|sample| sample * gain));
        }
    }
}

/// A curve in the making. It is built apart, so that a synth that plays the buffer hears no partial sum.
pub struct Sum {
    pub layout: Layout,
    normalizes: bool,
    pub samples: Vec<f32>,
}

impl Sum {
    /// Reads the flags, and starts from what they keep of the buffer.
    pub fn begin(job: &mut Job<'_>) -> Result<Self, GeneratorError> {
        job.require_mono()?;
        let (flags, target) = (job.args.int(), job.target.samples);
        let layout = if flags & WAVETABLE == 0 { Layout::Plain } else { Layout::Wavetable };
        let samples = if flags & CLEAR == 0 { target.iter().collect() } else { vec![0.0; target.len()] };
        Ok(Self { layout, normalizes: flags & NORMALIZE != 0, samples })
    }

    /// Puts the sum into its buffer.
    pub fn finish(mut self, job: &Job<'_>) {
        let finished = Samples::from(&mut self.samples[..]);
        if self.normalizes {
            self.layout.scale_to(1.0, finished);
        }
        job.target.samples.copy_from(finished);
    }

    /// How many points the buffer holds.
    pub fn points(&self) -> f64 {
        (self.samples.len() / self.layout.samples_per_point()) as f64
    }

    /// Adds `curve` at `first`, `first + step` and so on.
    pub fn add(&mut self, first: f64, step: f64, curve: impl Fn(f64) -> f64) {
        let mut values = successors(Some(first), |at| Some(at + step)).map(curve);
        let raise = |sample: &mut f32, by: f64| *sample = (f64::from(*sample) + by) as f32;
        match self.layout {
            Layout::Plain => self.samples.iter_mut().zip(values).for_each(|(sample, by)| raise(sample, by)),
            Layout::Wavetable => {
                let mut here = values.next().unwrap_or_default();
                for ([base, slope], next) in self.samples.as_chunks_mut().0.iter_mut().zip(values) {
                    raise(base, 2.0 * here - next);
                    raise(slope, next - here);
                    here = next;
                }
            }
        }
    }

    /// Adds a sine that turns `cycles` times over the buffer.
    pub fn add_sine(&mut self, cycles: f64, amplitude: f64, phase: f64) {
        if amplitude != 0.0 {
            self.add(phase, cycles * TAU / self.points(), |angle| amplitude * angle.sin());
        }
    }
}
