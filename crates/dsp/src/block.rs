//! A whole block in vectors, for kernels that run only with blocks of the usual size and with all lanes.

use crate::fast::turn_sine;
use crate::{F32, I32, Lanes, MAX_LANES, Samples, array_of};

/// The block size that nearly everybody uses.
pub const USUAL_BLOCK: usize = 64;
const VECTORS: usize = USUAL_BLOCK / MAX_LANES;

/// [`USUAL_BLOCK`] samples.
#[derive(Clone, Copy)]
pub struct Block<L: Lanes>([F32<L>; VECTORS]);

impl<L: Lanes> Block<L> {
    /// `vector` is given the sample at which each starts, in order.
    #[inline(always)]
    pub fn from_fn(mut vector: impl FnMut(usize) -> F32<L>) -> Self {
        Self(array_of(
            #[inline(always)]
            |at| vector(at * MAX_LANES),
        ))
    }

    /// As [`from_fn`](Self::from_fn), for vectors that take many loads. V8 does all loads first and puts arithmetic off
    /// until its result is stored, which overflows the registers. So in WebAssembly each vector is stored at once.
    #[inline(always)]
    pub fn in_turn(mut vector: impl FnMut(usize) -> F32<L>) -> Self {
        Self::from_fn(
            #[inline(always)]
            |at| {
                let computed = vector(at);
                if cfg!(target_family = "wasm") { std::hint::black_box(computed) } else { computed }
            },
        )
    }

    /// Zeros.
    #[inline(always)]
    pub fn silence() -> Self {
        Self([F32::splat(0.0); VECTORS])
    }

    /// A sine wave within 4·10⁻⁶, from the phases of its first vector, in which a cycle fills all bits. `stride` is
    /// the angle of a vector, and `swing` twice its cosine.
    #[inline(always)]
    pub fn sine(turns: I32<L>, stride: i32, swing: f32) -> Self {
        let (first, second) = (turn_sine(turns), turn_sine(turns + stride));
        let third = second.mul_add(swing, -first);
        Self([first, second, third, third.mul_add(swing, -second)])
    }

    /// The first of `samples`.
    #[inline(always)]
    pub fn load(samples: Samples) -> Self {
        Self::from_fn(
            #[inline(always)]
            |at| samples.load(at),
        )
    }

    /// Sets the first of `samples`.
    #[inline(always)]
    pub fn store(self, samples: Samples) {
        array_of::<_, VECTORS>(
            #[inline(always)]
            |vector| samples.store(vector * MAX_LANES, self.0[vector]),
        );
    }

    /// The vector that starts at this sample.
    #[inline(always)]
    pub fn at(self, at: usize) -> F32<L> {
        self.0[at / MAX_LANES]
    }

    /// `change` is given the sample at which a vector starts, and the vector.
    #[inline(always)]
    pub fn map(self, mut change: impl FnMut(usize, F32<L>) -> F32<L>) -> Self {
        Self::from_fn(
            #[inline(always)]
            |at| change(at, self.at(at)),
        )
    }

    /// With `samples` added, if they are a whole block.
    #[inline(always)]
    pub fn plus(self, samples: Samples) -> Self {
        let Some(samples) = samples.cells().get(..USUAL_BLOCK).map(Samples::from) else { return self };
        self.map(
            #[inline(always)]
            |at, sum| sum + samples.load(at),
        )
    }

    /// Adds it to two blocks, times the `gain` of each from each sample on.
    #[inline(always)]
    pub fn spread(self, sums: [Self; 2], gain: impl Fn(usize, usize) -> F32<L>) -> [Self; 2] {
        array_of(
            #[inline(always)]
            |side| {
                sums[side].map(
                    #[inline(always)]
                    |at, sum| self.at(at).mul_add(gain(side, at), sum),
                )
            },
        )
    }
}
