//! Compiling a def.
//!
//! [`units`] picks each UGen's form, [`fusion`] has one unit stand in for several, and [`layout`] gives each its place
//! in a voice. [`order`] finds what must run before what, [`groups`] gathers like units into steps, and [`schedule`]
//! hands out the wires. In a wide def, [`strands`] finds steps that can run at once. [`footprint`] sums up what a voice
//! shares with others.

pub(crate) mod footprint;
mod fusion;
mod groups;
mod layout;
mod order;
pub(crate) mod schedule;
mod strands;
mod units;
mod wires;

use std::sync::atomic::{AtomicU32, AtomicU64, Ordering::Relaxed};
use std::time::Duration;

use linac_dsp::SimdLevel;
use linac_synthdef::SynthDef;
use linac_unit::frame::Site;
use linac_unit::{Registry, Settings};

use crate::Error;
use footprint::Footprint;
use layout::Layout;
use schedule::{Schedule, Step};
use units::{Part, Unit};

/// A def, ready to run on servers with the settings that it was compiled for.
pub struct Plan {
    pub(crate) block_size: usize,
    /// The bytes of a voice.
    pub(crate) size: usize,
    pub(crate) controls: usize,
    pub(crate) controls_at: usize,
    /// What follows the header in a new voice, up to the states.
    pub(crate) template: Box<[u32]>,
    /// The units in file order, with a slot for every output.
    pub(crate) starts: Box<[Site]>,
    /// The units that a fused one has made needless. They are in none of the next lists.
    pub(crate) idle: Box<[u32]>,
    /// All the others.
    pub(crate) active: Box<[u32]>,
    /// The units that can start before their synth's turn, as they depend on nothing but its controls.
    pub(crate) early: Box<[u32]>,
    /// The other units.
    pub(crate) late: Box<[u32]>,
    /// The units that do something when their synth is removed.
    pub(crate) finishers: Box<[u32]>,
    /// Steps over `starts` that need to run only when a control changes.
    pub(crate) steady: Box<[Step]>,
    pub(crate) footprint: Footprint,
    schedule: Schedule,
    /// The schedule that keeps draws in file order, if that is another.
    seeded_schedule: Option<Schedule>,
    /// The serial number of the last batch that a runner opened for it.
    pub(crate) last_batch: AtomicU64,
    /// The nanoseconds that a voice took when a runner last looked.
    pub(crate) cost: AtomicU32,
}

impl Plan {
    /// Compiles a def.
    pub fn compile(def: &SynthDef, registry: &Registry, settings: &Settings) -> Result<Self, Error> {
        def.check()?;
        let mut units = units::resolve(def, registry, settings)?;
        if let Some(fuser) = registry.fuser.filter(|_| settings.batching) {
            units = fusion::apply(units, fuser, settings);
        }
        let layout = Layout::new(def, &units)?;
        let schedule = |seeded| Schedule::new(&units, &layout, settings, seeded);
        let those = |test: fn(&Unit) -> bool| -> Box<[u32]> {
            (0..units.len() as u32).filter(|&index| test(&units[index as usize])).collect()
        };
        let starts: Box<[_]> = (0..units.len()).map(|index| layout.start_site(&units, index)).collect();
        let steady = (0..units.len()).filter(|&at| units[at].steady);
        let has_draws = units.iter().any(|unit| unit.effects.draws);
        Ok(Self {
            block_size: settings.block_size,
            size: layout.size,
            controls: def.controls.len(),
            controls_at: layout.controls_at,
            idle: those(|unit| unit.part == Part::None),
            active: those(|unit| unit.part != Part::None),
            early: those(|unit| unit.early),
            late: those(|unit| unit.part != Part::None && !unit.early),
            finishers: those(|unit| unit.part != Part::None && unit.kernel.finishes),
            steady: steady.map(|at| Step::new(&starts, at..at + 1, SimdLevel::SCALAR, 1)).collect(),
            starts,
            footprint: Footprint::new(&units, &layout),
            schedule: schedule(false)?,
            seeded_schedule: has_draws.then(|| schedule(true)).transpose()?,
            template: layout.template.into(),
            last_batch: AtomicU64::new(0),
            cost: AtomicU32::new(0),
        })
    }

    /// What a block of one of its voices took when a runner last looked. Offline on one thread, none ever does.
    pub fn cost(&self) -> Duration {
        Duration::from_nanos(self.cost.load(Relaxed).into())
    }

    /// The place among `starts` of the UGen with this index in the def file. A fused unit comes before its namesake.
    pub(crate) fn place_of(&self, index: usize) -> Option<usize> {
        let place = self.starts.partition_point(|site| site.index as usize <= index).checked_sub(1)?;
        (self.starts[place].index as usize == index).then_some(place)
    }

    #[inline]
    pub(crate) fn schedule(&self, seeded: bool) -> &Schedule {
        self.seeded_schedule.as_ref().filter(|_| seeded).unwrap_or(&self.schedule)
    }
}
