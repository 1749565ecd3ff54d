//! Csound's GEN20, GEN07 and GEN30: windows, straight lines and ranges of harmonics.

use std::f64::consts::PI;

use linac_dsp::tables::table_length;
use rustfft::FftPlannerScalar;
use rustfft::num_complex::Complex64;

use super::sum::{Layout, Sum};
use super::{GeneratorError, Job};

type Outcome<T> = Result<T, GeneratorError>;

fn unfit<T>(reason: impl Into<String>) -> Outcome<T> {
    Err(GeneratorError::Unfit(reason.into()))
}

/// The next argument, if there is one.
fn optional(job: &mut Job<'_>, name: &str) -> Outcome<Option<f64>> {
    let Some(argument) = job.args.next() else { return Ok(None) };
    match argument.float() {
        Some(value) if value.is_finite() => Ok(Some(value.into())),
        _ => unfit(format!("the {name} must be a finite number")),
    }
}

fn required(job: &mut Job<'_>, name: &str) -> Outcome<f64> {
    optional(job, name)?.map_or_else(|| unfit(format!("the {name} is missing")), Ok)
}

/// Reads the flags, and adds the points that `table` makes for a length: so many, and then a guard point.
fn fill(mut job: Job<'_>, table: fn(&mut Job<'_>, usize) -> Outcome<Vec<f64>>) -> Outcome<()> {
    let mut sum = Sum::begin(&mut job)?;
    let (len, period) = match sum.layout {
        Layout::Plain => (table_length(sum.samples.len()), usize::MAX),
        Layout::Wavetable => (sum.points() as usize, sum.points() as usize),
    };
    if len == 0 {
        return unfit("the buffer is too short to hold a point");
    }
    let points = table(&mut job, len)?;
    sum.add(0.0, 1.0, |at| points[at as usize % period]);
    sum.finish(&job);
    Ok(())
}

/// The modified Bessel function I₀, by its series, which overflows beyond 713.
fn bessel(x: f64) -> f64 {
    let (mut sum, mut term, mut order) = (1.0_f64, 1.0, 0.0);
    while term > sum * f64::EPSILON {
        order += 1.0;
        term *= (x / (2.0 * order)).powi(2);
        sum += term;
    }
    sum
}

/// A window of Csound's `kind`, over positions from -1 to 1.
fn window_curve(kind: i32, shape: Option<f64>) -> Outcome<Box<dyn Fn(f64) -> f64>> {
    let cosines = |weights: &'static [f64]| {
        Box::new(move |u: f64| weights.iter().zip(0..).map(|(w, k)| w * (PI * f64::from(k) * u).cos()).sum())
    };
    let (width, beta) = (shape.unwrap_or(1.0), shape.unwrap_or(0.0));
    Ok(match kind {
        1 => cosines(&[0.54, 0.46]),
        2 => cosines(&[0.5, 0.5]),
        3 => Box::new(|u| 1.0 - u.abs()),
        4 => cosines(&[0.42, 0.5, 0.08]),
        // Textbooks have 0.35875.
        5 => cosines(&[0.35878, 0.48829, 0.14128, 0.01168]),
        6 if width == 0.0 => return unfit("a Gaussian window's shape may not be 0"),
        6 => Box::new(move |u| (-18.0 * (u / width).powi(2)).exp()),
        7 if beta.abs() > 700.0 => return unfit("a Kaiser window's shape may not be beyond 700"),
        7 => {
            let peak = bessel(beta);
            Box::new(move |u| bessel(beta * (1.0 - u * u).sqrt()) / peak)
        }
        8 => cosines(&[1.0]),
        9 => {
            Box::new(move |u| if width * u == 0.0 { 1.0 } else { (PI * width * u).sin() / (PI * width * u) })
        }
        _ => return unfit(format!("the window type {kind} is not from 1 to 9")),
    })
}

/// Takes flags, a type, and optionally a peak and a shape.
pub fn window(job: Job<'_>) -> Outcome<()> {
    fill(job, |job, len| {
        let (kind, peak) = (required(job, "window type")?, optional(job, "peak")?.unwrap_or(1.0));
        let curve = window_curve(kind as i32, optional(job, "shape")?)?;
        Ok((0..=len).map(|at| peak * curve(2.0 * at as f64 / len as f64 - 1.0)).collect())
    })
}

/// Takes flags and a level, then a length in points and a level for each segment.
pub fn lines(job: Job<'_>) -> Outcome<()> {
    fill(job, |job, len| {
        let mut from = required(job, "first level")?;
        let mut segment = Some((required(job, "first length")?, required(job, "second level")?));
        let (mut points, mut goal) = (Vec::with_capacity(len + 1), 0.0);
        while let Some((length, to)) = segment {
            let length = length.trunc();
            if length < 0.0 {
                return unfit(format!("the length {length} is negative"));
            }
            let count = (length as usize).min(len + 1 - points.len());
            points.extend((0..count).map(|at| from + (to - from) * at as f64 / length));
            goal = if length > 0.0 { to } else { goal };
            (from, segment) = (to, optional(job, "length")?.zip(optional(job, "level")?));
        }
        let rest = if points.len() == len { goal } else { 0.0 };
        points.resize(len + 1, rest);
        Ok(points)
    })
}

