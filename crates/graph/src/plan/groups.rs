//! Gathering like units into groups that one call of a kernel runs.
//!
//! Units that are equally far from the sources do not depend on each other, so those of one form can share a group.
//! Groups are kept small and run depth first, so that few wires are in use at once.

use std::any::TypeId;
use std::cmp::Reverse;
use std::collections::HashMap;

use linac_dsp::MAX_LANES;
use linac_unit::Rate;
use linac_unit::frame::NEAR_INPUTS;

use super::order::Vertex;
use super::strands::MANY_INPUTS;
use super::units::{Source, Unit};

/// Units of one form and rate, in file order.
#[derive(Default)]
pub struct Group {
    pub units: Vec<usize>,
    /// Whether any draws random numbers.
    pub draws: bool,
    /// The groups that must run first.
    pub before: Vec<usize>,
    /// See [`strands`](super::strands).
    pub phase: usize,
    /// Its last vertex.
    last: usize,
}

/// A group for each unit that runs, in file order.
pub fn singly(vertices: &[Vertex]) -> Vec<Group> {
    let group =
        |vertex: &Vertex| Some(Group { units: vec![vertex.unit?], draws: vertex.draws, ..Group::default() });
    vertices.iter().filter_map(group).collect()
}

/// The groups, in an order in which they can run. Some have no units, and only stand between others.
pub fn gather(units: &[Unit], vertices: &[Vertex]) -> Vec<Group> {
    let (mut groups, mut group_of) = (Vec::<Group>::new(), Vec::with_capacity(vertices.len()));
    let (mut open, owners) = (HashMap::new(), owners(units, vertices));
    for ((index, vertex), depth) in vertices.iter().enumerate().zip(depths(units, vertices)) {
        let mut chosen = groups.len();
        if let Some(unit) = vertex.unit.map(|unit| &units[unit]) {
            let last = open.entry((class(unit, units), depth, owners[index])).or_insert(chosen);
            if groups.get(*last).is_some_and(|group| group.units.len() < room(unit, units)) {
                chosen = *last;
            }
            *last = chosen;
        }
        groups.resize_with(groups.len().max(chosen + 1), Group::default);
        let group = &mut groups[chosen];
        group.units.extend(vertex.unit);
        group.before.extend(vertex.feeders.iter().chain(&vertex.elders).map(|&other| group_of[other]));
        (group.draws, group.last) = (group.draws || vertex.draws, index);
        group_of.push(chosen);
    }
    put_hungry_first(&mut groups);
    let (order, mut place_of) = (depth_first(&groups), vec![0; groups.len()]);
    order.iter().enumerate().for_each(|(place, &group)| place_of[group] = place);
    groups.iter_mut().flat_map(|group| &mut group.before).for_each(|other| *other = place_of[*other]);
    order.into_iter().map(|group| std::mem::take(&mut groups[group])).collect()
}

/// What the units of a group have in common. Unless they crowd, that includes all that their code is chosen by.
fn class(unit: &Unit, units: &[Unit]) -> (TypeId, Rate, u32) {
    let is_audio = |source: &Source| source.unit().is_some_and(|feeder| units[feeder].rate == Rate::Audio);
    let first = u32::from(unit.needs_exactness);
    let wiring = unit
        .inputs
        .iter()
        .take(NEAR_INPUTS)
        .zip(1..)
        .fold(first, |bits, (source, bit)| bits | u32::from(is_audio(source)) << bit);
    (unit.kernel.id, unit.rate, if unit.kernel.crowds { 0 } else { wiring })
}

/// The most units in a group that `unit` joins.
fn room(unit: &Unit, units: &[Unit]) -> usize {
    match wires(unit, units) {
        MAX_LANES.. => 1,
        _ if unit.effects.heavy => 2,
        _ if unit.rate == Rate::Audio && unit.inputs.len() > MANY_INPUTS => 4,
        0 if unit.rate != Rate::Audio => 2 * MAX_LANES,
        wires if wires < 2 || unit.kernel.crowds => MAX_LANES,
        wires => (2 * MAX_LANES / wires).clamp(1, MAX_LANES),
    }
}

fn wires(unit: &Unit, units: &[Unit]) -> usize {
    unit.feeders().filter(|&feeder| units[feeder].rate == Rate::Audio).count()
}

/// For each vertex, the nearest that takes a whole group's wires, if all its outputs lead there. Groups keep to one of
/// those, so that a wide mix falls into parts that need nothing of each other.
fn owners(units: &[Unit], vertices: &[Vertex]) -> Vec<Option<usize>> {
    let mut owners: Vec<Option<Option<usize>>> = vec![None; vertices.len()];
    for (at, vertex) in vertices.iter().enumerate().rev() {
        let is_wide = vertex.unit.is_some_and(|unit| wires(&units[unit], units) >= MAX_LANES);
        let owner = if is_wide { Some(at) } else { owners[at].flatten() };
        for &feeder in &vertex.feeders {
            owners[feeder] = Some(owner.filter(|_| owners[feeder].is_none_or(|other| other == owner)));
        }
    }
    owners.into_iter().map(Option::flatten).collect()
}

fn depths(units: &[Unit], vertices: &[Vertex]) -> Vec<usize> {
    let in_turn = |vertex: &Vertex| {
        vertex.unit.map(|unit| &units[unit]).filter(|unit| !unit.kernel.crowds).map(|unit| class(unit, units))
    };
    let mut depths: Vec<usize> = Vec::with_capacity(vertices.len());
    for vertex in vertices {
        // A kernel that takes its units in turn keeps their order within a group.
        let alike = |elder: usize| in_turn(vertex).is_some() && in_turn(vertex) == in_turn(&vertices[elder]);
        let by_order = vertex.elders.iter().map(|&elder| depths[elder] + usize::from(!alike(elder)));
        depths
            .push(vertex.feeders.iter().map(|&feeder| depths[feeder] + 1).chain(by_order).max().unwrap_or(0));
    }
    depths
}

/// Sorts what each group waits for by how many results that holds at once on its way, as Sethi and Ullman do.
fn put_hungry_first(groups: &mut [Group]) {
    let mut needs = vec![0; groups.len()];
    for at in depth_first(groups) {
        let before = &mut groups[at].before;
        before.sort_unstable_by_key(|&other| (Reverse(needs[other]), other));
        before.dedup();
        needs[at] = before.iter().enumerate().map(|(held, &other)| held + needs[other]).max().unwrap_or(1);
    }
}

/// Takes each group that nothing waits for where its last unit stands in the file, and the others as late as they can
/// come. What feeds a group then lies together, which keeps few wires in use, and lets threads divide the work.
fn depth_first(groups: &[Group]) -> Vec<usize> {
    let mut is_awaited = vec![false; groups.len()];
    for (at, group) in groups.iter().enumerate() {
        group.before.iter().for_each(|&other| is_awaited[other] |= other != at);
    }
    let mut roots: Vec<_> = (0..groups.len()).filter(|&group| !is_awaited[group]).collect();
    roots.sort_by_key(|&group| groups[group].last);
    let (mut order, mut seen, mut path) = (Vec::new(), vec![false; groups.len()], Vec::new());
    for root in roots {
        let mut next = Some(root);
        loop {
            if let Some(group) = next.filter(|&group| !std::mem::replace(&mut seen[group], true)) {
                path.push((group, groups[group].before.iter()));
            }
            let Some((group, before)) = path.last_mut() else { break };
            next = before.next().copied();
            if next.is_none() {
                order.push(*group);
                path.pop();
            }
        }
    }
    order
}
