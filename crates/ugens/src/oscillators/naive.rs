//! Waves that are plain functions of their phase. They alias.

use std::marker::PhantomData;

use linac_unit::prelude::*;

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
        WIDTH "width" = 0.5,
    }
    Synced {
        /// The frequency in Hz at which the sawtooth starts again.
        exact SYNC_FREQ "syncFreq" = 440.0,
        /// The sawtooth's own frequency in Hz.
        exact SAW_FREQ "sawFreq" = 440.0,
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
    /// A sawtooth wave that another restarts.
    "SyncSaw"(Synced) [ar, kr] -> 1 => |_| Form::plain::<HardSync>();
}

fn form<W: Wave>(_: &Shape) -> Form {
    Form::vector::<Oscillator<W>>()
}

trait Wave: 'static {
    const PERIOD: f64;
    /// The phase at which it wraps around.
    const TOP: f64;
    /// Whether the phase wraps just before it is used, and not just after it has moved.
    const WRAPS_LATE: bool = true;
    /// Whether it also wraps as it runs backwards.
    const REVERSIBLE: bool = false;
    const FIRST: First = First::Advance;
    const FIRST_PHASE: f64 = 0.0;

    /// The width that a cycle takes from the input, as it begins.
    #[inline(always)]
    fn width(_input: f32) -> f32 {
        0.0
    }

    /// Whether it has no jumps, so that [`smooth`](Self::smooth) can stand in for it.
    const IS_SMOOTH: bool = false;

    /// What [`smooth`](Self::smooth) needs of a width.
    #[inline(always)]
    fn slopes(_width: f32) -> [f32; 2] {
        [0.0; 2]
    }

    /// The wave in single precision, where `place` runs from -1 to 1 in a cycle.
    #[inline(always)]
    fn smooth<L: Lanes>(place: F32<L>, _slopes: [f32; 2]) -> F32<L> {
        place
    }

    /// `begins` is not zero for the first sample after a wrap.
    fn at<L: Lanes>(phase: F64<L>, width: f32, begins: F64<L>) -> F32<L>;
}

struct Sawtooth;

impl Wave for Sawtooth {
    const PERIOD: f64 = 2.0;
    const TOP: f64 = 1.0;
    const WRAPS_LATE: bool = false;
    const REVERSIBLE: bool = true;

    #[inline(always)]
    fn at<L: Lanes>(phase: F64<L>, _: f32, _: F64<L>) -> F32<L> {
        phase.narrow()
    }
}

struct Triangle;

impl Wave for Triangle {
    const PERIOD: f64 = 4.0;
    const TOP: f64 = 3.0;
    const WRAPS_LATE: bool = false;
    const IS_SMOOTH: bool = true;

    #[inline(always)]
    fn smooth<L: Lanes>(place: F32<L>, _: [f32; 2]) -> F32<L> {
        place.abs().mul_add(-2.0, 1.0)
    }

    #[inline(always)]
    fn at<L: Lanes>(phase: F64<L>, _: f32, _: F64<L>) -> F32<L> {
        phase.min(2.0 - phase).narrow()
    }
}

struct Parabolas;

impl Wave for Parabolas {
    const PERIOD: f64 = 4.0;
    const TOP: f64 = 3.0;
    const IS_SMOOTH: bool = true;

    #[inline(always)]
    fn smooth<L: Lanes>(place: F32<L>, _: [f32; 2]) -> F32<L> {
        (place.abs() - 1.0) * place * 4.0
    }

    #[inline(always)]
    fn at<L: Lanes>(phase: F64<L>, _: f32, begins: F64<L>) -> F32<L> {
        let upper = phase.lt(1.0) | begins.gt(0.0);
        let x = upper.select(phase, phase - 2.0).narrow();
        (1.0 - x * x) * upper.select(1.0, -1.0).narrow()
    }
}

struct Cubics;

impl Wave for Cubics {
    const PERIOD: f64 = 2.0;
    const TOP: f64 = 2.0;
    const FIRST_PHASE: f64 = 0.5;
    const IS_SMOOTH: bool = true;

