//! Oscillators that are a plain function of their phase, and so alias.
//!
//! The phase is a double, to which each sample adds a single. That sum does not round, so the phases of a block can be
//! computed in any order. The fast path is a fixed-point phase, which wraps by itself and is twice as narrow.

use std::hint::cold_path;
use std::marker::PhantomData;

use linac_unit::prelude::*;

use super::waves::{Cubics, Leaning, Parabolas, Rectangle, Sawtooth, Triangle, Wave};

inputs! {
    Naive {
        /// The frequency in Hz.
        exact FREQ "freq" = 440.0,
        /// The first phase.
        IPHASE "iphase" = 0.0,
    }
    Shaped {
        /// The frequency in Hz.
        exact FREQ "freq" = 440.0,
        /// The first phase, from 0 to 1.
        IPHASE "iphase" = 0.0,
        /// The share of the cycle that is high, or rising.
        exact WIDTH "width" = 0.5,
    }
}

ugens! {
    /// A sawtooth wave, with 2 of phase to a cycle.
    "LFSaw"(Naive) [ar, kr] -> 1 => form::<Sawtooth>;
    /// A triangle wave, with 4 of phase to a cycle.
    "LFTri"(Naive) [ar, kr] -> 1 => form::<Triangle>;
    /// Two parabolas that are much like a cosine, with 4 of phase to a cycle.
    "LFPar"(Naive) [ar, kr] -> 1 => form::<Parabolas>;
    /// Two cubics that are much like a sine, with 2 of phase to a cycle.
    "LFCub"(Naive) [ar, kr] -> 1 => form::<Cubics>;
    /// A pulse wave from 0 to 1.
    "LFPulse"(Shaped) [ar, kr] -> 1 => form::<Rectangle>;
    /// A triangle wave that can lean to either side.
    "VarSaw"(Shaped) [ar, kr] -> 1 => form::<Leaning>;
}

fn form<W: Wave>(_: &Shape) -> Form {
    Form::vector::<Oscillator<W>>()
}

/// A step that is a period or longer, in either direction, as the step forwards that aliases it. A phase wraps by one
/// period at a time, so it could not keep up with a longer step.
#[inline(always)]
pub fn aliased(step: f32, period: f64) -> f64 {
    if step.abs() >= period as f32 {
        cold_path();
        return f64::from(step).rem_euclid(period);
    }
    step.into()
}

struct Oscillator<W> {
    phase: f64,
    per_hertz: f32,
    /// The width of the present cycle, and its [`Wave::constants`].
    width: f32,
    constants: [f32; 2],
    /// The step that scalar code last took.
    last_step: f64,
    /// The step that the fixed-point phase last took, and the same in counts.
    stride: (f64, i32),
    wave: PhantomData<W>,
}

impl<W: Wave> Oscillator<W> {
    const BOTTOM: f64 = W::TOP - W::PERIOD;
    /// The counts of the fixed-point phase for 1 of phase. A cycle runs from `i32::MIN` to `i32::MAX`.
    const COUNTS: f64 = (1_u64 << 32) as f64 / W::PERIOD;
    /// Vectors are used for steps below this.
    const LONGEST_STEP: f64 = W::PERIOD / 4.0;

    /// The definition, which the other ways agree with.
    #[inline(always)]
    fn run_singly(&mut self, cx: &Cx) {
        let next_width = W::width(cx.value(Shaped::WIDTH));
        let audio = cx.is_audio(Naive::FREQ) && !cx.is_starting();
        let Self { mut phase, mut width, mut last_step, per_hertz, .. } = *self;
        cx.map(
            [Naive::FREQ],
            #[inline(always)]
            |[freq]| {
                let step = if W::CAN_OVERSHOOT {
                    aliased(freq * per_hertz, W::PERIOD)
                } else {
                    (freq * per_hertz).into()
                };
                let wraps = W::WRAPS_LATE && phase >= W::TOP;
                // A wrap is marked as rare, so that it stays a branch and the next phase need not wait for the test.
                if wraps {
                    cold_path();
                    (phase, width) = (phase - W::PERIOD, next_width);
                }
                let begins = wraps && last_step <= W::LONGEST_FIRST_STEP;
                let sample = W::at::<Scalar>(phase.into(), width, f64::from(begins).into());
                (phase, last_step) = (phase + step, step);
                let either_way = W::WRAPS_EITHER_WAY && audio;
                if !W::WRAPS_LATE && phase >= W::TOP && (step >= 0.0 || either_way || !W::WRAPS_EITHER_WAY) {
                    cold_path();
                    phase -= W::PERIOD;
                } else if W::WRAPS_EITHER_WAY && phase <= Self::BOTTOM && (step < 0.0 || either_way) {
                    cold_path();
                    phase += W::PERIOD;
                }
                sample.last()
            },
        );
        (self.phase, self.width, self.last_step) = (phase, width, last_step);
    }

    /// For the blocks of a unit with vectors that those cannot compute.
    #[inline(never)]
    fn run_irregularly(&mut self, cx: Cx) {
        self.run_singly(&cx);
        self.constants = W::constants(self.width);
    }

