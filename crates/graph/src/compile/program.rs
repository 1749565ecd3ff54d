//! The steps that a voice takes in every block, and the wires between them.

use std::ops::Range;
use std::sync::Arc;
use std::sync::atomic::AtomicU64;

use linac_dsp::cache::LINE;
use linac_dsp::{MAX_LANES, SimdLevel};
use linac_unit::raw::{Call, Port, UnitLayout};
use linac_unit::{Rate, Settings, Timer};

use super::layout::Layout;
use super::resolve::{Pace, Role, Source, Unit};
use super::steps::{self, Draft, MANY_INPUTS};
use super::{dependencies, partitions, wires};
use crate::{Error, MAX_BATCH};

/// The wires of a batch should fit in this many bytes of the second cache.
pub(crate) const BATCH_BYTES: usize = 512 << 10;
/// The share of the first cache that wires may have.
const NEAR_BYTES: usize = 20 << 10;
/// A larger voice has runs of like units, whose states the processor fetches ahead by itself.
const SMALL_VOICE: usize = 8 << 10;

/// One call of a kernel, for like units in all the voices of a batch.
pub struct Step {
    pub drive: fn(&Call),
    units: Range<u32>,
    /// How many samples each unit computes.
    pub samples: usize,
    /// Where its time is summed up, if there is a profile.
    pub timer: Option<Arc<Timer>>,
}

impl Step {
    /// The step of some of `all` units.
    pub fn new(
        def: &str,
        all: &[UnitLayout],
        units: Range<usize>,
        level: SimdLevel,
        settings: &Settings,
    ) -> Self {
        let unit = &all[units.start];
        let samples = if unit.rate == Rate::Audio { settings.block_size } else { 1 };
        Self {
            drive: (unit.kernel.drive)(level, &all[units.clone()], samples),
            units: units.start as u32..units.end as u32,
            samples,
            timer: settings.profile.as_ref().map(|profile| profile.timer(def, unit.name, unit.rate)),
        }
    }

    #[inline(always)]
    pub fn units(&self) -> Range<usize> {
        self.units.start as usize..self.units.end as usize
    }
}

/// All that a voice does in every block. What a lone voice needs comes first, in one cache line.
#[repr(C, align(64))]
pub struct Program {
    /// The units of the steps, and then the demand units.
    pub units: Box<[UnitLayout]>,
    pub steps: Box<[Step]>,
    /// The steps from the first that draws seeded numbers to the last. They run voice by voice.
    pub draws: Range<u32>,
    /// Whether its plan has skippable units, which run before it.
    pub has_control_program: bool,
    /// The bytes of a voice that are worth fetching ahead when thousands of voices outgrow the caches.
    pub prefetched: usize,
    /// The bytes between the wires of one voice and the next.
    pub stride: usize,
    /// A guess at what a voice costs, where a simple unit of audio rate weighs 4.
    pub weight: usize,
    /// The most voices in a batch.
    pub batch_size: usize,
    /// The serial number of the last batch that a scheduler opened for it.
    pub last_batch: AtomicU64,
    /// Where each of its [`partitions`] begins among the steps, and then the tail. It is empty if there are none.
    pub borders: Box<[usize]>,
}

