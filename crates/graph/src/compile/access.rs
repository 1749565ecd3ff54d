//! What the voices of a def share with other voices, in a form that is quick to look up when they are scheduled.

use std::collections::{BTreeMap, BTreeSet};

use linac_unit::{Mode, Rate, Resource};

use super::exactness::Exactness;
use super::layout::Layout;
use super::resolve::{Pace, Source, Unit, origins, strays_to_buffer_zero};

/// A kind of numbered thing.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Space {
    AudioBuses,
    ControlBuses,
    Buffers,
    Server,
}

/// How something is used. Reads commute with reads, and additions with additions.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Use {
    Read,
    Add,
    Change,
}

impl From<Mode> for Use {
    fn from(mode: Mode) -> Self {
        match mode {
            Mode::Read => Self::Read,
            Mode::Add => Self::Add,
            Mode::Write | Mode::Replace => Self::Change,
        }
    }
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
pub struct Access {
    pub space: Space,
    pub how: Use,
    /// The first number, or `None` if it could be any.
    pub first: Option<Foreseen>,
    pub count: u32,
    /// Whether what it reads can reach an exact input.
    pub is_exact: bool,
}

/// All that the voices of a def do beyond themselves.
pub struct AccessSet {
    pub list: Box<[Access]>,
    /// The access to the audio buses that a voice leaves silent, whatever they held.
    pub clears: Option<usize>,
    /// The done actions, but for constants that are harmless.
    pub done_actions: Box<[Option<Foreseen>]>,
    /// For each control, whether it can reach an exact input.
    pub exact_controls: Box<[bool]>,
    pub controls_nodes: bool,
    pub unknown: bool,
    /// Whether only the audio thread may run it.
    pub allocates: bool,
    pub draws_at_start: bool,
    pub draws: bool,
    pub seeds: bool,
}

/// Whether a done action leaves all later nodes as they are for this block.
pub fn is_harmless(action: f32) -> bool {
    !matches!(action as i32, 4..=6 | 8 | 10..=13 | 15)
}

impl AccessSet {
    pub(super) fn new(units: &[Unit], layout: &Layout, controls: usize) -> Self {
        let (foresee, origin) = (foresight(units, layout), origins(units));
        let (mut exact_by_access, mut clears) = (BTreeMap::new(), None);
        for (unit, declared) in
            units.iter().flat_map(|unit| unit.effects.accesses.iter().map(move |it| (unit, it)))
        {
            let mut note = |space, first, count: usize| {
                // Only audio buses have partial sums.
                let how = Use::from(declared.mode);
                let how = if how == Use::Add && space != Space::AudioBuses { Use::Change } else { how };
                let access = Access { space, how, first, count: count as u32, is_exact: false };
                *exact_by_access.entry(access).or_insert(false) |= unit.exactness == Exactness::Throughout;
                if space == Space::AudioBuses && how != Use::Read {
                    let is_silenced = declared.mode == Mode::Replace && writes_silence(unit, count, units);
                    clears = is_silenced.then_some(access);
                }
            };
            match declared.resource {
                Resource::Buses { rate: Rate::Audio, input, count } => {
                    note(Space::AudioBuses, foresee(unit.input(input)), count)
                }
                Resource::Buses { input, count, .. } => {
                    note(Space::ControlBuses, foresee(unit.input(input)), count)
                }
                Resource::Buffer(input) => {
                    let source = origin(unit.input(input));
                    if !source.unit().is_some_and(|maker| units[maker].effects.makes_buffer) {
                        // A chain keeps the buffer that it started with, whatever a control says later.
                        let may_change = source.unit().is_some_and(|giver| units[giver].pace != Pace::Once);
                        let is_outdated = unit.effects.takes_chains && may_change;
                        note(Space::Buffers, foresee(source).filter(|_| !is_outdated), 1);
                    }
                    if strays_to_buffer_zero(unit, input, units) {
                        note(Space::Buffers, foresee(Source::Constant(0.0)), 1);
                    }
                }
                Resource::AnyBuffer => note(Space::Buffers, None, 1),
                Resource::Server => note(Space::Server, None, 1),
                Resource::Synth | Resource::Mappings => {}
            }
        }
        // A change covers a read of the same things, and leaves the scheduler less to look up.
        for (read, is_exact) in exact_by_access.clone().into_iter().filter(|(it, _)| it.how == Use::Read) {
            if let Some(change) = exact_by_access.get_mut(&Access { how: Use::Change, ..read }) {
                *change |= is_exact;
                exact_by_access.remove(&read);
            }
        }
        let actions = units.iter().filter_map(|unit| Some(unit.input(unit.effects.done_action?)));
        let actions =
            actions.filter(|source| !matches!(source, Source::Constant(action) if is_harmless(*action)));
        let any = |test: fn(&Unit) -> bool| units.iter().any(test);
        Self {
            clears: exact_by_access.keys().position(|&access| Some(access) == clears),
            list: exact_by_access
                .into_iter()
                .map(|(access, is_exact)| Access { is_exact, ..access })
                .collect(),
            done_actions: actions.map(&foresee).collect::<BTreeSet<_>>().into_iter().collect(),
            exact_controls: exact_controls(units, controls),
            controls_nodes: any(|unit| unit.effects.controls_nodes),
            unknown: any(|unit| unit.effects.unknown),
            allocates: any(|unit| unit.effects.allocates),
            draws_at_start: any(|unit| unit.effects.draws_at_start),
            draws: any(Unit::draws_in_blocks),
            seeds: any(|unit| unit.effects.seeds),
        }
    }
}

/// Whether the last `count` inputs of a unit are always zero.
fn writes_silence(unit: &Unit, count: usize, units: &[Unit]) -> bool {
    let silent = |source: &Source| source.unit().is_some_and(|unit| units[unit].effects.silent);
    unit.rate == Rate::Audio && unit.inputs.iter().rev().take(count).all(silent)
}

/// All the controls that one UGen gives count alike.
fn exact_controls(units: &[Unit], controls: usize) -> Box<[bool]> {
    let mut exact = vec![false; controls];
    for unit in units.iter().filter(|unit| unit.exactness == Exactness::Throughout) {
        if unit.effects.gives_controls
            || unit.effects.accesses.iter().any(|it| it.resource == Resource::Mappings)
        {
            exact
                .iter_mut()
                .skip(unit.special as usize)
                .take(unit.outputs)
                .for_each(|control| *control = true);
        }
    }
    exact.into()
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
        unit.is_none_or(|unit| matches!(unit.pace, Pace::Once | Pace::Steady)).then(|| Foreseen {
            slot: layout.slot(source),
            follows: follows(&known, source),
            early: unit.is_none_or(|unit| unit.early),
        })
    }
}
