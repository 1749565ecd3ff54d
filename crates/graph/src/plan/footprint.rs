//! What the voices of a def share with other voices, in a form that is quick to look up in every block.

use std::collections::BTreeSet;

use linac_unit::{Mode, Rate, Resource};

use super::layout::Layout;
use super::units::{Source, Unit, origins};

/// A kind of numbered thing.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Space {
    AudioBuses,
    ControlBuses,
    Buffers,
    Server,
}

/// How something is used. Uses of one kind commute, but for changes.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Use {
    Read,
    Change,
    Add,
}

/// The controls that a value follows.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Follows {
    Nothing,
    Control(u32),
    Several,
}

/// A value that can be read from a voice before it runs, unless a control that it follows is mapped.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub struct Foreseen {
    pub slot: u32,
    pub follows: Follows,
    /// Whether that holds in the voice's first block too.
    pub early: bool,
}

/// A use of neighbouring buses, of a buffer, or of the server.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub struct Claim {
    pub space: Space,
    pub how: Use,
    /// The first number, or `None` if it could be any.
    pub first: Option<Foreseen>,
    pub count: u32,
}

/// All that the voices of a def do beyond themselves.
pub struct Footprint {
    pub claims: Box<[Claim]>,
    /// The claim of the audio buses that it leaves silent, whatever they held.
    pub clears: Option<usize>,
    /// Its done actions, but for constants that are harmless.
    pub done_actions: Box<[Option<Foreseen>]>,
    pub controls_nodes: bool,
    pub unknown: bool,
    pub draws_at_start: bool,
    pub draws: bool,
    pub seeds: bool,
}

/// Whether a done action leaves all later nodes as they are for this block.
pub fn is_harmless(action: f32) -> bool {
    !matches!(action as i32, 4..=6 | 8 | 10..=13 | 15)
}

impl Footprint {
    pub(super) fn new(units: &[Unit], layout: &Layout) -> Self {
        let (foresee, origin) = (foresight(units, layout), origins(units));
        let (mut claims, mut clears) = (BTreeSet::new(), None);
        for (unit, access) in
            units.iter().flat_map(|unit| unit.effects.accesses.iter().map(move |access| (unit, access)))
        {
            let (space, first, count) = match access.resource {
                Resource::Buses { rate, input, count } => {
                    let space = if rate == Rate::Audio { Space::AudioBuses } else { Space::ControlBuses };
                    (space, foresee(unit.input(input)), count)
                }
                Resource::Buffer(input) => match origin(unit.input(input)) {
                    Source::Output { unit, .. } if units[unit].effects.makes_buffer => continue,
                    source => (Space::Buffers, foresee(source), 1),
                },
                Resource::AnyBuffer => (Space::Buffers, None, 1),
                Resource::Server => (Space::Server, None, 1),
                Resource::Synth | Resource::Mappings => continue,
            };
            let how = match access.mode {
                Mode::Read => Use::Read,
                // Only audio buses have partial sums.
                Mode::Add if space == Space::AudioBuses => Use::Add,
                Mode::Add | Mode::Write | Mode::Replace => Use::Change,
            };
            let claim = Claim { space, how, first, count: count as u32 };
            if space == Space::AudioBuses && how != Use::Read {
                clears =
                    (access.mode == Mode::Replace && writes_silence(unit, count, units)).then_some(claim);
            }
            claims.insert(claim);
        }
        let actions = units.iter().filter_map(|unit| Some(unit.input(unit.effects.done_action?)));
        let actions =
            actions.filter(|source| !matches!(source, Source::Constant(action) if is_harmless(*action)));
        let any = |test: fn(&Unit) -> bool| units.iter().any(test);
        Self {
            clears: claims.iter().position(|&claim| Some(claim) == clears),
            claims: claims.into_iter().collect(),
            done_actions: actions.map(&foresee).collect::<BTreeSet<_>>().into_iter().collect(),
            controls_nodes: any(|unit| unit.effects.controls_nodes),
            unknown: any(|unit| unit.effects.unknown),
            draws_at_start: any(|unit| unit.effects.draws_at_start),
            draws: any(|unit| unit.effects.draws && unit.rate != Rate::Scalar),
            seeds: any(|unit| unit.effects.seeds),
        }
    }
}

/// Whether the last `count` inputs of a unit are always zero.
fn writes_silence(unit: &Unit, count: usize, units: &[Unit]) -> bool {
    let silent = |source: &Source| source.unit().is_some_and(|unit| units[unit].effects.silent);
    unit.rate == Rate::Audio && unit.inputs.iter().rev().take(count).all(silent)
}

/// Says how a source's value can be known before its voice runs.
fn foresight(units: &[Unit], layout: &Layout) -> impl Fn(Source) -> Option<Foreseen> {
    let follows = |known: &[Follows], source| match source {
        Source::Constant(_) => Follows::Nothing,
        Source::Output { unit, output } if units[unit].effects.gives_controls => {
            Follows::Control((units[unit].special as usize).wrapping_add(output) as u32)
        }
        Source::Output { unit, .. } => known[unit],
    };
    let mut known = Vec::with_capacity(units.len());
    for unit in units {
        known.push(unit.inputs.iter().fold(Follows::Nothing, |all, &source| {
            match (all, follows(&known, source)) {
                (Follows::Nothing, other) | (other, Follows::Nothing) => other,
                (one, other) if one == other => one,
                _ => Follows::Several,
            }
        }));
    }
    move |source| {
        let unit = source.unit().map(|unit| &units[unit]);
        unit.is_none_or(|unit| unit.steady || unit.rate == Rate::Scalar).then(|| Foreseen {
            slot: layout.slot(source),
            follows: follows(&known, source),
            early: unit.is_none_or(|unit| unit.early),
        })
    }
}
