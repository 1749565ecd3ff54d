//! A gain and a `Pan2`, whose block goes straight into two sums.

use linac_unit::Block;
use linac_unit::prelude::*;

use super::gain::{Gain, PER_BLOCK};
use crate::buses::mixer::Sums;
use crate::panning::gains::equal_power;

/// Its inputs after those of the gain.
const POSITION: usize = 2;
const LEVEL: usize = 3;

pub type Inputs<'a> = [Input<'a>; Placing::INPUTS];

#[derive(Clone, Copy, Default)]
pub struct Placing {
    gain: Gain,
    controls: [f32; 2],
    /// The panner's two gains.
    pub sides: [f32; 2],
    /// Whether the position and the level can never change.
    is_fixed: bool,
}

impl Placing {
    /// How many inputs it has.
    pub const INPUTS: usize = 4;

    /// The placing whose inputs begin at `first`, and the sample of each side as the synth starts.
    pub fn new(cx: &Cx, first: usize) -> (Self, [f32; 2]) {
        let ((gain, sample), inputs) = (Gain::new(cx, first), [first + POSITION, first + LEVEL]);
        let (controls, is_fixed) =
            (cx.values(inputs), inputs.iter().all(|&input| cx.rate_of(input) == Rate::Scalar));
        let sides = sides(controls);
        (Self { gain, controls, sides, is_fixed }, sides.map(|side| sample * side))
    }

    /// The signal times the gain.
    #[inline(always)]
    pub fn scaled<L: Lanes>(&mut self, [signal, gain, ..]: Inputs) -> Block<L> {
        self.gain.apply([signal, gain])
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

#[inline(always)]
fn sides([position, level]: [f32; 2]) -> [f32; 2] {
    equal_power(position).map(|gain| gain * level)
}
