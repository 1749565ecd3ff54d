//! UGens with named inputs.

use std::fmt;
use std::marker::PhantomData;
use std::ops::Deref;
use std::sync::{Arc, OnceLock};

use super::Rate;
use super::expand::expand;
use super::signal::Signal;
use super::unit::Unit;

/// A UGen whose inputs can still be set by name. It converts and dereferences to its [`Signal`].
///
/// `K` is one of the types in [`ugens`](super::ugens), whose page lists the constructors. The setters
/// of each are listed here. Clones share their units until an input is set.
#[must_use = "a UGen does nothing until it is part of a SynthDef"]
pub struct UGen<K> {
    call: Call,
    kind: PhantomData<fn() -> K>,
}

/// All of a [`UGen`] that does not depend on its type, so that it is compiled once.
#[derive(Clone)]
struct Call {
    layout: &'static Layout,
    rate: Rate,
    inputs: Vec<Signal>,
    channels: usize,
    built: Arc<OnceLock<Signal>>,
}

/// How a UGen lies on the wire.
pub(super) struct Layout {
    pub name: &'static str,
    pub outputs: Outputs,
    pub inputs: &'static [Input],
}

pub(super) enum Outputs {
    Fixed(usize),
    /// As many as the user says, or else this many.
    Chosen(usize),
    /// One for each element of the last input.
    PerElement,
}

pub(super) struct Input {
    pub name: &'static str,
    pub shape: Shape,
    pub default: f32,
}

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Shape {
    /// One input, or one protected list.
    One,
    /// One input, which has to be at audio rate if the UGen is.
    Audio,
    /// An array whose outer level is laid out as inputs.
    Spread,
    /// The same, of signals that have to be at audio rate if the UGen is.
    AudioSpread,
    /// The same, after the number of its elements.
    Counted,
}

impl<K> UGen<K> {
    pub(super) fn new(layout: &'static Layout, rate: Rate) -> Self {
        Self { call: Call::new(layout, rate), kind: PhantomData }
    }

    pub(super) fn with(mut self, input: &str, value: Signal) -> Self {
        self.call.set(input, value);
        self
    }

    pub(super) fn with_channels(self, channels: usize) -> Self {
        Self { call: Call { channels, built: Arc::default(), ..self.call }, ..self }
    }
}

impl Call {
    fn new(layout: &'static Layout, rate: Rate) -> Self {
        let inputs = layout.inputs.iter().map(|input| input.default.into()).collect();
        let channels = if let Outputs::Chosen(count) = layout.outputs { count } else { 0 };
        Self { layout, rate, inputs, channels, built: Arc::default() }
    }

    fn set(&mut self, name: &str, value: Signal) {
        if let Some(index) = self.layout.inputs.iter().position(|input| input.name == name) {
            self.inputs[index] = value;
        }
        self.built = Arc::default();
    }

    fn signal(&self) -> &Signal {
        self.built.get_or_init(|| self.build())
    }

    fn build(&self) -> Signal {
        let Layout { name, outputs, inputs } = self.layout;
        let outputs = match *outputs {
            Outputs::Fixed(count) => count,
            Outputs::Chosen(_) if self.channels == 0 => {
                return Signal::error(format_args!("{name}: num_channels is 0"));
            }
            Outputs::Chosen(_) => self.channels,
            Outputs::PerElement => self.inputs.last().map_or(0, |list| list.channels().len()),
        };
        let mut wires = Vec::new();
        for (input, value) in inputs.iter().zip(&self.inputs) {
            let place = format!("{name}: its input {}", input.name);
            let value = self.checked(&place, input.shape, value);
            match input.shape {
                Shape::One | Shape::Audio => wires.push(value),
                Shape::Spread | Shape::AudioSpread => wires.extend_from_slice(value.channels()),
                Shape::Counted => {
                    wires.push(value.channels().len().into());
                    wires.extend_from_slice(value.channels());
                }
            }
        }
        expand(name, &wires, &mut |wires| Unit::new(name, self.rate, wires, outputs).into())
    }

    /// `value`, or an error for the input at `place`.
    fn checked(&self, place: &str, shape: Shape, value: &Signal) -> Signal {
        if value.channels().is_empty() {
            return Signal::error(format_args!("{place} is an empty array"));
        }
        if self.rate != Rate::Audio || !matches!(shape, Shape::Audio | Shape::AudioSpread) {
            return value.clone();
        }
        expand(place, std::slice::from_ref(value), &mut |single| match &single[0] {
            signal if signal.rate() == Rate::Audio => signal.clone(),
            zero if zero.constant() == Some(0.0) => Unit::new("DC", Rate::Audio, single, 1).into(),
            slow => Signal::error(format_args!("{place} is not audio rate: {slow}")),
        })
    }
}

impl<K> Clone for UGen<K> {
    fn clone(&self) -> Self {
        Self { call: self.call.clone(), kind: PhantomData }
    }
}

impl<K> Deref for UGen<K> {
    type Target = Signal;

    fn deref(&self) -> &Signal {
        self.call.signal()
    }
}

impl<K> From<UGen<K>> for Signal {
    fn from(ugen: UGen<K>) -> Self {
        Self::clone(&ugen)
    }
}

impl<K> From<&UGen<K>> for Signal {
    fn from(ugen: &UGen<K>) -> Self {
        Self::clone(ugen)
    }
}

impl<K> fmt::Debug for UGen<K> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self.call.signal(), f)
    }
}
