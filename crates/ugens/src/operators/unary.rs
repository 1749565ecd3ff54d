//! Operators of one input.

use std::f32::consts::{FRAC_PI_2, LOG2_E, LOG10_E, TAU};

use linac_dsp::series::{self, angle, ln, sine};
use linac_unit::prelude::*;

use super::binary::{operators, truth};
use super::pointwise::{self, Formula};

inputs! {
    Operand {
        /// The operand.
        A "a",
    }
}

ugens! {
    /// The operator of one input that the special index names. An unknown one passes its input on.
    "UnaryOpUGen"(Operand) [ar, kr, ir, dr] -> 1 => form;
}

operators!(Through:
    Negate Not IsNil NotNil BitNot Abs AsFloat AsInteger Ceil Floor Fraction Sign Squared Cubed Sqrt Exp Reciprocal
    MidiToHz HzToMidi MidiToRatio RatioToMidi DbToAmp AmpToDb OctaveToHz HzToOctave Ln Log2 Log10 Sin Cos Tan Asin Acos
    Atan Sinh Cosh Tanh Rand Rand2 LinRand BiLinRand Sum3Rand Distort SoftClip Coin DigitValue Silence Through
    RectWindow HannWindow WelchWindow TriWindow UnitRamp SCurve
);
use Operator::*;

const PER_SEMITONE: f32 = 1.0 / 12.0;
const PER_440: f32 = 1.0 / 440.0;

fn form(shape: &Shape) -> Form {
    let draws = matches!(Operator::of(shape.special), Rand | Rand2 | LinRand | BiLinRand | Sum3Rand | Coin);
    match shape.rate {
        Rate::Demand if draws => Form::demand::<Pulled>().draws(),
        Rate::Demand => Form::demand::<Pulled>(),
        _ if draws => Form::plain::<Drawn>().draws(),
        Rate::Audio if Operator::of(shape.special) == Tanh && !shape.needs_exactness => {
            pointwise::stepped::<Saturation, 1>()
        }
        Rate::Audio => pointwise::stepped::<Unary, 1>(),
        _ => pointwise::once::<Unary, 1>(),
    }
}

/// scsynth has the system's functions for single values, and series for vectors.
#[inline(always)]
fn either<L: Lanes>(x: F32<L>, single: fn(f32) -> f32, vector: impl FnOnce() -> F32<L>) -> F32<L> {
    if L::COUNT == 1 { x.map(single) } else { vector() }
}

#[inline(always)]
fn power<L: Lanes>(base: f32, exponent: F32<L>) -> F32<L> {
    if L::COUNT == 1 {
        exponent.map(|exponent| base.powf(exponent))
    } else {
        series::power(base.into(), exponent)
    }
}

#[inline(always)]
fn octaves<L: Lanes>(ratio: F32<L>) -> F32<L> {
    either(
        ratio,
        f32::log2,
        #[inline(always)]
        || ln(ratio.abs()) * LOG2_E,
    )
}

#[inline(always)]
fn arc_sine<L: Lanes>(x: F32<L>) -> F32<L> {
    x.abs().gt(1.0).select(0.0, angle(x, ((1.0 - x) * (1.0 + x)).sqrt()))
}

/// `tanh`, where no error adds up.
struct Saturation;

impl Formula<1> for Saturation {
    const USUAL: &'static [u16] = &[1];

    #[inline(always)]
    fn apply<L: Lanes>(_: i16, [x]: [F32<L>; 1]) -> F32<L> {
        either(
            x,
            f32::tanh,
            #[inline(always)]
            || linac_dsp::fast::tanh(x),
        )
    }
}

struct Unary;

