//! The two macros from which the tables of unary and binary operators are made.

use linac_unit::prelude::*;

/// Declares the enum `Operator`, from its variants in the order of their special indices.
macro_rules! operators {
    ($unknown:ident: $($name:ident)*) => {
        #[derive(Clone, Copy, PartialEq, Eq, PartialOrd)]
        enum Operator { $($name),* }

        impl Operator {
            #[inline(always)]
            fn of(special: i16) -> Self {
                const ALL: &[Operator] = &[$(Operator::$name),*];
                ALL.get(special as usize).copied().unwrap_or(Self::$unknown)
            }
        }
    };
}
pub(super) use operators;

/// Makes two functions from the arms of a match on `Operator`. `apply` computes one vector. `apply_to_block` chooses
/// the arm only once, and has a loop in each.
macro_rules! formulas {
    ($count:literal, |$operands:pat_param| $($operator:pat $(if $guard:expr)? => $value:expr,)+) => {
        #[inline(always)]
        #[allow(unused_variables, reason = "an operator may ignore an operand")]
        fn apply<L: Lanes>(operator: Operator, $operands: [F32<L>; $count]) -> F32<L> {
            match operator {
                $($operator $(if $guard)? => $value,)+
            }
        }

        #[inline(always)]
        #[allow(unused_variables, reason = "an operator may ignore an operand")]
        fn apply_to_block<L: Lanes>(operator: Operator, operands: [Samples; $count], output: Samples) {
            match operator {
                $($operator $(if $guard)? => super::table::map_block::<L, $count>(
                    operands,
                    output,
                    #[inline(always)]
                    |$operands| $value,
                ),)+
            }
        }
    };
}
pub(super) use formulas;

/// Sets each vector of `output` from that vector of the operands, which are as long. One of them may be `output`.
#[inline(always)]
pub(super) fn map_block<L: Lanes, const N: usize>(
    operands: [Samples; N],
    output: Samples,
    formula: impl Fn([F32<L>; N]) -> F32<L>,
) {
    output.fill_vectors(
        #[inline(always)]
        |at| {
            formula(array_of(
                #[inline(always)]
                |operand| operands[operand].load(at),
            ))
        },
    );
}
