//! Where everything lies in a voice.

use std::collections::HashMap;

use linac_dsp::cache::LINE;
use linac_synthdef::SynthDef;
use linac_unit::raw::{Port, UnitDetails, UnitLayout};
use linac_unit::{Mapping, Rate};

use super::exactness::Exactness;
use super::resolve::{Role, Source, Unit};
use crate::Error;
use crate::voice::Body;

const WORD: usize = size_of::<f32>();
const MAX_BYTES: usize = 1 << 30;

/// Offsets in bytes. After the header come the first numbers of the accesses, the controls, their mappings, constants,
/// the bits of the units that are awake, slots, flags and states.
pub struct Layout {
    pub template: Vec<u32>,
    pub size: usize,
    pub controls_at: usize,
    pub awake_at: usize,
    /// By the bits of the value.
    constants: HashMap<u32, usize>,
    /// The slot of each unit's first output. A skippable unit that rests has another after it, for its last output.
    slots: Vec<usize>,
    flags: usize,
    states: Vec<usize>,
}

impl Layout {
    pub fn new(def: &SynthDef, units: &[Unit]) -> Result<Self, Error> {
        let end = |template: &[u32]| size_of::<Body>() + size_of_val(template);
        // A buffer can count twice: see `strays_to_buffer_zero`.
        let mut template = vec![0; units.iter().map(|unit| 2 * unit.effects.accesses.len()).sum()];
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

        // A worker only reads all of that, so the audio thread can keep those cache lines too.
        template.resize((end(&template).next_multiple_of(LINE) - size_of::<Body>()) / WORD, 0);
        let awake_at = end(&template);
        let skippable = units.iter().filter(|unit| unit.is_skippable()).count();
        template.resize(template.len() + 2 * skippable.div_ceil(64), 0);

        // The slots of audio outputs serve only at the start, so they keep out of the others' cache lines.
        let mut slots = vec![0; units.len()];
        for audio in [false, true] {
            for (at, unit) in units.iter().enumerate().filter(|(_, unit)| audio == (unit.rate == Rate::Audio))
            {
                slots[at] = end(&template);
                let words = unit.outputs + usize::from(unit.is_skippable() && !unit.effects.pure);
                match unit.role {
                    Role::Duplicate { of } => {
                        slots[at] = slots[units.partition_point(|it| it.index <= of) - 1]
                    }
                    _ => template.resize(template.len() + words, 0),
                }
            }
        }
        let flags = end(&template);
        template.resize(template.len() + units.len().div_ceil(WORD), 0);

        // The states of the units that run in every block lie together.
        let mut size = end(&template);
        let mut states = vec![0; units.len()];
        for runs in [true, false] {
            for (at, unit) in units.iter().enumerate().filter(|(_, unit)| unit.runs() == runs) {
                if !matches!(unit.role, Role::Duplicate { .. }) {
                    states[at] = size.next_multiple_of(unit.kernel.align as usize);
                    size = states[at] + unit.kernel.size as usize;
                }
            }
        }
        if size > MAX_BYTES {
            return Err(Error::TooLarge { limit: MAX_BYTES, what: "bytes for each synth" });
        }
        Ok(Self { template, size, controls_at, awake_at, constants, slots, flags, states })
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

    /// The port of a source's slot, where the units are numbered as in `units`.
    pub fn slot_port(&self, units: &[Unit], source: Source) -> Port {
        let offset = self.slot(source);
        source.unit().map_or(Port { offset, ..Port::ZERO }, |unit| Port {
            offset,
            source: unit as u32,
            source_flags: (self.flags + unit) as u32,
            is_wire: false,
            rate: units[unit].rate,
        })
    }

    /// A unit whose inputs and outputs lie where `port` says.
    pub fn with_ports(&self, units: &[Unit], index: usize, port: impl Fn(Source) -> Port) -> UnitLayout {
        let unit = &units[index];
        UnitLayout::new(UnitDetails {
            state: self.states[index] as u32,
            rate: unit.rate,
            special: unit.special,
            needs_exactness: unit.exactness != Exactness::Rough,
            overwritten: unit.overwritten,
            inputs: unit.inputs.iter().map(|&source| port(source)).collect(),
            outputs: (0..unit.outputs).map(|output| port(Source::Output { unit: index, output })).collect(),
            flags: (self.flags + index) as u32,
            index: unit.index as u32,
            place: index as u32,
            name: unit.name,
            kernel: unit.kernel,
            prepared: unit.prepared.clone(),
        })
    }
}
