//! Sixteen lanes, over `fearless_simd`.
//!
//! Nothing outside this crate can name these types. They reach kernels only through `SimdLevel::pick`, after the
//! processor has been asked, which is what makes it sound to conjure their tokens.

use std::marker::PhantomData;
use std::mem::transmute;

use fearless_simd::prelude::*;
use fearless_simd::{f32x4, f32x16, f64x8, i32x16, mask32x16, mask64x8, u32x16};

use super::pair::Pair;
use super::raw::{
    Backend, Float, Fours, Int, Number, Truth, Twos, load_twos_singly, pick_near_singly, pick_singly,
};
use super::scalar::inlined;
use super::{Lanes, MAX_LANES, array_of};

/// An instruction set that the processor is known to have. Its methods are those of [`Backend`].
pub trait Set: Simd {
    const FUSES: bool;
    const BREAK_EVEN: usize;
    const PERMUTES_HALVES: bool = false;
    type Single: Lanes;
    fn get() -> Self;

    #[inline(always)]
    fn pick(windows: [&[f32; MAX_LANES]; 2], offsets: [i32; MAX_LANES]) -> [f32; MAX_LANES] {
        pick_singly(windows, offsets)
    }

    #[inline(always)]
    fn pick_near(windows: [&[f32; 8]; 2], offsets: [i32; MAX_LANES]) -> [f32; MAX_LANES] {
        pick_near_singly(windows, offsets)
    }

    #[inline(always)]
    fn to_int(x: f32x16<Self>) -> i32x16<Self> {
        x.to_int()
    }

    #[inline(always)]
    fn double_to_int(x: Pair<f64x8<Self>>) -> i32x16<Self> {
        // Adding 1.5 · 2⁵² leaves a whole number in the low bits.
        let fits = Float::abs(x).less(Number::splat(2_147_483_648.0));
        let whole = Number::select(fits, Float::trunc(x), Number::splat(-2_147_483_648.0));
        let shifted: Pair<f64x8<Self>> = whole + Number::splat(6_755_399_441_055_744.0);
        Self::get().unzip_low_i32x16(shifted.0.bitcast(), shifted.1.bitcast())
    }

    #[inline(always)]
    unsafe fn load_fours(place: impl Fn(usize) -> *const f32) -> Fours {
        let squares: [[[f32; 4]; 4]; 4] = array_of(
            #[inline(always)]
            // SAFETY: the caller promises that each place has four numbers.
            |square| transpose_four::<Self>(array_of(|row| unsafe { *place(4 * square + row).cast() })),
        );
        // SAFETY: these are the same numbers, in rows of another length.
        unsafe {
            transmute::<[[[f32; 4]; 4]; 4], Fours>(array_of(|at| array_of(|square| squares[square][at])))
        }
    }

    #[inline(always)]
    unsafe fn load_twos(place: impl Fn(usize) -> *const f32) -> Twos {
        // SAFETY: by the caller's promise.
        unsafe { load_twos_singly(place) }
    }

    #[inline(always)]
    unsafe fn store_fours(place: impl Fn(usize) -> *mut f32, fours: Fours) {
        array_of::<_, 4>(
            #[inline(always)]
            |square| {
                let rows = transpose_four::<Self>(array_of(|at| fours[at].as_chunks().0[square]));
                // SAFETY: as above.
                array_of::<_, 4>(
                    #[inline(always)]
                    |row| unsafe { *place(4 * square + row).cast() = rows[row] },
                )
            },
        );
    }
}

#[inline(always)]
fn transpose_four<S: Set>(rows: [[f32; 4]; 4]) -> [[f32; 4]; 4] {
    let [a, b, c, d] = array_of(|row| f32x4::simd_from(S::get(), rows[row]));
    let (early, late) = ([a.zip_low(c), b.zip_low(d)], [a.zip_high(c), b.zip_high(d)]);
    [
        *early[0].zip_low(early[1]),
        *early[0].zip_high(early[1]),
        *late[0].zip_low(late[1]),
        *late[0].zip_high(late[1]),
    ]
}

/// The part of a [`Set`] that each has to name.
macro_rules! set {
    (fuses: $fuses:expr, break_even: $least:expr, single: $single:ty) => {
        const FUSES: bool = $fuses;
        const BREAK_EVEN: usize = $least;
        type Single = $single;

        #[inline(always)]
        #[allow(unused_unsafe, reason = "WebAssembly's instructions are settled when it is compiled")]
        fn get() -> Self {
            // SAFETY: see the module's comment.
            unsafe { Self::assume_supported() }
        }
    };
}

