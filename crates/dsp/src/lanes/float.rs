//! Floating-point lanes and their masks.

use std::ops::{Add, AddAssign, BitAnd, BitOr, Div, Mul, MulAssign, Neg, Not, Sub, SubAssign};

use super::raw::{Float, Int, Number, Truth};
use super::{I32, Lanes, MAX_LANES};

/// What every kind of number has: making, taking apart and comparing.
macro_rules! number {
    ($name:ident, $t:ty, $mask:ident) => {
        impl<L: Lanes> From<$t> for $name<L> {
            #[inline(always)]
            fn from(value: $t) -> Self {
                Self::splat(value)
            }
        }

        impl<L: Lanes> $name<L> {
            /// `value` in every lane.
            #[inline(always)]
            pub fn splat(value: $t) -> Self {
                Self(Number::splat(value))
            }

            /// The first `L::COUNT` of `values`.
            #[inline(always)]
            pub fn from_array(values: [$t; MAX_LANES]) -> Self {
                Self(Number::from_array(values))
            }

            /// The lanes; only the first `L::COUNT` mean anything.
            #[inline(always)]
            pub fn to_array(self) -> [$t; MAX_LANES] {
                self.0.to_array()
            }

            /// `value(lane)` in each lane, from the first.
            #[inline(always)]
            pub fn from_fn(mut value: impl FnMut(usize) -> $t) -> Self {
                let mut values = [<$t>::default(); MAX_LANES];
                for (lane, slot) in values.iter_mut().enumerate().take(L::COUNT) {
                    *slot = value(lane);
                }
                Self::from_array(values)
            }

            /// 0, 1, 2 and so on.
            #[inline(always)]
            pub fn count() -> Self {
                Self::from_fn(|lane| lane as $t)
            }

            /// One lane.
            #[inline(always)]
            pub fn lane(self, lane: usize) -> $t {
                self.to_array()[lane % MAX_LANES]
            }

            /// The last lane.
            #[inline(always)]
            pub fn last(self) -> $t {
                self.lane(L::COUNT - 1)
            }

            /// Applies a scalar function to each lane.
            #[inline(always)]
            pub fn map(self, mut function: impl FnMut($t) -> $t) -> Self {
                let values = self.to_array();
                Self::from_fn(|lane| function(values[lane]))
            }

            /// The lesser, or `other` if either is NaN.
            #[inline(always)]
            pub fn min(self, other: impl Into<Self>) -> Self {
                Self(self.0.least(other.into().0))
            }

            /// The greater, or `other` if either is NaN.
            #[inline(always)]
            pub fn max(self, other: impl Into<Self>) -> Self {
                Self(self.0.greatest(other.into().0))
            }

            /// Where `self < other`.
            #[inline(always)]
            pub fn lt(self, other: impl Into<Self>) -> $mask<L> {
                $mask(self.0.less(other.into().0))
            }

            /// Where `self <= other`.
            #[inline(always)]
            pub fn le(self, other: impl Into<Self>) -> $mask<L> {
                $mask(self.0.at_most(other.into().0))
            }

            /// Where `self > other`.
            #[inline(always)]
            pub fn gt(self, other: impl Into<Self>) -> $mask<L> {
                other.into().lt(self)
            }

            /// Where `self >= other`.
            #[inline(always)]
            pub fn ge(self, other: impl Into<Self>) -> $mask<L> {
                other.into().le(self)
            }

            /// Where `self == other`.
            #[inline(always)]
            pub fn eq(self, other: impl Into<Self>) -> $mask<L> {
                $mask(self.0.equal(other.into().0))
            }
        }
    };
}
pub(super) use number;

