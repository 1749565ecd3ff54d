//! Fourier transforms of real signals, in scsynth's packed format: the offset, the Nyquist bin, and then the real and
//! imaginary part of each bin between them.
//!
//! The even and odd samples are taken as one complex signal of half the size, and its spectrum is then untangled.

use std::f64::consts::TAU;
use std::ops::RangeInclusive;
use std::sync::{Arc, OnceLock};

use rustfft::FftPlanner;
use rustfft::num_complex::Complex;

use crate::{F32, Lanes, MAX_LANES, Samples, SimdLevel, at_level};

/// The sizes that there are transforms for, if they are powers of two.
pub const SIZES: RangeInclusive<usize> = 8..=1 << 18;

/// The longest complex signal that has a plan of its own. Plans for all sizes would take 4 MiB of twiddle factors,
/// which few patches ever use, so longer signals are [halved](Fft::transform) down to this.
const LONGEST_PLANNED: usize = 1 << 14;

static PLANS: OnceLock<Vec<Fft>> = OnceLock::new();

/// Makes the transforms, unless they have been made. Call it off the audio thread, as when a form is chosen.
pub fn prepare() {
    PLANS.get_or_init(|| {
        let (mut planner, widest, largest) = (FftPlanner::new(), SimdLevel::preferred(), *SIZES.end());
        let sines: Vec<_> =
            (0..=largest / 4).map(|at| (at as f64 * TAU / largest as f64).sin() as f32).collect();
        let plan = |size: usize| Fft {
            forward: planner.plan_fft_forward(LONGEST_PLANNED.min(size / 2)),
            inverse: planner.plan_fft_inverse(LONGEST_PLANNED.min(size / 2)),
            sines: sines.iter().copied().step_by(largest / size).collect(),
            level: if size / 4 >= MAX_LANES { widest } else { SimdLevel::SCALAR },
        };
        (SIZES.start().ilog2()..=SIZES.end().ilog2()).map(|bits| 1 << bits).map(plan).collect()
    });
}

/// The spectrum of a signal, if its length is a power of two among the [`SIZES`]. It allocates.
pub fn spectrum_of(signal: &[f32]) -> Option<Vec<f32>> {
    prepare();
    let (fft, mut spectrum) = (Fft::of(signal.len())?, vec![0.0; signal.len()]);
    let fill = |room: &mut [f32]| room.copy_from_slice(signal);
    fft.forward(&mut vec![0.0; 4 * signal.len()], fill, spectrum.as_mut_slice().into());
    Some(spectrum)
}

/// The magnitude of each bin of a spectrum, from the offset to the Nyquist bin.
pub fn magnitudes(spectrum: &[f32]) -> Vec<f32> {
    let Some(([offset, nyquist], bins)) = spectrum.as_chunks().0.split_first() else { return Vec::new() };
    let between = bins.iter().map(|[real, imaginary]| real.hypot(*imaginary));
    [offset.abs()].into_iter().chain(between).chain([nyquist.abs()]).collect()
}

/// The transforms of one size. Each needs scratch of four times the size, and does nothing without it.
pub struct Fft {
    forward: Arc<dyn rustfft::Fft<f32>>,
    inverse: Arc<dyn rustfft::Fft<f32>>,
    /// The first quarter of a cycle of the size, with both its ends.
    sines: Box<[f32]>,
    level: SimdLevel,
}

