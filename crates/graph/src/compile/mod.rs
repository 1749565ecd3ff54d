//! Compiling a def into a [`Plan`].
//!
//! [`resolve`] picks each UGen's form, with what [`exactness`] has found. [`fuse`] has one unit stand in for several,
//! and [`layout`] gives each unit its place in a voice. The control-rate units that can be skipped go into a
//! [`control`] program. For the others, [`dependencies`] finds what must run before what, [`steps`] gathers like units,
//! [`partitions`] divides a wide def among threads, [`wires`] hands out the audio wires, and the result is a
//! [`program`]. [`access`] sums up what a voice shares.

pub(crate) mod access;
pub(crate) mod control;
mod dependencies;
mod exactness;
mod fuse;
mod layout;
mod partitions;
pub(crate) mod program;
mod resolve;
mod steps;
mod wires;

use std::sync::atomic::{AtomicU32, Ordering::Relaxed};
use std::time::Duration;

use linac_dsp::SimdLevel;
use linac_synthdef::SynthDef;
use linac_unit::raw::UnitLayout;
use linac_unit::{Count, Registry, Settings};

use crate::Error;
use access::AccessSet;
use control::ControlProgram;
use layout::Layout;
use program::{Program, Step};
use resolve::{Pace, Role, Unit};

/// A def, ready to run on servers with the settings that it was compiled for.
pub struct Plan {
    pub(crate) block_size: usize,
    /// The bytes of a voice.
    pub(crate) size: usize,
    pub(crate) controls: usize,
    pub(crate) controls_at: usize,
    /// What follows the header in a new voice, up to the states.
    pub(crate) template: Box<[u32]>,
    /// The units in file order, laid out as they start: with a slot for every output. The next lists index this.
    pub(crate) units: Box<[UnitLayout]>,
    /// The units that can start before their synth's turn, as they depend on nothing but its controls.
    pub(crate) early: Box<[u32]>,
    /// The other units that start with their synth.
    pub(crate) late: Box<[u32]>,
    /// The units that a fused one stands for. They start only if their voice turns to the exact program.
    pub(crate) fused_away: Box<[u32]>,
    /// The units that repeat an earlier one, and never start.
    pub(crate) duplicates: Box<[u32]>,
    /// The units that do something when their synth is removed.
    pub(crate) finishers: Box<[u32]>,
    /// Steps over `units` that need to run only when a control changes.
    pub(crate) steady: Box<[Step]>,
    pub(crate) accesses: AccessSet,
    pub(crate) control: ControlProgram,
    fast: Program,
    /// The program that keeps random draws in file order, if the def draws.
    seeded: Option<Program>,
    /// The program that also computes exactly all that goes to a bus or buffer, if the others do not.
    exact: Option<Program>,
    /// Whether a running voice can turn to the exact program. It cannot if a fused unit holds back samples.
    pub(crate) can_turn_exact: bool,
    /// The nanoseconds that a voice took when it was last timed.
    pub(crate) cost: AtomicU32,
}

impl Plan {
    /// Compiles a def.
    pub fn compile(def: &SynthDef, registry: &Registry, settings: &Settings) -> Result<Self, Error> {
        def.check()?;
        let mut unfused = resolve::resolve(def, registry, settings)?;
        let fuser = registry.fuser.filter(|_| settings.batching);
        let units = fuse::apply(&mut unfused, fuser, settings);
        let has_exact_program = exactness::reach_shared_outputs(&mut unfused);
        let layout = Layout::new(def, &units)?;
        let in_slots = |index| layout.with_ports(&units, index, |source| layout.slot_port(&units, source));
        let starts: Box<[_]> = (0..units.len()).map(in_slots).collect();
        let program = |units, seeded| Program::new(&def.name, units, &layout, &starts, settings, seeded);
        let those = |test: &dyn Fn(&Unit) -> bool| -> Box<[u32]> {
            (0..units.len() as u32).filter(|&index| test(&units[index as usize])).collect()
        };
        let steady = those(&|unit| unit.is_active() && unit.pace == Pace::Steady);
        let steady = steady.iter().map(|&at| at as usize).map(|at| at..at + 1);
        let fused = those(&|unit| unit.role == Role::Fused);
        let duplicates = those(&|unit| matches!(unit.role, Role::Duplicate { .. }));
        if let Some(profile) = &settings.profile {
            profile.add(Count::FusedUnits, fused.len());
            profile.add(Count::DuplicateUnits, duplicates.len());
        }
        Ok(Self {
            block_size: settings.block_size,
            size: layout.size,
            controls: def.controls.len(),
            controls_at: layout.controls_at,
            early: those(&|unit| unit.is_active() && unit.early),
            late: those(&|unit| unit.is_active() && !unit.early),
            fused_away: those(&|unit| unit.role == Role::FusedAway),
            duplicates,
            finishers: those(&|unit| unit.kernel.finishes),
            steady: steady
                .map(|unit| Step::new(&def.name, &starts, unit, SimdLevel::SCALAR, settings))
                .collect(),
            accesses: AccessSet::new(&units, &layout, def.controls.len()),
            control: ControlProgram::new(&def.name, &units, &layout, &starts, settings),
            fast: program(&units, false)?,
            seeded: units.iter().any(Unit::draws_in_blocks).then(|| program(&units, true)).transpose()?,
            exact: has_exact_program.then(|| program(&unfused, true)).transpose()?,
            can_turn_exact: fused.iter().all(|&unit| !units[unit as usize].kernel.finishes),
            cost: AtomicU32::new(0),
            template: layout.template.into(),
            units: starts,
        })
    }

    /// What a block of one of its voices took when it was last timed. Offline on one thread, none ever is.
    pub fn cost(&self) -> Duration {
        Duration::from_nanos(self.cost.load(Relaxed).into())
    }

    /// The place among `units` of the UGen with this index in the def file. A fused unit comes before its namesake.
    pub(crate) fn place_of(&self, index: usize) -> Option<usize> {
        let place = self.units.partition_point(|unit| unit.index as usize <= index).checked_sub(1)?;
        (self.units[place].index as usize == index).then_some(place)
    }

    pub(crate) fn has_exact_program(&self) -> bool {
        self.exact.is_some()
    }

    #[inline]
    pub(crate) fn program(&self, seeded: bool, exact: bool) -> &Program {
        let seeded = self.seeded.as_ref().filter(|_| seeded);
        self.exact.as_ref().filter(|_| exact).or(seeded).unwrap_or(&self.fast)
    }
}
