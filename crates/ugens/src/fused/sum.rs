//! The sum of several panned signals.

use linac_unit::Block;
use linac_unit::prelude::*;

use super::placing::Placing;

/// The most signals in one sum. With more, their wires would crowd the nearest cache.
pub const MAX_STRANDS: usize = 16;

pub fn form() -> Form {
    Form::vector::<PanSum>()
}

struct PanSum([Placing; MAX_STRANDS]);

impl Vector for PanSum {
    const USUAL: &'static [u16] = &[0b10001, 0b10011];
    const FIRST: First = First::Written;

    fn start(cx: &Cx) -> Started<Self> {
        let (mut placings, mut sums) = ([Placing::default(); MAX_STRANDS], [0.0; 2]);
        for (placing, first) in placings.iter_mut().zip((0..cx.inputs()).step_by(Placing::INPUTS)) {
            *placing = Placing::new(cx, first);
            sums.iter_mut().zip(placing.first_samples(cx, first)).for_each(|(sum, sample)| *sum += sample);
        }
        (0..2).for_each(|side| cx.output(side).set(0, sums[side]));
        Ok(Self(placings))
    }

    #[inline(always)]
    fn run<L: Lanes>(&mut self, cx: &Cx) {
        let mut sums = [Block::<L>::silence(); 2];
        for (placing, inputs) in self.0.iter_mut().zip(cx.inputs_by()) {
            sums = placing.add(inputs, sums);
        }
        sums[0].store(cx.output(0));
        sums[1].store(cx.output(1));
    }
}