    #[inline(always)]
    fn smooth<L: Lanes>(place: F32<L>, _: [f32; 2]) -> F32<L> {
        let x = 1.0 - place.abs();
        (x * x).mul_add(x.mul_add(-4.0, 6.0), -1.0)
    }

    #[inline(always)]
    fn at<L: Lanes>(phase: F64<L>, _: f32, begins: F64<L>) -> F32<L> {
        let x = (phase.lt(1.0) | begins.gt(0.0)).select(phase, 2.0 - phase).narrow();
        x * x * (6.0 - x * 4.0) - 1.0
    }
}

struct Rectangle;

impl Wave for Rectangle {
    const PERIOD: f64 = 1.0;
    const TOP: f64 = 1.0;

    #[inline(always)]
    fn width(input: f32) -> f32 {
        input
    }

    #[inline(always)]
    fn at<L: Lanes>(phase: F64<L>, width: f32, begins: F64<L>) -> F32<L> {
        // Each cycle has at least one sample of the rarer level.
        begins.gt(0.0).select(f64::from(width <= 0.5), phase.lt(f64::from(width)).select(1.0, 0.0)).narrow()
    }
}

struct Leaning;

impl Wave for Leaning {
    const PERIOD: f64 = 1.0;
    const TOP: f64 = 1.0;
    const FIRST: First = First::Written;
    const IS_SMOOTH: bool = true;

    #[inline(always)]
    fn slopes(width: f32) -> [f32; 2] {
        [1.0 / width, -1.0 / (1.0 - width)]
    }

    #[inline(always)]
    fn smooth<L: Lanes>(place: F32<L>, [rise, fall]: [f32; 2]) -> F32<L> {
        place.mul_add(rise, rise - 1.0).min(place.mul_add(fall, -1.0 - fall))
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
}

struct Oscillator<W> {
    phase: f64,
    per_hertz: f32,
    width: f32,
    slopes: [f32; 2],
    /// The bits of the inputs that the next two follow from, if all that they call for has been done.
    inputs: Option<[u32; 2]>,
    step: f64,
    /// The step, where a cycle fills all bits.
    stride: i32,
    wave: PhantomData<W>,
}

impl<W: Wave> Oscillator<W> {
    #[inline(never)]
    fn run_irregularly(&mut self, cx: Cx) {
        self.run_singly(&cx);
        self.slopes = W::slopes(self.width);
    }

    /// Follows the inputs, and returns whether the phase moves evenly through a block of one width.
    #[inline(always)]
    fn follow_inputs(&mut self, cx: &Cx) -> bool {
        let [freq, width] = cx.values([Naive::FREQ, Shaped::WIDTH]);
        let inputs = Some([freq.to_bits(), width.to_bits()]);
        if inputs == self.inputs {
            return true;
        }
        self.step = f64::from(freq * self.per_hertz);
        self.stride = to_int(self.step * (2_f64.powi(32) / W::PERIOD) + 0.5);
        let top = if W::WRAPS_LATE { W::TOP + W::PERIOD / 4.0 } else { W::TOP };
        let is_even =
            (0.0..W::PERIOD / 4.0).contains(&self.step) && (W::TOP - W::PERIOD..top).contains(&self.phase);
        self.inputs = inputs.filter(|_| is_even && self.width == W::width(width));
        self.inputs.is_some() || is_even && self.phase + self.step * ((cx.len() - 1) as i32 as f64) < W::TOP
    }

