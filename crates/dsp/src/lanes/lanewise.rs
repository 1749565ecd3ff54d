//! Spreading the fields of several units over lanes.

use super::{F32, F64, I32, Lanes, array_of};

/// A number, or an array of them, that can be spread over lanes.
pub trait Lanewise: Copy + 'static {
    /// One of these in each lane.
    type In<L: Lanes>: Copy;

    /// Takes `value(lane)` for each lane.
    fn gather<'a, L: Lanes>(value: impl Fn(usize) -> &'a Self) -> Self::In<L>;

    /// The value in one lane.
    fn lane<L: Lanes>(values: &Self::In<L>, lane: usize) -> Self;
}

macro_rules! lanewise {
    ($($number:ty => $lanes:ident),*) => {$(
        impl Lanewise for $number {
            type In<L: Lanes> = $lanes<L>;

            #[inline(always)]
            fn gather<'a, L: Lanes>(value: impl Fn(usize) -> &'a Self) -> $lanes<L> {
                $lanes::from_fn(#[inline(always)] |lane| *value(lane))
            }

            #[inline(always)]
            fn lane<L: Lanes>(values: &$lanes<L>, lane: usize) -> Self {
                assert!(lane < L::COUNT && size_of::<$lanes<L>>() == L::COUNT * size_of::<Self>());
                // SAFETY: as has just been checked, the lanes lie as an array does, and this is one of them.
                unsafe { std::ptr::from_ref(values).cast::<Self>().add(lane).read() }
            }
        }
    )*};
}
lanewise!(f32 => F32, f64 => F64, i32 => I32);

impl<T: Lanewise, const N: usize> Lanewise for [T; N] {
    type In<L: Lanes> = [T::In<L>; N];

    #[inline(always)]
    fn gather<'a, L: Lanes>(value: impl Fn(usize) -> &'a Self) -> Self::In<L> {
        array_of(
            #[inline(always)]
            |at| {
                T::gather::<L>(
                    #[inline(always)]
                    |lane| &value(lane)[at],
                )
            },
        )
    }

    #[inline(always)]
    fn lane<L: Lanes>(values: &Self::In<L>, lane: usize) -> Self {
        array_of(|at| T::lane::<L>(&values[at], lane))
    }
}
