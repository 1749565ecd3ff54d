//! Sixteen lanes in one AVX-512 register.
//!
//! `fearless_simd` asks for all that Ice Lake has, which leaves out the Skylake and Cascade Lake workstations and
//! servers. This needs only the foundation and the VL, DQ and BW extensions.
//!
//! Nothing outside this crate can name these types. They reach kernels only through `SimdLevel::pick`, after
//! [`is_present`] has said yes, which is what makes every instruction here sound.

use std::arch::x86_64::*;
use std::mem::transmute;
use std::ops::{Add, BitAnd, BitOr, BitXor, Div, Mul, Neg, Sub};

use super::pair::Pair;
use super::raw::{Backend, Float, Fours, Int, Number, Truth, Twos};
use super::scalar::inlined;
use super::wide::Fused;
use super::{Lanes, MAX_LANES};

/// Whether the processor has what [`Avx512`] uses, given that it has all of the AVX2 level.
pub fn is_present() -> bool {
    is_x86_feature_detected!("avx512f")
        && is_x86_feature_detected!("avx512vl")
        && is_x86_feature_detected!("avx512dq")
        && is_x86_feature_detected!("avx512bw")
}

#[derive(Clone, Copy)]
pub struct Avx512;

#[derive(Clone, Copy)]
#[repr(transparent)]
pub struct Singles(__m512);

#[derive(Clone, Copy)]
#[repr(transparent)]
pub struct Wholes(__m512i);

/// Half of the lanes.
#[derive(Clone, Copy)]
#[repr(transparent)]
pub struct Doubles(__m512d);

/// As `inlined!`, for bodies of intrinsics.
macro_rules! intrinsic {
    ($(fn $name:ident $(<const $n:ident: usize>)? ($($arguments:tt)*) -> $result:ty $body:block)*) => {$(
        #[inline(always)]
        fn $name $(<const $n: usize>)? ($($arguments)*) -> $result {
            // SAFETY: see the module's comment. Casts are between plain numbers of one size.
            unsafe { $body }
        }
    )*};
}

macro_rules! operators {
    ($vector:ident: $($operator:ident $method:ident $instruction:ident),*) => {$(
        impl $operator for $vector {
            type Output = Self;
            intrinsic! { fn $method(self, other: Self) -> Self { Self($instruction(self.0, other.0)) } }
        }
    )*};
}
operators!(Singles: Add add _mm512_add_ps, Sub sub _mm512_sub_ps, Mul mul _mm512_mul_ps, Div div _mm512_div_ps);
operators!(Doubles: Add add _mm512_add_pd, Sub sub _mm512_sub_pd, Mul mul _mm512_mul_pd, Div div _mm512_div_pd);
operators!(Wholes: BitAnd bitand _mm512_and_si512, BitOr bitor _mm512_or_si512, BitXor bitxor _mm512_xor_si512);

impl Neg for Singles {
    type Output = Self;
    intrinsic! { fn neg(self) -> Self { Self(_mm512_xor_ps(self.0, _mm512_set1_ps(-0.0))) } }
}

impl Neg for Doubles {
    type Output = Self;
    intrinsic! { fn neg(self) -> Self { Self(_mm512_xor_pd(self.0, _mm512_set1_pd(-0.0))) } }
}

const DOWN: i32 = _MM_FROUND_TO_NEG_INF | _MM_FROUND_NO_EXC;
const UP: i32 = _MM_FROUND_TO_POS_INF | _MM_FROUND_NO_EXC;
const INWARD: i32 = _MM_FROUND_TO_ZERO | _MM_FROUND_NO_EXC;

/// The whole numbers that a function gives for each lane.
#[inline(always)]
fn indices(index: impl Fn(i32) -> i32) -> __m512i {
    Wholes::from_array(super::array_of(|lane| index(lane as i32))).0
}