/// An operator between lanes, and between lanes and a plain number on either side.
macro_rules! operator {
    ($name:ident, $t:ty, $operator:ident $method:ident => $raw:ident $(, $assign:ident $assign_method:ident)?) => {
        impl<L: Lanes, R: Into<Self>> $operator<R> for $name<L> {
            type Output = Self;
            #[inline(always)]
            fn $method(self, other: R) -> Self {
                Self(self.0.$raw(other.into().0))
            }
        }

        impl<L: Lanes> $operator<$name<L>> for $t {
            type Output = $name<L>;
            #[inline(always)]
            fn $method(self, other: $name<L>) -> $name<L> {
                $name::splat(self).$method(other)
            }
        }

        $(impl<L: Lanes, R: Into<Self>> $assign<R> for $name<L> {
            #[inline(always)]
            fn $assign_method(&mut self, other: R) {
                *self = (*self).$method(other);
            }
        })?
    };
}
pub(super) use operator;

macro_rules! float {
    ($name:ident, $t:ty, $raw:ident, $mask:ident) => {
        #[doc = concat!("One `", stringify!($t), "` per lane. Operators round as scalars do, and are never fused.")]
        #[derive(Clone, Copy)]
        #[repr(transparent)]
        pub struct $name<L: Lanes>(pub(super) L::$raw);

        #[doc = concat!("The result of comparing [`", stringify!($name), "`]s.")]
        #[derive(Clone, Copy)]
        pub struct $mask<L: Lanes>(pub(super) <L::$raw as Number<$t>>::Mask);

        number!($name, $t, $mask);
        operator!($name, $t, Add add => add, AddAssign add_assign);
        operator!($name, $t, Sub sub => sub, SubAssign sub_assign);
        operator!($name, $t, Mul mul => mul, MulAssign mul_assign);
        operator!($name, $t, Div div => div);

        impl<L: Lanes> Neg for $name<L> {
            type Output = Self;
            #[inline(always)]
            fn neg(self) -> Self {
                Self(-self.0)
            }
        }

        impl<L: Lanes> $name<L> {
            float!(@each abs "The magnitude.", sqrt "The square root.", floor "Rounds down.", ceil "Rounds up.",
                trunc "Rounds toward zero.");

            /// `self * factor + term`, in one step where the processor can. Its rounding differs between levels, so
            /// keep it from phases, delay times and `f32` feedback.
            #[inline(always)]
            pub fn mul_add(self, factor: impl Into<Self>, term: impl Into<Self>) -> Self {
                let (factor, term) = (factor.into(), term.into());
                if L::FUSES { Self(self.0.fused(factor.0, term.0)) } else { self * factor + term }
            }

            /// Zero where [`zap`](crate::math::zap) would give zero.
            #[inline(always)]
            pub fn zap(self) -> Self {
                let size = self.abs();
                (size.gt(1e-15) & size.lt(1e15)).select(self, 0.0)
            }

            /// As [`flush`](crate::math::flush), in each lane.
            #[inline(always)]
            pub fn flush(self) -> Self {
                use crate::math::{FLUSHED_BELOW, HAS_DENORMALS};
                if HAS_DENORMALS { self.abs().lt(FLUSHED_BELOW as $t).select(0.0, self) } else { self }
            }
        }

        impl<L: Lanes> $mask<L> {
            /// `yes` where true and `no` elsewhere.
            #[inline(always)]
            pub fn select(self, yes: impl Into<$name<L>>, no: impl Into<$name<L>>) -> $name<L> {
                $name(Number::select(self.0, yes.into().0, no.into().0))
            }

            /// Bit `n` is lane `n`.
            #[inline(always)]
            pub fn bits(self) -> u32 {
                self.0.bits()
            }

            /// Whether any lane is true.
            #[inline(always)]
            pub fn any(self) -> bool {
                self.bits() != 0
            }

            /// Whether every lane is true.
            #[inline(always)]
            pub fn all(self) -> bool {
                self.bits() == (1 << L::COUNT) - 1
            }
        }

        impl<L: Lanes> BitAnd for $mask<L> {
            type Output = Self;
            #[inline(always)]
            fn bitand(self, other: Self) -> Self {
                Self(self.0 & other.0)
            }
        }

        impl<L: Lanes> BitOr for $mask<L> {
            type Output = Self;
            #[inline(always)]
            fn bitor(self, other: Self) -> Self {
                Self(self.0 | other.0)
            }
        }

        impl<L: Lanes> Not for $mask<L> {
            type Output = Self;
            #[inline(always)]
            fn not(self) -> Self {
                Self(!self.0)
            }
        }
    };
    (@each $($method:ident $doc:literal),*) => {$(
        #[doc = $doc]
        #[inline(always)]
        pub fn $method(self) -> Self {
            Self(self.0.$method())
        }
    )*};
}

