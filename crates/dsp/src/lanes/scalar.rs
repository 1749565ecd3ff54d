//! One lane: plain numbers.

use super::raw::{Backend, Float, Int, Number, Truth};
use super::{Lanes, MAX_LANES};
use crate::math;

/// One lane, on any processor.
#[derive(Clone, Copy)]
pub struct Scalar;

impl Lanes for Scalar {
    const COUNT: usize = 1;
    const BREAK_EVEN: usize = 1;
    type Single = Self;

    #[inline(always)]
    fn enter<R>(body: impl FnOnce() -> R) -> R {
        body()
    }
}

/// Defines short methods that are always inlined.
macro_rules! inlined {
    ($(fn $name:ident $(<const $n:ident: usize>)? ($($arguments:tt)*) -> $result:ty $body:block)*) => {
        $(#[inline(always)] fn $name $(<const $n: usize>)? ($($arguments)*) -> $result $body)*
    };
}
pub(super) use inlined;

macro_rules! scalar_backend {
    ($name:ty, fuses: $fuses:expr) => {
        impl Backend for $name {
            const FUSES: bool = $fuses;
            type Single32 = f32;
            type Double = f64;
            type Whole = i32;

            inlined! {
                fn widen(x: f32) -> f64 { x.into() }
                fn narrow(x: f64) -> f32 { x as f32 }
                fn to_int(x: f32) -> i32 { math::to_int(x) }
                fn to_float(x: i32) -> f32 { x as f32 }
                fn double_to_int(x: f64) -> i32 { math::to_int(x) }
                fn to_bits(x: f32) -> i32 { x.to_bits() as i32 }
                fn from_bits(x: i32) -> f32 { f32::from_bits(x as u32) }
                fn interleave(a: f32, b: f32) -> (f32, f32) { (a, b) }
                fn deinterleave(a: f32, b: f32) -> (f32, f32) { (a, b) }
            }
        }
    };
}

scalar_backend!(Scalar, fuses: false);
scalar_backend!(super::wide::Fused, fuses: true);

impl Truth for bool {
    inlined! {
        fn bits(self) -> u32 { self.into() }
    }
}

macro_rules! number {
    ($($t:ty),*) => {$(
        impl Number<$t> for $t {
            type Mask = bool;

            inlined! {
                fn splat(value: $t) -> Self { value }
                fn from_array(values: [$t; MAX_LANES]) -> Self { values[0] }
                fn to_array(self) -> [$t; MAX_LANES] { [self; MAX_LANES] }
                fn less(self, other: Self) -> bool { self < other }
                fn at_most(self, other: Self) -> bool { self <= other }
                fn equal(self, other: Self) -> bool { self == other }
                fn select(mask: bool, yes: Self, no: Self) -> Self { if mask { yes } else { no } }
                fn least(self, other: Self) -> Self { if self < other { self } else { other } }
                fn greatest(self, other: Self) -> Self { if self > other { self } else { other } }
            }
        }
    )*};
}
number!(f32, f64, i32);

macro_rules! float {
    ($($t:ty),*) => {$(
        impl Float<$t> for $t {
            inlined! {
                fn abs(self) -> Self { <$t>::abs(self) }
                fn sqrt(self) -> Self { <$t>::sqrt(self) }
                fn floor(self) -> Self { <$t>::floor(self) }
                fn ceil(self) -> Self { <$t>::ceil(self) }
                fn trunc(self) -> Self { <$t>::trunc(self) }
                fn fused(self, factor: Self, term: Self) -> Self { self.mul_add(factor, term) }
            }
        }
    )*};
}
float!(f32, f64);

impl Int for i32 {
    inlined! {
        fn plus(self, other: Self) -> Self { self.wrapping_add(other) }
        fn minus(self, other: Self) -> Self { self.wrapping_sub(other) }
        fn times(self, other: Self) -> Self { self.wrapping_mul(other) }
        fn left(self, bits: u32) -> Self { self.wrapping_shl(bits) }
        fn right(self, bits: u32) -> Self { self.wrapping_shr(bits) }
        fn right_unsigned(self, bits: u32) -> Self { (self as u32).wrapping_shr(bits) as i32 }
        fn later<const BY: usize>(self) -> Self { 0 }
        fn turned<const BY: usize>(self) -> Self { self }
    }
}