/// From the lanes of `a` and then of `b`, those that `index` names.
#[inline(always)]
fn shuffled(a: Singles, b: Singles, index: impl Fn(i32) -> i32) -> Singles {
    // SAFETY: see the module's comment.
    Singles(unsafe { _mm512_permutex2var_ps(a.0, indices(index), b.0) })
}

/// Zeros that the compiler cannot see. Seeing them, it shifts lanes with an instruction that takes twice as long.
#[inline(always)]
fn unknown_zeros() -> __m512i {
    let mut zero = 0;
    // SAFETY: it is no instruction at all.
    unsafe {
        std::arch::asm!("/* {0:e} */", inout(reg) zero, options(pure, nomem, nostack, preserves_flags))
    };
    Wholes::splat(zero).0
}

impl Lanes for Avx512 {
    const COUNT: usize = MAX_LANES;
    const BREAK_EVEN: usize = 3;
    type Single = Fused;

    #[inline(always)]
    fn enter<R>(body: impl FnOnce() -> R) -> R {
        #[inline]
        #[target_feature(enable = "avx512f,avx512vl,avx512dq,avx512bw")]
        #[target_feature(enable = "avx2,bmi1,bmi2,cmpxchg16b,f16c,fma,fxsr,lzcnt,movbe,popcnt,xsave")]
        fn switched_on<R>(body: impl FnOnce() -> R) -> R {
            body()
        }
        // SAFETY: see the module's comment.
        unsafe { switched_on(body) }
    }
}

impl Backend for Avx512 {
    const FUSES: bool = true;
    type Single32 = Singles;
    type Double = Pair<Doubles>;
    type Whole = Wholes;

    intrinsic! {
        fn widen(x: Singles) -> Pair<Doubles> {
            let (low, high) = (_mm512_castps512_ps256(x.0), _mm512_extractf32x8_ps::<1>(x.0));
            Pair(Doubles(_mm512_cvtps_pd(low)), Doubles(_mm512_cvtps_pd(high)))
        }
        fn narrow(x: Pair<Doubles>) -> Singles {
            let (low, high) = (_mm512_cvtpd_ps(x.0.0), _mm512_cvtpd_ps(x.1.0));
            Singles(_mm512_insertf32x8::<1>(_mm512_castps256_ps512(low), high))
        }
        fn to_int(x: Singles) -> Wholes { Wholes(_mm512_cvttps_epi32(x.0)) }
        fn to_float(x: Wholes) -> Singles { Singles(_mm512_cvtepi32_ps(x.0)) }
        fn double_to_int(x: Pair<Doubles>) -> Wholes {
            let (low, high) = (_mm512_cvttpd_epi32(x.0.0), _mm512_cvttpd_epi32(x.1.0));
            Wholes(_mm512_inserti32x8::<1>(_mm512_castsi256_si512(low), high))
        }
        fn to_bits(x: Singles) -> Wholes { Wholes(_mm512_castps_si512(x.0)) }
        fn from_bits(x: Wholes) -> Singles { Singles(_mm512_castsi512_ps(x.0)) }
        fn pick(windows: [&[f32; MAX_LANES]; 2], offsets: Wholes) -> Singles {
            let (low, high) = (_mm512_loadu_ps(windows[0].as_ptr()), _mm512_loadu_ps(windows[1].as_ptr()));
            Singles(_mm512_permutex2var_ps(low, offsets.0, high))
        }
    }

    #[inline(always)]
    unsafe fn load_fours(place: impl Fn(usize) -> *const f32) -> Fours {
        // SAFETY: by the caller's promise, and see the module's comment.
        unsafe { super::x86::load_fours_avx512(place) }
    }

    #[inline(always)]
    unsafe fn load_twos(place: impl Fn(usize) -> *const f32) -> Twos {
        // SAFETY: by the caller's promise, and see the module's comment.
        unsafe { super::x86::load_twos_avx2(place) }
    }

    #[inline(always)]
    unsafe fn store_fours(place: impl Fn(usize) -> *mut f32, fours: Fours) {
        // SAFETY: by the caller's promise, and see the module's comment.
        unsafe { super::x86::store_fours_avx512(place, fours) }
    }

