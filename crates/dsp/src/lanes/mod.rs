//! Numbers that are one scalar or sixteen, so that one kernel body serves every processor.
//!
//! Code that is generic over [`Lanes`] must be inlined all the way into [`Lanes::enter`]: mark each such function
//! and closure `#[inline(always)]`. One missed inline is slower than scalar code, and silent.

#[cfg(target_arch = "x86_64")]
mod avx512;
mod float;
mod int;
mod lanewise;
mod level;
mod pair;
mod raw;
mod rows;
mod scalar;
mod turning;
#[cfg(target_feature = "simd128")]
mod wasm;
mod wide;
#[cfg(target_arch = "x86_64")]
mod x86;

pub use float::{F32, F64, Mask, Mask64};
pub use int::I32;
pub use lanewise::Lanewise;
pub use level::{Pick, SimdLevel};
pub use rows::Rows;
pub use scalar::Scalar;

/// The most lanes that a vector has.
pub const MAX_LANES: usize = 16;

/// A way to compute: one number at a time, or [`MAX_LANES`] with some instruction set.
pub trait Lanes: raw::Backend + Copy + 'static {
    /// How many numbers a vector holds: 1 or [`MAX_LANES`].
    const COUNT: usize;
    /// The fewest recurrences that run quicker side by side than one after another.
    const BREAK_EVEN: usize;
    /// One lane on the same processor.
    type Single: Lanes;

    /// Calls `body` with this instruction set switched on.
    fn enter<R>(body: impl FnOnce() -> R) -> R;
}

/// As `std::array::from_fn`, which is not reliably inlined.
#[inline(always)]
pub fn array_of<T: Copy, const N: usize>(mut element: impl FnMut(usize) -> T) -> [T; N] {
    let mut array = [std::mem::MaybeUninit::<T>::uninit(); N];
    if const { cfg!(target_family = "wasm") && N == 4 } {
        // For WebAssembly the compiler leaves such a loop rolled, and then its vectors go through memory.
        array.as_mut_slice()[0].write(element(0));
        array.as_mut_slice()[1].write(element(1));
        array.as_mut_slice()[2].write(element(2));
        array.as_mut_slice()[3].write(element(3));
    } else {
        for (at, place) in array.iter_mut().enumerate() {
            place.write(element(at));
        }
    }
    // SAFETY: every element has been written.
    unsafe { array.as_ptr().cast::<[T; N]>().read() }
}

#[cfg(test)]
mod tests {
    use super::*;

    struct Probe;

    impl Pick for Probe {
        type Picked = fn(&[f32; 16]) -> Vec<f32>;

        fn pick<L: Lanes>() -> Self::Picked {
            |values| {
                let mut results = vec![0.0; 16];
                let (mut carried, mut total) = (0.0, 0);
                for at in (0..16).step_by(L::COUNT) {
                    let x = F32::<L>::from_fn(|lane| values[at + lane]);
                    let leaked = crate::Leak::new(0.5).sums(x, carried);
                    let sums = x.to_int().running_sums() + total;
                    (carried, total) = (leaked.last(), sums.last());
                    let mixed = x.lt(2.0).select(x.abs().sqrt(), (x.widen() * 0.5).floor().narrow());
                    let y = mixed + leaked + ((sums << 3) >> 1).to_float() + (F32::count() + at as f32);
                    (0..L::COUNT).for_each(|lane| results[at + lane] = y.lane(lane));
                }
                results
            }
        }
    }

    struct Extremes;

    impl Pick for Extremes {
        type Picked = fn(f32, f32) -> [u64; 6];

        fn pick<L: Lanes>() -> Self::Picked {
            |a, b| {
                let (a, b) = (F32::<L>::from(a), F32::<L>::from(b));
                let singles = [a.min(b), a.max(b)].map(|x| x.last().to_bits().into());
                let doubles =
                    [a.widen().min(b.widen()), a.widen().max(b.widen())].map(|x| x.last().to_bits());
                let wholes = [a.to_int(), a.widen().to_int()].map(|x| x.last() as u64);
                [singles, doubles, wholes].concat().try_into().unwrap()
            }
        }
    }

    /// Kernels count on this to bring any index into range, and processors do not agree on it by themselves.
    #[test]
    fn every_level_treats_nan_and_huge_numbers_as_scalars_do() {
        let values = [f32::NAN, f32::INFINITY, f32::NEG_INFINITY, 3e9, -3e9, -1.5, 0.0, -0.0];
        for (a, b) in values.into_iter().flat_map(|a| values.map(|b| (a, b))) {
            let expected = SimdLevel::SCALAR.pick::<Extremes>()(a, b);
            for level in SimdLevel::available() {
                assert_eq!(level.pick::<Extremes>()(a, b), expected, "{a} and {b} with {}", level.name());
            }
        }
    }

    #[test]
    fn every_level_computes_what_scalars_do() {
        let values = std::array::from_fn(|i| i as f32 * 1.5 - 7.0);
        let expected = SimdLevel::SCALAR.pick::<Probe>()(&values);
        for level in SimdLevel::available() {
            assert_eq!(level.pick::<Probe>()(&values), expected, "{}", level.name());
        }
    }
}
