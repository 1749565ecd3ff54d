//! Arithmetic.

mod arithmetic;
pub(crate) mod binary;
pub(crate) mod pointwise;
mod table;
mod unary;

pub const FILES: crate::Files = &[arithmetic::UGENS, binary::UGENS, unary::UGENS];