#[cfg(target_arch = "x86_64")]
impl Set for fearless_simd::Avx2 {
    set!(fuses: true, break_even: 4, single: Fused);
    const PERMUTES_HALVES: bool = true;

    #[inline(always)]
    fn pick_near(windows: [&[f32; 8]; 2], offsets: [i32; MAX_LANES]) -> [f32; MAX_LANES] {
        // SAFETY: see the module's comment.
        unsafe { super::x86::pick_near_avx2(windows, offsets) }
    }

    #[inline(always)]
    fn pick(windows: [&[f32; MAX_LANES]; 2], offsets: [i32; MAX_LANES]) -> [f32; MAX_LANES] {
        // SAFETY: see the module's comment.
        unsafe { super::x86::pick_avx2(windows, offsets) }
    }

    #[inline(always)]
    fn double_to_int(x: Pair<f64x8<Self>>) -> i32x16<Self> {
        // SAFETY: see the module's comment.
        Number::from_array(unsafe { super::x86::double_to_int_avx2(x.to_array()) })
    }

    #[inline(always)]
    unsafe fn load_fours(place: impl Fn(usize) -> *const f32) -> Fours {
        // SAFETY: by the caller's promise, and see the module's comment.
        unsafe { super::x86::load_fours_avx2(place) }
    }

    #[inline(always)]
    unsafe fn load_twos(place: impl Fn(usize) -> *const f32) -> Twos {
        // SAFETY: as above.
        unsafe { super::x86::load_twos_avx2(place) }
    }

    #[inline(always)]
    unsafe fn store_fours(place: impl Fn(usize) -> *mut f32, fours: Fours) {
        // SAFETY: as above.
        unsafe { super::x86::store_fours_avx2(place, fours) }
    }
}

#[cfg(target_arch = "x86_64")]
impl Set for fearless_simd::Sse2 {
    set!(fuses: false, break_even: 6, single: super::Scalar);

    #[inline(always)]
    fn double_to_int(x: Pair<f64x8<Self>>) -> i32x16<Self> {
        Number::from_array(super::x86::double_to_int_sse2(x.to_array()))
    }
}

#[cfg(target_arch = "aarch64")]
impl Set for fearless_simd::Neon {
    set!(fuses: true, break_even: 5, single: Fused);

    /// NEON's own conversion saturates, and gives 0 for NaN.
    #[inline(always)]
    fn to_int(x: f32x16<Self>) -> i32x16<Self> {
        let fits = Float::abs(x).less(Number::splat(2_147_483_648.0));
        Number::select(fits, x.to_int(), Number::splat(i32::MIN))
    }
}

#[cfg(target_feature = "simd128")]
impl Set for fearless_simd::WasmSimd128 {
    set!(fuses: false, break_even: 6, single: super::Scalar);

    #[inline(always)]
    fn to_int(x: f32x16<Self>) -> i32x16<Self> {
        // The conversion saturates, which is right only at the low end.
        let fits = x.less(Number::splat(2_147_483_648.0));
        Number::select(fits, x, Number::splat(f32::MIN)).to_int()
    }

    #[inline(always)]
    fn double_to_int(x: Pair<f64x8<Self>>) -> i32x16<Self> {
        // As the default, but with limits that take one step each. In the low bits both are `i32::MIN`.
        let limited = x.greatest(Number::splat(-2_147_483_648.0)).least(Number::splat(2_147_483_648.0));
        let shifted: Pair<f64x8<Self>> = Float::trunc(limited) + Number::splat(6_755_399_441_055_744.0);
        Self::get().unzip_low_i32x16(shifted.0.bitcast(), shifted.1.bitcast())
    }
}

