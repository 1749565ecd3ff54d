//! Operators of one input.

use std::f32::consts::{FRAC_PI_2, LOG2_E, LOG10_E, TAU};

use linac_dsp::Mask;
use linac_dsp::series::{self, angle, ln, sine};
use linac_unit::prelude::*;

use super::binary::truth;
use super::pointwise::{self, Formula};
use super::table::{formulas, operators};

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
        _ if draws => Form::plain::<SampleBySample>().draws(),
        Rate::Audio if Operator::of(shape.special) == Tanh => Form::vector::<Saturation>().pure(),
        Rate::Audio if shape.is_audio(Operand::A) => Form::vector::<AudioUnary>().pure(),
        Rate::Audio => Form::plain::<SampleBySample>(),
        _ if converts_by_division(shape.special, shape.settings.compat) => pointwise::once::<ByDivision, 1>(),
        _ => pointwise::once::<Unary, 1>(),
    }
}

/// scsynth has the system's functions for single values, and series for vectors.
macro_rules! either {
    ($x:expr, $single:path, $vector:expr) => {
        if L::COUNT == 1 { $x.map($single) } else { $vector }
    };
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
    either!(ratio, f32::log2, ln(ratio.abs()) * LOG2_E)
}

#[inline(always)]
fn arc_sine<L: Lanes>(x: F32<L>) -> F32<L> {
    x.abs().gt(1.0).select(0.0, angle(x, ((1.0 - x) * (1.0 + x)).sqrt()))
}

/// `tanh`, which has a quicker formula where no error adds up.
struct Saturation;

impl Vector for Saturation {
    const USUAL: &'static [u16] = &[1];

    fn start(_: &Cx) -> Started<Self> {
        Ok(Self)
    }

    #[inline(always)]
    fn run<L: Lanes>(&mut self, cx: &Cx) {
        cx.map_vectors::<L, 1>(
            [Operand::A],
            #[inline(always)]
            |[x]| {
                if cx.may_round::<L>() {
                    linac_dsp::fast::tanh(x)
                } else {
                    either!(x, f32::tanh, series::tanh(x))
                }
            },
        );
    }
}

/// Where a window is zero.
#[inline(always)]
fn outside<L: Lanes>(x: F32<L>) -> Mask<L> {
    x.lt(0.0) | x.gt(1.0)
}

formulas! {
    1, |[x]|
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
    Exp => either!(x, f32::exp, series::exp(x)),
    Reciprocal => either!(x, math::reciprocal, series::reciprocal(x)),
    MidiToHz => power(2.0, (x - 69.0) * PER_SEMITONE) * 440.0,
    HzToMidi => octaves(x * PER_440) * 12.0 + 69.0,
    MidiToRatio => power(2.0, x * PER_SEMITONE),
    RatioToMidi => octaves(x) * 12.0,
    DbToAmp => power(10.0, x * 0.05),
    AmpToDb => either!(x, f32::log10, ln(x.abs()) * LOG10_E) * 20.0,
    OctaveToHz => power(2.0, x - 4.75) * 440.0,
    HzToOctave => octaves(x * PER_440) + 4.75,
    Ln => either!(x, f32::ln, ln(x)),
    Log2 => octaves(x),
    Log10 => either!(x.abs(), f32::log10, ln(x) * LOG10_E),
    Sin => either!(x, f32::sin, sine(x, 0.0)),
    Cos => either!(x, f32::cos, sine(x, 0.5)),
    Tan => either!(x, f32::tan, sine(x, 0.0) / sine(x, 0.5)),
    Asin => either!(x, f32::asin, arc_sine(x)),
    Acos => either!(x, f32::acos, FRAC_PI_2 - arc_sine(x)),
    Atan => either!(x, f32::atan, angle(x, F32::splat(1.0))),
    Sinh => x.map(f32::sinh),
    Cosh => x.map(f32::cosh),
    Tanh => either!(x, f32::tanh, series::tanh(x)),
    Distort if L::COUNT > 1 => x * series::reciprocal(x.abs() + 1.0),
    Distort => x / (x.abs() + 1.0),
    SoftClip => x.abs().le(0.5).select(x, (x.abs() - 0.25) / x),
    Silence => F32::splat(0.0),
    RectWindow => truth(!outside(x)),
    HannWindow => outside(x).select(0.0, 0.5 - either!(x * TAU, f32::cos, sine(x * TAU, 0.5)) * 0.5),
    WelchWindow => outside(x).select(0.0, sine(x * (TAU / 2.0), 0.0)),
    TriWindow => outside(x).select(0.0, x.lt(0.5).select(x * 2.0, 2.0 - x * 2.0)),
    UnitRamp => x.min(1.0).max(0.0),
    SCurve => outside(x).select(truth(x.gt(1.0)), x * x * (3.0 - x * 2.0)),
    _ => x,
}

struct Unary;

impl Formula<1> for Unary {
    #[inline(always)]
    fn apply<L: Lanes>(special: i16, operand: [F32<L>; 1]) -> F32<L> {
        apply(Operator::of(special), operand)
    }
}

/// Whether an operator is one of the conversions of pitch that divide from 3.14 on, where 3.13 multiplies.
fn converts_by_division(special: i16, release: Compat) -> bool {
    release >= Compat::V3_14
        && matches!(Operator::of(special), MidiToHz | HzToMidi | MidiToRatio | HzToOctave)
}

struct ByDivision;

impl Formula<1> for ByDivision {
    #[inline(always)]
    fn apply<L: Lanes>(special: i16, [x]: [F32<L>; 1]) -> F32<L> {
        match Operator::of(special) {
            MidiToHz => power(2.0, (x - 69.0) / 12.0) * 440.0,
            HzToMidi => octaves(x / 440.0) * 12.0 + 69.0,
            MidiToRatio => power(2.0, x / 12.0),
            _ => octaves(x / 440.0) + 4.75,
        }
    }
}

/// An operator whose operand has audio rate.
struct AudioUnary;

impl Vector for AudioUnary {
    fn start(_: &Cx) -> Started<Self> {
        Ok(Self)
    }

    #[inline(always)]
    fn run<L: Lanes>(&mut self, cx: &Cx) {
        if let Some(operand) = cx.input(Operand::A).samples().run(0, cx.len()) {
            apply_to_block::<L>(Operator::of(cx.special()), [operand], cx.output(0));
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
        _ if converts_by_division(cx.special(), cx.compat()) => {
            ByDivision::apply::<Scalar>(cx.special(), [x.into()]).last()
        }
        operator => apply::<Scalar>(operator, [x.into()]).last(),
    }
}

/// For operators that draw, or that have audio rate and no such operand.
struct SampleBySample;

impl Plain for SampleBySample {
    fn start(_: &Cx) -> Started<Self> {
        Ok(Self)
    }

    fn run(&mut self, cx: &Cx) {
        cx.map([Operand::A], |[x]| evaluate(cx, x));
    }
}

/// An operator of demand rate.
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
