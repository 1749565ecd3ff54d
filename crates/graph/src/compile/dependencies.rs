//! What must run before what, within one def.
//!
//! Wires show most of it. Besides, units that share something keep file order unless their uses of it commute.

use std::collections::{BTreeSet, HashMap};

use linac_unit::{Rate, Resource, Settings};

use super::access::Use;
use super::resolve::{Source, Unit, origins, strays_to_buffer_zero};

/// What the units of a def may share. Bus and buffer numbers can change, so all of a kind count as one.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
enum Shared {
    AudioBuses,
    ControlBuses,
    Buffers,
    /// The buffer that this unit makes.
    LocalBuffer(usize),
    /// The web of demand units that this one stands for.
    Demand(usize),
    Synth,
    Server,
    Generators,
    /// What a unit of unknown effects changes, and all others read.
    Everything,
}

type Uses = BTreeSet<(Shared, Use)>;

/// A unit, or a point that waits for several.
#[derive(Default)]
pub struct Vertex {
    /// The unit, if it runs in every block.
    pub unit: Option<usize>,
    /// The vertices whose outputs it reads.
    pub feeders: Vec<usize>,
    /// The vertices that it must follow for other reasons.
    pub predecessors: Vec<usize>,
    /// Whether it draws random numbers, itself or by pulling.
    pub draws: bool,
}

/// A run of uses that commute.
struct Phase {
    kind: Use,
    members: Vec<usize>,
    /// The vertex that ends the phase before.
    after: Option<usize>,
}

/// The vertices of a def, each after all that it depends on. Unless `seeded`, draws may come in any order.
pub fn vertices(units: &[Unit], settings: &Settings, seeded: bool) -> Vec<Vertex> {
    let (mut vertices, mut vertex_of) = (Vec::<Vertex>::new(), Vec::with_capacity(units.len()));
    let mut phases = HashMap::<Shared, Phase>::new();
    for ((index, unit), uses) in units.iter().enumerate().zip(all_uses(units, settings)) {
        let draws = uses.contains(&(Shared::Generators, Use::Change));
        let matters = |&(shared, _): &_| unit.runs() && (seeded || shared != Shared::Generators);
        let uses = strongest(uses.into_iter().filter(matters));
        for &(shared, kind) in &uses {
            let phase = phases.entry(shared).or_insert(Phase { kind, members: Vec::new(), after: None });
            if kind != phase.kind || kind == Use::Change {
                phase.after = join(&mut vertices, std::mem::take(&mut phase.members));
                phase.kind = kind;
            }
        }
        let mut predecessors = Vec::new();
        for (shared, _) in &uses {
            phases.entry(*shared).and_modify(|phase| {
                predecessors.extend(phase.after);
                phase.members.push(vertices.len());
            });
        }
        let live = |&at: &usize| units[at].runs() || units[at].rate == Rate::Demand;
        let feeders = unit
            .feeders()
            .filter(|feeder| live(&index) && live(feeder))
            .map(|feeder| vertex_of[feeder])
            .collect();
        vertex_of.push(vertices.len());
        vertices.push(Vertex { unit: unit.runs().then_some(index), feeders, predecessors, draws });
    }
    vertices
}

/// A vertex that comes after all of `members`.
fn join(vertices: &mut Vec<Vertex>, members: Vec<usize>) -> Option<usize> {
    if members.len() < 2 {
        return members.first().copied();
    }
    vertices.push(Vertex { predecessors: members, ..Vertex::default() });
    Some(vertices.len() - 1)
}

/// One use for each shared thing, from sorted uses: two kinds together count as a change.
fn strongest(uses: impl Iterator<Item = (Shared, Use)>) -> Vec<(Shared, Use)> {
    let mut merged: Vec<(Shared, Use)> = Vec::new();
    for (shared, kind) in uses {
        match merged.last_mut() {
            Some(last) if last.0 == shared => last.1 = Use::Change,
            _ => merged.push((shared, kind)),
        }
    }
    merged
}

