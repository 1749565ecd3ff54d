//! A signal times a gain of any rate.

use linac_unit::prelude::*;
use linac_unit::{Block, USUAL_BLOCK};

/// How much of its way a ramp goes with each sample.
pub const PER_BLOCK: f32 = 1.0 / USUAL_BLOCK as f32;

/// Its inputs are the signal and then the gain. While a gain below audio rate rests at zero, so does the product,
/// even of NaN.
#[derive(Clone, Copy, Default)]
pub struct Gain {
    last: f32,
}

impl Gain {
    /// How many inputs it has.
    pub const INPUTS: usize = 2;

    /// The gain whose inputs begin at `first`, and its sample as the synth starts.
    pub fn new(cx: &Cx, first: usize) -> (Self, f32) {
        let ([signal, gain], rate) = (cx.values([first, first + 1]), cx.rate_of(first + 1));
        let sample = if gain == 0.0 && rate != Rate::Audio { 0.0 } else { signal * gain };
        (Self { last: gain }, sample)
    }

    /// This block of a gain below audio rate.
    #[inline(always)]
    pub fn ramp(&mut self, gain: Input) -> Ramp {
        let (from, to) = (std::mem::replace(&mut self.last, gain.at(0)), self.last);
        Ramp {
            value: from,
            slope: if from.to_bits() == to.to_bits() { 0.0 } else { (to - from) * PER_BLOCK },
        }
    }

    /// Adds the product to `sum`.
    #[inline(always)]
    pub fn add<L: Lanes>(&mut self, inputs: [Input; Self::INPUTS], sum: Block<L>) -> Block<L> {
        self.add_at_level(inputs, Ramp { value: 1.0, slope: 0.0 }, sum)
    }

    /// Adds the product times `level` to `sum`.
    #[inline(always)]
    pub fn add_at_level<L: Lanes>(
        &mut self,
        [signal, gain]: [Input; Self::INPUTS],
        level: Ramp,
        sum: Block<L>,
    ) -> Block<L> {
        let Some(signal) = signal.block(USUAL_BLOCK) else { return sum };
        let (wire, ramp) = (gain.block(USUAL_BLOCK), self.ramp(gain));
        let rests_at_zero = |ramp: Ramp| ramp.value == 0.0 && ramp.slope == 0.0;
        if rests_at_zero(level) || wire.is_none() && rests_at_zero(ramp) {
            return sum;
        }
        macro_rules! add_times {
            (|$at:pat_param| $gain:expr) => {
                sum.map(
                    #[inline(always)]
                    |at, sum| {
                        let $at = at;
                        signal.load::<L>(at).mul_add($gain, sum)
                    },
                )
            };
        }
        match (wire, ramp.slope, level.slope) {
            (Some(gain), _, 0.0) => add_times!(|at| gain.load::<L>(at) * level.value),
            (Some(gain), ..) => add_times!(|at| gain.load::<L>(at) * level.at(at)),
            (None, 0.0, 0.0) => add_times!(|_| ramp.value * level.value),
            (None, _, 0.0) => add_times!(|at| ramp.at::<L>(at) * level.value),
            (None, ..) => add_times!(|at| ramp.at::<L>(at) * level.at(at)),
        }
    }

    /// The product.
    #[inline(always)]
    pub fn apply<L: Lanes>(&mut self, [signal, gain]: [Input; Self::INPUTS]) -> Block<L> {
        let Some(signal) = signal.block(USUAL_BLOCK) else { return Block::silence() };
        let signal = Block::<L>::load(signal);
        if let Some(gain) = gain.block(USUAL_BLOCK) {
            return signal.map(
                #[inline(always)]
                |at, samples| samples * gain.load(at),
            );
        }
        match self.ramp(gain) {
            Ramp { value: 0.0, slope: 0.0 } => Block::silence(),
            ramp => signal.map(
                #[inline(always)]
                |at, samples| samples * ramp.at(at),
            ),
        }
    }
}
