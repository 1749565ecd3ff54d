//! An equaliser's filter whose parameters all have audio rate.

use linac_unit::prelude::*;

use super::{Kind, tick};
use crate::filters::section::{Design, SIGNAL, Section};

/// As in scsynth, each triple of samples takes the next sample of the parameters, so only the first third is heard. If
/// it `SKIPS`, each change uses up one more sample, and the next is compared with that.
pub struct Modulated<const SKIPS: bool>(Section<Kind, 3, 6, 2>);

impl<const SKIPS: bool> Plain for Modulated<SKIPS> {
    fn start(cx: &Cx) -> Started<Self> {
        Ok(Self(Section::new(cx)))
    }

    fn run(&mut self, cx: &Cx) {
        let Section { parameters, state, to, design, .. } = &mut self.0;
        let inputs = [1, 2, 3].map(|parameter| cx.input(SIGNAL + parameter));
        let mut taken = 0;
        let mut take = || {
            taken += 1;
            [inputs[0].at(taken - 1), inputs[1].at(taken - 1), inputs[2].at(taken - 1)]
        };
        let mut running = state.map(F64::<Scalar>::splat);
        for (input, output) in cx.whole_block(SIGNAL).cells().chunks(3).zip(cx.output(0).cells().chunks(3)) {
            if let Some(present) = (input.len() == 3).then(&mut take).filter(|present| present != parameters)
            {
                *to = design.coefficients(present, cx.timing());
                *parameters = if SKIPS { take() } else { present };
            }
            let coefficients = to.map(F64::splat);
            for (input, output) in input.iter().zip(output) {
                output.set(tick(&coefficients, &mut running, f64::from(input.get()).into()).narrow().last());
            }
        }
        *state = running.map(|number| math::zap(number.last()));
    }
}
