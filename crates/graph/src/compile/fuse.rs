//! Putting fused units in the place of those that they stand for.

use std::collections::HashMap;

use linac_unit::{Effects, Fuser, Fusion, Rate, Settings, Wired};

use super::exactness::Exactness;
use super::resolve::{Pace, Role, Source, Unit};

/// Inserts each fused unit just before its first end, and returns the units as they run with fusion. `units` is left
/// with the same numbering, but wired as in the file, with the fused units idle.
pub fn apply(units: &mut Vec<Unit>, fuser: Option<Fuser>, settings: &Settings) -> Vec<Unit> {
    let wired = units.iter().map(|unit| Wired {
        name: if unit.is_active() { unit.name } else { "" },
        rate: unit.rate,
        special: unit.special,
        inputs: if unit.is_active() { &unit.inputs } else { &[] },
        needs_exactness: unit.exactness != Exactness::Rough,
    });
    let fusions = fuser.map_or_else(Vec::new, |fuser| fuser(&wired.collect::<Vec<_>>(), settings));
    let mut dispensable = vec![false; units.len()];
    let replaced = fusions.iter().flat_map(|fusion| fusion.ends.iter().chain(&fusion.members));
    replaced.for_each(|&unit| dispensable[unit] = true);
    let mut waiting: HashMap<_, _> =
        fusions.into_iter().map(|fusion| (fusion.ends.iter().min().copied(), fusion)).collect();

    // For each unit of the file: its new place, and the unit and output from which a fusion gives its outputs.
    let mut places = Vec::with_capacity(units.len());
    let mut givers = vec![None; units.len()];
    let outputs: Vec<_> = units.iter().map(|unit| unit.outputs).collect();
    for (index, unit) in std::mem::take(units).into_iter().enumerate() {
        if let Some(fusion) = waiting.remove(&Some(index)) {
            let mut count = 0;
            for &end in &fusion.ends {
                givers[end] = Some((units.len(), count));
                count += outputs[end];
            }
            units.extend(fused(fusion, &unit, count));
        }
        places.push(units.len());
        units.push(unit);
    }
    let mut with_fusion = units.clone();
    rewire(&mut with_fusion, |unit| givers[unit].unwrap_or((places[unit], 0)));
    leave_out_unread(&mut with_fusion, &dispensable);
    rewire(units, |unit| (places[unit], 0));
    units.iter_mut().filter(|unit| unit.role == Role::Fused).for_each(leave_out);
    with_fusion
}

fn fused(Fusion { form, inputs, name, .. }: Fusion, end: &Unit, outputs: usize) -> Option<Unit> {
    let mut unit = end.clone();
    (unit.kernel, unit.effects, unit.prepared) = (form.kernel.ok()?, form.effects, form.prepared);
    (unit.name, unit.role, unit.rate, unit.pace) = (name, Role::Fused, Rate::Audio, Pace::Always);
    (unit.inputs, unit.outputs, unit.overwritten) = (inputs, outputs, None);
    Some(unit)
}

/// `giver` says which unit now gives the outputs of a unit of the file, and from which of its own outputs on.
fn rewire(units: &mut [Unit], giver: impl Fn(usize) -> (usize, usize)) {
    for source in units.iter_mut().flat_map(|unit| &mut unit.inputs) {
        if let Source::Output { unit, output } = *source {
            let (unit, first) = giver(unit);
            *source = Source::Output { unit, output: first + output };
        }
    }
}

fn leave_out(unit: &mut Unit) {
    (unit.role, unit.effects) = (Role::FusedAway, Effects::default());
}

fn leave_out_unread(units: &mut [Unit], dispensable: &[bool]) {
    let mut is_read = vec![false; units.len()];
    for (at, unit) in units.iter_mut().enumerate().rev() {
        if unit.role == Role::Own && dispensable[unit.index] && !is_read[at] {
            leave_out(unit);
        } else if unit.is_active() {
            unit.feeders().for_each(|feeder| is_read[feeder] = true);
        }
    }
}
