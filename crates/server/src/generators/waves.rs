//! Sums of sines and of Chebyshev polynomials, and scaling to a peak.

use std::f64::consts::{FRAC_PI_2, TAU};
use std::iter::successors;

use linac_dsp::Samples;
use linac_protocol::Args;

use super::{GeneratorError, Job};

const NORMALIZE: i32 = 1;
const WAVETABLE: i32 = 2;
const CLEAR: i32 = 4;

/// How a buffer holds the points of a curve.
#[derive(Clone, Copy)]
enum Layout {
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

    fn scale_to(self, peak: f32, samples: Samples) {
        let points = samples.cells().chunks_exact(self.samples_per_point());
        let found = points.map(|point| Samples::from(point).iter().sum::<f32>().abs()).fold(0.0, f32::max);
        if found != 0.0 {
            let gain = peak / found;
            samples.write(samples.iter().map(|sample| sample * gain));
        }
    }
}

/// A curve in the making. It is built apart, so that a synth that plays the buffer hears no partial sum.
struct Sum {
    layout: Layout,
    samples: Vec<f32>,
}

impl Sum {
    fn points(&self) -> f64 {
        (self.samples.len() / self.layout.samples_per_point()) as f64
    }

    /// Adds `curve` at `first`, `first + step` and so on.
    fn add(&mut self, first: f64, step: f64, curve: impl Fn(f64) -> f64) {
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

    fn add_sine(&mut self, cycles: f64, amplitude: f64, phase: f64) {
        if amplitude != 0.0 {
            self.add(phase, cycles * TAU / self.points(), |angle| amplitude * angle.sin());
        }
    }
}

/// Reads the flags, then has `term` add to the sum until no argument is left. Terms count from 1.
fn fill(mut job: Job<'_>, term: fn(&mut Sum, f64, &mut Args<'_>)) -> Result<(), GeneratorError> {
    job.require_mono()?;
    let (flags, target) = (job.args.int(), job.target.samples);
    let layout = if flags & WAVETABLE == 0 { Layout::Plain } else { Layout::Wavetable };
    let samples = if flags & CLEAR == 0 { target.iter().collect() } else { vec![0.0; target.len()] };
    let mut sum = Sum { layout, samples };
    let mut number = 0.0;
    while !job.args.is_empty() {
        number += 1.0;
        term(&mut sum, number, &mut job.args);
    }
    let finished = Samples::from(&mut sum.samples[..]);
    if flags & NORMALIZE != 0 {
        layout.scale_to(1.0, finished);
    }
    target.copy_from(finished);
    Ok(())
}

/// Takes flags, then the amplitude of each harmonic.
pub fn harmonics(job: Job<'_>) -> Result<(), GeneratorError> {
    fill(job, |sum, harmonic, args| sum.add_sine(harmonic, args.float().into(), 0.0))
}

/// Takes flags, then the cycles per buffer and the amplitude of each partial.
pub fn partials(job: Job<'_>) -> Result<(), GeneratorError> {
    fill(job, |sum, _, args| sum.add_sine(args.float().into(), args.float().into(), 0.0))
}

/// Takes flags, then the cycles per buffer, the amplitude and the phase of each partial.
pub fn partials_with_phases(job: Job<'_>) -> Result<(), GeneratorError> {
    fill(job, |sum, _, args| sum.add_sine(args.float().into(), args.float().into(), args.float().into()))
}

/// Takes flags, then the amplitude of each polynomial. Each is shifted so that it maps silence to silence.
pub fn chebyshev(job: Job<'_>) -> Result<(), GeneratorError> {
    fill(job, |sum, order, args| {
        let amplitude = f64::from(args.float());
        let polynomial = |angle: f64| amplitude * (order * angle).cos();
        let at_zero = polynomial(FRAC_PI_2);
        // Rounding can carry the last point past 1, where there is no arc cosine.
        sum.add(-1.0, 2.0 / sum.points(), |x| polynomial(x.min(1.0).acos()) - at_zero);
    })
}

/// Adds 1 to each sample whose index has no digit 1 in base 3.
pub fn cantor_set(job: Job<'_>) -> Result<(), GeneratorError> {
    for (index, cell) in job.target.samples.cells().iter().enumerate() {
        if successors(Some(index), |&rest| (rest > 2).then_some(rest / 3)).all(|rest| rest % 3 != 1) {
            cell.set(cell.get() + 1.0);
        }
    }
    Ok(())
}

fn rescale(mut job: Job<'_>, layout: Layout) -> Result<(), GeneratorError> {
    layout.scale_to(if job.args.is_empty() { 1.0 } else { job.args.float() }, job.target.samples);
    Ok(())
}

/// Takes the peak that the samples should have, by default 1.
pub fn normalize(job: Job<'_>) -> Result<(), GeneratorError> {
    rescale(job, Layout::Plain)
}

/// Takes the peak that a wavetable's points should have, by default 1.
pub fn normalize_wavetable(job: Job<'_>) -> Result<(), GeneratorError> {
    rescale(job, Layout::Wavetable)
}

#[cfg(test)]
mod tests {
    use linac_protocol::message;

    use super::super::tests::{assert_near, run};
    use super::*;

    fn over_ones<const N: usize>(packet: Vec<u8>) -> [f32; N] {
        let mut target = [1.0; N];
        run(packet, &mut target, 1, &[]).unwrap();
        target
    }

    #[test]
    fn flags_clear_normalize_and_choose_the_layout() {
        assert_near(&over_ones::<4>(message!("sine1", 0, 0.5)), &[1.0, 1.5, 1.0, 0.5]);
        assert_near(&over_ones::<4>(message!("sine1", CLEAR, 0.5)), &[0.0, 0.5, 0.0, -0.5]);
        assert_near(&over_ones::<4>(message!("sine1", CLEAR | NORMALIZE, 0.5)), &[0.0, 1.0, 0.0, -1.0]);
        let table = over_ones::<8>(message!("sine1", CLEAR | NORMALIZE | WAVETABLE, 0.5));
        assert_near(&table, &[-1.0, 1.0, 2.0, -1.0, 1.0, -1.0, -2.0, 1.0]);
    }

    #[test]
    fn partials_have_their_own_frequency_and_phase() {
        assert_near(&over_ones::<4>(message!("sine2", CLEAR, 3, 2)), &[0.0, -2.0, 0.0, 2.0]);
        assert_near(&over_ones::<4>(message!("sine3", CLEAR, 2, 1, FRAC_PI_2)), &[1.0, -1.0, 1.0, -1.0]);
    }

    #[test]
    fn a_shaper_passes_through_zero_and_stays_finite() {
        assert_near(&over_ones::<4>(message!("cheby", CLEAR, 0, 1)), &[2.0, 0.5, 0.0, 0.5]);
        assert!(over_ones::<36>(message!("cheby", CLEAR | WAVETABLE, 1)).iter().all(|x| x.is_finite()));
    }

    #[test]
    fn the_cantor_set_lacks_its_middle_thirds() {
        assert_eq!(over_ones(message!("cantorFill")), [2.0, 1.0, 2.0, 1.0, 1.0, 1.0, 2.0, 1.0, 2.0]);
    }

    #[test]
    fn normalizing_measures_points() {
        assert_eq!(over_ones(message!("normalize", 0.25)), [0.25; 4]);
        assert_eq!(over_ones(message!("wnormalize")), [0.5; 4]);
    }

    #[test]
    fn stereo_is_refused() {
        assert_eq!(run(message!("sine1", 0, 1), &mut [0.0; 4], 2, &[]), Err(GeneratorError::NotMono(2)));
    }
}