float!(F32, f32, Single32, Mask);
float!(F64, f64, Double, Mask64);

impl<L: Lanes> F32<L> {
    /// The same numbers as doubles.
    #[inline(always)]
    pub fn widen(self) -> F64<L> {
        F64(L::widen(self.0))
    }

    /// Rounds toward zero, as [`to_int`](crate::math::to_int) does.
    #[inline(always)]
    pub fn to_int(self) -> I32<L> {
        I32(L::to_int(self.0))
    }

    /// The bits of each number.
    #[inline(always)]
    pub fn to_bits(self) -> I32<L> {
        I32(L::to_bits(self.0))
    }

    /// The numbers with these bits.
    #[inline(always)]
    pub fn from_bits(bits: I32<L>) -> Self {
        Self(L::from_bits(bits.0))
    }

    /// Moves each lane `BY` lanes up, with zeros coming in.
    #[inline(always)]
    pub fn later<const BY: usize>(self) -> Self {
        Self(L::from_bits(L::to_bits(self.0).later::<BY>()))
    }

    /// Moves each lane `BY` lanes up, with the last ones coming in.
    #[inline(always)]
    pub(crate) fn turned<const BY: usize>(self) -> Self {
        Self(L::from_bits(L::to_bits(self.0).turned::<BY>()))
    }

    /// The first eight of sixteen lanes, and the same again.
    #[inline(always)]
    pub fn first_half_twice(self) -> Self {
        let lanes = self.to_array();
        Self::from_fn(
            #[inline(always)]
            |lane| lanes[lane % 8],
        )
    }

    /// The lanes, last first.
    #[inline(always)]
    pub fn reversed(self) -> Self {
        let lanes = self.to_array();
        Self::from_fn(
            #[inline(always)]
            |lane| lanes[L::COUNT - 1 - lane],
        )
    }

    /// The lanes of `self` and `other` in turns: the first half of them, then the second.
    #[inline(always)]
    pub fn interleave(self, other: Self) -> (Self, Self) {
        let (low, high) = L::interleave(self.0, other.0);
        (Self(low), Self(high))
    }

    /// The even lanes of `self` and `other`, and the odd ones.
    #[inline(always)]
    pub fn deinterleave(self, other: Self) -> (Self, Self) {
        let (even, odd) = L::deinterleave(self.0, other.0);
        (Self(even), Self(odd))
    }

    /// For each half of sixteen lanes, picks from its window by offsets from 0 to 15 and from 16 to 31.
    #[inline(always)]
    pub(crate) fn pick(windows: [&[f32; MAX_LANES]; 2], offsets: I32<L>) -> Self {
        Self(L::pick(windows, offsets.0))
    }

    /// For each half of sixteen lanes, picks from its window by offsets from 0 to 7.
    #[inline(always)]
    pub(crate) fn pick_near(windows: [&[f32; 8]; 2], offsets: I32<L>) -> Self {
        Self(L::pick_near(windows, offsets.0))
    }
}

impl<L: Lanes> F64<L> {
    /// The nearest singles.
    #[inline(always)]
    pub fn narrow(self) -> F32<L> {
        F32(L::narrow(self.0))
    }

    /// Rounds toward zero, as [`to_int`](crate::math::to_int) does.
    #[inline(always)]
    pub fn to_int(self) -> I32<L> {
        I32(L::double_to_int(self.0))
    }
}