impl Formula<1> for Unary {
    #[inline(always)]
    fn apply<L: Lanes>(special: i16, [x]: [F32<L>; 1]) -> F32<L> {
        let outside = x.lt(0.0) | x.gt(1.0);
        match Operator::of(special) {
            Negate => -x,
            Not => truth(!x.gt(0.0)),
            BitNot => (x.to_int() ^ -1).to_float(),
            Abs => x.abs(),
            Ceil => x.ceil(),
            Floor => x.floor(),
            Fraction => x - x.floor(),
            Sign => truth(x.gt(0.0)) - truth(x.lt(0.0)),
            Squared => x * x,
            Cubed => x * x * x,
            Sqrt => series::signed(x.abs().sqrt(), x),
            Exp => either(
                x,
                f32::exp,
                #[inline(always)]
                || series::exp(x),
            ),
            Reciprocal => either(
                x,
                math::reciprocal,
                #[inline(always)]
                || series::reciprocal(x),
            ),
            MidiToHz => power(2.0, (x - 69.0) * PER_SEMITONE) * 440.0,
            HzToMidi => octaves(x * PER_440) * 12.0 + 69.0,
            MidiToRatio => power(2.0, x * PER_SEMITONE),
            RatioToMidi => octaves(x) * 12.0,
            DbToAmp => power(10.0, x * 0.05),
            AmpToDb => {
                either(
                    x,
                    f32::log10,
                    #[inline(always)]
                    || ln(x.abs()) * LOG10_E,
                ) * 20.0
            }
            OctaveToHz => power(2.0, x - 4.75) * 440.0,
            HzToOctave => octaves(x * PER_440) + 4.75,
            Ln => either(
                x,
                f32::ln,
                #[inline(always)]
                || ln(x),
            ),
            Log2 => octaves(x),
            Log10 => either(
                x.abs(),
                f32::log10,
                #[inline(always)]
                || ln(x) * LOG10_E,
            ),
            Sin => either(
                x,
                f32::sin,
                #[inline(always)]
                || sine(x, 0.0),
            ),
            Cos => either(
                x,
                f32::cos,
                #[inline(always)]
                || sine(x, 0.5),
            ),
            Tan => either(
                x,
                f32::tan,
                #[inline(always)]
                || sine(x, 0.0) / sine(x, 0.5),
            ),
            Asin => either(
                x,
                f32::asin,
                #[inline(always)]
                || arc_sine(x),
            ),
            Acos => either(
                x,
                f32::acos,
                #[inline(always)]
                || FRAC_PI_2 - arc_sine(x),
            ),
            Atan => either(
                x,
                f32::atan,
                #[inline(always)]
                || angle(x, F32::splat(1.0)),
            ),
            Sinh => x.map(f32::sinh),
            Cosh => x.map(f32::cosh),
            Tanh => either(
                x,
                f32::tanh,
                #[inline(always)]
                || series::tanh(x),
            ),
            Distort if L::COUNT > 1 => x * series::reciprocal(x.abs() + 1.0),
            Distort => x / (x.abs() + 1.0),
            SoftClip => x.abs().le(0.5).select(x, (x.abs() - 0.25) / x),
            Silence => F32::splat(0.0),
            RectWindow => truth(!outside),
            HannWindow => outside.select(
                0.0,
                0.5 - either(
                    x * TAU,
                    f32::cos,
                    #[inline(always)]
                    || sine(x * TAU, 0.5),
                ) * 0.5,
            ),
            WelchWindow => outside.select(0.0, sine(x * (TAU / 2.0), 0.0)),
            TriWindow => outside.select(0.0, x.lt(0.5).select(x * 2.0, 2.0 - x * 2.0)),
            UnitRamp => x.min(1.0).max(0.0),
            SCurve => outside.select(truth(x.gt(1.0)), x * x * (3.0 - x * 2.0)),
            _ => x,
        }
    }
}

fn evaluate(cx: &Cx, x: f32) -> f32 {
    let draw = || cx.random().unipolar();
    match Operator::of(cx.special()) {
        Rand => draw() * x,
        Rand2 => cx.random().bipolar() * x,
        LinRand => math::min(draw(), draw()) * x,
        BiLinRand => (draw() - draw()) * x,
        Sum3Rand => ((f64::from(draw() + draw() + draw()) - 1.5) * 0.666_666_667) as f32 * x,
        Coin => f32::from(draw() < x),
        _ => Unary::apply::<Scalar>(cx.special(), [x.into()]).lane(0),
    }
}

struct Drawn;

impl Plain for Drawn {
    fn start(_: &Cx) -> Started<Self> {
        Ok(Self)
    }

    fn run(&mut self, cx: &Cx) {
        cx.map([Operand::A], |[x]| evaluate(cx, x));
    }
}

struct Pulled;

impl Demand for Pulled {
    // As in scsynth, it takes one value as it starts.
    const FIRST: First = First::Advance;

    fn start(_: &Cx) -> Started<Self> {
        Ok(Self)
    }

    fn pull(&mut self, cx: &Cx, at: usize) -> f32 {
        match cx.pull(Operand::A, at) {
            x if x.is_nan() && Operator::of(cx.special()) == Coin => evaluate(cx, x) + x,
            x if x.is_nan() => x,
            x => evaluate(cx, x),
        }
    }

    fn reset(&mut self, cx: &Cx) {
        cx.reset(Operand::A);
    }
}
