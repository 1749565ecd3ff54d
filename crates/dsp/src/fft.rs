//! Fourier transforms of real signals, in scsynth's packed format: the offset, the Nyquist bin, and then the real and
//! imaginary part of each bin between them.

use std::ops::RangeInclusive;
use std::sync::{Arc, OnceLock};

use realfft::num_complex::Complex;
use realfft::{ComplexToReal, RealFftPlanner, RealToComplex};

use crate::Samples;

/// The sizes that there are transforms for, if they are powers of two.
pub const SIZES: RangeInclusive<usize> = 8..=1 << 18;

static PLANS: OnceLock<Vec<Fft>> = OnceLock::new();

/// Makes the transforms, unless they have been made. Call it off the audio thread, as when a form is chosen.
pub fn prepare() {
    PLANS.get_or_init(|| {
        let mut planner = RealFftPlanner::new();
        let sizes = (SIZES.start().ilog2()..=SIZES.end().ilog2()).map(|bits| 1 << bits);
        sizes
            .map(|size| Fft {
                forward: planner.plan_fft_forward(size),
                inverse: planner.plan_fft_inverse(size),
            })
            .collect()
    });
}

/// The transforms of one size. Each needs scratch of four times the size, and does nothing without it.
pub struct Fft {
    forward: Arc<dyn RealToComplex<f32>>,
    inverse: Arc<dyn ComplexToReal<f32>>,
}

impl Fft {
    /// The transforms of a size, if there are any and they have been [`prepare`]d.
    pub fn of(size: usize) -> Option<&'static Self> {
        let index = size.checked_ilog2()?.checked_sub(SIZES.start().ilog2())?;
        PLANS.get()?.get(index as usize).filter(|_| size.is_power_of_two())
    }

    /// How many samples it takes.
    pub fn size(&self) -> usize {
        self.forward.len()
    }

    /// Sets `spectrum` to that of the signal that `fill` writes.
    pub fn forward(&self, scratch: &mut [f32], fill: impl FnOnce(&mut [f32]), spectrum: Samples) {
        let Some((signal, bins, spare)) = self.divide(scratch, self.forward.get_scratch_len()) else {
            return;
        };
        fill(signal);
        if self.forward.process_with_scratch(signal, as_complex(bins), as_complex(spare)).is_ok() {
            bins[1] = bins[self.size()];
            spectrum.copy_from((&mut bins[..self.size()]).into());
        }
    }

    /// The signal of `spectrum`, times the size.
    pub fn inverse<'a>(&self, scratch: &'a mut [f32], spectrum: Samples) -> &'a mut [f32] {
        let Some((signal, bins, spare)) = self.divide(scratch, self.inverse.get_scratch_len()) else {
            return &mut [];
        };
        Samples::from(&mut *bins).copy_from(spectrum);
        (bins[self.size()], bins[self.size() + 1], bins[1]) = (bins[1], 0.0, 0.0);
        _ = self.inverse.process_with_scratch(as_complex(bins), signal, as_complex(spare));
        signal
    }

    /// Room for a signal, its bins, and so many complex numbers.
    fn divide<'a>(
        &self,
        scratch: &'a mut [f32],
        spare: usize,
    ) -> Option<(&'a mut [f32], &'a mut [f32], &'a mut [f32])> {
        let (signal, rest) = scratch.split_at_mut_checked(self.size())?;
        let (spare, rest) = rest.split_at_mut_checked(2 * spare)?;
        Some((signal, rest.get_mut(..self.size() + 2)?, spare))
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
