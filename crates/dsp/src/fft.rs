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

static PLANS: OnceLock<Vec<Fft>> = OnceLock::new();

/// Makes the transforms, unless they have been made. Call it off the audio thread, as when a form is chosen.
pub fn prepare() {
    PLANS.get_or_init(|| {
        let (mut planner, widest, largest) = (FftPlanner::new(), SimdLevel::preferred(), *SIZES.end());
        let sines: Vec<_> =
            (0..=largest / 4).map(|at| (at as f64 * TAU / largest as f64).sin() as f32).collect();
        let plan = |size: usize| Fft {
            forward: planner.plan_fft_forward(size / 2),
            inverse: planner.plan_fft_inverse(size / 2),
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
        2 * self.forward.len()
    }

    /// Sets `spectrum` to that of the signal that `fill` writes.
    pub fn forward(&self, scratch: &mut [f32], fill: impl FnOnce(&mut [f32]), spectrum: Samples) {
        let Some([signal, tangled, spare]) = self.divide(scratch, self.forward.get_outofplace_scratch_len())
        else {
            return;
        };
        fill(signal);
        self.forward.process_outofplace_with_scratch(
            as_complex(signal),
            as_complex(tangled),
            as_complex(spare),
        );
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
        self.inverse.process_outofplace_with_scratch(
            as_complex(tangled),
            as_complex(signal),
            as_complex(spare),
        );
        signal
    }

    /// Room for a signal, its spectrum, and so many complex numbers.
    fn divide<'a>(&self, scratch: &'a mut [f32], spare: usize) -> Option<[&'a mut [f32]; 3]> {
        let (signal, rest) = scratch.split_at_mut_checked(self.size())?;
        let (spectrum, rest) = rest.split_at_mut_checked(self.size())?;
        Some([signal, spectrum, rest.get_mut(..2 * spare)?])
    }
}

/// Untangles a spectrum or tangles it, but for its first pair. Each bin combines with its mirror image.
#[inline(always)]
fn mirror<L: Lanes>(from: Samples, to: Samples, sines: &[f32], inverse: bool) {
    let quarter = sines.len() - 1;
    let (gain, turn) = if inverse { (1.0, -1.0) } else { (0.5, 0.5) };
    let sines_from = |first: usize| {
        let sines = &sines[first..first + L::COUNT];
        F32::<L>::from_fn(
            #[inline(always)]
            |lane| sines[lane],
        )
    };
    for low in (1..=quarter).step_by(L::COUNT) {
        let high = 2 * quarter + 1 - low - L::COUNT;
        let (real, imaginary) = from.load_pairs::<L>(low);
        let (other_real, other_imaginary) = from.load_pairs::<L>(high);
        let (other_real, other_imaginary) = (other_real.reversed(), other_imaginary.reversed());
        let (sine, cosine) = (sines_from(low) * gain, sines_from(high - quarter).reversed() * turn);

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
}
