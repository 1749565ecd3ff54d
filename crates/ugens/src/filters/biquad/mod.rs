//! Filters of two poles and two zeros. All are one difference equation, in direct form II:
//!
//! ```text
//! w[n] = gain·x[n] + b1·w[n-1] + b2·w[n-2]
//! y[n] =   a0·w[n] + a1·w[n-1] + a2·w[n-2]
//! ```
//!
//! [`coefficients`] has each filter's formulas, and [`declarations`] gives them their names. [`unit`] picks a fast
//! path for each block: [`time_parallel`], [`lanes_fixed`] or [`lanes_ramped`].

pub(super) mod coefficients;
mod declarations;
mod lanes_fixed;
mod lanes_ramped;
mod modulated;
mod time_parallel;
mod unit;

pub use declarations::UGENS;
use linac_unit::prelude::*;

use super::section::{Design, Moves};

/// `gain`, `b1`, `b2`, `a0`, `a1` and `a2`.
type Coefficients = [f64; 6];

/// Filters one sample. The state is `w[n-1]` and `w[n-2]`.
#[inline(always)]
fn tick<L: Lanes>(
    &[gain, b1, b2, a0, a1, a2]: &[F64<L>; 6],
    state: &mut [F64<L>; 2],
    sample: F64<L>,
) -> F64<L> {
    let [last, before] = *state;
    let present = last.mul_add(b1, before.mul_add(b2, sample * gain));
    *state = [present, last];
    present.mul_add(a0, last.mul_add(a1, before * a2))
}

/// One kind of filter, as its declaration describes it.
#[derive(Clone, Copy)]
struct Kind {
    formula: Formula,
    onset: Onset,
    /// The same formula in single precision, for the filters that are swept most.
    sweep: Option<lanes_ramped::Sweep>,
}

/// Makes coefficients from the frequency in radians a sample, the other two parameters and the sample rate.
type Formula = fn(f64, f32, f32, f64) -> Coefficients;

/// When scsynth's filter first heeds its parameters, in a block of one sample.
#[derive(Clone, Copy, PartialEq)]
enum Onset {
    /// At once.
    Prompt,
    /// At once as it starts, and later changes a sample late.
    Late,
    /// Always a sample late. Its first sample has no poles, and these weights `a0` and `a2`.
    AfterZeros(f32, f32),
}

impl Design<3, 6, 2> for Kind {
    const MOVES: Moves = Moves::AfterEachTriple;

    fn new(cx: &Cx) -> (Self, [f64; 2]) {
        (*crate::variant(cx), [0.0; 2])
    }

    #[inline(always)]
    fn coefficients(&self, [freq, second, third]: [f32; 3], timing: &Timing) -> Coefficients {
        (self.formula)(f64::from(freq) * timing.radians_per_sample, second, third, timing.sample_rate)
    }

    #[inline(always)]
    fn tick<L: Lanes>(coefficients: &[F64<L>; 6], state: &mut [F64<L>; 2], sample: F64<L>) -> F64<L> {
        tick(coefficients, state, sample)
    }

    fn first_coefficients(&self) -> Option<Coefficients> {
        let Onset::AfterZeros(a0, a2) = self.onset else { return None };
        Some([1.0, 0.0, 0.0, a0.into(), 0.0, a2.into()])
    }

    fn is_prompt(&self) -> bool {
        self.onset == Onset::Prompt
    }

    /// A low-pass filter at 0 Hz is silent, while its state grows without bound. scsynth's gives NaN, and then starts afresh.
    #[inline(always)]
    fn forgets(&self, &[_, b1, _, a0, ..]: &Coefficients) -> bool {
        b1 == 2.0 && a0 == 0.0 && self.is_prompt()
    }
}

/// The filter whose parameters are its coefficients.
struct Direct;

impl Design<5, 6, 2> for Direct {
    const MOVES: Moves = Moves::AfterEachTriple;

    fn new(_: &Cx) -> (Self, [f64; 2]) {
        (Self, [0.0; 2])
    }

    #[inline(always)]
    fn coefficients(&self, [a0, a1, a2, b1, b2]: [f32; 5], _: &Timing) -> Coefficients {
        [1.0, b1, b2, a0, a1, a2].map(f64::from)
    }

    #[inline(always)]
    fn tick<L: Lanes>(coefficients: &[F64<L>; 6], state: &mut [F64<L>; 2], sample: F64<L>) -> F64<L> {
        tick(coefficients, state, sample)
    }

    fn is_prompt(&self) -> bool {
        true
    }
}
