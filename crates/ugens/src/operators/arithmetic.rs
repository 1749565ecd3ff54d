//! Sums, products and quotients, which most patches are largely made of.

use linac_unit::prelude::*;

use super::pointwise::{self, Formula, roughly};

inputs! {
    MulAdd {
        /// The signal.
        IN "in",
        /// The factor.
        MUL "mul" = 1.0,
        /// What is added afterwards.
        ADD "add" = 0.0,
    }
    Three {
        /// A signal.
        IN0 "in0",
        /// A signal.
        IN1 "in1",
        /// A signal.
        IN2 "in2",
    }
    Four {
        /// A signal.
        IN0 "in0",
        /// A signal.
        IN1 "in1",
        /// A signal.
        IN2 "in2",
        /// A signal.
        IN3 "in3",
    }
}

ugens! {
    /// Scales a signal and adds another.
    "MulAdd"(MulAdd) [ar, kr, ir] -> 1 => |shape| match shape.rate {
        Rate::Audio => Form::vector::<ScaleAndShift>(),
        _ => pointwise::once::<ScaleAndShift, 3>(),
    };
    /// The sum of three signals.
    "Sum3"(Three) [ar, kr, ir] -> 1 => sum::<3>;
    /// The sum of four signals.
    "Sum4"(Four) [ar, kr, ir] -> 1 => sum::<4>;
}

/// The form of a sum of `N` inputs.
pub fn sum<const N: usize>(shape: &Shape) -> Form {
    if shape.rate == Rate::Audio && pointwise::has_no_ramps(shape) {
        return pointwise::stepped::<Sum, N>();
    }
    pointwise::form::<Sum, N>(shape)
}

/// The form of a product of two inputs.
pub fn product(shape: &Shape) -> Form {
    match (shape.rate, shape.rate_of(0), shape.rate_of(1)) {
        (Rate::Audio, Rate::Control, _) => Form::vector::<Scale<1, 0>>(),
        (Rate::Audio, _, Rate::Control) => Form::vector::<Scale<0, 1>>(),
        (Rate::Audio, ..) => pointwise::stepped::<Product, 2>(),
        _ => pointwise::once::<Product, 2>(),
    }
}

/// The form of a quotient at audio rate.
pub fn quotient() -> Form {
    Form::vector::<Quotient>()
}

struct Sum;

impl<const N: usize> Formula<N> for Sum {
    const USUAL: &'static [u16] = if N == 2 { &[0b11, 0b01] } else { &[(1 << N) - 1] };
    const USUAL_WITH_RAMPS: &'static [u16] = if N == 2 { &[0b01, 0b10] } else { &[] };

    #[inline(always)]
    fn apply<L: Lanes>(_: i16, terms: [F32<L>; N]) -> F32<L> {
        match terms[..] {
            [a, b, c, d] => (a + b) + (c + d),
            [a, b, c] => a + b + c,
            _ => terms[0] + terms[1],
        }
    }
}

struct Product;

impl Formula<2> for Product {
    const USUAL: &'static [u16] = &[0b11, 0b01, 0b10];

    #[inline(always)]
    fn apply<L: Lanes>(_: i16, [a, b]: [F32<L>; 2]) -> F32<L> {
        a * b
    }
}

/// A signal times a control. While the control rests at zero, so does the product, even of NaN.
struct Scale<const SIGNAL: usize, const GAIN: usize>(Slewed);

impl<const SIGNAL: usize, const GAIN: usize> Vector for Scale<SIGNAL, GAIN> {
    const USUAL: &'static [u16] = &[1 << SIGNAL];

    fn start(cx: &Cx) -> Started<Self> {
        Ok(Self(Slewed::new(cx, GAIN)))
    }

