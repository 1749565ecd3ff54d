//! Finding the units that may take no short cuts, because their output can reach an input that is declared `exact`.
//!
//! This follows signals within one def. [`schedule::exactness`](crate::schedule) follows them from synth to synth.

use linac_synthdef::{Input, SynthDef};
use linac_unit::{Declaration, Mode, Rate, Resource};

use super::resolve::{Role, Unit};

/// How far back from a unit the signals must be scsynth's to the bit.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Exactness {
    /// Rounding may differ.
    Rough,
    /// Back to the def's sources. This is for plugins, which may sum any input: following all of theirs through buses
    /// would leave no short cut in most sets.
    WithinDef,
    /// Also through the buses and buffers that it reads.
    Throughout,
}

/// Hands each UGen's exactness on to those that feed it.
pub fn follow_wires(def: &SynthDef, declarations: &[Declaration], exact: &mut [Exactness]) {
    for (index, (ugen, declaration)) in def.ugens.iter().zip(declarations).enumerate().rev() {
        for (at, input) in ugen.inputs.iter().enumerate() {
            let Input::Wire { ugen: feeder, .. } = *input else { continue };
            let declared = match declaration.magnifies(at) {
                false => Exactness::Rough,
                true if declaration.inputs.is_empty() => Exactness::WithinDef,
                true => Exactness::Throughout,
            };
            exact[feeder] = exact[feeder].max(exact[index]).max(declared);
        }
    }
}

/// Hands exactness on from units that read the def's local buses or buffers to the units that write them. Returns
/// whether that has changed anything.
pub fn follow_own_state(def: &SynthDef, units: &[Unit], exact: &mut [Exactness]) -> bool {
    let mut has_changed = false;
    let kinds: [fn(Resource) -> bool; 2] =
        [|it| it == Resource::Synth, |it| matches!(it, Resource::Buffer(_))];
    for is_kind in kinds {
        let uses = |unit: &Unit, writes: bool| {
            let mut accesses = unit.effects.accesses.iter();
            accesses.any(|access| is_kind(access.resource) && (!writes || access.mode != Mode::Read))
        };
        let readers =
            units.iter().filter(|unit| uses(unit, false) && !def.ugens[unit.index].outputs.is_empty());
        let needed = readers.map(|unit| unit.exactness).max().unwrap_or(Exactness::Rough);
        for writer in units.iter().filter(|unit| uses(unit, true) && unit.exactness < needed) {
            (exact[writer.index], has_changed) = (needed, true);
        }
    }
    has_changed
}

/// Makes exact all that can reach a bus or buffer, and returns whether that has changed any unit of audio rate.
pub fn reach_shared_outputs(units: &mut [Unit]) -> bool {
    let (mut reaches, mut has_changed) = (vec![false; units.len()], false);
    for (index, unit) in units.iter_mut().enumerate().rev().filter(|(_, unit)| unit.role == Role::Own) {
        if reaches[index] || unit.effects.accesses.iter().any(|access| access.mode != Mode::Read) {
            unit.feeders().for_each(|feeder| reaches[feeder] = true);
            // Reading and writing a bus rounds nothing.
            let computes =
                !unit.effects.accesses.iter().any(|it| matches!(it.resource, Resource::Buses { .. }));
            has_changed |= computes && unit.rate == Rate::Audio && unit.exactness == Exactness::Rough;
            unit.exactness = Exactness::Throughout;
        }
    }
    has_changed
}
