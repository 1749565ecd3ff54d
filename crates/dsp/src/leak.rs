//! A leaky integrator along the lanes of a vector.

use crate::{F32, I32, Lanes, MAX_LANES, array_of};

/// Runs `y = x + pole · y` a vector at a time. It rounds differently from a loop.
#[derive(Clone, Copy)]
pub struct Leak<L: Lanes> {
    /// The pole to the powers 1, 2, 4 and 8, but zero in so many of the first lanes.
    squares: [F32<L>; 4],
    /// The pole to the powers from 1 on.
    powers: F32<L>,
}

impl<L: Lanes> Leak<L> {
    /// The integrator that keeps `pole` of its last sample.
    #[inline(always)]
    pub fn new(pole: f32) -> Self {
        Self::of_double(pole.into())
    }

    #[inline(always)]
    fn of_double(pole: f64) -> Self {
        let mut powers = [pole; MAX_LANES];
        for at in 1..MAX_LANES {
            powers[at] = powers[at / 2] * powers[(at - 1) / 2];
        }
        let powers = array_of::<_, MAX_LANES>(
            #[inline(always)]
            |at| powers[at] as f32,
        );
        let squares = array_of(
            #[inline(always)]
            |bit| F32::from_fn(|lane| if lane < 1 << bit { 0.0 } else { powers[(1 << bit) - 1] }),
        );
        Self { squares, powers: F32::from_array(powers) }
    }

    /// The outputs for a vector of inputs, where each lane of `before` holds the last output.
    #[inline(always)]
    pub fn sums(&self, mut sums: F32<L>, before: impl Into<F32<L>>) -> F32<L> {
        if L::COUNT > 1 {
            sums = sums.turned::<1>().mul_add(self.squares[0], sums);
            sums = sums.turned::<2>().mul_add(self.squares[1], sums);
            sums = sums.turned::<4>().mul_add(self.squares[2], sums);
            sums = sums.turned::<8>().mul_add(self.squares[3], sums);
        }
        self.powers.mul_add(before, sums)
    }

    /// Integrates four vectors that have been [dealt](crate::Samples::load_dealt), from the last output on.
    #[inline(always)]
    pub fn dealt_sums(pole: f32, [a, mut b, mut c, mut d]: [F32<L>; 4], before: f32) -> [F32<L>; 4] {
        let [square, cube] = [pole * pole, pole * pole * pole];
        b = a.mul_add(pole, b);
        c = b.mul_add(pole, c);
        d = Self::of_double(f64::from(pole).powi(4)).sums(c.mul_add(pole, d), before);
        let starts = I32::<L>::count().lt(1).select(before, d.turned::<1>());
        [starts.mul_add(pole, a), starts.mul_add(square, b), starts.mul_add(cube, c), d]
    }
}
