//! Sums of sines and of Chebyshev polynomials, and scaling to a peak.

use std::f64::consts::FRAC_PI_2;
use std::iter::successors;

use linac_protocol::Args;

use super::sum::{Layout, Sum};
use super::{GeneratorError, Job};

/// Reads the flags, then has `term` add to the sum until no argument is left. Terms count from 1.
fn fill(mut job: Job<'_>, term: fn(&mut Sum, f64, &mut Args<'_>)) -> Result<(), GeneratorError> {
    let mut sum = Sum::begin(&mut job)?;
    let mut number = 0.0;
    while !job.args.is_empty() {
        number += 1.0;
        term(&mut sum, number, &mut job.args);
    }
    sum.finish(&job);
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

    use super::super::sum::{CLEAR, NORMALIZE, WAVETABLE};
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
