//! Operators of two inputs.

use linac_dsp::ranges::{fold_lanes, wrap_lanes};
use linac_dsp::{Mask, series};
use linac_unit::prelude::*;

use super::arithmetic;
use super::pointwise::{self, Formula, fill_steps};
use super::table::{formulas, operators};

inputs! {
    Operands {
        /// The left operand.
        A "a",
        /// The right operand.
        B "b",
    }
}

ugens! {
    /// The operator of two inputs that the special index names. An unknown one adds.
    "BinaryOpUGen"(Operands) [ar, kr, ir, dr] -> 1 => form;
}

operators!(Add:
    Add Subtract Multiply WholeDivide Divide Modulo Equal Unequal Less Greater AtMost AtLeast Min Max BitAnd BitOr
    BitXor Lcm Gcd Round RoundUp Trunc Atan2 Hypot RoughHypot Power ShiftLeft ShiftRight UnsignedShift Fill Ring1 Ring2
    Ring3 Ring4 DifferenceOfSquares SumOfSquares SquaredSum SquaredDifference Distance Threshold AmClip ScaleNegative
    Clip2 Excess Fold2 Wrap2 First Random ExponentialRandom
);
use Operator::*;

/// The special index of a sum.
pub(crate) const ADD: i16 = Add as i16;
/// The special index of a product.
pub(crate) const MULTIPLY: i16 = Multiply as i16;

fn form(shape: &Shape) -> Form {
    let operator = Operator::of(shape.special);
    match (operator, shape.rate) {
        (Random | ExponentialRandom, Rate::Demand) => Form::demand::<Pulled>().draws(),
        (Random | ExponentialRandom, _) => Form::plain::<SampleBySample>().draws(),
        (_, Rate::Demand) => Form::demand::<Pulled>(),
        (Add, _) => arithmetic::sum::<2>(shape),
        // scsynth has no code for this pairing, and adds instead.
        (First, Rate::Audio) if !shape.is_audio(0) && shape.is_audio(1) => arithmetic::sum::<2>(shape),
        (Multiply, _) => arithmetic::product(shape),
        (Divide, Rate::Audio) => arithmetic::quotient(),
        (_, Rate::Audio) if shape.is_audio(0) || shape.is_audio(1) => Form::vector::<AudioBinary>(),
        (_, Rate::Audio) => Form::plain::<SampleBySample>(),
        _ => pointwise::once::<Binary, 2>(),
    }
}

/// 1 where true, and 0 elsewhere.
#[inline(always)]
pub(crate) fn truth<L: Lanes>(mask: Mask<L>) -> F32<L> {
    mask.select(1.0, 0.0)
}

formulas! {
    2, |[a, b]|
    Subtract => a - b,
    Multiply => a * b,
    WholeDivide => (a / b).floor(),
    Divide => a / b,
    Modulo => wrap_lanes(a, F32::splat(0.0), b),
    Equal => truth(a.eq(b)),
    Unequal => truth(!a.eq(b)),
    Less => truth(a.lt(b)),
    Greater => truth(a.gt(b)),
    AtMost => truth(a.le(b)),
    AtLeast => truth(a.ge(b)),
    Min => a.min(b),
    Max => a.max(b),
    BitAnd => (a.to_int() & b.to_int()).to_float(),
    BitOr => (a.to_int() | b.to_int()).to_float(),
    BitXor => (a.to_int() ^ b.to_int()).to_float(),
    Round => b.eq(0.0).select(a, (a / b + 0.5).floor() * b),
    RoundUp => b.eq(0.0).select(a, (a / b).ceil() * b),
    Trunc => b.eq(0.0).select(a, (a / b).floor() * b),
    Hypot => (a.widen() * a.widen() + b.widen() * b.widen()).sqrt().narrow(),
    RoughHypot => a.abs() + b.abs() - a.abs().min(b.abs()) * (std::f64::consts::SQRT_2 - 1.0) as f32,
    Power if L::COUNT > 1 => series::signed(series::power(a.abs(), b), a),
    Atan2 if L::COUNT > 1 => series::angle(a, b),
    Lcm => each_lane(Lcm, a, b),
    Gcd => each_lane(Gcd, a, b),
    Atan2 => each_lane(Atan2, a, b),
    Power => each_lane(Power, a, b),
    ShiftLeft => each_lane(ShiftLeft, a, b),
    ShiftRight => each_lane(ShiftRight, a, b),
    Ring1 => a * b + a,
    Ring2 => a * b + a + b,
    Ring3 => a * a * b,
    Ring4 => a * a * b - a * b * b,
    DifferenceOfSquares => a * a - b * b,
    SumOfSquares => a * a + b * b,
    SquaredSum => (a + b) * (a + b),
    SquaredDifference => (a - b) * (a - b),
    Distance => (a - b).abs(),
    Threshold => a.lt(b).select(0.0, a),
    AmClip => a * 0.5 * (b + b.abs()),
    ScaleNegative => a.ge(0.0).select(a, a * b),
    Clip2 if L::COUNT > 1 => a.min(b).max(-b),
    Clip2 => a.gt(b).select(b, a.lt(-b).select(-b, a)),
    Excess => a.gt(b).select(a - b, a.lt(-b).select(a + b, 0.0)),
    Fold2 => fold_lanes(a, -b, b),
    Wrap2 => wrap_lanes(a, -b, b),
    First => a,
    Add | UnsignedShift | Fill | Random | ExponentialRandom => a + b,
}