impl Program {
    pub(super) fn new(
        def: &str,
        all: &[Unit],
        layout: &Layout,
        starts: &[UnitLayout],
        settings: &Settings,
        seeded: bool,
    ) -> Result<Self, Error> {
        let vertices = dependencies::vertices(all, settings, seeded);
        let whole = if settings.batching { steps::gather(all, &vertices) } else { steps::singly(&vertices) };
        let wire_bytes = (settings.block_size * size_of::<f32>()).next_multiple_of(LINE);
        // An odd number of lines keeps the same wire of different voices in different sets of the cache.
        let stride_of = |drafts: &[Draft]| (wires::hand_out(all, drafts).1 * wire_bytes) | LINE;
        let stride = stride_of(&whole);
        if stride > settings.wire_bytes {
            return Err(Error::TooLarge {
                limit: (settings.wire_bytes / wire_bytes).saturating_sub(1),
                what: "audio wires at once",
            });
        }
        // Batches decide the order in which sums are rounded, so their size must not depend on the partitions.
        let batch_size = (BATCH_BYTES / stride).clamp(1, best_batch_size(all, &whole, stride));
        let draws = |draft: &Draft| seeded && draft.draws;
        let threads = if settings.batching && !whole.iter().any(draws) { settings.threads } else { 1 };
        let (mut drafts, partitions) = partitions::divide(&whole, all, threads)
            .filter(|(divided, _)| stride_of(divided) * batch_size <= settings.wire_bytes)
            .unwrap_or((whole, 0));
        drafts.retain(|draft| !draft.units.is_empty());
        let (wires, wire_count) = wires::hand_out(all, &drafts);

        let running = drafts.iter().flat_map(|draft| draft.units.iter().copied());
        let order: Vec<_> =
            running.chain((0..all.len()).filter(|&at| all[at].pace == Pace::OnDemand)).collect();
        let mut place_of = vec![Port::NO_SOURCE; all.len()];
        order.iter().enumerate().for_each(|(place, &unit)| place_of[unit] = place as u32);
        let port = |source| match (source, layout.slot_port(all, source)) {
            (Source::Output { unit, output }, slot) => {
                let port = Port { source: place_of[unit], ..slot };
                let wire = wires[unit].get(output);
                wire.map_or(port, |wire| Port { offset: (wire * wire_bytes) as u32, is_wire: true, ..port })
            }
            (Source::Constant(_), slot) => slot,
        };
        let has_only_slots = |unit: &Unit| {
            unit.rate < Rate::Audio && unit.feeders().all(|feeder| all[feeder].rate < Rate::Audio)
        };
        let lay_out = |&at: &usize| {
            if has_only_slots(&all[at]) { starts[at].clone() } else { layout.with_ports(all, at, port) }
        };
        let units: Box<[_]> = order.iter().map(lay_out).collect();

        let steps = steps(def, &units, &drafts, settings);
        let border = |section| drafts.partition_point(|draft| draft.section <= section);
        Ok(Self {
            draws: drafts.iter().position(draws).unwrap_or(0) as u32
                ..drafts.iter().rposition(draws).map_or(0, |at| at as u32 + 1),
            has_control_program: all.iter().any(Unit::is_skippable),
            prefetched: if layout.size <= SMALL_VOICE { layout.size } else { 0 },
            weight: 2 + all.iter().filter(|unit| unit.runs()).map(weight).sum::<usize>(),
            last_batch: AtomicU64::new(0),
            borders: (0..=partitions).filter(|_| partitions > 0).map(border).collect(),
            batch_size,
            steps,
            units,
            stride: (wire_count * wire_bytes) | LINE,
        })
    }
}

/// A guess at what a unit costs. A batch of heavy voices fills a job by itself.
pub(super) fn weight(unit: &Unit) -> usize {
    match unit.rate {
        _ if unit.effects.heavy => 160,
        Rate::Audio if unit.runs_in_lanes() || unit.effects.allocates => 12,
        Rate::Audio if unit.role == Role::Fused => 4 + unit.inputs.len(),
        Rate::Audio if unit.inputs.len() > MANY_INPUTS => unit.inputs.len() / 2,
        Rate::Audio => 4,
        _ => 1,
    }
}

/// Batches of heavy voices are small, so that there are enough of them to share among threads. Others keep their wires
/// in the first cache, unless they need more voices to fill their lanes.
fn best_batch_size(units: &[Unit], drafts: &[Draft], stride: usize) -> usize {
    if units.iter().any(|unit| unit.runs() && unit.effects.heavy) {
        return 2;
    }
    let in_lanes = drafts
        .iter()
        .map(|draft| &draft.units)
        .filter(|it| it.first().is_some_and(|&it| units[it].runs_in_lanes()));
    let to_fill_lanes = in_lanes.map(|units| MAX_LANES.div_ceil(units.len()).next_power_of_two());
    to_fill_lanes.fold((NEAR_BYTES / stride).clamp(4, MAX_BATCH), usize::max)
}

fn steps(def: &str, units: &[UnitLayout], drafts: &[Draft], settings: &Settings) -> Box<[Step]> {
    let has_vectors = settings.block_size.is_multiple_of(MAX_LANES);
    let mut end = 0;
    let step = |draft: &Draft| {
        let first = end;
        end += draft.units.len();
        let level =
            if has_vectors && units[first].rate == Rate::Audio { settings.level } else { SimdLevel::SCALAR };
        Step::new(def, units, first..end, level, settings)
    };
    drafts.iter().map(step).collect()
}
