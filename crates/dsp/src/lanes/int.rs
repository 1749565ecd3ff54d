//! Integer lanes, for phases, indices and random bits.

use std::ops::{Add, AddAssign, BitAnd, BitOr, BitXor, Mul, Shl, Shr, Sub, SubAssign};

use super::float::{number, operator};
use super::raw::{Int, Number};
use super::{F32, Lanes, MAX_LANES, Mask};

/// One `i32` per lane. Arithmetic wraps around.
#[derive(Clone, Copy)]
#[repr(transparent)]
pub struct I32<L: Lanes>(pub(super) L::Whole);

number!(I32, i32, Mask);
operator!(I32, i32, Add add => plus, AddAssign add_assign);
operator!(I32, i32, Sub sub => minus, SubAssign sub_assign);
operator!(I32, i32, Mul mul => times);
operator!(I32, i32, BitAnd bitand => bitand);
operator!(I32, i32, BitOr bitor => bitor);
operator!(I32, i32, BitXor bitxor => bitxor);

impl<L: Lanes> Shl<u32> for I32<L> {
    type Output = Self;
    #[inline(always)]
    fn shl(self, bits: u32) -> Self {
        Self(self.0.left(bits))
    }
}

impl<L: Lanes> Shr<u32> for I32<L> {
    type Output = Self;
    #[inline(always)]
    fn shr(self, bits: u32) -> Self {
        Self(self.0.right(bits))
    }
}

impl<L: Lanes> I32<L> {
    /// Shifts right with zeros coming in.
    #[inline(always)]
    pub fn shr_unsigned(self, bits: u32) -> Self {
        Self(self.0.right_unsigned(bits))
    }

    /// The nearest singles.
    #[inline(always)]
    pub fn to_float(self) -> F32<L> {
        F32(L::to_float(self.0))
    }

    /// Each lane plus all those before it.
    #[inline(always)]
    pub fn running_sums(self) -> Self {
        let sums = self + Self(self.0.later::<1>());
        let sums = sums + Self(sums.0.later::<2>());
        let sums = sums + Self(sums.0.later::<4>());
        sums + Self(sums.0.later::<8>())
    }
}

impl<L: Lanes> Mask<L> {
    /// `yes` where true and `no` elsewhere.
    #[inline(always)]
    pub fn select_int(self, yes: impl Into<I32<L>>, no: impl Into<I32<L>>) -> I32<L> {
        I32(Number::select(self.0, yes.into().0, no.into().0))
    }
}