    #[inline(always)]
    fn run<L: Lanes>(&mut self, cx: &Cx) {
        let (signal, gain) = (cx.input(SIGNAL), self.0.ramp(cx, GAIN));
        if gain.slope == 0.0 {
            return cx.produce_vectors(
                #[inline(always)]
                |at| if gain.value == 0.0 { F32::<L>::splat(0.0) } else { signal.load(at) * gain.value },
            );
        }
        if cx.may_round::<L>() {
            return cx.produce_vectors(
                #[inline(always)]
                |at| signal.load::<L>(at) * gain.at(at),
            );
        }
        let mut gain = gain.glide::<L>();
        cx.produce_vectors(
            #[inline(always)]
            |at| signal.load(at) * gain.step(),
        );
    }
}

/// `MulAdd`. While its factor is a control at zero, it gives what it adds, even for NaN.
struct ScaleAndShift([Slewed; 2]);

impl Formula<3> for ScaleAndShift {
    #[inline(always)]
    fn apply<L: Lanes>(_: i16, [signal, mul, add]: [F32<L>; 3]) -> F32<L> {
        signal * mul + add
    }
}

impl Vector for ScaleAndShift {
    const USUAL: &'static [u16] = &[0b001, 0b101, 0b111];

    fn start(cx: &Cx) -> Started<Self> {
        Ok(Self([MulAdd::MUL, MulAdd::ADD].map(|input| Slewed::new(cx, input))))
    }

    #[inline(always)]
    fn run<L: Lanes>(&mut self, cx: &Cx) {
        let (mul, add) = (self.0[0].lagging(cx, MulAdd::MUL), self.0[1].lagging(cx, MulAdd::ADD));
        let moves = |signal| matches!(signal, Signal::Ramp(ramp) if ramp.slope != 0.0);
        if mul.still() == Some(0.0) || !cx.may_round::<L>() && (moves(mul) || moves(add)) {
            return scale_and_shift_exactly::<L>(*cx, mul, add);
        }
        let signal = cx.input(MulAdd::IN);
        if let (Some(mul), Some(add)) = (mul.still(), add.still()) {
            return cx.produce_vectors(
                #[inline(always)]
                |at| signal.load::<L>(at) * mul + add,
            );
        }
        cx.produce_vectors(
            #[inline(always)]
            |at| signal.load::<L>(at) * roughly(mul, at) + roughly(add, at),
        );
    }
}

#[inline(never)]
fn scale_and_shift_exactly<L: Lanes>(cx: Cx, mul: Signal, add: Signal) {
    L::enter(
        #[inline(always)]
        || {
            let (signal, muted) = (cx.input(MulAdd::IN), mul.still() == Some(0.0));
            let (mut mul, mut add) = (mul.feed::<L>(), add.feed::<L>());
            cx.produce_vectors(
                #[inline(always)]
                |at| if muted { add.step(at) } else { signal.load(at) * mul.step(at) + add.step(at) },
            );
        },
    );
}

/// As in scsynth, it is zero while either input is a control that rests at zero.
struct Quotient([Slewed; 2]);

impl Vector for Quotient {
    const USUAL: &'static [u16] = &[0b11, 0b01];

    fn start(cx: &Cx) -> Started<Self> {
        Ok(Self([0, 1].map(|input| Slewed::new(cx, input))))
    }

    #[inline(always)]
    fn run<L: Lanes>(&mut self, cx: &Cx) {
        let signals: [Signal; 2] = array_of(
            #[inline(always)]
            |input| self.0[input].signal(cx, input),
        );
        if (0..2).any(|input| signals[input].still() == Some(0.0) && cx.rate_of(input) == Rate::Control) {
            return cx.silence();
        }
        let (mut dividend, mut divisor) = (signals[0].feed::<L>(), signals[1].feed::<L>());
        let Some(still) = signals[1].still() else {
            return cx.produce_vectors(
                #[inline(always)]
                |at| dividend.step(at) / divisor.step(at),
            );
        };
        let factor =
            if L::COUNT > 1 && cx.rate_of(1) == Rate::Scalar { math::reciprocal(still) } else { 1.0 / still };
        cx.produce_vectors(
            #[inline(always)]
            |at| dividend.step(at) * factor,
        );
    }
}
