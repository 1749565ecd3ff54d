//! Setting, mapping and reading the controls of synths.

use linac_unit::{Mapping, UnitCommand};

use crate::{Control, Engine, NodeKey, Observer};

/// What becomes of one control.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Assignment {
    /// It stays as it is.
    Keep,
    /// It gets a value, and is unmapped.
    Value(f32),
    /// It is mapped or unmapped. A bus that does not exist leaves it as it is.
    Map(Mapping),
}

impl Engine {
    /// Changes neighbouring controls, from `control` on, in a synth or in each synth below a group.
    #[inline]
    pub fn assign(
        &mut self,
        top: NodeKey,
        control: Control<'_>,
        assignments: impl Iterator<Item = Assignment> + Clone,
    ) {
        let settings = self.world.settings();
        let exists = |mapping| match mapping {
            Mapping::None => true,
            Mapping::Control(bus) => (bus as usize) < settings.control_buses,
            Mapping::Audio(bus) => (bus as usize) < settings.audio_buses,
        };
        let mut cursor = Some(top);
        while let Some(key) = cursor {
            cursor = self.tree.step_into(key, top);
            let Some(synth) = &mut self.tree[key].synth else { continue };
            for (index, assignment) in self.defs[synth.def].span(control).zip(assignments.clone()) {
                match assignment {
                    Assignment::Value(value) => synth.voice.set_control(index, value),
                    Assignment::Map(mapping) if exists(mapping) => synth.voice.map_control(index, mapping),
                    Assignment::Map(_) | Assignment::Keep => {}
                }
            }
        }
    }

    /// Gives a `/u_cmd` to one unit of a synth. Returns false if the unit lacks the command, or the synth has failed.
    pub fn command_unit(
        &mut self,
        key: NodeKey,
        unit: usize,
        command: UnitCommand<'_>,
        observer: &mut dyn Observer,
    ) -> bool {
        let Some(synth) = &mut self.tree[key].synth else { return false };
        // SAFETY: it was made for this world, and between blocks nothing is queued.
        let is_known = unsafe { self.runner.command(&mut synth.voice, &self.world, unit, command) };
        // If the synth has just failed, that must be heard before the next command can give its id to another.
        self.settle_after(key, observer);
        is_known
    }

    /// A control's own value, and what it is mapped to. One that does not exist reads as 0.
    pub fn control(&self, key: NodeKey, index: usize) -> (f32, Mapping) {
        self.tree[key].synth.as_ref().and_then(|synth| synth.voice.control(index)).unwrap_or_default()
    }
}
