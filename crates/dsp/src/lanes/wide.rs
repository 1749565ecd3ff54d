//! Sixteen lanes, over `fearless_simd`.
//!
//! Nothing outside this crate can name these types. They reach kernels only through `Level::pick`, after the
//! processor has been asked, which is what makes it sound to conjure their tokens.

use std::marker::PhantomData;

use fearless_simd::prelude::*;
use fearless_simd::{f32x16, f64x8, i32x16, mask32x16, mask64x8, u32x16};

use super::pair::Pair;
use super::raw::{Backend, Float, Int, Number, Square, Truth};
use super::scalar::inlined;
use super::{Lanes, MAX_LANES};

/// An instruction set that the processor is known to have.
pub trait Set: Simd {
    const FUSES: bool;
    const BREAK_EVEN: usize;
    type Single: Lanes;
    fn get() -> Self;
    /// See [`Backend::pick`].
    fn pick(windows: [&[f32; MAX_LANES]; 2], offsets: [i32; MAX_LANES]) -> [f32; MAX_LANES];
    /// See [`Backend::transpose`].
    fn transpose(rows: Square) -> Option<Square>;
}

macro_rules! set {
    ($arch:literal, $name:ident, fuses: $fuses:expr, break_even: $least:expr, single: $single:ty, pick: $pick:path, transpose: $transpose:expr) => {
        #[cfg(target_arch = $arch)]
        impl Set for fearless_simd::$name {
            const FUSES: bool = $fuses;
            const BREAK_EVEN: usize = $least;
            type Single = $single;

            #[inline(always)]
            fn get() -> Self {
                // SAFETY: see the module's comment.
                unsafe { Self::assume_supported() }
            }

            #[inline(always)]
            #[allow(unused_unsafe, reason = "some instruction sets pick in plain code")]
            fn pick(windows: [&[f32; MAX_LANES]; 2], offsets: [i32; MAX_LANES]) -> [f32; MAX_LANES] {
                // SAFETY: see the module's comment.
                unsafe { $pick(windows, offsets) }
            }

            #[inline(always)]
            #[allow(unused_unsafe, reason = "some instruction sets need no check")]
            fn transpose(rows: Square) -> Option<Square> {
                // SAFETY: see the module's comment.
                unsafe { $transpose(rows) }.into()
            }
        }
    };
}

set!("x86_64", Avx2, fuses: true, break_even: 4, single: Fused, pick: super::x86::pick_avx2, transpose: super::x86::transpose_avx2);
set!("x86_64", Sse2, fuses: false, break_even: 6, single: super::Scalar, pick: super::raw::pick_singly, transpose: super::x86::transpose_sse2);
set!("aarch64", Neon, fuses: true, break_even: 5, single: Fused, pick: super::raw::pick_singly, transpose: super::Scalar::transpose);

/// One lane, on a processor with fused multiply-add.
#[derive(Clone, Copy)]
pub struct Fused;

impl Lanes for Fused {
    const COUNT: usize = 1;
    const BREAK_EVEN: usize = 1;
    type Single = Self;

    #[inline(always)]
    fn enter<R>(body: impl FnOnce() -> R) -> R {
        #[cfg(target_arch = "x86_64")]
        return fearless_simd::Avx2::get().vectorize(body);
        #[cfg(not(target_arch = "x86_64"))]
        body()
    }
}

#[derive(Clone, Copy)]
pub struct Wide<S>(PhantomData<S>);

impl<S: Set> Lanes for Wide<S> {
    const COUNT: usize = MAX_LANES;
    const BREAK_EVEN: usize = S::BREAK_EVEN;
    type Single = S::Single;

    #[inline(always)]
    fn enter<R>(body: impl FnOnce() -> R) -> R {
        S::get().vectorize(body)
    }
}

impl<S: Set> Backend for Wide<S> {
    const FUSES: bool = S::FUSES;
    type Single32 = f32x16<S>;
    type Double = Pair<f64x8<S>>;
    type Whole = i32x16<S>;

    inlined! {
        fn widen(x: f32x16<S>) -> Self::Double { let (low, high) = x.widen(); Pair(low, high) }
        fn narrow(x: Self::Double) -> f32x16<S> { x.0.narrow(x.1) }
        fn to_int(x: f32x16<S>) -> i32x16<S> { x.to_int() }
        fn to_float(x: i32x16<S>) -> f32x16<S> { x.to_float() }
        fn double_to_int(x: Self::Double) -> i32x16<S> {
            // Adding 1.5 · 2⁵² leaves a whole number in the low bits. No level below AVX-512 converts to 64 bits.
            let fits = Float::abs(x).less(Number::splat(2_147_483_648.0));
            let whole = Number::select(fits, Float::trunc(x), Number::splat(-2_147_483_648.0));
            let shifted: Self::Double = whole + Number::splat(6_755_399_441_055_744.0);
            S::get().unzip_low_i32x16(shifted.0.bitcast(), shifted.1.bitcast())
        }
        fn to_bits(x: f32x16<S>) -> i32x16<S> { x.bitcast() }
        fn from_bits(x: i32x16<S>) -> f32x16<S> { x.bitcast() }
        fn interleave(a: f32x16<S>, b: f32x16<S>) -> (f32x16<S>, f32x16<S>) { S::get().interleave_f32x16(a, b) }
        fn deinterleave(a: f32x16<S>, b: f32x16<S>) -> (f32x16<S>, f32x16<S>) { S::get().deinterleave_f32x16(a, b) }
        fn pick(windows: [&[f32; MAX_LANES]; 2], offsets: i32x16<S>) -> f32x16<S> {
            Number::from_array(S::pick(windows, Number::to_array(offsets)))
        }
        fn transpose(rows: Square) -> Option<Square> { S::transpose(rows) }
    }
}

