//! The waves of the [naive oscillators](super::naive), each as a function of its phase.

use linac_dsp::ranges::wrap_double;
use linac_unit::prelude::*;

/// One cycle of a wave, and how scsynth moves through it.
pub trait Wave: 'static {
    /// The phase of a cycle.
    const PERIOD: f64;
    /// The phase at which it wraps around.
    const TOP: f64;
    /// Whether the phase wraps just before it is used, and not just after it has moved.
    const WRAPS_LATE: bool = true;
    /// Whether it also wraps as it runs backwards. With a frequency of audio rate it then wraps at both ends, whatever
    /// the sign.
    const WRAPS_EITHER_WAY: bool = false;
    /// Whether a phase outside the cycle gives samples out of range, so that long steps have to be aliased.
    const CAN_OVERSHOOT: bool = true;
    /// scsynth computes the first sample of a cycle as if it lay in the first half. After a longer step than this, that
    /// would give a sample out of range.
    const LONGEST_FIRST_STEP: f64 = f64::INFINITY;
    /// Whether it has an input `width`.
    const HAS_WIDTH: bool = false;
    /// Whether it is a pulse, in which the first sample of each cycle has a level of its own. A pulse is exact even
    /// from a fixed-point phase.
    const MARKS_ITS_CYCLES: bool = false;
    const FIRST: First = First::Advance;

    /// The phase that it starts with, from the input `iphase`.
    fn first_phase(input: f64, _release: Compat) -> f64 {
        input
    }

    /// The width that a cycle takes from the input, as it begins.
    #[inline(always)]
    fn width(_input: f32) -> f32 {
        0.0
    }

    /// The wave with scsynth's roundings. `begins` is not zero for the first sample after a wrap.
    fn at<L: Lanes>(phase: F64<L>, width: f32, begins: F64<L>) -> F32<L>;

    /// What [`counted`](Self::counted) needs of a width.
    #[inline(always)]
    fn constants(_width: f32) -> [f32; 2] {
        [0.0; 2]
    }

    /// The wave at a fixed-point phase, which runs from `i32::MIN` to `i32::MAX` and moves by `stride` with each sample.
    fn counted<L: Lanes>(count: I32<L>, stride: i32, constants: [F32<L>; 2]) -> F32<L>;

    /// How far a fixed-point phase lies after the last jump of the wave, counting from `i32::MIN`.
    #[inline(always)]
    fn past_a_jump<L: Lanes>(_count: I32<L>, _constants: [F32<L>; 2]) -> I32<L> {
        I32::splat(i32::MAX)
    }
}

/// A fixed-point phase as a number from -1 to 1.
#[inline(always)]
fn place<L: Lanes>(count: I32<L>) -> F32<L> {
    count.to_float() * 2_f32.powi(-31)
}

pub struct Sawtooth;

impl Wave for Sawtooth {
    const PERIOD: f64 = 2.0;
    const TOP: f64 = 1.0;
    const WRAPS_LATE: bool = false;
    const WRAPS_EITHER_WAY: bool = true;

    #[inline(always)]
    fn at<L: Lanes>(phase: F64<L>, _: f32, _: F64<L>) -> F32<L> {
        phase.narrow()
    }

    #[inline(always)]
    fn counted<L: Lanes>(count: I32<L>, _: i32, _: [F32<L>; 2]) -> F32<L> {
        place(count)
    }

    #[inline(always)]
    fn past_a_jump<L: Lanes>(count: I32<L>, _: [F32<L>; 2]) -> I32<L> {
        count
    }
}

pub struct Triangle;

impl Wave for Triangle {
    const PERIOD: f64 = 4.0;
    const TOP: f64 = 3.0;
    const WRAPS_LATE: bool = false;

    fn first_phase(input: f64, release: Compat) -> f64 {
        if release >= Compat::V3_14 { wrap_double(input, 0.0, 4.0) } else { input }
    }

    #[inline(always)]
    fn at<L: Lanes>(phase: F64<L>, _: f32, _: F64<L>) -> F32<L> {
        phase.min(2.0 - phase).narrow()
    }

    #[inline(always)]
    fn counted<L: Lanes>(count: I32<L>, _: i32, _: [F32<L>; 2]) -> F32<L> {
        count.to_float().abs().mul_add(-(2_f32.powi(-30)), 1.0)
    }
}

pub struct Parabolas;

impl Wave for Parabolas {
    const PERIOD: f64 = 4.0;
    const TOP: f64 = 3.0;
    const LONGEST_FIRST_STEP: f64 = 1.0 + std::f64::consts::SQRT_2;

