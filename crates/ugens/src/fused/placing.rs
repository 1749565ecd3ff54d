//! A gain and a `Pan2`, whose block goes straight into two sums.

use linac_unit::prelude::*;
use linac_unit::{Block, USUAL_BLOCK};

use crate::buses::mixer::Sums;
use crate::panning::gains::equal_power;

/// Its inputs, from its first on.
const SIGNAL: usize = 0;
const GAIN: usize = 1;
const POSITION: usize = 2;
const LEVEL: usize = 3;

pub type Inputs<'a> = [Input<'a>; Placing::INPUTS];

#[derive(Clone, Copy, Default)]
pub struct Placing {
    gain: f32,
    controls: [f32; 2],
    /// The panner's two gains.
    pub sides: [f32; 2],
    /// Whether the position and the level can never change.
    is_fixed: bool,
    /// Whether the gain is a constant 1.
    is_unscaled: bool,
}

impl Placing {
    /// How many inputs it has.
    pub const INPUTS: usize = 4;

    pub fn new(cx: &Cx, first: usize) -> Self {
        let is_fixed = |input| cx.rate_of(first + input) == Rate::Scalar;
        let (gain, controls) = (cx.value(first + GAIN), cx.values([first + POSITION, first + LEVEL]));
        Self {
            gain,
            controls,
            sides: sides(controls),
            is_fixed: is_fixed(POSITION) && is_fixed(LEVEL),
            is_unscaled: is_fixed(GAIN) && gain == 1.0,
        }
    }

    /// The sample that each side has as the synth starts.
    pub fn first_samples(&self, cx: &Cx, first: usize) -> [f32; 2] {
        let is_muted = self.gain == 0.0 && !cx.is_audio(first + GAIN);
        self.sides.map(|side| if is_muted { 0.0 } else { cx.value(first + SIGNAL) * self.gain * side })
    }

    /// The signal times the gain. While that rests at zero, so does the product, even of NaN.
    #[inline(always)]
    pub fn scaled<L: Lanes>(&mut self, inputs: Inputs) -> Block<L> {
        let Some(signal) = inputs[SIGNAL].block(USUAL_BLOCK) else { return Block::silence() };
        let signal = Block::<L>::load(signal);
        if self.is_unscaled {
            return signal;
        }
        let gain = inputs[GAIN];
        if let Some(gain) = gain.block(USUAL_BLOCK) {
            return signal.map(
                #[inline(always)]
                |at, samples| samples * gain.load(at),
            );
        }
        let (from, to) = (std::mem::replace(&mut self.gain, gain.at(0)), gain.at(0));
        if (from.to_bits() | to.to_bits()) << 1 == 0 {
            return Block::silence();
        }
        let ramp = Ramp { value: from, slope: (to - from) * PER_BLOCK };
        signal.map(
            #[inline(always)]
            |at, samples| samples * ramp.at(at),
        )
    }

    /// Follows the position and the level. If they have moved, this gives the slopes with which the sides follow.
    #[inline(always)]
    pub fn steer(&mut self, inputs: Inputs) -> Option<[f32; 2]> {
        if self.is_fixed {
            return None;
        }
        let controls = [inputs[POSITION].at(0), inputs[LEVEL].at(0)];
        (controls.map(f32::to_bits) != self.controls.map(f32::to_bits)).then(
            #[inline(always)]
            || self.move_to(controls),
        )
    }

    #[inline(always)]
    fn move_to(&mut self, controls: [f32; 2]) -> [f32; 2] {
        let from = std::mem::replace(&mut self.sides, sides(controls));
        self.controls = controls;
        array_of(|side| (self.sides[side] - from[side]) * PER_BLOCK)
    }

    /// Adds its block to the two sums.
    #[inline(always)]
    pub fn add<L: Lanes>(&mut self, inputs: Inputs, sums: Sums<L>) -> Sums<L> {
        let from = self.sides;
        let (slopes, block) = (self.steer(inputs), self.scaled(inputs));
        let Some(slopes) = slopes else {
            return block.spread(
                sums,
                #[inline(always)]
                |side, _| from[side].into(),
            );
        };
        std::hint::cold_path();
        block.spread(
            sums,
            #[inline(always)]
            |side, at| Ramp { value: from[side], slope: slopes[side] }.at(at),
        )
    }
}

const PER_BLOCK: f32 = 1.0 / USUAL_BLOCK as f32;

#[inline(always)]
fn sides([position, level]: [f32; 2]) -> [f32; 2] {
    equal_power(position).map(|gain| gain * level)
}
