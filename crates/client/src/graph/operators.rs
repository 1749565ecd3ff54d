//! Arithmetic on signals. The numbers are the special indices of `UnaryOpUGen` and `BinaryOpUGen`.

use std::ops;

use super::builder::UGen;
use super::expand::expand;
use super::signal::{Signal, fastest};
use super::unit::{Role, Unit};

fn operate(symbol: &'static str, index: i16, operands: &[Signal]) -> Signal {
    let name = if operands.len() == 1 { "UnaryOpUGen" } else { "BinaryOpUGen" };
    expand(symbol, operands, &mut |operands| {
        simplified(symbol, operands).unwrap_or_else(|| {
            Unit::new(name, fastest(operands), operands, 1).with_role(Role::Operator(symbol, index)).into()
        })
    })
}

/// The result, where it needs no unit. A product with 0 is kept, as its other side may end the synth.
fn simplified(symbol: &str, operands: &[Signal]) -> Option<Signal> {
    let (left, right) = (operands.first()?, operands.last()?);
    Some(match (left.constant(), symbol, right.constant()) {
        (Some(a), "neg", _) => (-a).into(),
        (Some(a), "+", Some(b)) => (a + b).into(),
        (Some(a), "-", Some(b)) => (a - b).into(),
        (Some(a), "*", Some(b)) => (a * b).into(),
        (Some(a), "/", Some(b)) => (a / b).into(),
        (_, "+" | "-", Some(0.0)) | (_, "*" | "/", Some(1.0)) => left.clone(),
        (Some(0.0), "+", _) | (Some(1.0), "*", _) => right.clone(),
        _ => return None,
    })
}

macro_rules! infix {
    ($($trait:ident $method:ident $symbol:literal $index:literal;)+) => {
        const INFIXES: &[(usize, i16, &str)] = &[$((2, $index, stringify!($method))),+];
        $(infix!(@operator $trait $method $symbol $index);)+
    };
    (@operator $trait:ident $method:ident $symbol:literal $index:literal) => {
        infix!(@left $trait $method $symbol $index: <> Signal, <> &Signal, <K> UGen<K>, <K> &UGen<K>);
        infix!(@right $trait $method f64: <> Signal, <> &Signal, <K> UGen<K>, <K> &UGen<K>);
        infix!(@right $trait $method i32: <> Signal, <> &Signal, <K> UGen<K>, <K> &UGen<K>);
    };
    (@left $trait:ident $method:ident $symbol:literal $index:literal: $(<$($kind:ident)?> $left:ty),+) => {$(
        impl<$($kind,)? S: Into<Signal>> ops::$trait<S> for $left {
            type Output = Signal;

            fn $method(self, right: S) -> Signal {
                operate($symbol, $index, &[self.into(), right.into()])
            }
        }
    )+};
    (@right $trait:ident $method:ident $number:ty: $(<$($kind:ident)?> $right:ty),+) => {$(
        impl<$($kind)?> ops::$trait<$right> for $number {
            type Output = Signal;

            fn $method(self, right: $right) -> Signal {
                ops::$trait::$method(Signal::from(self), right)
            }
        }
    )+};
}

infix! {
    Add add "+" 0;
    Sub sub "-" 1;
    Mul mul "*" 2;
    Div div "/" 4;
    Rem rem "%" 5;
}

macro_rules! negation {
    ($(<$($kind:ident)?> $type:ty),+) => {$(
        impl<$($kind)?> ops::Neg for $type {
            type Output = Signal;

            fn neg(self) -> Signal {
                operate("neg", 0, &[self.into()])
            }
        }
    )+};
}

negation!(<> Signal, <> &Signal, <K> UGen<K>, <K> &UGen<K>);

macro_rules! methods {
    ($($method:ident($($other:ident)?) = $index:literal, $doc:literal;)+) => {
        /// Operators. Each has sclang's name, in snake case, and runs at the rate of its fastest operand.
        impl Signal {$(
            #[doc = $doc]
            pub fn $method(&self $(, $other: impl Into<Self>)?) -> Self {
                operate(stringify!($method), $index, &[self.into() $(, $other.into())?])
            }
        )+}

        /// The number of operands, the special index and the name of each method.
        const METHODS: &[(usize, i16, &str)] =
            &[$((["self" $(, stringify!($other))?].len(), $index, stringify!($method))),+];
    };
}

/// What an operator UGen does, as the name of its method here. Any other UGen has none.
pub fn operator_name(class: &str, special: i16) -> Option<&'static str> {
    let operands = 1 + ["UnaryOpUGen", "BinaryOpUGen"].iter().position(|&name| name == class)?;
    let mut all = INFIXES.iter().chain(METHODS).chain(&[(1, 0, "neg")]);
    all.find(|&&(count, index, _)| (count, index) == (operands, special)).map(|&(.., name)| name)
}