    /// The fixed-point phase at the start of the block.
    #[inline(always)]
    fn first_count(&self) -> i32 {
        (to_int((self.phase - Self::BOTTOM) * (Self::COUNTS / 4.0)) << 2) ^ i32::MIN
    }

    /// Ends a block in which the phase has come to `after`, by a last step of `step`.
    #[inline(always)]
    fn arrive(&mut self, after: f64, step: f64) {
        let cycles = match step < 0.0 {
            true => ((after - W::TOP) * (1.0 / W::PERIOD)).ceil(),
            false if W::WRAPS_LATE => ((after - step - Self::BOTTOM) * (1.0 / W::PERIOD)).floor(),
            false => ((after - Self::BOTTOM) * (1.0 / W::PERIOD)).floor(),
        };
        self.phase = after - cycles * W::PERIOD;
    }

    /// Fills the block from the fixed-point phase, where the frequency holds still. Returns false, and changes no state,
    /// if the rounding of that phase might have put a sample on the wrong side of a jump.
    #[inline(always)]
    fn run_counted<L: Lanes>(&mut self, cx: &Cx, step: f64) -> bool {
        // A new width counts from the next cycle on.
        let (mut width, mut constants, mut next_cycle) = (self.width, self.constants, 0);
        if W::HAS_WIDTH && W::width(cx.value(Shaped::WIDTH)) != width {
            let until_wrap = ((W::TOP - self.phase) / step).ceil();
            if self.phase >= W::TOP || until_wrap < cx.len() as i32 as f64 {
                width = W::width(cx.value(Shaped::WIDTH));
                (constants, next_cycle) = (W::constants(width), to_int(until_wrap).max(0));
            }
        }
        // While the frequency holds still, the block need not wait for this conversion.
        if step != self.stride.0 {
            cold_path();
            self.stride = (step, to_int(step * Self::COUNTS + 0.5));
        }
        let stride = self.stride.1;
        let is_sure = if next_cycle == 0 {
            self.fill_counted::<L>(
                cx,
                stride,
                #[inline(always)]
                |which, _| constants[which].into(),
            )
        } else {
            self.fill_counted::<L>(
                cx,
                stride,
                #[inline(always)]
                |which, at| {
                    I32::<L>::count()
                        .lt(next_cycle - at as i32)
                        .select(self.constants[which], constants[which])
                },
            )
        };
        if !is_sure {
            return false;
        }
        // Only the state knows whether the first sample begins a cycle.
        if W::MARKS_ITS_CYCLES && self.phase < Self::BOTTOM + step + 1e-6 {
            cx.output(0).set(0, W::at::<Scalar>(self.phase.into(), self.width, 0.0.into()).last());
        } else if W::MARKS_ITS_CYCLES && self.phase >= W::TOP {
            cx.output(0).set(0, W::at::<Scalar>(0.0.into(), width, 1.0.into()).last());
        }
        (self.width, self.constants) = (width, constants);
        cx.took(FastPath::FixedPointPhase);
        true
    }

    /// Writes the block, where `constant` gives each of the wave's constants from a sample on. Returns whether no
    /// sample is in doubt.
    #[inline(always)]
    fn fill_counted<L: Lanes>(
        &self,
        cx: &Cx,
        stride: i32,
        constant: impl Fn(usize, usize) -> F32<L>,
    ) -> bool {
        let mut counts = I32::<L>::count() * stride + self.first_count();
        let (mut nearest, margin) = (I32::<L>::splat(i32::MAX), margin(cx));
        cx.produce_vectors(
            #[inline(always)]
            |at| {
                let (present, constants) = (counts, [constant(0, at), constant(1, at)]);
                counts += stride.wrapping_mul(L::COUNT as i32);
                nearest = nearest.min(W::past_a_jump(present + margin, constants));
                W::counted(present, stride, constants)
            },
        );
        !is_doubtful(nearest, margin)
    }

    /// As [`run_counted`](Self::run_counted) for a frequency of audio rate, but this also moves the phase on.
    #[inline(always)]
    fn run_modulated<L: Lanes>(&mut self, cx: &Cx) -> bool {
        let (freqs, margin) = (cx.input(Naive::FREQ), margin(cx));
        let constants = [self.constants[0].into(), self.constants[1].into()];
        let (mut first, mut nearest) = (I32::<L>::splat(self.first_count()), I32::<L>::splat(i32::MAX));
        let (mut moved, mut longest) = (F64::<L>::splat(0.0), I32::<L>::splat(0));
        cx.produce_vectors(
            #[inline(always)]
            |at| {
                let steps = freqs.load::<L>(at) * self.per_hertz;
                // As bits, NaN is longer than any step, and so is a negative one unless its sign is dropped.
                let size = if W::WRAPS_EITHER_WAY { steps.abs() } else { steps };
                (moved, longest) = (moved + steps.widen(), longest.max(size.to_bits().shr_unsigned(1)));
                let strides = (steps * Self::COUNTS as f32).to_int();
                let sums = strides.running_sums();
                let present = first + sums - strides;
                first += sums.last();
                nearest = nearest.min(W::past_a_jump(present + margin, constants));
                W::counted(present, 0, constants)
            },
        );
        if is_doubtful(nearest, margin) || longest.ge((Self::LONGEST_STEP as f32).to_bits() as i32 >> 1).any()
        {
            return false;
        }
        let moved = moved.to_array();
        let quarters: [f64; 4] =
            array_of(|at| (moved[at] + moved[at + 4]) + (moved[at + 8] + moved[at + 12]));
        let last_step = freqs.at(cx.len() - 1) * self.per_hertz;
        self.arrive(self.phase + quarters.iter().sum::<f64>(), last_step.into());
        cx.took(FastPath::FixedPointPhase);
        true
    }

