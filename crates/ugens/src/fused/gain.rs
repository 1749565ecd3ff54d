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
    pub fn add<L: Lanes>(&mut self, [signal, gain]: [Input; Self::INPUTS], sum: Block<L>) -> Block<L> {
        let Some(signal) = signal.block(USUAL_BLOCK) else { return sum };
        if let Some(gain) = gain.block(USUAL_BLOCK) {
            return sum.map(
                #[inline(always)]
                |at, sum| signal.load::<L>(at).mul_add(gain.load(at), sum),
            );
        }
        match self.ramp(gain) {
            Ramp { value: 0.0, slope: 0.0 } => sum,
            Ramp { value, slope: 0.0 } => sum.map(
                #[inline(always)]
                |at, sum| signal.load::<L>(at).mul_add(value, sum),
            ),
            ramp => sum.map(
                #[inline(always)]
                |at, sum| signal.load::<L>(at).mul_add(ramp.at(at), sum),
            ),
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
