//! What an instruction set must provide. Kernels use the wrappers in `float` and `int` instead.

use std::ops::{Add, BitAnd, BitOr, BitXor, Div, Mul, Neg, Not, Sub};

use super::{MAX_LANES, array_of};

pub trait Truth: Copy + BitAnd<Output = Self> + BitOr<Output = Self> + Not<Output = Self> {
    /// Bit `n` is lane `n`.
    fn bits(self) -> u32;
}

pub trait Number<T>: Copy {
    type Mask: Truth;
    fn splat(value: T) -> Self;
    fn from_array(values: [T; MAX_LANES]) -> Self;
    fn to_array(self) -> [T; MAX_LANES];
    fn less(self, other: Self) -> Self::Mask;
    fn at_most(self, other: Self) -> Self::Mask;
    fn equal(self, other: Self) -> Self::Mask;
    fn select(mask: Self::Mask, yes: Self, no: Self) -> Self;
    /// `other` if either is NaN.
    fn least(self, other: Self) -> Self;
    /// `other` if either is NaN.
    fn greatest(self, other: Self) -> Self;
}

pub trait Float<T>:
    Number<T>
    + Add<Output = Self>
    + Sub<Output = Self>
    + Mul<Output = Self>
    + Div<Output = Self>
    + Neg<Output = Self>
{
    fn abs(self) -> Self;
    fn sqrt(self) -> Self;
    fn floor(self) -> Self;
    fn ceil(self) -> Self;
    fn trunc(self) -> Self;
    fn fused(self, factor: Self, term: Self) -> Self;
}

pub trait Int: Number<i32> + BitAnd<Output = Self> + BitOr<Output = Self> + BitXor<Output = Self> {
    fn plus(self, other: Self) -> Self;
    fn minus(self, other: Self) -> Self;
    fn times(self, other: Self) -> Self;
    fn left(self, bits: u32) -> Self;
    fn right(self, bits: u32) -> Self;
    fn right_unsigned(self, bits: u32) -> Self;
    /// Moves each lane `BY` lanes up, with zeros coming in.
    fn later<const BY: usize>(self) -> Self;
    /// Moves each lane `BY` lanes up, with the last ones coming in.
    fn turned<const BY: usize>(self) -> Self;
}

pub trait Backend {
    /// Whether the processor multiplies and adds in one step.
    const FUSES: bool;
    /// Whether any permutation of the lanes takes one step. If not, loads and stores are the quicker way to put
    /// numbers in their lanes.
    const PERMUTES: bool = true;
    /// Whether any permutation within each half of the lanes takes one step.
    const PERMUTES_HALVES: bool = Self::PERMUTES;
    type Single32: Float<f32>;
    type Double: Float<f64>;
    type Whole: Int<Mask = <Self::Single32 as Number<f32>>::Mask>;

    fn widen(x: Self::Single32) -> Self::Double;
    fn narrow(x: Self::Double) -> Self::Single32;
    fn to_int(x: Self::Single32) -> Self::Whole;
    fn to_float(x: Self::Whole) -> Self::Single32;
    fn double_to_int(x: Self::Double) -> Self::Whole;
    fn to_bits(x: Self::Single32) -> Self::Whole;
    fn from_bits(x: Self::Whole) -> Self::Single32;
    /// The lanes of `a` and `b` in turns: the first half, then the second.
    fn interleave(a: Self::Single32, b: Self::Single32) -> (Self::Single32, Self::Single32);
    /// The even lanes of `a` and `b`, and the odd ones.
    fn deinterleave(a: Self::Single32, b: Self::Single32) -> (Self::Single32, Self::Single32);

    /// For each half of the lanes, picks among sixteen numbers by offsets from 0 to 15 and from 16 to 31.
    #[inline(always)]
    fn pick(windows: [&[f32; MAX_LANES]; 2], offsets: Self::Whole) -> Self::Single32 {
        Number::from_array(pick_singly(windows, offsets.to_array()))
    }

    /// For each half of the lanes, picks among eight numbers by offsets from 0 to 7.
    #[inline(always)]
    fn pick_near(windows: [&[f32; 8]; 2], offsets: Self::Whole) -> Self::Single32 {
        Number::from_array(pick_near_singly(windows, offsets.to_array()))
    }

    /// Four vectors, in which each lane has the four numbers at its place.
    #[inline(always)]
    unsafe fn load_fours(place: impl Fn(usize) -> *const f32) -> Fours {
        // SAFETY: the caller promises that each place has four numbers.
        array_of(|at| array_of(|lane| unsafe { *place(lane).add(at) }))
    }

    /// As [`load_fours`](Self::load_fours), with two numbers at each place.
    #[inline(always)]
    unsafe fn load_twos(place: impl Fn(usize) -> *const f32) -> Twos {
        // SAFETY: by the caller's promise.
        unsafe { load_twos_singly(place) }
    }

    /// The opposite of [`load_fours`](Self::load_fours).
    #[inline(always)]
    unsafe fn store_fours(place: impl Fn(usize) -> *mut f32, fours: Fours) {
        for (at, vector) in fours.into_iter().enumerate() {
            // SAFETY: as above.
            (0..MAX_LANES).for_each(|lane| unsafe { *place(lane).add(at) = vector[lane] });
        }
    }
}

pub type Fours = [[f32; MAX_LANES]; 4];
pub type Twos = [[f32; MAX_LANES]; 2];

#[inline(always)]
pub unsafe fn load_twos_singly(place: impl Fn(usize) -> *const f32) -> Twos {
    // SAFETY: the caller promises that each place has two numbers.
    let twos: [[f32; 2]; MAX_LANES] = array_of(|lane| unsafe { *place(lane).cast() });
    array_of(|at| array_of(|lane| twos[lane][at]))
}

#[inline(always)]
pub fn pick_singly(windows: [&[f32; MAX_LANES]; 2], offsets: [i32; MAX_LANES]) -> [f32; MAX_LANES] {
    array_of(
        #[inline(always)]
        |lane| windows[lane / 8][offsets[lane] as usize % MAX_LANES],
    )
}

#[inline(always)]
pub fn pick_near_singly(windows: [&[f32; 8]; 2], offsets: [i32; MAX_LANES]) -> [f32; MAX_LANES] {
    array_of(|lane| windows[lane / 8][offsets[lane] as usize % 8])
}
