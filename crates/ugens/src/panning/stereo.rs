//! Panning and fading between two channels.

use linac_dsp::fast::quarter_sine;
use linac_dsp::tables;
use linac_unit::prelude::*;

use super::gains::{Panner, equal_power, form};

inputs! {
    Pan {
        /// The signal.
        IN "in",
        /// From -1 for left to 1 for right.
        POS "pos" = 0.0,
        /// The gain.
        LEVEL "level" = 1.0,
    }
    Balance {
        /// The left signal.
        LEFT "left",
        /// The right signal.
        RIGHT "right",
        /// From -1 for left to 1 for right.
        POS "pos" = 0.0,
        /// The gain.
        LEVEL "level" = 1.0,
    }
    Fade {
        /// The first signal.
        IN_A "inA",
        /// The second signal.
        IN_B "inB" = 0.0,
        /// From -1 for the first to 1 for the second.
        PAN "pan" = 0.0,
        /// The gain.
        LEVEL "level" = 1.0,
    }
    LinearFade {
        /// The first signal.
        IN_A "inA",
        /// The second signal.
        IN_B "inB" = 0.0,
        /// From -1 for the first to 1 for the second.
        PAN "pan" = 0.0,
    }
}

ugens! {
    /// Pans a signal to two channels with equal power.
    "Pan2"(Pan) [ar, kr] -> 2 => form::<EqualPower, 1, 2, 2, 2>;
    /// Turns one of two channels down, with equal power.
    "Balance2"(Balance) [ar, kr] -> 2 => form::<EqualPower, 2, 2, 2, 2>;
    /// Crossfades two signals with equal power.
    "XFade2"(Fade) [ar, kr] -> 1 => form::<EqualPower, 2, 2, 2, 1>;
    /// Pans a signal to two channels with gains that add up to the level.
    "LinPan2"(Pan) [ar, kr] -> 2 => form::<Linear, 1, 2, 2, 2>;
    /// Crossfades two signals with gains that add up to 1.
    "LinXFade2"(LinearFade) [ar, kr] -> 1 => form::<Linear, 2, 1, 1, 1>;
}

struct EqualPower;

impl<const S: usize, const O: usize> Panner<S, 2, 2, O> for EqualPower {
    const FOLLOWS_AUDIO: bool = true;

    #[inline(always)]
    fn gains([position, level]: [f32; 2]) -> [f32; 2] {
        equal_power(position).map(|gain| gain * level)
    }

    #[inline(always)]
    fn audio_gains<L: Lanes>(position: F32<L>, level: F32<L>, may_round: bool) -> [F32<L>; 2] {
        let cell = (position * 1024.0 + 1024.0 + 0.5).to_int().min(2048).max(0);
        if !may_round {
            let table = tables::sine();
            return array_of(
                #[inline(always)]
                |side| tables::sine_cell(table, if side == 0 { 2048 - cell } else { cell } << 16)[0] * level,
            );
        }
        let share = cell.to_float() * (1.0 / 2048.0);
        [quarter_sine(1.0 - share) * level, quarter_sine(share) * level]
    }

    #[inline(always)]
    fn mix<L: Lanes>(signals: [F32<L>; S], [left, right]: [F32<L>; 2]) -> [F32<L>; O] {
        let sides = [signals[0] * left, signals[S - 1] * right];
        array_of(
            #[inline(always)]
            |side| if O == 1 { sides[0] + sides[1] } else { sides[side] },
        )
    }
}

struct Linear;

impl Panner<1, 2, 2, 2> for Linear {
    const FOLLOWS_AUDIO: bool = true;

    fn gains([position, level]: [f32; 2]) -> [f32; 2] {
        <Self as Panner<1, 2, 2, 2>>::audio_gains::<Scalar>(position.into(), level.into(), false)
            .map(F32::last)
    }

    #[inline(always)]
    fn audio_gains<L: Lanes>(position: F32<L>, level: F32<L>, _: bool) -> [F32<L>; 2] {
        let right = level * (position * 0.5 + 0.5);
        [level - right, right]
    }

    #[inline(always)]
    fn mix<L: Lanes>([signal]: [F32<L>; 1], [left, right]: [F32<L>; 2]) -> [F32<L>; 2] {
        [signal * left, signal * right]
    }
}

impl Panner<2, 1, 1, 1> for Linear {
    const FOLLOWS_AUDIO: bool = true;

    fn gains([position]: [f32; 1]) -> [f32; 1] {
        [math::clip(position, -1.0, 1.0) * 0.5 + 0.5]
    }

    #[inline(always)]
    fn audio_gains<L: Lanes>(position: F32<L>, _: F32<L>, _: bool) -> [F32<L>; 1] {
        [position.min(1.0).max(-1.0) * 0.5 + 0.5]
    }

    #[inline(always)]
    fn mix<L: Lanes>([first, second]: [F32<L>; 2], [share]: [F32<L>; 1]) -> [F32<L>; 1] {
        [if L::COUNT > 1 { first * (1.0 - share) + second * share } else { first + share * (second - first) }]
    }
}
