//! Putting fused units in the place of those that they stand for.
//!
//! What is left out stays in the list, so that a trace can still show the def as it was written.

use std::collections::HashMap;

use linac_unit::{Effects, Fuser, Fusion, Rate, Settings, Wired};

use super::units::{Part, Source, Unit};

/// The units, with each fused one just before its first end.
pub fn apply(units: Vec<Unit>, fuser: Fuser, settings: &Settings) -> Vec<Unit> {
    let wired = units.iter().map(|unit| Wired {
        name: unit.name,
        rate: unit.rate,
        special: unit.special,
        inputs: &unit.inputs,
        needs_exactness: unit.needs_exactness,
    });
    let fusions = fuser(&wired.collect::<Vec<_>>(), settings);
    let mut dispensable = vec![false; units.len()];
    fusions
        .iter()
        .flat_map(|it| it.ends.iter().chain(&it.members))
        .for_each(|&unit| dispensable[unit] = true);
    let mut waiting: HashMap<_, _> =
        fusions.into_iter().map(|fusion| (fusion.ends.iter().min().copied(), fusion)).collect();

    // For each unit of the file, the unit that now gives its outputs, and the first of those.
    let mut givers = vec![None; units.len()];
    let mut all = Vec::with_capacity(units.len() + waiting.len());
    let outputs: Vec<_> = units.iter().map(|unit| unit.outputs).collect();
    for (index, unit) in units.into_iter().enumerate() {
        if let Some(fusion) = waiting.remove(&Some(index)) {
            let mut count = 0;
            for &end in &fusion.ends {
                givers[end] = Some((all.len(), count));
                count += outputs[end];
            }
            all.extend(fused(fusion, &unit, count));
        }
        givers[index].get_or_insert((all.len(), 0));
        all.push(unit);
    }
    for source in all.iter_mut().flat_map(|unit| &mut unit.inputs) {
        if let Source::Output { unit, output } = *source
            && let Some((unit, first)) = givers[unit]
        {
            *source = Source::Output { unit, output: first + output };
        }
    }
    leave_out_unread(&mut all, &dispensable);
    all
}

fn fused(Fusion { form, inputs, .. }: Fusion, end: &Unit, outputs: usize) -> Option<Unit> {
    Some(Unit {
        kernel: form.kernel.ok()?,
        effects: form.effects,
        prepared: form.prepared,
        part: Part::Fused,
        rate: Rate::Audio,
        overwritten: None,
        inputs,
        outputs,
        ..*end
    })
}

fn leave_out_unread(units: &mut [Unit], dispensable: &[bool]) {
    let mut is_read = vec![false; units.len()];
    for (at, unit) in units.iter_mut().enumerate().rev() {
        if unit.part == Part::Own && dispensable[unit.index] && !is_read[at] {
            (unit.part, unit.effects) = (Part::None, Effects::default());
        } else {
            unit.feeders().for_each(|feeder| is_read[feeder] = true);
        }
    }
}
