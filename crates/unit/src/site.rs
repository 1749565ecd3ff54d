//! One unit of a def: where its state, inputs and outputs lie in each synth.

use std::any::Any;
use std::ops::Deref;
use std::sync::Arc;

use crate::{Kernel, Rate};

/// Where an input or an output lies.
#[derive(Clone, Copy)]
pub struct Port {
    /// Bytes from the start of the wires or of the synth.
    pub offset: u32,
    /// The site of the unit that writes it, or [`Port::NO_SOURCE`].
    pub source: u32,
    /// Whether it is a block among the wires, and not a slot in the synth.
    pub is_wire: bool,
    /// The rate of what it carries.
    pub rate: Rate,
}

impl Port {
    /// The source of a constant.
    pub const NO_SOURCE: u32 = u32::MAX;
    /// An input that does not exist.
    pub const ZERO: Self = Self { offset: 0, source: Self::NO_SOURCE, is_wire: false, rate: Rate::Scalar };
    /// An output that does not exist.
    pub const SINK: Self = Self { is_wire: true, ..Self::ZERO };
}

/// All about a unit.
pub struct Particulars {
    /// The offset of its state in the synth.
    pub state: u32,
    /// The offset of its byte of flags in the synth.
    pub flags: u32,
    /// Its rate.
    pub rate: Rate,
    /// Its special index.
    pub special: i16,
    /// See [`Shape::needs_exactness`](crate::Shape::needs_exactness).
    pub needs_exactness: bool,
    /// The input whose wire scsynth reuses for the first output.
    pub overwritten: Option<usize>,
    /// Its inputs.
    pub inputs: Box<[Port]>,
    /// Its outputs: all wires or all slots.
    pub outputs: Box<[Port]>,
    /// Its index in the def file.
    pub index: u32,
    /// Its class name.
    pub name: &'static str,
    /// Its code.
    pub kernel: Kernel,
    /// What its form prepared.
    pub prepared: Option<Arc<dyn Any + Send + Sync>>,
}

const NEAR_INPUTS: usize = 5;
const NEAR_OUTPUTS: usize = 2;

/// A unit, with what most blocks need of it in one cache line: a wide def goes through thousands in each.
#[repr(align(64))]
pub struct Site {
    pub(crate) state: u32,
    pub(crate) rate: Rate,
    pub(crate) special: i16,
    pub(crate) needs_exactness: bool,
    pub(crate) input_count: u32,
    input_offsets: [u32; NEAR_INPUTS],
    input_rates: [Rate; NEAR_INPUTS],
    inputs_are_wires: [bool; NEAR_INPUTS],
    pub(crate) output_count: u32,
    output_offsets: [u32; NEAR_OUTPUTS],
    outputs_are_wires: [bool; NEAR_OUTPUTS],
    particulars: Box<Particulars>,
}

const _: () = assert!(size_of::<Site>() == 64);

impl Site {
    /// The site of a unit.
    pub fn new(unit: Particulars) -> Self {
        let inputs = std::array::from_fn(|at| unit.inputs.get(at).copied().unwrap_or(Port::ZERO));
        let outputs = std::array::from_fn(|at| unit.outputs.get(at).copied().unwrap_or(Port::SINK));
        Self {
            state: unit.state,
            rate: unit.rate,
            special: unit.special,
            needs_exactness: unit.needs_exactness,
            input_count: unit.inputs.len() as u32,
            input_offsets: inputs.map(|port| port.offset),
            input_rates: inputs.map(|port| port.rate),
            inputs_are_wires: inputs.map(|port| port.is_wire),
            output_count: unit.outputs.len() as u32,
            output_offsets: outputs.map(|port| port.offset),
            outputs_are_wires: outputs.map(|port| port.is_wire),
            particulars: Box::new(unit),
        }
    }

    /// An input, but for its source.
    #[inline(always)]
    pub(crate) fn input(&self, at: usize) -> Port {
        if at >= NEAR_INPUTS {
            return self.inputs.get(at).copied().unwrap_or(Port::ZERO);
        }
        let (offset, is_wire) = (self.input_offsets[at], self.inputs_are_wires[at]);
        Port { offset, is_wire, rate: self.input_rates[at], ..Port::ZERO }
    }

    /// Where an output lies.
    #[inline(always)]
    pub(crate) fn output(&self, at: usize) -> Port {
        if at >= NEAR_OUTPUTS {
            return self.outputs.get(at).copied().unwrap_or(Port::SINK);
        }
        Port { offset: self.output_offsets[at], is_wire: self.outputs_are_wires[at], ..Port::ZERO }
    }
}

impl Deref for Site {
    type Target = Particulars;

    #[inline(always)]
    fn deref(&self) -> &Particulars {
        &self.particulars
    }
}
