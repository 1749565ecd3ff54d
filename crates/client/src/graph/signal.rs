//! The values that a graph is made of.

use std::fmt;
use std::sync::Arc;

use super::Rate;
use super::expand::expand;
use super::unit::{Role, Unit};
use crate::error::Error;

/// A constant, an output of a unit, or an array of signals, nested to any depth.
///
/// Numbers, arrays, vectors, tuples and UGens all convert to one. An array expands whatever it is
/// passed to. Cloning a signal shares its units, and repeating a call makes new ones.
///
/// ```
/// # use linac_client as linac;
/// use linac::prelude::*;
///
/// let pulses = Pulse::ar([400, 500, 600]).width([0.5, 0.1]);
/// assert_eq!(pulses.to_string(), "[Pulse(400, 0.5), Pulse(500, 0.1), Pulse(600, 0.5)]");
/// assert_eq!((pulses.channel(0) * 2).to_string(), "(Pulse(400, 0.5) * 2)");
/// ```
#[derive(Clone)]
#[must_use = "a signal does nothing until it is part of a SynthDef"]
pub struct Signal(pub(super) Value);

#[derive(Clone)]
pub(super) enum Value {
    Constant(f32),
    /// A unit without outputs is held as its output 0.
    Output(Arc<Unit>, usize),
    Array(Arc<[Signal]>),
    /// A protected list: one value to expansion, and then a run of inputs.
    List(Arc<[Signal]>),
    Error(Arc<Error>),
}

impl Signal {
    /// An array of what `channel` gives for each index below `count`: sclang's `{ … } ! count`.
    pub fn fill<S: Into<Self>>(count: usize, channel: impl FnMut(usize) -> S) -> Self {
        (0..count).map(channel).collect()
    }

    /// Any UGen by name, such as a plugin's, with its inputs in wire order. Arrays among them expand.
    ///
    /// ```
    /// # use linac_client as linac;
    /// use linac::{Rate, Signal};
    ///
    /// let pair = Signal::ugen("DFM1", Rate::Audio, [0.into(), [800, 900].into()], 1);
    /// assert_eq!(pair.to_string(), "[DFM1(0, 800), DFM1(0, 900)]");
    /// ```
    pub fn ugen(name: &str, rate: Rate, inputs: impl IntoIterator<Item = Self>, outputs: usize) -> Self {
        let inputs: Vec<_> = inputs.into_iter().collect();
        expand(name, &inputs, &mut |inputs| Unit::new(name, rate, inputs, outputs).into())
    }

    /// The elements of an array. Anything else is its own only channel.
    pub fn channels(&self) -> &[Self] {
        match &self.0 {
            Value::Array(channels) => channels,
            _ => std::slice::from_ref(self),
        }
    }

    /// One of the [`channels`](Self::channels).
    pub fn channel(&self, index: usize) -> Self {
        let channels = self.channels();
        match (&self.0, channels.get(index)) {
            (Value::Error(_), _) => self.clone(),
            (_, Some(channel)) => channel.clone(),
            (_, None) => Self::error(format_args!("there is no channel {index} among {}", channels.len())),
        }
    }

    /// An array that holds this same signal `count` times: sclang's `signal ! count`.
    pub fn dup(&self, count: usize) -> Self {
        Self::fill(count, |_| self)
    }

    /// An array of all the single signals in this one, however deep they lie.
    pub fn flatten(&self) -> Self {
        self.leaves().into_iter().collect()
    }

    /// This signal, computed after `effect`, which thereby joins the graph: a `SetBuf` before a read,
    /// or a `LocalOut` beside its result.
    pub fn after(&self, effect: impl Into<Self>) -> Self {
        let effect = effect.into();
        let mut inputs: Vec<_> = effect.leaves().into_iter().cloned().collect();
        inputs.push(self.clone());
        expand("after", &inputs, &mut |inputs| {
            let rate = inputs.last().map_or(Rate::Scalar, Self::rate);
            Unit::new("after", rate, inputs, 1).with_role(Role::After).into()
        })
    }

    /// The fastest rate among the channels. Demand rate outranks the others.
    pub fn rate(&self) -> Rate {
        match &self.0 {
            Value::Constant(_) | Value::Error(_) => Rate::Scalar,
            Value::Output(unit, _) => unit.rate,
            Value::Array(items) | Value::List(items) => fastest(items),
        }
    }

    /// The number, if this is a constant.
    pub fn constant(&self) -> Option<f32> {
        if let Value::Constant(value) = self.0 { Some(value) } else { None }
    }

    pub(crate) fn error(message: impl fmt::Display) -> Self {
        Self(Value::Error(Arc::new(Error::graph(message))))
    }

    pub(super) fn leaves(&self) -> Vec<&Self> {
        match &self.0 {
            Value::Array(channels) => channels.iter().flat_map(Self::leaves).collect(),
            _ => vec![self],
        }
    }
}

pub(super) fn fastest(signals: &[Signal]) -> Rate {
    signals.iter().map(Signal::rate).max().unwrap_or(Rate::Scalar)
}

/// Shows the expression, as in `[Pan2(Saw(100), 0, 1)#0, 0.5]`. A shared unit is shown at each use.
impl fmt::Display for Signal {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        Shown { signals: std::slice::from_ref(self), depth: MAX_SHOWN_DEPTH }.fmt(f)
    }
}

impl fmt::Debug for Signal {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}

/// Sharing can double the text with each level, so deeper units are left out.
const MAX_SHOWN_DEPTH: usize = 12;

/// Signals with commas between them.
struct Shown<'a> {
    signals: &'a [Signal],
    depth: usize,
}

impl fmt::Display for Shown<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Some(depth) = self.depth.checked_sub(1) else { return f.write_str("…") };
        let inner = |signals| Shown { signals, depth };
        for (index, signal) in self.signals.iter().enumerate() {
            f.write_str(if index == 0 { "" } else { ", " })?;
            match &signal.0 {
                Value::Constant(value) => write!(f, "{value}")?,
                Value::Array(channels) => write!(f, "[{}]", inner(channels))?,
                Value::List(items) => write!(f, "`[{}]", inner(items))?,
                Value::Error(error) => write!(f, "<{error}>")?,
                Value::Output(unit, output) => {
                    let label = unit.label();
                    if label.starts_with(|c: char| c.is_ascii_punctuation()) && unit.inputs.len() == 2 {
                        let (left, right) = unit.inputs.split_at(1);
                        write!(f, "({} {label} {})", inner(left), inner(right))?;
                    } else {
                        write!(f, "{label}({})", inner(&unit.inputs))?;
                    }
                    if unit.outputs > 1 {
                        write!(f, "#{output}")?;
                    }
                }
            }
        }
        Ok(())
    }
}