    inlined! {
        fn interleave(a: Singles, b: Singles) -> (Singles, Singles) {
            (shuffled(a, b, |lane| lane / 2 + lane % 2 * 16), shuffled(a, b, |lane| 8 + lane / 2 + lane % 2 * 16))
        }
        fn deinterleave(a: Singles, b: Singles) -> (Singles, Singles) {
            (shuffled(a, b, |lane| 2 * lane), shuffled(a, b, |lane| 2 * lane + 1))
        }
    }
}

impl Truth for __mmask16 {
    inlined! { fn bits(self) -> u32 { self.into() } }
}

impl Truth for Pair<__mmask8> {
    inlined! { fn bits(self) -> u32 { u32::from(self.0) | u32::from(self.1) << 8 } }
}

impl Number<f32> for Singles {
    type Mask = __mmask16;

    intrinsic! {
        fn splat(value: f32) -> Self { Self(_mm512_set1_ps(value)) }
        fn from_array(values: [f32; MAX_LANES]) -> Self { transmute::<[f32; MAX_LANES], Self>(values) }
        fn to_array(self) -> [f32; MAX_LANES] { transmute::<Self, [f32; MAX_LANES]>(self) }
        fn less(self, other: Self) -> __mmask16 { _mm512_cmp_ps_mask::<_CMP_LT_OQ>(self.0, other.0) }
        fn at_most(self, other: Self) -> __mmask16 { _mm512_cmp_ps_mask::<_CMP_LE_OQ>(self.0, other.0) }
        fn equal(self, other: Self) -> __mmask16 { _mm512_cmp_ps_mask::<_CMP_EQ_OQ>(self.0, other.0) }
        fn select(mask: __mmask16, yes: Self, no: Self) -> Self { Self(_mm512_mask_blend_ps(mask, no.0, yes.0)) }
        fn least(self, other: Self) -> Self { Self(_mm512_min_ps(self.0, other.0)) }
        fn greatest(self, other: Self) -> Self { Self(_mm512_max_ps(self.0, other.0)) }
    }
}

impl Float<f32> for Singles {
    intrinsic! {
        fn abs(self) -> Self { Self(_mm512_abs_ps(self.0)) }
        fn sqrt(self) -> Self { Self(_mm512_sqrt_ps(self.0)) }
        fn floor(self) -> Self { Self(_mm512_roundscale_ps::<DOWN>(self.0)) }
        fn ceil(self) -> Self { Self(_mm512_roundscale_ps::<UP>(self.0)) }
        fn trunc(self) -> Self { Self(_mm512_roundscale_ps::<INWARD>(self.0)) }
        fn fused(self, factor: Self, term: Self) -> Self { Self(_mm512_fmadd_ps(self.0, factor.0, term.0)) }
    }
}

impl Number<i32> for Wholes {
    type Mask = __mmask16;

    intrinsic! {
        fn splat(value: i32) -> Self { Self(_mm512_set1_epi32(value)) }
        fn from_array(values: [i32; MAX_LANES]) -> Self { transmute::<[i32; MAX_LANES], Self>(values) }
        fn to_array(self) -> [i32; MAX_LANES] { transmute::<Self, [i32; MAX_LANES]>(self) }
        fn less(self, other: Self) -> __mmask16 { _mm512_cmplt_epi32_mask(self.0, other.0) }
        fn at_most(self, other: Self) -> __mmask16 { _mm512_cmple_epi32_mask(self.0, other.0) }
        fn equal(self, other: Self) -> __mmask16 { _mm512_cmpeq_epi32_mask(self.0, other.0) }
        fn select(mask: __mmask16, yes: Self, no: Self) -> Self { Self(_mm512_mask_blend_epi32(mask, no.0, yes.0)) }
        fn least(self, other: Self) -> Self { Self(_mm512_min_epi32(self.0, other.0)) }
        fn greatest(self, other: Self) -> Self { Self(_mm512_max_epi32(self.0, other.0)) }
    }
}