    #[inline(always)]
    fn run_singly(&mut self, cx: &Cx) {
        let (next_width, audio) =
            (W::width(cx.value(Shaped::WIDTH)), cx.is_audio(Naive::FREQ) && !cx.is_starting());
        cx.map(
            [Naive::FREQ],
            #[inline(always)]
            |[freq]| {
                let begins = W::WRAPS_LATE && self.phase >= W::TOP;
                if begins {
                    (self.phase, self.width) = (self.phase - W::PERIOD, next_width);
                }
                let (sample, step) = (
                    W::at::<Scalar>(self.phase.into(), self.width, f64::from(begins).into()),
                    freq * self.per_hertz,
                );
                self.phase += f64::from(step);
                if !W::WRAPS_LATE && self.phase >= W::TOP && (!W::REVERSIBLE || audio || step >= 0.0) {
                    self.phase -= W::PERIOD;
                } else if W::REVERSIBLE && self.phase <= W::TOP - W::PERIOD && (audio || step < 0.0) {
                    self.phase += W::PERIOD;
                }
                sample.last()
            },
        );
    }
}

impl<W: Wave> Vector for Oscillator<W> {
    const USUAL: &'static [u16] = &[0];
    const FIRST: First = W::FIRST;

    fn start(cx: &Cx) -> Started<Self> {
        let (phase, per_hertz) = (
            f64::from(cx.value(Naive::IPHASE)) + W::FIRST_PHASE,
            (W::PERIOD * cx.timing().sample_duration) as f32,
        );
        let width = W::width(cx.value(Shaped::WIDTH));
        Ok(Self {
            phase,
            per_hertz,
            width,
            slopes: W::slopes(width),
            inputs: None,
            step: 0.0,
            stride: 0,
            wave: PhantomData,
        })
    }

    #[inline(always)]
    fn run<L: Lanes>(&mut self, cx: &Cx) {
        if L::COUNT == 1 {
            return self.run_singly(cx);
        }
        if cx.is_audio(Naive::FREQ) || !self.follow_inputs(cx) {
            return self.run_irregularly(*cx);
        }
        let Self { phase: first, step, stride, slopes, .. } = *self;
        let bottom = W::TOP - W::PERIOD;
        let last = first + step * (cx.len() - 1) as i32 as f64;
        if W::IS_SMOOTH && !cx.needs_exactness() {
            let fixed = |phase: f64| to_int(phase * (2_f64.powi(30) / W::PERIOD)) << 2;
            let mut counts = I32::<L>::count() * stride + (fixed(first - bottom) ^ i32::MIN);
            cx.produce_vectors(
                #[inline(always)]
                |_| {
                    let place = counts.to_float() * 2_f32.powi(-31);
                    counts += stride.wrapping_mul(L::COUNT as i32);
                    W::smooth(place, slopes)
                },
            );
        } else {
            // Doubles add singles without rounding, so these are the phases that stepping gives.
            let width = self.width;
            cx.produce_vectors(
                #[inline(always)]
                |at| {
                    let index = F64::<L>::count() + at as i32 as f64;
                    let phase = index * step + first;
                    let cycles = ((phase - bottom) * (1.0 / W::PERIOD)).floor();
                    let before =
                        index.gt(0.0).select(((phase - step - bottom) * (1.0 / W::PERIOD)).floor(), 0.0);
                    W::at(phase - cycles * W::PERIOD, width, cycles - before)
                },
            );
        }
        let wrapped = if W::WRAPS_LATE { last } else { last + step };
        self.phase = last + step - ((wrapped - bottom) * (1.0 / W::PERIOD)).floor() * W::PERIOD;
    }
}

#[derive(Default)]
struct HardSync {
    leader: f64,
    follower: f64,
}

impl Plain for HardSync {
    fn start(_: &Cx) -> Started<Self> {
        Ok(Self::default())
    }

    fn run(&mut self, cx: &Cx) {
        let per_hertz = (2.0 * cx.timing().sample_duration) as f32;
        cx.map([Synced::SYNC_FREQ, Synced::SAW_FREQ], |freqs| {
            let ([lead, follow], sample) =
                (freqs.map(|freq| f64::from(freq * per_hertz)), self.follower as f32);
            (self.leader, self.follower) = (self.leader + lead, self.follower + follow);
            if self.leader >= 1.0 {
                self.leader -= 2.0;
                self.follower = (self.leader + 1.0) * follow / lead - 1.0;
            } else if self.follower >= 1.0 {
                self.follower -= 2.0;
            }
            sample
        });
    }
}
