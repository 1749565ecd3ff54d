//! WebAssembly's `min` and `max` pass NaN on, and take an x86 processor many steps. Its pseudo-minimum and
//! pseudo-maximum take one, and give their first operand if either is NaN.

use std::arch::wasm32::*;
use std::mem::transmute_copy;

use super::array_of;

/// A number with SIMD128 instructions for the lesser and the greater, which give `b` if either is NaN.
pub trait Ordered: Copy {
    fn min(a: v128, b: v128) -> v128;
    fn max(a: v128, b: v128) -> v128;
}

macro_rules! ordered {
    ($($t:ty: $min:ident, $max:ident;)*) => {$(
        impl Ordered for $t {
            super::scalar::inlined! {
                fn min(a: v128, b: v128) -> v128 { $min(b, a) }
                fn max(a: v128, b: v128) -> v128 { $max(b, a) }
            }
        }
    )*};
}
ordered! {
    f32: f32x4_pmin, f32x4_pmax;
    f64: f64x2_pmin, f64x2_pmax;
    i32: i32x4_min, i32x4_max;
}

#[inline(always)]
pub fn min<T: Ordered, const N: usize>(a: [T; N], b: [T; N]) -> [T; N] {
    zip(a, b, T::min)
}

#[inline(always)]
pub fn max<T: Ordered, const N: usize>(a: [T; N], b: [T; N]) -> [T; N] {
    zip(a, b, T::max)
}

#[inline(always)]
fn zip<T: Ordered, const N: usize>(a: [T; N], b: [T; N], operate: impl Fn(v128, v128) -> v128) -> [T; N] {
    const { assert!(size_of::<[T; N]>() == size_of::<[v128; 4]>()) };
    // SAFETY: the sizes are the same, and any bits are a number.
    unsafe {
        let (a, b): ([v128; 4], [v128; 4]) = (transmute_copy(&a), transmute_copy(&b));
        transmute_copy::<[v128; 4], _>(&array_of(
            #[inline(always)]
            |at| operate(a[at], b[at]),
        ))
    }
}
