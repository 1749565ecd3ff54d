//! Gathering like units into bundles, each of which becomes a step: one call of a kernel.
//!
//! Units that are equally far from the sources do not depend on each other, so those of one form can share a bundle.
//! Bundles are kept small and run depth first, so that few wires are in use at once.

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

/// Units of one form and rate, in file order. A bundle with none only waits for others.
#[derive(Clone, Default)]
pub struct Bundle {
    pub units: Vec<usize>,
    /// Whether any draws random numbers.
    pub draws: bool,
    /// The other bundles that must run first.
    pub before: Vec<usize>,
    /// See [`partitions`](super::partitions).
    pub section: usize,
    /// Its last vertex.
    pub last: usize,
}

/// A bundle for each unit that runs, in file order.
pub fn singly(vertices: &[Vertex]) -> Vec<Bundle> {
    let bundle = |vertex: &Vertex| {
        Some(Bundle { units: vec![vertex.unit?], draws: vertex.draws, ..Bundle::default() })
    };
    vertices.iter().filter_map(bundle).collect()
}

/// The bundles, in an order in which they can run.
pub fn gather(units: &[Unit], vertices: &[Vertex]) -> Vec<Bundle> {
    let (mut bundles, mut bundle_of) = (Vec::<Bundle>::new(), Vec::with_capacity(vertices.len()));
    let (mut open, owners) = (HashMap::new(), owners(units, vertices));
    for ((index, vertex), depth) in vertices.iter().enumerate().zip(depths(units, vertices)) {
        let mut chosen = bundles.len();
        if let Some(unit) = vertex.unit.map(|unit| &units[unit]) {
            // Units that must keep file order fill one bundle after another, or two bundles could wait for each other.
            let owner = owners[index].filter(|_| vertex.predecessors.is_empty());
            let last = open.entry((class(unit, units), depth, owner)).or_insert(chosen);
            if bundles.get(*last).is_some_and(|bundle| bundle.units.len() < room(unit, units)) {
                chosen = *last;
            }
            *last = chosen;
        }
        bundles.resize_with(bundles.len().max(chosen + 1), Bundle::default);
        let bundle = &mut bundles[chosen];
        bundle.units.extend(vertex.unit);
        bundle
            .before
            .extend(vertex.feeders.iter().chain(&vertex.predecessors).map(|&other| bundle_of[other]));
        (bundle.draws, bundle.last) = (bundle.draws || vertex.draws, index);
        bundle_of.push(chosen);
    }
    put_neediest_first(&mut bundles);
    let (order, mut places) = (depth_first(&bundles), vec![0; bundles.len()]);
    order.iter().enumerate().for_each(|(place, &bundle)| places[bundle] = place);
    let renumbered = |&at: &usize| {
        let bundle = std::mem::take(&mut bundles[at]);
        let before = bundle.before.iter().filter(|&&other| other != at).map(|&other| places[other]);
        Bundle { before: before.collect(), ..bundle }
    };
    order.iter().map(renumbered).collect()
}

/// What the units of a bundle have in common. Unless they run in lanes, that includes all that their code is chosen by.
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

/// The most units in a bundle that `unit` joins.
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

/// For each vertex, its owner: the nearest wide sum that all its outputs lead to. A bundle keeps to one owner, so that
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
        // A kernel that takes its units in turn keeps their order within a bundle.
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
fn put_neediest_first(bundles: &mut [Bundle]) {
    let mut needs = vec![0; bundles.len()];
    for at in depth_first(bundles) {
        let before = &mut bundles[at].before;
        before.sort_unstable_by_key(|&other| (Reverse(needs[other]), other));
        before.dedup();
        needs[at] = before.iter().enumerate().map(|(held, &other)| held + needs[other]).max().unwrap_or(1);
    }
}

/// Takes each bundle that nothing waits for where its last unit stands in the file, and the others as late as they can
/// come. What feeds a bundle then lies together, which keeps few wires in use.
fn depth_first(bundles: &[Bundle]) -> Vec<usize> {
    let mut is_awaited = vec![false; bundles.len()];
    for (at, bundle) in bundles.iter().enumerate() {
        bundle.before.iter().for_each(|&other| is_awaited[other] |= other != at);
    }
    let mut roots: Vec<_> = (0..bundles.len()).filter(|&bundle| !is_awaited[bundle]).collect();
    roots.sort_by_key(|&bundle| bundles[bundle].last);
    let (mut order, mut seen, mut path) = (Vec::new(), vec![false; bundles.len()], Vec::new());
    for root in roots {
        let mut next = Some(root);
        loop {
            if let Some(bundle) = next.filter(|&bundle| !std::mem::replace(&mut seen[bundle], true)) {
                path.push((bundle, bundles[bundle].before.iter()));
            }
            let Some((bundle, before)) = path.last_mut() else { break };
            next = before.next().copied();
            if next.is_none() {
                order.push(*bundle);
                path.pop();
            }
        }
    }
    order
}