impl Fft {
    /// The transforms of a size, if there are any and they have been [`prepare`]d.
    pub fn of(size: usize) -> Option<&'static Self> {
        let index = size.checked_ilog2()?.checked_sub(SIZES.start().ilog2())?;
        PLANS.get()?.get(index as usize).filter(|_| size.is_power_of_two())
    }

    /// How many samples it takes.
    pub fn size(&self) -> usize {
        4 * (self.sines.len() - 1)
    }

    /// Sets `spectrum` to that of the signal that `fill` writes.
    pub fn forward(&self, scratch: &mut [f32], fill: impl FnOnce(&mut [f32]), spectrum: Samples) {
        let Some([signal, tangled, spare]) = self.divide(scratch, self.forward.get_outofplace_scratch_len())
        else {
            return;
        };
        fill(signal);
        self.transform(signal, tangled, spare, false);
        let ends = [tangled[0] + tangled[1], tangled[0] - tangled[1]];
        let (from, to, sines, inverse) = (tangled.into(), spectrum, &*self.sines, false);
        at_level!(self.level, mirror(from: Samples, to: Samples, sines: &[f32], inverse: bool));
        spectrum.write(ends);
    }

    /// The signal of `spectrum`, times the size.
    pub fn inverse<'a>(&self, scratch: &'a mut [f32], spectrum: Samples) -> &'a mut [f32] {
        let Some([signal, tangled, spare]) = self.divide(scratch, self.inverse.get_outofplace_scratch_len())
        else {
            return &mut [];
        };
        let (from, to, sines, inverse) = (spectrum, Samples::from(&mut *tangled), &*self.sines, true);
        at_level!(self.level, mirror(from: Samples, to: Samples, sines: &[f32], inverse: bool));
        to.write([from.get(0) + from.get(1), from.get(0) - from.get(1)]);
        self.transform(tangled, signal, spare, true);
        signal
    }

    /// Transforms complex numbers, and spoils `input`. A long signal takes a radix-2 step of decimation in time.
    fn transform(&self, input: &mut [f32], output: &mut [f32], spare: &mut [f32], inverse: bool) {
        let len = input.len() / 2;
        let Some(half) = Self::of(len).filter(|_| len > LONGEST_PLANNED) else {
            let plan = if inverse { &self.inverse } else { &self.forward };
            return plan.process_outofplace_with_scratch(
                as_complex(input),
                as_complex(output),
                as_complex(spare),
            );
        };
        let (even, odd) = output.split_at_mut(len);
        let places = as_complex(even).iter_mut().zip(as_complex(odd));
        places.zip(as_complex(input).as_chunks().0).for_each(|((even, odd), pair)| [*even, *odd] = *pair);
        let (low, high) = input.split_at_mut(len);
        half.transform(even, low, spare, inverse);
        half.transform(odd, high, spare, inverse);
        let (from, to, sines) = (input.into(), output.into(), &*half.sines);
        at_level!(self.level, butterflies(from: Samples, to: Samples, sines: &[f32], inverse: bool));
    }

    /// Room for a signal, its spectrum, and so many complex numbers.
    fn divide<'a>(&self, scratch: &'a mut [f32], spare: usize) -> Option<[&'a mut [f32]; 3]> {
        let (signal, rest) = scratch.split_at_mut_checked(self.size())?;
        let (spectrum, rest) = rest.split_at_mut_checked(self.size())?;
        Some([signal, spectrum, rest.get_mut(..2 * spare)?])
    }
}

#[inline(always)]
fn sines_from<L: Lanes>(sines: &[f32], first: usize) -> F32<L> {
    let sines = &sines[first..first + L::COUNT];
    F32::from_fn(
        #[inline(always)]
        |lane| sines[lane],
    )
}

/// Joins the spectra of the even and of the odd samples, which are the two halves of `from`.
#[inline(always)]
fn butterflies<L: Lanes>(from: Samples, to: Samples, sines: &[f32], inverse: bool) {
    let (quarter, turn) = (sines.len() - 1, if inverse { 1.0 } else { -1.0 });
    for low in (0..quarter).step_by(L::COUNT) {
        let sine = sines_from::<L>(sines, low);
        let cosine = sines_from::<L>(sines, quarter + 1 - low - L::COUNT).reversed();
        for (bin, cosine, sine) in [(low, cosine, sine * turn), (low + quarter, -sine, cosine * turn)] {
            let (even, odd) = (from.load_pairs::<L>(bin), from.load_pairs::<L>(bin + 2 * quarter));
            let odd = (odd.0 * cosine - odd.1 * sine, odd.0 * sine + odd.1 * cosine);
            to.store_pairs(bin, (even.0 + odd.0, even.1 + odd.1));
            to.store_pairs(bin + 2 * quarter, (even.0 - odd.0, even.1 - odd.1));
        }
    }
}

