//! Mapping a signal through a curve.

use linac_dsp::series;
use linac_unit::prelude::*;

inputs! {
    Ranges {
        /// The signal.
        IN "in" = 0.0,
        /// The input that gives `dstlo`.
        SRCLO "srclo" = 0.0,
        /// The input that gives `dsthi`.
        SRCHI "srchi" = 1.0,
        /// One output, which must not be 0.
        DSTLO "dstlo" = 1.0,
        /// Another output, of the same sign.
        DSTHI "dsthi" = 2.0,
    }
    Power {
        /// The frequency in Hz.
        FREQ "freq" = 261.62555,
        /// The frequency that gives 1.
        ROOT "root" = 261.62555,
        /// How steeply the gain falls.
        EXP "exp" = 0.3333,
    }
    Weighted {
        /// The frequency in Hz.
        FREQ "freq" = 1000.0,
        /// The frequency that gives `rootAmp`.
        ROOT "root" = 0.0,
        /// The gain where the ear is keenest.
        MIN_AMP "minAmp" = 0.32,
        /// The gain at `root`.
        ROOT_AMP "rootAmp" = 1.0,
    }
}

ugens! {
    /// Maps a linear range to an exponential one.
    "LinExp"(Ranges) [ar, kr] -> 1 => |_| Form::vector::<LinExp>().pure();
    /// A gain that makes up for the loudness of a frequency, by a power law.
    "AmpComp"(Power) [ar, kr, ir] -> 1 => |_| Form::vector::<AmpComp>().rests();
    /// A gain that makes up for the loudness of a frequency, by A-weighting.
    "AmpCompA"(Weighted) [ar, kr, ir] -> 1 => |_| Form::vector::<AmpCompA>().rests();
}

struct LinExp {
    /// The last ratio of the two outputs, and its logarithm.
    ratio: f32,
    log_ratio: f32,
}

impl Vector for LinExp {
    const USUAL: &'static [u16] = &[1];

    fn start(_: &Cx) -> Started<Self> {
        Ok(Self { ratio: f32::NAN, log_ratio: 0.0 })
    }

    #[inline(always)]
    fn run<L: Lanes>(&mut self, cx: &Cx) {
        let bounds = [Ranges::SRCLO, Ranges::SRCHI, Ranges::DSTLO, Ranges::DSTHI];
        let [from_low, from_high, low, high] = cx.values(bounds);
        let is_fixed = bounds.iter().all(|&bound| cx.rate_of(bound) == Rate::Scalar);
        let per_span = if is_fixed || cx.is_starting() {
            1.0 / (from_high - from_low)
        } else {
            math::reciprocal(from_high - from_low)
        };
        if bounds.iter().any(|&bound| cx.is_audio(bound)) {
            return follow_audio_bounds(&cx.aside());
        }
        let ratio = if L::COUNT > 1 || is_fixed || cx.is_starting() {
            high / low
        } else {
            high * math::reciprocal(low)
        };
        if L::COUNT > 1 && ratio != self.ratio {
            *self = Self { ratio, log_ratio: series::ln(F32::<L::Single>::splat(ratio)).last() };
        }
        let (signal, log_ratio) = (cx.input(Ranges::IN), self.log_ratio);
        cx.produce_vectors(
            #[inline(always)]
            |at| {
                let share = signal.load::<L>(at) * per_span + per_span * -from_low;
                low * if L::COUNT > 1 {
                    series::exp(share * log_ratio)
                } else {
                    share.map(|share| ratio.powf(share))
                }
            },
        );
    }
}

#[inline(never)]
fn follow_audio_bounds(cx: &Cx) {
    cx.map(array_of(|input| input), |[x, from_low, from_high, low, high]| {
        let per_span = math::reciprocal(from_high - from_low);
        low * (high / low).powf(x * per_span + per_span * -from_low)
    });
}

struct AmpComp {
    /// The inputs of the last sample, with its gain.
    last: ([f32; 3], f32),
}

impl AmpComp {
    #[inline(never)]
    fn run_singly(&mut self, cx: &Cx) {
        let [root, exponent] = cx.values([Power::ROOT, Power::EXP]);
        cx.map([Power::FREQ], |[freq]| {
            if self.last.0 != [freq, root, exponent] {
                self.last = ([freq, root, exponent], math::signed_power(root / freq, exponent));
            }
            self.last.1
        });
    }
}

impl Vector for AmpComp {
    const FIRST: First = First::Written;

    fn start(cx: &Cx) -> Started<Self> {
        let mut unit = Self { last: ([f32::NAN; 3], 0.0) };
        // 3.13's first sample is that of factors that it has yet to set, unless they are constant.
        let are_constant = cx.rate_of(Power::ROOT) == Rate::Scalar && cx.rate_of(Power::EXP) == Rate::Scalar;
        if are_constant || cx.compat() >= Compat::V3_14 {
            unit.run_singly(cx);
        }
        Ok(unit)
    }

    #[inline(always)]
    fn run<L: Lanes>(&mut self, cx: &Cx) {
        let [root, exponent] = cx.values([Power::ROOT, Power::EXP]);
        // The series knows nothing of infinities.
        let mut has_run = cx.may_round::<L>() && exponent.abs() <= 4.0;
        if has_run {
            cx.map_vectors::<L, 1>(
                [Power::FREQ],
                #[inline(always)]
                |[freq]| {
                    let ratio = root / freq;
                    has_run &= (ratio.gt(1e-8) & ratio.lt(1e8)).all();
                    series::power(ratio, exponent.into())
                },
            );
        }
        if !has_run {
            self.run_singly(&cx.aside());
            cx.rest();
        }
    }
}

/// One less the A-weighting of a frequency.
#[inline(always)]
fn insensitivity<L: Lanes>(freq: F32<L>) -> F64<L> {
    const POLES: [f64; 4] = [20.598_997, 107.652_65, 737.862_23, 12_194.217];
    let square = freq.widen() * freq.widen();
    let [a, b, c, d] = array_of(
        #[inline(always)]
        |pole| square + POLES[pole] * POLES[pole],
    );
    1.0 - ((square * square) * (square * square) * 3.504_138_4e16 / (a * a * b * c * d * d)).sqrt()
}

struct AmpCompA {
    scale: f64,
    offset: f64,
}

impl Vector for AmpCompA {
    fn start(cx: &Cx) -> Started<Self> {
        const LEAST: f64 = -0.157_537_116_743_5;
        let [root, least, at_root] = cx.values([Weighted::ROOT, Weighted::MIN_AMP, Weighted::ROOT_AMP]);
        let scale = f64::from(at_root - least) / (insensitivity::<Scalar>(root.into()).last() - LEAST);
        Ok(Self { scale, offset: f64::from(least) - scale * LEAST })
    }

    #[inline(always)]
    fn run<L: Lanes>(&mut self, cx: &Cx) {
        cx.map_vectors::<L, 1>(
            [Weighted::FREQ],
            #[inline(always)]
            |[freq]| (insensitivity(freq) * self.scale + self.offset).narrow(),
        );
        if L::COUNT == 1 {
            cx.rest();
        }
    }
}
