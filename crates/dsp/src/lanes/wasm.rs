//! Operations for which `fearless_simd` picks a slow instruction of WebAssembly's.

use std::arch::wasm32::*;
use std::mem::transmute_copy;

use super::array_of;
use super::scalar::inlined;

/// A type of lane, with its lesser and its greater, which give `b` if either is NaN. WebAssembly's own `min` and `max`
/// pass NaN on, and take an x86 processor many steps. Its pseudo-minimum and pseudo-maximum take one.
pub trait Lane: Copy {
    fn min(a: v128, b: v128) -> v128;
    fn max(a: v128, b: v128) -> v128;
}

macro_rules! lanes {
    ($($t:ty: $min:ident, $max:ident;)*) => {$(
        impl Lane for $t {
            inlined! {
                fn min(a: v128, b: v128) -> v128 { $min(b, a) }
                fn max(a: v128, b: v128) -> v128 { $max(b, a) }
            }
        }
    )*};
}
lanes! {
    f32: f32x4_pmin, f32x4_pmax;
    f64: f64x2_pmin, f64x2_pmax;
    i32: i32x4_min, i32x4_max;
}

/// Computes each of the four registers of a result from those of the named values, which are vectors or masks.
macro_rules! by_register {
    (|$($value:ident),*| $result:expr) => {{
        // SAFETY: vectors and masks are four registers with no padding, and any bits are a `Lane`.
        unsafe {
            $(let $value: [v128; 4] = transmute_copy(&$value);)*
            transmute_copy::<[v128; 4], _>(&array_of(#[inline(always)] |at| {
                $(let $value = $value[at];)*
                $result
            }))
        }
    }};
}

#[inline(always)]
pub fn min<T: Lane, const N: usize>(a: [T; N], b: [T; N]) -> [T; N] {
    by_register!(|a, b| T::min(a, b))
}

#[inline(always)]
pub fn max<T: Lane, const N: usize>(a: [T; N], b: [T; N]) -> [T; N] {
    by_register!(|a, b| T::max(a, b))
}

/// Written as logic, because the compiler cannot see through the instruction. A choice of zero is then one step.
#[inline(always)]
pub fn select<T: Lane, const N: usize>(mask: impl Copy, yes: [T; N], no: [T; N]) -> [T; N] {
    by_register!(|mask, yes, no| v128_or(v128_and(yes, mask), v128_andnot(no, mask)))
}
