//! Summing arrays.

use std::cmp::Reverse;

use super::Rate;
use super::expand::expand;
use super::signal::{Signal, fastest};
use super::unit::Unit;

impl Signal {
    /// Sums away the outermost level of an array: sclang's `Mix`.
    ///
    /// The elements are added by the rule of expansion, so stereo pairs give a stereo pair, and a mono
    /// element goes to every channel. An empty array gives 0.
    ///
    /// ```
    /// # use linac_client as linac;
    /// use linac::prelude::*;
    ///
    /// let stereo = Pan2::ar(Saw::ar([100, 150, 200])).pos([-1, 0, 1]).mix();
    /// assert_eq!(stereo.channels().len(), 2);
    /// ```
    pub fn mix(&self) -> Self {
        let mut sums = self.channels().to_vec();
        while sums.len() > 1 {
            sums = sums.chunks(4).map(|run| expand("mix", run, &mut sum)).collect();
        }
        sums.pop().unwrap_or_else(|| 0.into())
    }
}

/// Adds up to four single signals in one unit.
fn sum(terms: &[Signal]) -> Signal {
    let mut terms: Vec<_> = terms.iter().filter(|term| term.constant() != Some(0.0)).cloned().collect();
    let rate = fastest(&terms);
    // Sum3 and Sum4 cannot run on demand, and constants are best added here.
    if terms.len() < 3 || rate == Rate::Demand || terms.iter().all(|term| term.constant().is_some()) {
        return terms.into_iter().fold(0.into(), |sum, term| sum + term);
    }
    // scsynth needs the faster inputs first. Equals are reversed so that the sum rounds as sclang's.
    terms.reverse();
    terms.sort_by_key(|term| Reverse(term.rate()));
    Unit::new(if terms.len() == 3 { "Sum3" } else { "Sum4" }, rate, &terms, 1).into()
}