struct Binary;

impl Formula<2> for Binary {
    #[inline(always)]
    fn apply<L: Lanes>(special: i16, operands: [F32<L>; 2]) -> F32<L> {
        apply(Operator::of(special), operands)
    }
}

/// An operator of which at least one operand has audio rate. The other is first written to the output as a whole block,
/// so that each operator needs only one loop.
struct AudioBinary(Slewed);

impl AudioBinary {
    /// The operand that may be below audio rate.
    #[inline(always)]
    fn slower(cx: &Cx) -> usize {
        if cx.is_audio(Operands::A) { Operands::B } else { Operands::A }
    }
}

impl Vector for AudioBinary {
    fn start(cx: &Cx) -> Started<Self> {
        Ok(Self(Slewed::new(cx, Self::slower(cx))))
    }

    #[inline(always)]
    fn run<L: Lanes>(&mut self, cx: &Cx) {
        let (mut operator, slower, output) = (Operator::of(cx.special()), Self::slower(cx), cx.output(0));
        if !cx.is_audio(slower) {
            let mut ramp = self.0.ramp(cx, slower);
            if operator == Modulo
                && ramp.value == 0.0
                && cx.rate_of(Operands::B) == Rate::Control
                && ramp.slope == 0.0
            {
                operator = First;
            }
            if ramp.slope != 0.0 && has_jumps(operator) {
                fill_steps::<L>(&mut ramp, output);
                self.0.value = ramp.value;
            } else if cx.may_round::<L>() && ramp.slope != 0.0 {
                output.fill_vectors(
                    #[inline(always)]
                    |at| ramp.at::<L>(at),
                );
            } else {
                let mut glide = ramp.glide::<L>();
                output.fill_vectors(
                    #[inline(always)]
                    |_| glide.step(),
                );
            }
        }
        let operand =
            |input| cx.input(input).block(cx.len()).filter(|_| cx.is_audio(input)).unwrap_or(output);
        let [Some(a), Some(b)] =
            [operand(Operands::A).run(0, cx.len()), operand(Operands::B).run(0, cx.len())]
        else {
            return;
        };
        apply_to_block::<L>(operator, [a, b], output);
    }
}

/// Whether the last bit of a ramp can change an operator's result by much. scsynth adds such a ramp up sample by sample,
/// and starts the next from where that one got to.
#[inline(always)]
fn has_jumps(operator: Operator) -> bool {
    matches!(
        operator,
        WholeDivide
            | Modulo
            | Round
            | RoundUp
            | Trunc
            | ShiftLeft
            | ShiftRight
            | BitAnd
            | BitOr
            | BitXor
            | Lcm
            | Gcd
            | Wrap2
    )
}