/// One lane, on a processor with fused multiply-add.
#[derive(Clone, Copy)]
#[cfg_attr(target_family = "wasm", expect(dead_code))]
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
    const PERMUTES: bool = false;
    const PERMUTES_HALVES: bool = S::PERMUTES_HALVES;
    type Single32 = f32x16<S>;
    type Double = Pair<f64x8<S>>;
    type Whole = i32x16<S>;

    inlined! {
        fn widen(x: f32x16<S>) -> Self::Double { let (low, high) = x.widen(); Pair(low, high) }
        fn narrow(x: Self::Double) -> f32x16<S> { x.0.narrow(x.1) }
        fn to_int(x: f32x16<S>) -> i32x16<S> { S::to_int(x) }
        fn to_float(x: i32x16<S>) -> f32x16<S> { x.to_float() }
        fn double_to_int(x: Self::Double) -> i32x16<S> { S::double_to_int(x) }
        fn to_bits(x: f32x16<S>) -> i32x16<S> { x.bitcast() }
        fn from_bits(x: i32x16<S>) -> f32x16<S> { x.bitcast() }
        fn interleave(a: f32x16<S>, b: f32x16<S>) -> (f32x16<S>, f32x16<S>) { S::get().interleave_f32x16(a, b) }
        fn deinterleave(a: f32x16<S>, b: f32x16<S>) -> (f32x16<S>, f32x16<S>) { S::get().deinterleave_f32x16(a, b) }
        fn pick(windows: [&[f32; MAX_LANES]; 2], offsets: i32x16<S>) -> f32x16<S> {
            Number::from_array(S::pick(windows, Number::to_array(offsets)))
        }
        fn pick_near(windows: [&[f32; 8]; 2], offsets: i32x16<S>) -> f32x16<S> {
            Number::from_array(S::pick_near(windows, Number::to_array(offsets)))
        }
    }

    #[inline(always)]
    unsafe fn load_fours(place: impl Fn(usize) -> *const f32) -> Fours {
        // SAFETY: by the caller's promise.
        unsafe { S::load_fours(place) }
    }

    #[inline(always)]
    unsafe fn load_twos(place: impl Fn(usize) -> *const f32) -> Twos {
        // SAFETY: by the caller's promise.
        unsafe { S::load_twos(place) }
    }

    #[inline(always)]
    unsafe fn store_fours(place: impl Fn(usize) -> *mut f32, fours: Fours) {
        // SAFETY: by the caller's promise.
        unsafe { S::store_fours(place, fours) }
    }
}

impl<S: Set> Truth for mask32x16<S> {
    inlined! {
        fn bits(self) -> u32 { self.to_bitmask() as u32 }
    }
}

macro_rules! select {
    ($mask:expr, $yes:expr, $no:expr) => {
        cfg_select! {
            target_feature = "simd128" => SimdFrom::simd_from(S::get(), super::wasm::select($mask, *$yes, *$no)),
            _ => $mask.select($yes, $no),
        }
    };
}

/// The `min` or `max` of two vectors of `$t`.
macro_rules! extreme {
    ($a:expr, $b:expr, $which:ident, $t:ident) => {
        cfg_select! {
            target_feature = "simd128" => SimdFrom::simd_from(S::get(), super::wasm::$which(*$a, *$b)),
            // NEON's own instructions give NaN if either operand is NaN.
            target_arch = "aarch64" => extreme!($which of $a, $b).select($a, $b),
            _ => $a.$which($b),
        }
    };
    (min of $a:expr, $b:expr) => {
        $a.simd_lt($b)
    };
    (max of $a:expr, $b:expr) => {
        $b.simd_lt($a)
    };
}

macro_rules! number {
    ($($vector:ident of $t:ident),*) => {$(
        impl<S: Set> Number<$t> for $vector<S> {
            type Mask = mask32x16<S>;

            inlined! {
                fn splat(value: $t) -> Self { SimdBase::splat(S::get(), value) }
                fn from_array(values: [$t; MAX_LANES]) -> Self { Self::simd_from(S::get(), values) }
                fn to_array(self) -> [$t; MAX_LANES] { *self }
                fn less(self, other: Self) -> mask32x16<S> { self.simd_lt(other) }
                fn at_most(self, other: Self) -> mask32x16<S> { self.simd_le(other) }
                fn equal(self, other: Self) -> mask32x16<S> { self.simd_eq(other) }
                fn select(mask: mask32x16<S>, yes: Self, no: Self) -> Self { select!(mask, yes, no) }
                fn least(self, other: Self) -> Self { extreme!(self, other, min, $t) }
                fn greatest(self, other: Self) -> Self { extreme!(self, other, max, $t) }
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
            Pair(select!(mask.0, yes.0, no.0), select!(mask.1, yes.1, no.1))
        }
        fn least(self, other: Self) -> Self { Pair(extreme!(self.0, other.0, min, f64), extreme!(self.1, other.1, min, f64)) }
        fn greatest(self, other: Self) -> Self { Pair(extreme!(self.0, other.0, max, f64), extreme!(self.1, other.1, max, f64)) }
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
