//! A leaky integrator along the lanes of a vector.

use crate::{F32, I32, Lanes};

/// Runs `y = x + pole · y` a vector at a time. It rounds differently from a loop.
#[derive(Clone, Copy)]
pub struct Leak<L: Lanes> {
    /// The pole to the powers 1, 2, 4 and 8.
    squares: [f32; 4],
    /// The pole to the powers from 1 on.
    powers: F32<L>,
}

impl<L: Lanes> Leak<L> {
    /// The integrator that keeps `pole` of its last sample.
    #[inline(always)]
    pub fn new(pole: f32) -> Self {
        let (mut square, mut squares) = (f64::from(pole), [0.0; 4]);
        let mut powers = F32::<L>::splat(pole).widen();
        for (bit, slot) in squares.iter_mut().enumerate() {
            powers *= (I32::<L>::count() >> bit as u32 & 1).to_float().widen().gt(0.0).select(square, 1.0);
            (*slot, square) = (square as f32, square * square);
        }
        Self { squares, powers: powers.narrow() }
    }

    /// The outputs for a vector of inputs, where the last output was `before`.
    #[inline(always)]
    pub fn sums(&self, mut sums: F32<L>, before: f32) -> F32<L> {
        if L::COUNT > 1 {
            sums = sums.later::<1>().mul_add(self.squares[0], sums);
            sums = sums.later::<2>().mul_add(self.squares[1], sums);
            sums = sums.later::<4>().mul_add(self.squares[2], sums);
            sums = sums.later::<8>().mul_add(self.squares[3], sums);
        }
        self.powers.mul_add(before, sums)
    }
}
