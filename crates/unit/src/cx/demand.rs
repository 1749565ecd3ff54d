//! Pulling demand-rate inputs.

use crate::{Cx, Rate};

/// The most pulls, resets and rounds of a loop that may go into one demanded value.
pub(crate) const FUEL: u32 = 1 << 20;

impl Cx<'_> {
    /// The next value of a demand-rate input, or sample `at` of any other.
    #[inline]
    pub fn pull(&self, input: usize, at: usize) -> f32 {
        if self.rate_of(input) == Rate::Demand && !self.ask(input, Some(at)) {
            return f32::NAN;
        }
        self.input(input).at(at)
    }

    /// Sends a demand-rate input back to its beginning.
    #[inline]
    pub fn reset(&self, input: usize) {
        if self.rate_of(input) == Rate::Demand {
            self.ask(input, None);
        }
    }

    /// Whether a demand unit may go round a loop once more. A loop that could be endless must ask, and give NaN
    /// if not. Once the answer is no, all the demand units of the synth have ended for good.
    #[doc(hidden)]
    pub fn may_go_on(&self) -> bool {
        let fuel = &self.header().fuel;
        if fuel.get() == 1 {
            self.warn(format_args!("a demand gave no value after {FUEL} steps, and was cut short"));
        }
        fuel.set(fuel.get().saturating_sub(1));
        fuel.get() > 0
    }

    fn ask(&self, input: usize, at: Option<usize>) -> bool {
        let Some((layout, Some(pull))) = self.source(input).map(|layout| (layout, layout.kernel.pull)) else {
            return true;
        };
        if self.rate() != Rate::Demand {
            self.refuel();
        }
        if self.may_go_on() {
            // SAFETY: the layout is one of this synth's, holds that kernel, and has slots for outputs.
            unsafe { pull(&Cx { layout, wiring: layout.wiring, len: 1, ..*self }, at) };
        }
        self.header().fuel.get() > 0
    }

    /// Allows a new demand its full share of work, unless an earlier one ran out.
    #[doc(hidden)]
    pub fn refuel(&self) {
        let fuel = &self.header().fuel;
        fuel.set(if fuel.get() > 0 { FUEL } else { 0 });
    }
}
