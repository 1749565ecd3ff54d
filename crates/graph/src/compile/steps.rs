//! Gathering like units into drafts, each of which becomes a step: one call of a kernel.
//!
//! Units that are equally far from the sources do not depend on each other, so those of one form can share a draft.
//! Drafts are kept small and run depth first, so that few wires are in use at once.

use std::any::TypeId;
use std::cmp::Reverse;
use std::collections::HashMap;

use linac_dsp::MAX_LANES;
use linac_unit::Rate;
use linac_unit::raw::NEAR_INPUTS;

use super::dependencies::Vertex;
use super::exactness::Exactness;
use super::resolve::{Source, Unit};

/// A unit with more inputs than this is taken for a bank of filters or oscillators.
pub const MANY_INPUTS: usize = 32;

/// A step to be: units of one form and rate, in file order. A draft with none only waits for others.
#[derive(Clone, Default)]
pub struct Draft {
    pub units: Vec<usize>,
    /// Whether any draws random numbers.
    pub draws: bool,
    /// The other drafts that must run first.
    pub before: Vec<usize>,
    /// Whether it is in the head, in one of the [`partitions`](super::partitions) or in the tail.
    pub section: usize,
    /// Its last vertex.
    pub last: usize,
}

/// A draft for each unit that runs, in file order.
pub fn singly(vertices: &[Vertex]) -> Vec<Draft> {
    let draft =
        |vertex: &Vertex| Some(Draft { units: vec![vertex.unit?], draws: vertex.draws, ..Draft::default() });
    vertices.iter().filter_map(draft).collect()
}

/// The drafts, in an order in which they can run.
pub fn gather(units: &[Unit], vertices: &[Vertex]) -> Vec<Draft> {
    let (mut drafts, mut draft_of) = (Vec::<Draft>::new(), Vec::with_capacity(vertices.len()));
    let (mut open, owners) = (HashMap::new(), owners(units, vertices));
    for ((index, vertex), depth) in vertices.iter().enumerate().zip(depths(units, vertices)) {
        let mut chosen = drafts.len();
        if let Some(unit) = vertex.unit.map(|unit| &units[unit]) {
            // Units that must keep file order fill one draft after another, or two drafts could wait for each other.
            let owner = owners[index].filter(|_| vertex.predecessors.is_empty());
            let last = open.entry((class(unit, units), depth, owner)).or_insert(chosen);
            if drafts.get(*last).is_some_and(|draft| draft.units.len() < room(unit, units)) {
                chosen = *last;
            }
            *last = chosen;
        }
        drafts.resize_with(drafts.len().max(chosen + 1), Draft::default);
        let draft = &mut drafts[chosen];
        draft.units.extend(vertex.unit);
        draft.before.extend(vertex.feeders.iter().chain(&vertex.predecessors).map(|&other| draft_of[other]));
        (draft.draws, draft.last) = (draft.draws || vertex.draws, index);
        draft_of.push(chosen);
    }
    put_neediest_first(&mut drafts);
    let (order, mut places) = (depth_first(&drafts), vec![0; drafts.len()]);
    order.iter().enumerate().for_each(|(place, &draft)| places[draft] = place);
    let renumbered = |&at: &usize| {
        let draft = std::mem::take(&mut drafts[at]);
        let before = draft.before.iter().filter(|&&other| other != at).map(|&other| places[other]);
        Draft { before: before.collect(), ..draft }
    };
    order.iter().map(renumbered).collect()
}

/// What the units of a draft have in common. Unless they run in lanes, that includes all that their code is chosen by.
fn class(unit: &Unit, units: &[Unit]) -> (TypeId, Rate, u32) {
    let is_audio = |source: &Source| source.unit().is_some_and(|feeder| units[feeder].rate == Rate::Audio);
    let first = u32::from(unit.exactness != Exactness::Rough);
    let wiring = unit
        .inputs
        .iter()
        .take(NEAR_INPUTS)
        .zip(1..)
        .fold(first, |bits, (source, bit)| bits | u32::from(is_audio(source)) << bit);
    (unit.kernel.id, unit.rate, if unit.kernel.runs_in_lanes { 0 } else { wiring })
}