impl Int for Wholes {
    intrinsic! {
        fn plus(self, other: Self) -> Self { Self(_mm512_add_epi32(self.0, other.0)) }
        fn minus(self, other: Self) -> Self { Self(_mm512_sub_epi32(self.0, other.0)) }
        fn times(self, other: Self) -> Self { Self(_mm512_mullo_epi32(self.0, other.0)) }
        fn left(self, bits: u32) -> Self { Self(_mm512_sll_epi32(self.0, _mm_cvtsi32_si128(bits as i32))) }
        fn right(self, bits: u32) -> Self { Self(_mm512_sra_epi32(self.0, _mm_cvtsi32_si128(bits as i32))) }
        fn right_unsigned(self, bits: u32) -> Self {
            Self(_mm512_srl_epi32(self.0, _mm_cvtsi32_si128(bits as i32)))
        }
        fn later<const BY: usize>(self) -> Self {
            Self(_mm512_permutex2var_epi32(unknown_zeros(), indices(|lane| 16 + lane - BY as i32), self.0))
        }
        fn turned<const BY: usize>(self) -> Self {
            Self(_mm512_permutexvar_epi32(indices(|lane| (lane - BY as i32) & 15), self.0))
        }
    }
}

/// An instruction on each half of some sixteen doubles.
macro_rules! halves {
    ($instruction:expr, $($x:expr),*) => { Pair(Doubles($instruction($($x.0.0),*)), Doubles($instruction($($x.1.0),*))) };
}

impl Pair<Doubles> {
    #[inline(always)]
    fn compare<const HOW: i32>(self, other: Self) -> Pair<__mmask8> {
        // SAFETY: see the module's comment.
        unsafe {
            Pair(
                _mm512_cmp_pd_mask::<HOW>(self.0.0, other.0.0),
                _mm512_cmp_pd_mask::<HOW>(self.1.0, other.1.0),
            )
        }
    }
}

impl Number<f64> for Pair<Doubles> {
    type Mask = Pair<__mmask8>;

    inlined! {
        fn less(self, other: Self) -> Self::Mask { self.compare::<_CMP_LT_OQ>(other) }
        fn at_most(self, other: Self) -> Self::Mask { self.compare::<_CMP_LE_OQ>(other) }
        fn equal(self, other: Self) -> Self::Mask { self.compare::<_CMP_EQ_OQ>(other) }
    }

    intrinsic! {
        fn splat(value: f64) -> Self { let half = Doubles(_mm512_set1_pd(value)); Pair(half, half) }
        fn from_array(values: [f64; MAX_LANES]) -> Self { transmute::<[f64; MAX_LANES], Self>(values) }
        fn to_array(self) -> [f64; MAX_LANES] { transmute::<Self, [f64; MAX_LANES]>(self) }
        fn select(mask: Self::Mask, yes: Self, no: Self) -> Self {
            let low = _mm512_mask_blend_pd(mask.0, no.0.0, yes.0.0);
            Pair(Doubles(low), Doubles(_mm512_mask_blend_pd(mask.1, no.1.0, yes.1.0)))
        }
        fn least(self, other: Self) -> Self { halves!(_mm512_min_pd, self, other) }
        fn greatest(self, other: Self) -> Self { halves!(_mm512_max_pd, self, other) }
    }
}

impl Float<f64> for Pair<Doubles> {
    intrinsic! {
        fn abs(self) -> Self { halves!(_mm512_abs_pd, self) }
        fn sqrt(self) -> Self { halves!(_mm512_sqrt_pd, self) }
        fn floor(self) -> Self { halves!(_mm512_roundscale_pd::<DOWN>, self) }
        fn ceil(self) -> Self { halves!(_mm512_roundscale_pd::<UP>, self) }
        fn trunc(self) -> Self { halves!(_mm512_roundscale_pd::<INWARD>, self) }
        fn fused(self, factor: Self, term: Self) -> Self { halves!(_mm512_fmadd_pd, self, factor, term) }
    }
}
