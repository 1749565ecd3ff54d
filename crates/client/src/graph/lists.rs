//! Protected lists: arguments that are lists by nature, and count as one value in expansion.

use super::expand::{expand, flop};
use super::signal::{Signal, Value};

/// One protected list, or an array or vector of them, which expands to a unit for each.
#[derive(Clone, Debug)]
pub struct OneOrMany<T>(Shape<T>);

#[derive(Clone, Debug)]
enum Shape<T> {
    One(T),
    Many(Vec<T>),
}

impl<T> OneOrMany<T> {
    pub(super) fn into_signal(self, convert: fn(T) -> Signal) -> Signal {
        match self.0 {
            Shape::One(list) => convert(list),
            Shape::Many(lists) => lists.into_iter().map(convert).collect(),
        }
    }
}

impl<T> From<T> for OneOrMany<T> {
    fn from(list: T) -> Self {
        Self(Shape::One(list))
    }
}

impl<T> From<Vec<T>> for OneOrMany<T> {
    fn from(lists: Vec<T>) -> Self {
        Self(Shape::Many(lists))
    }
}

impl<T, const N: usize> From<[T; N]> for OneOrMany<T> {
    fn from(lists: [T; N]) -> Self {
        Self(Shape::Many(lists.into()))
    }
}

/// Makes one value of `items`, or an array of such values if there are arrays among them.
pub(super) fn protect(name: &str, items: &[Signal]) -> Signal {
    expand(name, items, &mut |items| Signal(Value::List(items.into())))
}

/// Protects the rows of `columns`, laid end to end.
fn interleaved(name: &str, columns: [Signal; 3]) -> Signal {
    match flop(&columns.each_ref().map(Signal::channels)) {
        Ok(rows) => protect(name, &rows.concat()),
        Err(error) => Signal::error(error.within(name)),
    }
}

/// The bank of a [`Klank`](super::ugens::Klank). Short lists wrap, and what is left out is all 1.
///
/// ```
/// # use linac_client as linac;
/// use linac::prelude::*;
///
/// let bell = Resonators::new([400, 500, 600]).amps([1, 2]).ring_times(3);
/// let struck = Klank::ar(bell, Impulse::ar(1));
/// assert!(struck.to_string().ends_with("400, 1, 3, 500, 2, 3, 600, 1, 3)"));
/// ```
#[derive(Clone, Debug)]
#[must_use]
pub struct Resonators {
    freqs: Signal,
    amps: Signal,
    ring_times: Signal,
}

impl Resonators {
    /// A resonator at each frequency, in Hz.
    pub fn new(freqs: impl Into<Signal>) -> Self {
        Self { freqs: freqs.into(), amps: 1.into(), ring_times: 1.into() }
    }

    /// Their amplitudes.
    pub fn amps(self, amps: impl Into<Signal>) -> Self {
        Self { amps: amps.into(), ..self }
    }

    /// The seconds that each takes to fall by 60 dB.
    pub fn ring_times(self, ring_times: impl Into<Signal>) -> Self {
        Self { ring_times: ring_times.into(), ..self }
    }

    pub(super) fn into_signal(self) -> Signal {
        interleaved("Resonators", [self.freqs, self.amps, self.ring_times])
    }
}

/// The bank of a [`Klang`](super::ugens::Klang). Short lists wrap.
#[derive(Clone, Debug)]
#[must_use]
pub struct Partials {
    freqs: Signal,
    amps: Signal,
    phases: Signal,
}

impl Partials {
    /// A sine at each frequency, in Hz.
    pub fn new(freqs: impl Into<Signal>) -> Self {
        Self { freqs: freqs.into(), amps: 1.into(), phases: 0.into() }
    }

    /// Their amplitudes, which are otherwise 1.
    pub fn amps(self, amps: impl Into<Signal>) -> Self {
        Self { amps: amps.into(), ..self }
    }

    /// Their phases at the start, in radians, which are otherwise 0.
    pub fn phases(self, phases: impl Into<Signal>) -> Self {
        Self { phases: phases.into(), ..self }
    }

    pub(super) fn into_signal(self) -> Signal {
        interleaved("Partials", [self.freqs, self.amps, self.phases])
    }
}
