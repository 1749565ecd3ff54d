//! Sums of many signals, each with a gain and perhaps a panner.

use linac_unit::Block;
use linac_unit::prelude::*;

use super::accumulator::{self, MixAccumulator};
use super::gain::Gain;
use super::panned_gain::{PannedGain, Target};

/// The most signals in one sum. With more, their wires would overflow the first cache.
pub const MAX_TERMS: usize = accumulator::ROOM;

pub fn plain() -> Form {
    Form::vector::<GainSum>()
}

pub fn panned() -> Form {
    Form::vector::<PanSum>()
}

struct GainSum([Gain; MAX_TERMS]);

impl Vector for GainSum {
    const USUAL: &'static [u16] = &[0b10101];
    const FIRST: First = First::Written;

    fn start(cx: &Cx) -> Started<Self> {
        let (mut gains, mut sum) = ([Gain::default(); MAX_TERMS], 0.0);
        for (gain, first) in gains.iter_mut().zip((0..cx.inputs()).step_by(Gain::INPUTS)) {
            let sample;
            (*gain, sample) = Gain::new(cx, first);
            sum += sample;
        }
        cx.output(0).set(0, sum);
        Ok(Self(gains))
    }

    #[inline(always)]
    fn run<L: Lanes>(&mut self, cx: &Cx) {
        let mut sum = Block::<L>::silence();
        for (gain, inputs) in self.0.iter_mut().zip(cx.inputs_by()) {
            sum = gain.add(inputs, sum);
        }
        sum.store(cx.output(0));
    }
}

struct PanSum([PannedGain; MAX_TERMS]);

impl Vector for PanSum {
    const USUAL: &'static [u16] = &[0b10001, 0b10011];
    const FIRST: First = First::Written;

    fn start(cx: &Cx) -> Started<Self> {
        let (mut terms, mut sums) = ([PannedGain::default(); MAX_TERMS], [0.0; 2]);
        for (panned, first) in terms.iter_mut().zip((0..cx.inputs()).step_by(PannedGain::INPUTS)) {
            let samples;
            (*panned, samples) = PannedGain::new(cx, first);
            sums.iter_mut().zip(samples).for_each(|(sum, sample)| *sum += sample);
        }
        (0..2).for_each(|side| cx.output(side).set(0, sums[side]));
        Ok(Self(terms))
    }

    #[inline(always)]
    fn run<L: Lanes>(&mut self, cx: &Cx) {
        let (sums, mut accumulator) = ([cx.output(0), cx.output(1)], MixAccumulator::new());
        Block::<L>::silence().store(sums[0]);
        Block::<L>::silence().store(sums[1]);
        for (panned, inputs) in self.0.iter_mut().zip(cx.inputs_by()) {
            if !panned.defer(inputs, &mut accumulator) {
                panned.add::<L>(inputs, array_of(|side| Target { samples: sums[side], is_written: true }));
            }
        }
        accumulator.flush::<L>(sums);
    }
}
