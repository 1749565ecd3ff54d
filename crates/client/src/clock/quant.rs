//! Grids: the beats on which a task may start.

use super::TempoMap;

/// A rule for when a task starts.
///
/// A [`Quant`] is one, and so is all that converts to it: a number, a pair or a triple. So is a
/// closure. A grid is asked once for each start, so it may be random or keep state.
///
/// ```
/// # use linac_client as linac;
/// use linac::{Grid, TempoMap};
///
/// let mut behind_the_beat = |_: &TempoMap, now: f64| now.ceil() + 0.25;
/// assert_eq!(behind_the_beat.next_beat(&TempoMap::default(), 5.5), 6.25);
/// assert_eq!((4, -1).next_beat(&TempoMap::default(), 5.5), 7.0);
/// ```
pub trait Grid {
    /// The beat at which a task that is started at `now` first runs.
    fn next_beat(&mut self, map: &TempoMap, now: f64) -> f64;

    /// By how many beats the task runs early. What it sends is delayed by as much.
    fn timing_offset(&self) -> f64 {
        0.0
    }
}

/// A regular grid, counted from the last change of meter. The default means now.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Quant {
    /// The spacing in beats, or in bars if it is negative. 0 means no grid.
    pub quant: f64,
    /// Beats after the grid line. A negative phase is an upbeat.
    pub phase: f64,
    /// Beats by which the task runs early, though it still sounds on the grid.
    pub timing_offset: f64,
}

impl Quant {
    /// At once.
    pub const NOW: Self = Self { quant: 0.0, phase: 0.0, timing_offset: 0.0 };
    /// On the next bar line, whatever the meter.
    pub const BAR: Self = Self { quant: -1.0, ..Self::NOW };
}

impl Grid for Quant {
    fn next_beat(&mut self, map: &TempoMap, now: f64) -> f64 {
        let phase = self.phase - self.timing_offset;
        if self.quant == 0.0 {
            return now + phase;
        }
        let period = if self.quant < 0.0 { -self.quant * map.beats_per_bar() } else { self.quant };
        let phase = if phase < 0.0 { modulo(phase, period) } else { phase };
        let origin = map.base_bar_beat();
        ((now - origin - modulo(phase, period)) / period).ceil() * period + origin + phase
    }

    fn timing_offset(&self) -> f64 {
        self.timing_offset
    }
}

/// A remainder that is never negative, rounded as sclang's is: that decides grids such as 1/3.
fn modulo(x: f64, period: f64) -> f64 {
    let range = 0.0..period;
    if range.contains(&x) {
        return x;
    }
    let nearer = x - period.copysign(x);
    if range.contains(&nearer) { nearer } else { nearer - period * (nearer / period).floor() }
}

impl<F: FnMut(&TempoMap, f64) -> f64> Grid for F {
    fn next_beat(&mut self, map: &TempoMap, now: f64) -> f64 {
        self(map, now)
    }
}

/// Lets a number or a tuple stand for the `Quant` with those fields.
macro_rules! stands_for_quant {
    ($(<$($number:ident),*> $type:ty, $pattern:pat => $($field:ident),+;)+) => {$(
        impl<$($number: Into<f64> + Copy),*> From<$type> for Quant {
            #[allow(clippy::needless_update, reason = "only the triple gives every field")]
            fn from($pattern: $type) -> Self {
                Self { $($field: $field.into(),)+ ..Self::NOW }
            }
        }

        impl<$($number: Into<f64> + Copy),*> Grid for $type {
            fn next_beat(&mut self, map: &TempoMap, now: f64) -> f64 {
                Quant::from(*self).next_beat(map, now)
            }

            fn timing_offset(&self) -> f64 {
                Quant::from(*self).timing_offset
            }
        }
    )+};
}

stands_for_quant! {
    <> f64, quant => quant;
    <> i32, quant => quant;
    <Q, P> (Q, P), (quant, phase) => quant, phase;
    <Q, P, T> (Q, P, T), (quant, phase, timing_offset) => quant, phase, timing_offset;
}
