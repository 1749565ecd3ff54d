//! Sixteen doubles, or their masks, as two halves.

use std::ops::{Add, BitAnd, BitOr, Div, Mul, Neg, Not, Sub};

use super::scalar::inlined;

#[derive(Clone, Copy)]
#[repr(C)]
pub struct Pair<T>(pub T, pub T);

macro_rules! pair_operators {
    ($($operator:ident $method:ident),*; $($unary:ident $unary_method:ident),*) => {
        $(impl<T: $operator<Output = T>> $operator for Pair<T> {
            type Output = Self;
            inlined! { fn $method(self, other: Self) -> Self { Pair(self.0.$method(other.0), self.1.$method(other.1)) } }
        })*
        $(impl<T: $unary<Output = T>> $unary for Pair<T> {
            type Output = Self;
            inlined! { fn $unary_method(self) -> Self { Pair(self.0.$unary_method(), self.1.$unary_method()) } }
        })*
    };
}
pair_operators!(Add add, Sub sub, Mul mul, Div div, BitAnd bitand, BitOr bitor; Neg neg, Not not);
