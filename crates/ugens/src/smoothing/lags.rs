//! Exponential glides and decays.

use linac_dsp::math::decay_pole;
use linac_unit::prelude::*;

use crate::filters::forms::{linear, serial};
use crate::filters::section::{Design, Moves, SIGNAL};

inputs! {
    Lag {
        /// The signal.
        IN "in" = 0.0,
        /// The seconds to settle within 60 dB.
        LAG_TIME "lagTime" = 0.1,
    }
    UpDown {
        /// The signal.
        IN "in" = 0.0,
        /// The seconds to settle within 60 dB when rising.
        LAG_TIME_U "lagTimeU" = 0.1,
        /// The same when falling.
        LAG_TIME_D "lagTimeD" = 0.1,
    }
    Decay {
        /// The signal.
        IN "in" = 0.0,
        /// The seconds to fall by 60 dB.
        DECAY_TIME "decayTime" = 1.0,
    }
    Swell {
        /// The signal.
        IN "in" = 0.0,
        /// The seconds of the rise.
        ATTACK_TIME "attackTime" = 0.01,
        /// The seconds to fall by 60 dB.
        DECAY_TIME "decayTime" = 1.0,
    }
}

ugens! {
    /// Glides to each new value.
    "Lag"(Lag) [ar, kr] -> 1 => linear::<Lags, 1, 1, 1>;
    /// Two lags in a row.
    "Lag2"(Lag) [ar, kr] -> 1 => linear::<Lags, 1, 1, 2>;
    /// Three lags in a row.
    "Lag3"(Lag) [ar, kr] -> 1 => linear::<Lags, 1, 1, 3>;
    /// A lag with one time for rising and another for falling.
    "LagUD"(UpDown) [ar, kr] -> 1 => serial::<Lags, 2, 2, 1>;
    /// Two lags in a row, with one time for rising and another for falling.
    "Lag2UD"(UpDown) [ar, kr] -> 1 => serial::<Lags, 2, 2, 2>;
    /// Three lags in a row, with one time for rising and another for falling.
    "Lag3UD"(UpDown) [ar, kr] -> 1 => serial::<Lags, 2, 2, 3>;
    /// Lets each impulse die away.
    "Decay"(Decay) [ar, kr] -> 1 => linear::<Decays, 1, 1, 1>;
    /// Lets each impulse swell and die away.
    "Decay2"(Swell) [ar, kr] -> 1 => linear::<Decays, 2, 2, 2>;
}

/// `S` lags in a row, with `P` times.
struct Lags;

impl<const P: usize, const S: usize> Design<P, P, S> for Lags {
    const MOVES: Moves = Moves::BeforeEachSample;

    fn new(cx: &Cx) -> (Self, [f64; S]) {
        (Self, [cx.value(SIGNAL).into(); S])
    }

    fn coefficients(&self, times: [f32; P], timing: &Timing) -> [f64; P] {
        times.map(|time| decay_pole(time, timing.sample_rate))
    }

    #[inline(always)]
    fn tick<L: Lanes>(poles: &[F64<L>; P], levels: &mut [F64<L>; S], sample: F64<L>) -> F64<L> {
        for stage in 0..S {
            let target = if stage == 0 { sample } else { levels[stage - 1] };
            // scsynth's third stage goes by the direction of the second.
            let rising = if stage == 2 { levels[0].gt(levels[stage - 1]) } else { target.gt(levels[stage]) };
            let pole = if P == 1 { poles[0] } else { rising.select(poles[0], poles[P - 1]) };
            levels[stage] = (levels[stage] - target).mul_add(pole, target);
        }
        levels[S - 1]
    }
}

/// A decay, less a quicker one if there are two.
struct Decays;

impl<const N: usize> Design<N, N, N> for Decays {
    const MOVES: Moves = Moves::AfterEachSample;
    const FIRST: First = First::Written;

    /// In 3.13 the first input sample counts twice: as the unit starts, and in its first block.
    fn new(cx: &Cx) -> (Self, [f64; N]) {
        let first = cx.value(SIGNAL);
        cx.output(0).set(0, if N == 1 { first } else { 0.0 });
        (Self, [if cx.compat() >= Compat::V3_14 { 0.0 } else { math::zap(first.into()) }; N])
    }

    #[inline(always)]
    fn feeds(from: usize, to: usize) -> bool {
        from == to
    }

    fn coefficients(&self, times: [f32; N], timing: &Timing) -> [f64; N] {
        times.map(|time| decay_pole(time, timing.sample_rate))
    }

    #[inline(always)]
    fn tick<L: Lanes>(poles: &[F64<L>; N], levels: &mut [F64<L>; N], sample: F64<L>) -> F64<L> {
        *levels = array_of(
            #[inline(always)]
            |at| levels[at].mul_add(poles[at], sample),
        );
        if N == 1 { levels[0] } else { levels[N - 1] - levels[0] }
    }
}