methods! {
    logical_not() = 1, "0 where the signal is above 0, and 1 elsewhere.";
    bit_not() = 4, "The bits of the whole part, inverted.";
    abs() = 5, "The absolute value.";
    ceil() = 8, "The next whole number up.";
    floor() = 9, "The next whole number down.";
    frac() = 10, "What lies above the floor.";
    sign() = 11, "-1, 0 or 1.";
    squared() = 12, "The square.";
    cubed() = 13, "The cube.";
    sqrt() = 14, "The square root of the size, with the sign kept.";
    exp() = 15, "e to this power.";
    reciprocal() = 16, "1 over the signal.";
    midicps() = 17, "A MIDI note as Hz.";
    cpsmidi() = 18, "Hz as a MIDI note.";
    midiratio() = 19, "Semitones as a ratio of frequencies.";
    ratiomidi() = 20, "A ratio of frequencies as semitones.";
    dbamp() = 21, "Decibels as an amplitude.";
    ampdb() = 22, "An amplitude as decibels.";
    octcps() = 23, "Decimal octaves as Hz.";
    cpsoct() = 24, "Hz as decimal octaves.";
    log() = 25, "The natural logarithm.";
    log2() = 26, "The logarithm to base 2.";
    log10() = 27, "The logarithm to base 10.";
    sin() = 28, "The sine.";
    cos() = 29, "The cosine.";
    tan() = 30, "The tangent.";
    asin() = 31, "The arc sine.";
    acos() = 32, "The arc cosine.";
    atan() = 33, "The arc tangent.";
    sinh() = 34, "The hyperbolic sine.";
    cosh() = 35, "The hyperbolic cosine.";
    tanh() = 36, "The hyperbolic tangent.";
    rand() = 37, "A random number between 0 and the signal.";
    rand2() = 38, "A random number within the signal to either side of 0.";
    linrand() = 39, "Like `rand`, but denser toward 0.";
    bilinrand() = 40, "Like `rand2`, but denser toward 0.";
    sum3rand() = 41, "Like `rand2`, but nearly Gaussian.";
    distort() = 42, "`x / (1 + |x|)`.";
    softclip() = 43, "Unchanged within ±0.5, and bent toward ±1 beyond.";
    coin() = 44, "1 with this probability, and otherwise 0.";
    rect_window() = 48, "A rectangular window from 0 to 1.";
    han_window() = 49, "A Hann window from 0 to 1.";
    wel_window() = 50, "A Welch window from 0 to 1.";
    tri_window() = 51, "A triangular window from 0 to 1.";
    ramp() = 52, "The signal, held between 0 and 1.";
    scurve() = 53, "A smooth step from 0 to 1.";

    div_floor(divisor) = 3, "The quotient, rounded down: sclang's `div`.";
    equals(other) = 6, "1 where the two are equal, and 0 elsewhere.";
    differs(other) = 7, "1 where the two differ, and 0 elsewhere.";
    lt(other) = 8, "1 where this is less, and 0 elsewhere.";
    gt(other) = 9, "1 where this is greater, and 0 elsewhere.";
    le(other) = 10, "1 where this is less or equal, and 0 elsewhere.";
    ge(other) = 11, "1 where this is greater or equal, and 0 elsewhere.";
    min(other) = 12, "The lesser of the two.";
    max(other) = 13, "The greater of the two.";
    bit_and(other) = 14, "The bits that both whole parts have.";
    bit_or(other) = 15, "The bits that either whole part has.";
    bit_xor(other) = 16, "The bits in which the whole parts differ.";
    lcm(other) = 17, "The least common multiple.";
    gcd(other) = 18, "The greatest common divisor.";
    round(step) = 19, "The nearest multiple of `step`.";
    round_up(step) = 20, "The next multiple of `step` up.";
    trunc(step) = 21, "The next multiple of `step` down.";
    atan2(x) = 22, "The angle of the point `(x, self)`.";
    hypot(other) = 23, "The root of the sum of the squares.";
    hypot_apx(other) = 24, "A rough `hypot`.";
    pow(exponent) = 25, "The size to a power, with the sign kept.";
    left_shift(bits) = 26, "The whole part, shifted left.";
    right_shift(bits) = 27, "The whole part, shifted right.";
    ring1(b) = 30, "`a·b + a`.";
    ring2(b) = 31, "`a·b + a + b`.";
    ring3(b) = 32, "`a·a·b`.";
    ring4(b) = 33, "`a·a·b − a·b·b`.";
    difsqr(b) = 34, "`a² − b²`.";
    sumsqr(b) = 35, "`a² + b²`.";
    sqrsum(b) = 36, "`(a + b)²`.";
    sqrdif(b) = 37, "`(a − b)²`.";
    absdif(b) = 38, "`|a − b|`.";
    thresh(threshold) = 39, "0 below the threshold, and the signal elsewhere.";
    amclip(gain) = 40, "The product where `gain` is above 0, and 0 elsewhere.";
    scaleneg(gain) = 41, "The signal, with its negative part scaled.";
    clip2(limit) = 42, "The signal, clipped to ±`limit`.";
    excess(limit) = 43, "What `clip2` cuts off.";
    fold2(limit) = 44, "The signal, folded back at ±`limit`.";
    wrap2(limit) = 45, "The signal, wrapped round at ±`limit`.";
    first_arg(other) = 46, "This signal, computed after `other`.";
    rrand(other) = 47, "A random number between the two.";
    exprand(other) = 48, "A random number between the two, spread evenly in ratio.";
}

/// Changes of range.
impl Signal {
    /// Maps -1 to `low` and 1 to `high`.
    pub fn range(&self, low: impl Into<Self>, high: impl Into<Self>) -> Self {
        let (low, high) = (low.into(), high.into());
        let half = (high - &low) * 0.5;
        self * &half + (half + low)
    }

    /// Maps -1 to `low` and 1 to `high` in equal ratios. The two must have the same sign.
    pub fn exprange(&self, low: impl Into<Self>, high: impl Into<Self>) -> Self {
        let low = low.into();
        (high.into() / &low).pow(self.range(0, 1)) * low
    }
}
