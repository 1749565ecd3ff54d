//! A gain and a `Pan2`, whose block goes straight into two sums.

use linac_unit::prelude::*;
use linac_unit::{Block, USUAL_BLOCK};

use super::accumulator::MixAccumulator;
use super::gain::{Gain, PER_BLOCK};
use crate::panning::gains::equal_power;

/// Its inputs after those of the gain.
const POSITION: usize = 2;
const LEVEL: usize = 3;

pub type Inputs<'a> = [Input<'a>; PannedGain::INPUTS];

#[derive(Clone, Copy, Default)]
pub struct PannedGain {
    gain: Gain,
    controls: [f32; 2],
    /// The panner's two gains.
    pub sides: [f32; 2],
    /// Whether the position and the level can never change.
    is_fixed: bool,
}

impl PannedGain {
    /// How many inputs it has.
    pub const INPUTS: usize = 4;

    /// The panned gain whose inputs begin at `first`, and the sample of each side as the synth starts.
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
        (!self.rests(inputs)).then(
            #[inline(always)]
            || self.move_to([inputs[POSITION].at(0), inputs[LEVEL].at(0)]),
        )
    }

    #[inline(always)]
    fn rests(&self, inputs: Inputs) -> bool {
        self.is_fixed
            || [inputs[POSITION].at(0), inputs[LEVEL].at(0)].map(f32::to_bits)
                == self.controls.map(f32::to_bits)
    }

    #[inline(always)]
    fn move_to(&mut self, controls: [f32; 2]) -> [f32; 2] {
        let from = std::mem::replace(&mut self.sides, sides(controls));
        self.controls = controls;
        array_of(|side| (self.sides[side] - from[side]) * PER_BLOCK)
    }

    /// Puts its block in an accumulator unless the panner moves, and returns whether it has.
    #[inline(always)]
    pub fn defer<'a>(&mut self, inputs: Inputs<'a>, accumulator: &mut MixAccumulator<'a>) -> bool {
        let ([signal, gain, ..], rests) = (inputs, self.rests(inputs));
        let Some(signal) = signal.block(USUAL_BLOCK).filter(|_| rests) else { return false };
        match gain.block(USUAL_BLOCK) {
            Some(gain) => accumulator.push_shaped(signal, gain, self.sides),
            None => accumulator.push(signal, self.gain.ramp(gain), self.sides),
        }
        true
    }

    /// Adds its block to two others at once.
    #[inline(always)]
    pub fn add<L: Lanes>(&mut self, inputs: Inputs, targets: [Target; 2]) {
        let from = self.sides;
        let (slopes, block) = (self.steer(inputs), self.scaled::<L>(inputs));
        for side in 0..2 {
            match slopes {
                None => targets[side].add(
                    #[inline(always)]
                    |at| block.at(at) * from[side],
                ),
                Some(slopes) => targets[side].add(
                    #[inline(always)]
                    |at| block.at(at) * Ramp { value: from[side], slope: slopes[side] }.at(at),
                ),
            }
        }
    }
}

/// A block that is added to.
#[derive(Clone, Copy, Default)]
pub struct Target<'a> {
    pub samples: Samples<'a>,
    /// If not, the samples are rubbish that stands for silence.
    pub is_written: bool,
}

impl Target<'_> {
    #[inline(always)]
    pub fn add<L: Lanes>(self, vector: impl Fn(usize) -> F32<L>) {
        let Some(sum) = self.samples.run(0, USUAL_BLOCK) else { return };
        if self.is_written {
            sum.fill_vectors(
                #[inline(always)]
                |at| sum.load::<L>(at) + vector(at),
            );
        } else {
            sum.fill_vectors(vector);
        }
    }
}

#[inline(always)]
fn sides([position, level]: [f32; 2]) -> [f32; 2] {
    equal_power(position).map(|gain| gain * level)
}