/// The most units in a draft that `unit` joins.
fn room(unit: &Unit, units: &[Unit]) -> usize {
    match wires(unit, units) {
        MAX_LANES.. => 1,
        _ if unit.effects.heavy => 2,
        _ if unit.rate == Rate::Audio && unit.inputs.len() > MANY_INPUTS => 4,
        0 if unit.rate != Rate::Audio => 2 * MAX_LANES,
        wires if wires < 2 || unit.kernel.runs_in_lanes => MAX_LANES,
        wires => (2 * MAX_LANES / wires).clamp(1, MAX_LANES),
    }
}

fn wires(unit: &Unit, units: &[Unit]) -> usize {
    unit.feeders().filter(|&feeder| units[feeder].rate == Rate::Audio).count()
}

/// For each vertex, its owner: the nearest wide sum that all its outputs lead to. A draft keeps to one owner, so that
/// a wide mix is computed part by part, with few wires in use.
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

/// How far each vertex is from the sources.
fn depths(units: &[Unit], vertices: &[Vertex]) -> Vec<usize> {
    let in_turn = |vertex: &Vertex| {
        vertex
            .unit
            .map(|unit| &units[unit])
            .filter(|unit| !unit.kernel.runs_in_lanes)
            .map(|unit| class(unit, units))
    };
    let mut depths: Vec<usize> = Vec::with_capacity(vertices.len());
    for vertex in vertices {
        // A kernel that takes its units in turn keeps their order within a draft.
        let alike = |predecessor: usize| {
            in_turn(vertex).is_some() && in_turn(vertex) == in_turn(&vertices[predecessor])
        };
        let by_order = vertex
            .predecessors
            .iter()
            .map(|&predecessor| depths[predecessor] + usize::from(!alike(predecessor)));
        depths
            .push(vertex.feeders.iter().map(|&feeder| depths[feeder] + 1).chain(by_order).max().unwrap_or(0));
    }
    depths
}

/// Has the branch that needs most wires run first: Sethi-Ullman numbering.
fn put_neediest_first(drafts: &mut [Draft]) {
    let mut needs = vec![0; drafts.len()];
    for at in depth_first(drafts) {
        let before = &mut drafts[at].before;
        before.sort_unstable_by_key(|&other| (Reverse(needs[other]), other));
        before.dedup();
        needs[at] = before.iter().enumerate().map(|(held, &other)| held + needs[other]).max().unwrap_or(1);
    }
}

/// Takes each draft that nothing waits for where its last unit stands in the file, and the others as late as they can
/// come. What feeds a draft then lies together, which keeps few wires in use.
fn depth_first(drafts: &[Draft]) -> Vec<usize> {
    let mut is_awaited = vec![false; drafts.len()];
    for (at, draft) in drafts.iter().enumerate() {
        draft.before.iter().for_each(|&other| is_awaited[other] |= other != at);
    }
    let mut roots: Vec<_> = (0..drafts.len()).filter(|&draft| !is_awaited[draft]).collect();
    roots.sort_by_key(|&draft| drafts[draft].last);
    let (mut order, mut seen, mut path) = (Vec::new(), vec![false; drafts.len()], Vec::new());
    for root in roots {
        let mut next = Some(root);
        loop {
            if let Some(draft) = next.filter(|&draft| !std::mem::replace(&mut seen[draft], true)) {
                path.push((draft, drafts[draft].before.iter()));
            }
            let Some((draft, before)) = path.last_mut() else { break };
            next = before.next().copied();
            if next.is_none() {
                order.push(*draft);
                path.pop();
            }
        }
    }
    order
}