/// Untangles a spectrum or tangles it, but for its first pair. Each bin combines with its mirror image.
#[inline(always)]
fn mirror<L: Lanes>(from: Samples, to: Samples, sines: &[f32], inverse: bool) {
    let quarter = sines.len() - 1;
    let (gain, turn) = if inverse { (1.0, -1.0) } else { (0.5, 0.5) };
    for low in (1..=quarter).step_by(L::COUNT) {
        let high = 2 * quarter + 1 - low - L::COUNT;
        let (real, imaginary) = from.load_pairs::<L>(low);
        let (other_real, other_imaginary) = from.load_pairs::<L>(high);
        let (other_real, other_imaginary) = (other_real.reversed(), other_imaginary.reversed());
        let (sine, cosine) =
            (sines_from::<L>(sines, low) * gain, sines_from::<L>(sines, high - quarter).reversed() * turn);

        let even = [(real + other_real) * gain, (imaginary - other_imaginary) * gain];
        let (sum, difference) = (imaginary + other_imaginary, real - other_real);
        let odd = [sum * cosine - difference * sine, difference * cosine + sum * sine];
        to.store_pairs(low, (even[0] + odd[0], even[1] - odd[1]));
        to.store_pairs(high, ((even[0] - odd[0]).reversed(), (-even[1] - odd[1]).reversed()));
    }
}

fn as_complex(pairs: &mut [f32]) -> &mut [Complex<f32>] {
    // SAFETY: a `Complex` is `repr(C)`, and holds two floats.
    unsafe { std::slice::from_raw_parts_mut(pairs.as_mut_ptr().cast(), pairs.len() / 2) }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_cosine_lands_in_its_bin_and_comes_back() {
        prepare();
        let (fft, mut scratch, mut spectrum) = (Fft::of(64).unwrap(), [0.0; 256], [0.0; 64]);
        let wave = |at: usize| {
            (at as f32 * 3.0 / 64.0 * std::f32::consts::TAU).cos() + (1 - 2 * (at as i32 % 2)) as f32
        };
        fft.forward(
            &mut scratch,
            |signal| Samples::from(signal).write((0..).map(wave)),
            spectrum.as_mut_slice().into(),
        );
        assert!((spectrum[6] - 32.0).abs() < 1e-4 && (spectrum[1] - 64.0).abs() < 1e-4);
        let signal = fft.inverse(&mut scratch, spectrum.as_mut_slice().into());
        assert!((0..64).all(|at| (signal[at] / 64.0 - wave(at)).abs() < 1e-5));
    }

    #[test]
    fn halved_transforms_agree_with_whole_ones() {
        let random = crate::Generator::new(1);
        for size in [4 * LONGEST_PLANNED, *SIZES.end()] {
            let signal: Vec<_> = (0..size).map(|_| random.bipolar()).collect();
            let mut whole: Vec<_> = signal.iter().map(|&sample| Complex::from(f64::from(sample))).collect();
            FftPlanner::new().plan_fft_forward(size).process(&mut whole);
            let mut spectrum = spectrum_of(&signal).unwrap();
            let mut bins = as_complex(&mut spectrum).iter().zip(whole).skip(1);
            assert!(
                bins.all(
                    |(got, want)| (Complex::<f64>::new(got.re.into(), got.im.into()) - want).norm() < 1e-3
                )
            );
            let mut scratch = vec![0.0; 4 * size];
            let back = Fft::of(size).unwrap().inverse(&mut scratch, spectrum.as_mut_slice().into());
            assert!(back.iter().zip(signal).all(|(got, want)| (got / size as f32 - want).abs() < 1e-5));
        }
    }
}