impl<S: Set> Truth for mask32x16<S> {
    inlined! {
        fn bits(self) -> u32 { self.to_bitmask() as u32 }
    }
}

macro_rules! number {
    ($($vector:ident of $t:ty),*) => {$(
        impl<S: Set> Number<$t> for $vector<S> {
            type Mask = mask32x16<S>;

            inlined! {
                fn splat(value: $t) -> Self { SimdBase::splat(S::get(), value) }
                fn from_array(values: [$t; MAX_LANES]) -> Self { Self::simd_from(S::get(), values) }
                fn to_array(self) -> [$t; MAX_LANES] { *self }
                fn less(self, other: Self) -> mask32x16<S> { self.simd_lt(other) }
                fn at_most(self, other: Self) -> mask32x16<S> { self.simd_le(other) }
                fn equal(self, other: Self) -> mask32x16<S> { self.simd_eq(other) }
                fn select(mask: mask32x16<S>, yes: Self, no: Self) -> Self { mask.select(yes, no) }
                fn least(self, other: Self) -> Self { self.min(other) }
                fn greatest(self, other: Self) -> Self { self.max(other) }
            }
        }
    )*};
}
number!(f32x16 of f32, i32x16 of i32);

impl<S: Set> Float<f32> for f32x16<S> {
    inlined! {
        fn abs(self) -> Self { S::get().abs_f32x16(self) }
        fn sqrt(self) -> Self { SimdFloat::sqrt(self) }
        fn floor(self) -> Self { SimdFloat::floor(self) }
        fn ceil(self) -> Self { SimdFloat::ceil(self) }
        fn trunc(self) -> Self { SimdFloat::trunc(self) }
        fn fused(self, factor: Self, term: Self) -> Self { self.mul_add(factor, term) }
    }
}

impl<S: Set> Int for i32x16<S> {
    inlined! {
        fn plus(self, other: Self) -> Self { self + other }
        fn minus(self, other: Self) -> Self { self - other }
        fn times(self, other: Self) -> Self { self * other }
        fn left(self, bits: u32) -> Self { self << bits }
        fn right(self, bits: u32) -> Self { self >> bits }
        fn right_unsigned(self, bits: u32) -> Self { (self.bitcast::<u32x16<S>>() >> bits).bitcast() }
        fn later<const BY: usize>(self) -> Self { self.shift_elements_right::<BY>(0) }
        fn turned<const BY: usize>(self) -> Self { self.rotate_elements_right::<BY>() }
    }
}

impl<S: Set> Truth for Pair<mask64x8<S>> {
    inlined! {
        fn bits(self) -> u32 { (self.0.to_bitmask() | self.1.to_bitmask() << 8) as u32 }
    }
}

impl<S: Set> Number<f64> for Pair<f64x8<S>> {
    type Mask = Pair<mask64x8<S>>;

    inlined! {
        fn splat(value: f64) -> Self { let half = f64x8::splat(S::get(), value); Pair(half, half) }
        fn from_array(values: [f64; MAX_LANES]) -> Self {
            Pair(f64x8::from_slice(S::get(), &values[..8]), f64x8::from_slice(S::get(), &values[8..]))
        }
        fn to_array(self) -> [f64; MAX_LANES] {
            let mut values = [0.0; MAX_LANES];
            self.0.store_slice(&mut values[..8]);
            self.1.store_slice(&mut values[8..]);
            values
        }
        fn less(self, other: Self) -> Self::Mask { Pair(self.0.simd_lt(other.0), self.1.simd_lt(other.1)) }
        fn at_most(self, other: Self) -> Self::Mask { Pair(self.0.simd_le(other.0), self.1.simd_le(other.1)) }
        fn equal(self, other: Self) -> Self::Mask { Pair(self.0.simd_eq(other.0), self.1.simd_eq(other.1)) }
        fn select(mask: Self::Mask, yes: Self, no: Self) -> Self {
            Pair(mask.0.select(yes.0, no.0), mask.1.select(yes.1, no.1))
        }
        fn least(self, other: Self) -> Self { Pair(self.0.min(other.0), self.1.min(other.1)) }
        fn greatest(self, other: Self) -> Self { Pair(self.0.max(other.0), self.1.max(other.1)) }
    }
}

impl<S: Set> Float<f64> for Pair<f64x8<S>> {
    inlined! {
        fn abs(self) -> Self { Pair(self.0.abs(), self.1.abs()) }
        fn sqrt(self) -> Self { Pair(self.0.sqrt(), self.1.sqrt()) }
        fn floor(self) -> Self { Pair(self.0.floor(), self.1.floor()) }
        fn ceil(self) -> Self { Pair(self.0.ceil(), self.1.ceil()) }
        fn trunc(self) -> Self { Pair(self.0.trunc(), self.1.trunc()) }
        fn fused(self, factor: Self, term: Self) -> Self {
            Pair(self.0.mul_add(factor.0, term.0), self.1.mul_add(factor.1, term.1))
        }
    }
}