/// The gain of each harmonic from 0 to `top`. With `smooth`, the fractions of the bounds fade the outermost.
fn harmonic_gains(lowest: f64, highest: f64, smooth: bool, top: usize) -> Vec<f64> {
    let mut gains = vec![0.0; top + 1];
    if highest < 0.0 || lowest > top as f64 {
        return gains;
    }
    let [lowest, highest] = [lowest, highest].map(|bound| bound.clamp(0.0, top as f64));
    let slack = if top < 10_000 { 0.01 } else { 0.1 };
    let (first, last) =
        if smooth { (lowest, highest + 1.0) } else { (lowest + 1.0 - slack, highest + slack) };
    let (first, last) = (first as usize, last as usize);
    gains.iter_mut().take(last + 1).skip(first).for_each(|gain| *gain = 1.0);
    if smooth {
        gains[first] *= 1.0 - lowest.fract();
        if let Some(gain) = gains.get_mut(last) {
            *gain *= highest.fract();
        }
    }
    gains
}

/// Takes flags, a source buffer, its lowest and highest harmonic to keep, and optionally whether to fade those.
pub fn bandlimit(job: Job<'_>) -> Outcome<()> {
    fill(job, |job, len| {
        let source = job.source()?;
        if source.channels != 1 || source.samples.is_empty() {
            return unfit("the source buffer must hold one channel");
        }
        let (lowest, highest) = (required(job, "lowest harmonic")?, required(job, "highest harmonic")?);
        let smooth = optional(job, "smooth flag")?.is_some_and(|flag| flag != 0.0);
        let source_len = table_length(source.frames());
        // The planners with vectors take half a minute longer to compile.
        let mut planner = FftPlannerScalar::new();
        let mut found: Vec<_> =
            source.samples.iter().map(|point| Complex64::from(f64::from(point))).collect();
        found.resize(source_len, Complex64::ZERO);
        planner.plan_fft_forward(source_len).process(&mut found);
        let mut kept = vec![Complex64::ZERO; len];
        for (harmonic, gain) in
            harmonic_gains(lowest, highest, smooth, len.min(source_len) / 2).iter().enumerate()
        {
            // The others stand for their mirror images too.
            let images = if harmonic == 0 || 2 * harmonic == len { 1.0 } else { 2.0 };
            kept[harmonic] = found[harmonic] * (images * gain / source_len as f64);
        }
        planner.plan_fft_inverse(len).process(&mut kept);
        let mut points: Vec<_> = kept.iter().map(|point| point.re).collect();
        points.push(points[0]);
        Ok(points)
    })
}

#[cfg(test)]
mod tests {
    use linac_protocol::message;

    use super::super::tests::{assert_near, run};

    fn table<const N: usize>(packet: Vec<u8>, source: &[f32]) -> [f32; N] {
        let mut target = [9.0; N];
        run(packet, &mut target, 1, source).unwrap();
        target
    }

    #[test]
    fn a_window_reaches_the_guard_point() {
        assert_near(&table::<5>(message!("window", 4, 2, 2), &[]), &[0.0, 1.0, 2.0, 1.0, 0.0]);
        assert_near(&table::<4>(message!("window", 4, 3), &[]), &[0.0, 0.5, 1.0, 0.5]);
    }

    #[test]
    fn lines_jump_and_end_in_zeros_or_at_their_goal() {
        assert_near(&table::<5>(message!("lines", 4, 1, 4, -1, 0, 7), &[]), &[1.0, 0.5, 0.0, -0.5, -1.0]);
        assert_near(&table::<5>(message!("lines", 4, 0, 2, 1, 0, 3, 1, 4), &[]), &[0.0, 0.5, 3.0, 0.0, 0.0]);
    }

    #[test]
    fn bandlimit_keeps_a_range_of_harmonics_at_any_length() {
        let offset_and_cosine = [3.0, 2.0, 1.0, 2.0];
        let kept = table::<6>(message!("bandlimit", 4, 1, 1, 1), &offset_and_cosine);
        assert_near(&kept, &[1.0, 0.5, -0.5, -1.0, -0.5, 0.5]);
    }

    #[test]
    fn bad_arguments_are_named() {
        for (packet, cause) in [
            (message!("window", 4, 10), "type 10"),
            (message!("window", 4), "type is missing"),
            (message!("lines", 4, 0, -2, 1), "-2 is negative"),
            (message!("bandlimit", 4, 5, 1, 2), "buffer 5"),
        ] {
            let error = run(packet, &mut [0.0; 8], 1, &[]).unwrap_err();
            assert!(error.to_string().contains(cause), "{error}");
        }
    }
}
