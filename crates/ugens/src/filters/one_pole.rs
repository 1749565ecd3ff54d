//! First-order filters.

use linac_unit::prelude::*;

use super::forms::{Modulated, is_modulated, linear};
use super::section::{Design, Moves, SIGNAL};

inputs! {
    Single {
        /// The signal.
        IN "in" = 0.0,
        /// The coefficient, from -1 to 1.
        exact COEF "coef" = 0.5,
    }
    Leaky {
        /// The signal.
        IN "in" = 0.0,
        /// What is kept of the last sample.
        exact COEF "coef" = 1.0,
    }
    Leak {
        /// The signal.
        IN "in" = 0.0,
        /// What is kept of the last sample.
        exact COEF "coef" = 0.995,
    }
    Given {
        /// The signal.
        IN "in" = 0.0,
        /// The weight of the present sample.
        A0 "a0" = 0.0,
        /// The weight of the last.
        A1 "a1" = 0.0,
        /// The feedback.
        exact B1 "b1" = 0.0,
    }
}

ugens! {
    /// One pole.
    "OnePole"(Single) [ar, kr] -> 1 => |shape| match shape.is_audio(Single::COEF) {
        true => Form::plain::<Modulated<OnePole<true>, _, _, _>>(),
        false => linear::<OnePole<false>, _, _, _>(shape),
    };
    /// One zero.
    "OneZero"(Single) [ar, kr] -> 1 => linear::<OneZero, _, _, _>;
    /// A running sum that may leak.
    "Integrator"(Leaky) [ar, kr] -> 1 => linear::<Integrator, _, _, _>;
    /// Takes away a constant offset.
    "LeakDC"(Leak) [ar, kr] -> 1 => linear::<LeakDc, _, _, _>;
    /// A first-order section of given coefficients.
    "FOS"(Given) [ar, kr] -> 1 => |shape| match is_modulated(shape, 3) {
        true => Form::plain::<Modulated<FirstOrder, _, _, _>>(),
        false => linear::<FirstOrder, _, _, _>(shape),
    };
}

/// The parts of a design whose parameters are its coefficients.
macro_rules! direct {
    ($count:literal) => {
        const MOVES: Moves = Moves::AfterEachSample;

        #[inline(always)]
        fn coefficients(&self, parameters: [f32; $count], _: &Timing) -> [f64; $count] {
            parameters.map(f64::from)
        }
    };
}

/// Where the coefficient is `SIGNED`, as in the first sample and at audio rate, a negative one raises the gain.
struct OnePole<const SIGNED: bool>;

impl<const SIGNED: bool> Design<1, 1, 1> for OnePole<SIGNED> {
    const FIRST: First = First::Written;

    fn new(cx: &Cx) -> (Self, [f64; 1]) {
        let first = f64::from(cx.value(SIGNAL)) * (1.0 - f64::from(cx.value(Single::COEF)));
        cx.output(0).set(0, first as f32);
        (Self, [first])
    }

    direct!(1);

    #[inline(always)]
    fn tick<L: Lanes>(&[pole]: &[F64<L>; 1], [last]: &mut [F64<L>; 1], sample: F64<L>) -> F64<L> {
        *last = last.mul_add(pole, sample * (1.0 - if SIGNED { pole } else { pole.abs() }));
        *last
    }
}

struct OneZero;

impl Design<1, 1, 1> for OneZero {
    fn new(cx: &Cx) -> (Self, [f64; 1]) {
        (Self, [cx.value(SIGNAL).into()])
    }

    #[inline(always)]
    fn feeds(_: usize, _: usize) -> bool {
        false
    }

    direct!(1);

    #[inline(always)]
    fn tick<L: Lanes>(&[zero]: &[F64<L>; 1], [last]: &mut [F64<L>; 1], sample: F64<L>) -> F64<L> {
        std::mem::replace(last, sample) * zero + sample * (1.0 - zero.abs())
    }
}

struct Integrator;

impl Design<1, 1, 1> for Integrator {
    const FIRST: First = First::Peek;

    fn new(_: &Cx) -> (Self, [f64; 1]) {
        (Self, [0.0])
    }

    direct!(1);

    #[inline(always)]
    fn tick<L: Lanes>(&[pole]: &[F64<L>; 1], [sum]: &mut [F64<L>; 1], sample: F64<L>) -> F64<L> {
        *sum = sum.mul_add(pole, sample);
        *sum
    }
}

struct LeakDc;

impl Design<1, 1, 2> for LeakDc {
    fn new(cx: &Cx) -> (Self, [f64; 2]) {
        (Self, [cx.value(SIGNAL).into(), 0.0])
    }

    #[inline(always)]
    fn feeds(_: usize, to: usize) -> bool {
        to == 1
    }

    fn is_prompt(&self) -> bool {
        true
    }

    direct!(1);

    #[inline(always)]
    fn tick<L: Lanes>(
        &[pole]: &[F64<L>; 1],
        [last_in, last_out]: &mut [F64<L>; 2],
        sample: F64<L>,
    ) -> F64<L> {
        *last_out = last_out.mul_add(pole, sample - std::mem::replace(last_in, sample));
        *last_out
    }
}

struct FirstOrder;

impl Design<3, 3, 1> for FirstOrder {
    fn new(_: &Cx) -> (Self, [f64; 1]) {
        (Self, [0.0])
    }

    fn is_prompt(&self) -> bool {
        true
    }

    direct!(3);

    #[inline(always)]
    fn tick<L: Lanes>(&[a0, a1, b1]: &[F64<L>; 3], [last]: &mut [F64<L>; 1], sample: F64<L>) -> F64<L> {
        let before = std::mem::replace(last, last.mul_add(b1, sample));
        *last * a0 + before * a1
    }
}