    #[inline(always)]
    fn at<L: Lanes>(phase: F64<L>, _: f32, begins: F64<L>) -> F32<L> {
        let upper = phase.lt(1.0) | begins.gt(0.0);
        let x = upper.select(phase, phase - 2.0).narrow();
        (1.0 - x * x) * upper.select(1.0, -1.0).narrow()
    }

    #[inline(always)]
    fn counted<L: Lanes>(count: I32<L>, _: i32, _: [F32<L>; 2]) -> F32<L> {
        place(count).abs().mul_add(4.0, -4.0) * place(count)
    }
}

pub struct Cubics;

impl Wave for Cubics {
    const PERIOD: f64 = 2.0;
    const TOP: f64 = 2.0;
    const LONGEST_FIRST_STEP: f64 = 1.5;

    fn first_phase(input: f64, _: Compat) -> f64 {
        input + 0.5
    }

    #[inline(always)]
    fn at<L: Lanes>(phase: F64<L>, _: f32, begins: F64<L>) -> F32<L> {
        let x = (phase.lt(1.0) | begins.gt(0.0)).select(phase, 2.0 - phase).narrow();
        x * x * (6.0 - x * 4.0) - 1.0
    }

    #[inline(always)]
    fn counted<L: Lanes>(count: I32<L>, _: i32, _: [F32<L>; 2]) -> F32<L> {
        let x = 1.0 - place(count).abs();
        (x * x).mul_add(x.mul_add(-4.0, 6.0), -1.0)
    }
}

/// Its constants are the bits of the fixed-point phase at which it falls, and the level of a cycle's first sample.
pub struct Rectangle;

impl Wave for Rectangle {
    const PERIOD: f64 = 1.0;
    const TOP: f64 = 1.0;
    const CAN_OVERSHOOT: bool = false;
    const HAS_WIDTH: bool = true;
    const MARKS_ITS_CYCLES: bool = true;

    #[inline(always)]
    fn width(input: f32) -> f32 {
        input
    }

    #[inline(always)]
    fn at<L: Lanes>(phase: F64<L>, width: f32, begins: F64<L>) -> F32<L> {
        // Each cycle has at least one sample of the rarer level.
        begins.gt(0.0).select(f64::from(width <= 0.5), phase.lt(f64::from(width)).select(1.0, 0.0)).narrow()
    }

    #[inline(always)]
    fn constants(width: f32) -> [f32; 2] {
        // The conversion saturates, and takes NaN to 0.
        let fall = (f64::from(width) * 2_f64.powi(32)) as u32 ^ 1 << 31;
        [f32::from_bits(fall), f32::from(width <= 0.5)]
    }

    #[inline(always)]
    fn counted<L: Lanes>(count: I32<L>, stride: i32, [fall, first]: [F32<L>; 2]) -> F32<L> {
        count.lt(i32::MIN + stride).select(first, count.lt(fall.to_bits()).select(1.0, 0.0))
    }

    #[inline(always)]
    fn past_a_jump<L: Lanes>(count: I32<L>, [fall, _]: [F32<L>; 2]) -> I32<L> {
        count.min(count - (fall.to_bits() ^ i32::MIN))
    }
}

/// Its constants are its slopes as it rises and as it falls.
pub struct Leaning;

impl Wave for Leaning {
    const PERIOD: f64 = 1.0;
    const TOP: f64 = 1.0;
    const HAS_WIDTH: bool = true;
    const FIRST: First = First::Written;

    fn first_phase(input: f64, release: Compat) -> f64 {
        if release >= Compat::V3_14 { wrap_double(input, 0.0, 1.0) } else { input }
    }

    #[inline(always)]
    fn width(input: f32) -> f32 {
        math::clip(input, 0.001, 0.999)
    }

    #[inline(always)]
    fn at<L: Lanes>(phase: F64<L>, width: f32, _: F64<L>) -> F32<L> {
        let (rise, fall) = (f64::from(2.0 / width), f64::from(2.0 / (1.0 - width)));
        phase.lt(f64::from(width)).select(phase * rise, (1.0 - phase) * fall).narrow() - 1.0
    }

    #[inline(always)]
    fn constants(width: f32) -> [f32; 2] {
        [1.0 / width, -1.0 / (1.0 - width)]
    }

    #[inline(always)]
    fn counted<L: Lanes>(count: I32<L>, _: i32, [rise, fall]: [F32<L>; 2]) -> F32<L> {
        let (count, scale) = (count.to_float(), 2_f32.powi(-31));
        count.mul_add(scale, 1.0).mul_add(rise, -1.0).min(count.mul_add(scale, -1.0).mul_add(fall, -1.0))
    }
}