/// What each unit uses, itself and through the demand units that it can pull.
fn all_uses(units: &[Unit], settings: &Settings) -> Vec<Uses> {
    let buffer = buffer_namer(units, settings);
    let any_unknown = units.iter().any(|unit| unit.effects.unknown);
    let mut all: Vec<_> = units.iter().map(|unit| own_uses(unit, units, &buffer, any_unknown)).collect();
    let webs = demand_webs(units);
    let mut web_uses = HashMap::<usize, Uses>::new();
    for index in (0..units.len()).filter(|&index| units[index].rate == Rate::Demand) {
        let uses = web_uses.entry(webs[index]).or_default();
        uses.extend(&all[index]);
        uses.insert((Shared::Demand(webs[index]), Use::Change));
    }
    for (unit, uses) in units.iter().zip(&mut all).filter(|(unit, _)| unit.runs()) {
        uses.extend(unit.feeders().filter_map(|feeder| web_uses.get(&webs[feeder])).flatten());
    }
    all
}

fn own_uses(unit: &Unit, units: &[Unit], buffer: &impl Fn(Source) -> Shared, any_unknown: bool) -> Uses {
    let mut uses = Uses::new();
    for access in &unit.effects.accesses {
        let kind = Use::from(access.mode);
        let shared: &[Shared] = match access.resource {
            Resource::Buses { rate: Rate::Audio, .. } => &[Shared::AudioBuses],
            Resource::Buses { .. } => &[Shared::ControlBuses],
            Resource::Mappings => &[Shared::AudioBuses, Shared::ControlBuses],
            Resource::Buffer(input) if strays_to_buffer_zero(unit, input, units) => {
                &[buffer(unit.input(input)), Shared::Buffers]
            }
            Resource::Buffer(input) => &[buffer(unit.input(input))],
            Resource::AnyBuffer => &[Shared::Buffers],
            Resource::Synth => &[Shared::Synth],
            Resource::Server => &[Shared::Server],
        };
        uses.extend(shared.iter().map(|&shared| (shared, kind)));
    }
    uses.extend(unit.effects.draws.then_some((Shared::Generators, Use::Change)));
    let kind = if unit.effects.unknown { Use::Change } else { Use::Read };
    uses.extend(any_unknown.then_some((Shared::Everything, kind)));
    uses
}

/// Names the buffer at a source. Local buffers count apart, unless some number that is not known might be theirs.
fn buffer_namer(units: &[Unit], settings: &Settings) -> impl Fn(Source) -> Shared {
    let (origin, globals) = (origins(units), settings.buffers as f32);
    let name = move |source| match origin(source) {
        Source::Output { unit, .. } if units[unit].effects.makes_buffer => Some(Shared::LocalBuffer(unit)),
        Source::Constant(number) if number < globals => Some(Shared::Buffers),
        _ => None,
    };
    let all_known = units.iter().all(|unit| {
        unit.effects.accesses.iter().all(|access| match access.resource {
            Resource::Buffer(input) => unit.rate != Rate::Demand && name(unit.input(input)).is_some(),
            resource => resource != Resource::AnyBuffer,
        })
    });
    move |source| name(source).filter(|_| all_known).unwrap_or(Shared::Buffers)
}

/// For each demand unit, one unit that stands for all that it is wired to. Other units stand for themselves.
fn demand_webs(units: &[Unit]) -> Vec<usize> {
    fn root(parents: &mut [usize], mut unit: usize) -> usize {
        while parents[unit] != unit {
            parents[unit] = parents[parents[unit]];
            unit = parents[unit];
        }
        unit
    }
    let mut parents: Vec<_> = (0..units.len()).collect();
    for (index, unit) in units.iter().enumerate().filter(|(_, unit)| unit.rate == Rate::Demand) {
        for feeder in unit.feeders().filter(|&feeder| units[feeder].rate == Rate::Demand) {
            let top = root(&mut parents, feeder);
            parents[top] = index;
        }
    }
    (0..units.len()).map(|unit| root(&mut parents, unit)).collect()
}
