//! Where everything lies in a voice.

use std::collections::HashMap;

use linac_synthdef::SynthDef;
use linac_unit::frame::{Particulars, Port, Site};
use linac_unit::{Mapping, Rate};

use super::units::{Source, Unit};
use crate::Error;
use crate::voice::Body;

const WORD: usize = size_of::<f32>();
const MAX_BYTES: usize = 1 << 30;

/// Offsets in bytes. After the header come the numbers of claims, controls, mappings, constants, slots, flags and states.
pub struct Layout {
    pub template: Vec<u32>,
    pub size: usize,
    pub controls_at: usize,
    /// By the bits of the value.
    constants: HashMap<u32, usize>,
    /// The slot of each unit's first output.
    slots: Vec<usize>,
    flags: usize,
    states: Vec<usize>,
}

impl Layout {
    pub fn new(def: &SynthDef, units: &[Unit]) -> Result<Self, Error> {
        let end = |template: &[u32]| size_of::<Body>() + size_of_val(template);
        let mut template = vec![0; units.iter().map(|unit| unit.effects.accesses.len()).sum()];
        let controls_at = end(&template);
        template.extend(def.controls.iter().map(|value| value.to_bits()));
        // A mapping of zeros is `Mapping::None`.
        template.resize(template.len() + def.controls.len() * size_of::<Mapping>() / WORD, 0);

        let mut constants = HashMap::new();
        for source in units.iter().flat_map(|unit| &unit.inputs) {
            if let Source::Constant(value) = source {
                constants.entry(value.to_bits()).or_insert_with(|| {
                    template.push(value.to_bits());
                    end(&template) - WORD
                });
            }
        }

        // All so far is only read by the thread that runs the voice, so the audio thread can share those lines.
        template.resize((end(&template).next_multiple_of(64) - size_of::<Body>()) / WORD, 0);

        // The slots of audio outputs serve only at the start, so they keep out of the others' cache lines.
        let mut slots = vec![0; units.len()];
        for audio in [false, true] {
            for (slot, unit) in
                slots.iter_mut().zip(units).filter(|(_, unit)| audio == (unit.rate == Rate::Audio))
            {
                *slot = end(&template);
                template.resize(template.len() + unit.outputs, 0);
            }
        }
        let flags = end(&template);
        template.resize(template.len() + units.len().div_ceil(WORD), 0);

        let mut size = end(&template);
        let states = units.iter().map(|unit| {
            let state = size.next_multiple_of(unit.kernel.align as usize);
            size = state + unit.kernel.size as usize;
            state
        });
        let states = states.collect();
        if size > MAX_BYTES {
            return Err(Error::TooLarge { limit: MAX_BYTES, what: "bytes for each synth" });
        }
        Ok(Self { template, size, controls_at, constants, slots, flags, states })
    }

    /// The offset of the slot that holds a source's value, or at audio rate its first sample.
    pub fn slot(&self, source: Source) -> u32 {
        match source {
            Source::Constant(value) => {
                self.constants.get(&value.to_bits()).map_or(Port::ZERO.offset, |&at| at as u32)
            }
            Source::Output { unit, output } => (self.slots[unit] + output * WORD) as u32,
        }
    }

    /// The port of a source's slot, where sites are in file order.
    pub fn slot_port(&self, units: &[Unit], source: Source) -> Port {
        let (offset, unit) = (self.slot(source), source.unit());
        unit.map_or(Port { offset, ..Port::ZERO }, |unit| Port {
            offset,
            source: unit as u32,
            is_wire: false,
            rate: units[unit].rate,
        })
    }

    /// A unit as it starts.
    pub fn start_site(&self, units: &[Unit], index: usize) -> Site {
        self.site(units, index, |source| self.slot_port(units, source))
    }

    /// A unit whose inputs and outputs lie where `port` says.
    pub fn site(&self, units: &[Unit], index: usize, port: impl Fn(Source) -> Port) -> Site {
        let unit = &units[index];
        Site::new(Particulars {
            state: self.states[index] as u32,
            rate: unit.rate,
            special: unit.special,
            needs_exactness: unit.needs_exactness,
            overwritten: unit.overwritten,
            inputs: unit.inputs.iter().map(|&source| port(source)).collect(),
            outputs: (0..unit.outputs).map(|output| port(Source::Output { unit: index, output })).collect(),
            flags: (self.flags + index) as u32,
            index: unit.index as u32,
            name: unit.name,
            kernel: unit.kernel,
            prepared: unit.prepared.clone(),
        })
    }
}
