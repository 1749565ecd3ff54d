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
    /// Where the unit that writes it is among the header's units, if it can be pulled.
    pub source: u32,
    /// The offset of that unit's flags in the synth, or 0 for a constant.
    pub source_flags: u32,
    /// Whether it is a block among the wires, and not a slot in the synth.
    pub is_wire: bool,
    /// The rate of what it carries.
    pub rate: Rate,
}

impl Port {
    /// The source of a constant.
    pub const NO_SOURCE: u32 = u32::MAX;
    /// An input that does not exist.
    pub const ZERO: Self =
        Self { offset: 0, source: Self::NO_SOURCE, source_flags: 0, is_wire: false, rate: Rate::Scalar };
    /// An output that does not exist.
    pub const SINK: Self = Self { is_wire: true, ..Self::ZERO };
}

/// All about a unit.
pub struct UnitDetails {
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
    /// Its place in the plan, where fused units are counted too.
    pub place: u32,
    /// Its class name.
    pub name: &'static str,
    /// Its code.
    pub kernel: Kernel,
    /// What its form prepared.
    pub prepared: Option<Arc<dyn Any + Send + Sync>>,
}

/// How many of a unit's inputs its code can be chosen by.
pub const NEAR_INPUTS: usize = 5;
const NEAR_OUTPUTS: usize = 2;

/// What a kernel's ways through its code depend on, as bits. Where that is a constant, most of them are compiled away.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) struct Wiring(u16);

impl Wiring {
    // The lowest bits say which of the first inputs are wires, and the next which have audio rate.
    const WRITES_WIRES: u16 = 1 << (2 * NEAR_INPUTS);
    const IS_AUDIO: u16 = Self::WRITES_WIRES << 1;
    const IS_EXACT: u16 = Self::WRITES_WIRES << 2;

    /// A unit below audio rate with no audio among its first inputs.
    pub const CONTROL: Self = Self(0);

    /// A running unit of audio rate that needs no exactness, where `wires` has a bit for each input of audio rate.
    #[inline(always)]
    pub const fn audio(wires: u16) -> Self {
        Self(wires | wires << NEAR_INPUTS | Self::WRITES_WIRES | Self::IS_AUDIO)
    }

    fn of(unit: &UnitDetails) -> Self {
        let bits = |test: fn(&Port) -> bool| {
            unit.inputs.iter().take(NEAR_INPUTS).rfold(0, |bits, port| bits << 1 | u16::from(test(port)))
        };
        let (is_audio, bit) =
            (unit.rate == Rate::Audio, |is_set: bool, bit: u16| if is_set { bit } else { 0 });
        Self(
            bits(|port| port.is_wire)
                | bits(|port| port.rate == Rate::Audio) << NEAR_INPUTS
                | bit(unit.outputs.first().map_or(is_audio, |port| port.is_wire), Self::WRITES_WIRES)
                | bit(is_audio, Self::IS_AUDIO)
                | bit(is_audio && unit.needs_exactness, Self::IS_EXACT),
        )
    }

    #[inline(always)]
    pub fn is_audio(self) -> bool {
        self.0 & Self::IS_AUDIO != 0
    }

    #[inline(always)]
    pub fn needs_exactness(self) -> bool {
        self.0 & Self::IS_EXACT != 0
    }

    /// The same wiring, which needs exactness if it has audio rate and `other` needs exactness.
    #[inline(always)]
    pub fn as_exact_as(self, other: Self) -> Self {
        if self.is_audio() { Self(self.0 | other.0 & Self::IS_EXACT) } else { self }
    }

    /// Whether one of the first inputs has audio rate.
    #[inline(always)]
    pub fn hears_audio(self, input: usize) -> bool {
        self.0 >> (NEAR_INPUTS + input) & 1 != 0
    }
}

/// A unit, with what most blocks need of it in one cache line: a wide def goes through thousands in each.
#[derive(Clone)]
#[repr(align(64))]
pub struct UnitLayout {
    pub(crate) state: u32,
    pub(crate) flags: u32,
    /// Its rate.
    pub rate: Rate,
    pub(crate) special: i16,
    pub(crate) wiring: Wiring,
    pub(crate) input_count: u32,
    input_offsets: [u32; NEAR_INPUTS],
    input_rates: [Rate; NEAR_INPUTS],
    pub(crate) output_count: u32,
    output_offsets: [u32; NEAR_OUTPUTS],
    details: Arc<UnitDetails>,
}

const _: () = assert!(size_of::<UnitLayout>() == 64);

impl UnitLayout {
    /// The layout of a unit.
    pub fn new(unit: UnitDetails) -> Self {
        let inputs = std::array::from_fn(|at| unit.inputs.get(at).copied().unwrap_or(Port::ZERO));
        let outputs = std::array::from_fn(|at| unit.outputs.get(at).copied().unwrap_or(Port::SINK));
        Self {
            state: unit.state,
            flags: unit.flags,
            rate: unit.rate,
            special: unit.special,
            wiring: Wiring::of(&unit),
            input_count: unit.inputs.len() as u32,
            input_offsets: inputs.map(|port| port.offset),
            input_rates: inputs.map(|port| port.rate),
            output_count: unit.outputs.len() as u32,
            output_offsets: outputs.map(|port| port.offset),
            details: Arc::new(unit),
        }
    }

    /// An input, but for its source. `wiring` is its own.
    #[inline(always)]
    pub(crate) fn input(&self, wiring: Wiring, at: usize) -> Port {
        if at >= NEAR_INPUTS {
            return self.inputs.get(at).copied().unwrap_or(Port::ZERO);
        }
        let (offset, is_wire) = (self.input_offsets[at], wiring.0 >> at & 1 != 0);
        Port { offset, is_wire, rate: self.input_rates[at], ..Port::ZERO }
    }

    /// Where an output lies. `wiring` is its own.
    #[inline(always)]
    pub(crate) fn output(&self, wiring: Wiring, at: usize) -> Port {
        if at >= NEAR_OUTPUTS {
            return self.outputs.get(at).copied().unwrap_or(Port::SINK);
        }
        let is_wire = wiring.0 & Wiring::WRITES_WIRES != 0 || at >= self.output_count as usize;
        Port { offset: self.output_offsets[at], is_wire, ..Port::ZERO }
    }
}

impl Deref for UnitLayout {
    type Target = UnitDetails;

    #[inline(always)]
    fn deref(&self) -> &UnitDetails {
        &self.details
    }
}
