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
    /// Whether it is a constant 1.
    is_unity: bool,
}

impl Gain {
    /// How many inputs it has.
    pub const INPUTS: usize = 2;

    /// The gain whose inputs begin at `first`, and its sample as the synth starts.
    pub fn new(cx: &Cx, first: usize) -> (Self, f32) {
        let ([signal, gain], rate) = (cx.values([first, first + 1]), cx.rate_of(first + 1));
        let sample = if gain == 0.0 && rate != Rate::Audio { 0.0 } else { signal * gain };
        (Self { last: gain, is_unity: rate == Rate::Scalar && gain == 1.0 }, sample)
    }

    #[inline(always)]
    pub fn apply<L: Lanes>(&mut self, [signal, gain]: [Input; Self::INPUTS]) -> Block<L> {
        let Some(signal) = signal.block(USUAL_BLOCK) else { return Block::silence() };
        let signal = Block::<L>::load(signal);
        if self.is_unity {
            return signal;
        }
        if let Some(gain) = gain.block(USUAL_BLOCK) {
            return signal.map(
                #[inline(always)]
                |at, samples| samples * gain.load(at),
            );
        }
        let (from, to) = (self.last, gain.at(0));
        if from.to_bits() != to.to_bits() {
            self.last = to;
            let ramp = Ramp { value: from, slope: (to - from) * PER_BLOCK };
            return signal.map(
                #[inline(always)]
                |at, samples| samples * ramp.at(at),
            );
        }
        if to == 0.0 {
            Block::silence()
        } else {
            signal.map(
                #[inline(always)]
                |_, samples| samples * to,
            )
        }
    }
}