#[inline(always)]
fn each_lane<L: Lanes>(operator: Operator, a: F32<L>, b: F32<L>) -> F32<L> {
    let (a, b) = (a.to_array(), b.to_array());
    F32::from_fn(|lane| scalar_only(operator, a[lane], b[lane]))
}

#[inline(never)]
fn scalar_only(operator: Operator, a: f32, b: f32) -> f32 {
    let (whole_a, whole_b) = (a as i64, b as i64);
    match operator {
        Gcd => common_divisor(whole_a, whole_b) as f32,
        Lcm => {
            whole_a.wrapping_mul(whole_b).checked_div(common_divisor(whole_a, whole_b)).unwrap_or(0) as f32
        }
        Atan2 => a.atan2(b),
        ShiftLeft => to_int(a).wrapping_shl(to_int(b) as u32) as f32,
        ShiftRight => to_int(a).wrapping_shr(to_int(b) as u32) as f32,
        _ => math::signed_power(a, b),
    }
}

/// The greatest common divisor, which is negative if neither number is positive.
fn common_divisor(a: i64, b: i64) -> i64 {
    if a == 0 || b == 0 {
        return a | b;
    }
    let (mut larger, mut smaller) = (a.unsigned_abs(), b.unsigned_abs());
    while smaller > 0 {
        (larger, smaller) = (smaller, larger % smaller);
    }
    if a < 0 && b < 0 { (larger as i64).wrapping_neg() } else { larger as i64 }
}

/// scsynth's `rrand` at audio rate, for a draw from -1 to 1. It reaches as far below the range as the range is wide.
#[inline(always)]
fn beyond_range(a: f32, b: f32, draw: f32) -> f32 {
    let (low, high) = if b > a { (a, b) } else { (b, a) };
    low + draw * (high - low)
}

fn evaluate(cx: &Cx, a: f32, b: f32) -> f32 {
    let (low, high) = if b > a { (a, b) } else { (b, a) };
    match Operator::of(cx.special()) {
        Random if cx.timing().block_len > 1 => beyond_range(a, b, cx.random().bipolar()),
        Random => low + cx.random().unipolar() * (high - low),
        ExponentialRandom => cx.random().exponential(low.into(), high.into()) as f32,
        operator => apply::<Scalar>(operator, [a.into(), b.into()]).lane(0),
    }
}

/// For operators that draw, or that have audio rate and no such operand. Each ramp goes on from where it got to.
struct SampleBySample([Slewed; 2]);

impl Plain for SampleBySample {
    fn start(cx: &Cx) -> Started<Self> {
        Ok(Self([Operands::A, Operands::B].map(|input| Slewed::new(cx, input))))
    }

    fn run(&mut self, cx: &Cx) {
        let [mut a, mut b] = array_of(|input| self.0[input].signal(cx, input));
        match Operator::of(cx.special()) {
            Modulo if b.still() == Some(0.0) => return cx.produce(|at| a.step(at)),
            Random if cx.len() > 1 => {
                let random = cx.random().clone();
                cx.produce(|at| beyond_range(a.step(at), b.step(at), random.bipolar()));
                cx.random().restore(&random);
            }
            _ => cx.produce(|at| evaluate(cx, a.step(at), b.step(at))),
        }
        for (slewed, signal) in self.0.iter_mut().zip([a, b]) {
            if let Signal::Ramp(ramp) = signal {
                slewed.value = ramp.value;
            }
        }
    }
}

/// An operator of demand rate.
struct Pulled;

impl Demand for Pulled {
    fn start(_: &Cx) -> Started<Self> {
        Ok(Self)
    }

    fn pull(&mut self, cx: &Cx, at: usize) -> f32 {
        match (cx.pull(Operands::A, at), cx.pull(Operands::B, at)) {
            (a, b) if a.is_nan() || b.is_nan() => f32::NAN,
            // On demand, scsynth scales negative values by the opposite factor.
            (a, b) if Operator::of(cx.special()) == ScaleNegative => (a.abs() - a) * (0.5 * b + 0.5) + a,
            (a, b) => evaluate(cx, a, b),
        }
    }

    fn reset(&mut self, cx: &Cx) {
        cx.reset(Operands::A);
        cx.reset(Operands::B);
    }
}