    /// Fills the block from phases in doubles, where the frequency and the width hold still.
    #[inline(always)]
    fn run_exactly<L: Lanes>(&self, cx: &Cx, step: f64, wraps: bool) {
        let mut phases = F64::<L>::count() * step + self.phase;
        if !wraps {
            return cx.produce_vectors(
                #[inline(always)]
                |_| {
                    let present = phases;
                    phases += step * L::COUNT as f64;
                    W::at(present, self.width, 0.0.into())
                },
            );
        }
        cx.produce_vectors(
            #[inline(always)]
            |at| {
                let present = phases;
                phases += step * L::COUNT as f64;
                let cycles = ((present - Self::BOTTOM) * (1.0 / W::PERIOD)).floor();
                let before = ((present - step - Self::BOTTOM) * (1.0 / W::PERIOD)).floor();
                let before = F64::<L>::count().gt(-(at as i32) as f64).select(before, 0.0);
                W::at(present - cycles * W::PERIOD, self.width, cycles - before)
            },
        );
    }

    #[inline(never)]
    fn run_in_doubles<L: Lanes>(&mut self, cx: Cx, step: f64) {
        let last = self.phase + step * (cx.len() - 1) as i32 as f64;
        let wraps = self.phase >= W::TOP || !(Self::BOTTOM < last && last < W::TOP);
        if wraps && (step < 0.0 || W::width(cx.value(Shaped::WIDTH)) != self.width) {
            return self.run_irregularly(cx);
        }
        L::enter(
            #[inline(always)]
            || {
                self.run_exactly::<L>(&cx, step, wraps);
                self.arrive(last + step, step);
            },
        );
    }
}

/// By how many counts the fixed-point phase can be wrong within a block.
#[inline(always)]
fn margin(cx: &Cx) -> i32 {
    2 * cx.len() as i32 + 8
}

/// Whether a phase came within `margin` of a jump, where `nearest` is the least of [`Wave::past_a_jump`].
#[inline(always)]
fn is_doubtful<L: Lanes>(nearest: I32<L>, margin: i32) -> bool {
    nearest.lt(i32::MIN + 2 * margin).any()
}

impl<W: Wave> Vector for Oscillator<W> {
    const USUAL: &'static [u16] = &[0];
    const FIRST: First = W::FIRST;
    const FIRST_IN_3_14: First = First::Peek;

    fn start(cx: &Cx) -> Started<Self> {
        let width = W::width(cx.value(Shaped::WIDTH));
        Ok(Self {
            phase: W::first_phase(cx.value(Naive::IPHASE).into(), cx.compat()),
            per_hertz: (W::PERIOD * cx.timing().sample_duration) as f32,
            width,
            constants: W::constants(width),
            last_step: 0.0,
            stride: (0.0, 0),
            wave: PhantomData,
        })
    }

    #[inline(always)]
    fn run<L: Lanes>(&mut self, cx: &Cx) {
        if L::COUNT == 1 {
            return self.run_singly(cx);
        }
        let step = f64::from(cx.value(Naive::FREQ) * self.per_hertz);
        let top = if W::WRAPS_LATE { W::TOP + Self::LONGEST_STEP } else { W::TOP };
        let least_step = if W::WRAPS_EITHER_WAY { -Self::LONGEST_STEP } else { 0.0 };
        if !(Self::BOTTOM..top).contains(&self.phase) || !(least_step..Self::LONGEST_STEP).contains(&step) {
            return self.run_irregularly(*cx);
        }
        if cx.is_audio(Naive::FREQ) {
            let keeps_its_width = W::width(cx.value(Shaped::WIDTH)) == self.width;
            if cx.needs_exactness() || W::MARKS_ITS_CYCLES || !keeps_its_width || !self.run_modulated::<L>(cx)
            {
                self.run_irregularly(*cx);
            }
        } else if (W::MARKS_ITS_CYCLES || !cx.needs_exactness()) && self.run_counted::<L>(cx, step) {
            self.arrive(self.phase + step * cx.len() as i32 as f64, step);
        } else {
            self.run_in_doubles::<L>(*cx, step);
        }
    }
}
