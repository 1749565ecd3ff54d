//! The steps of a block, and the wires between them.

use std::collections::BTreeSet;
use std::ops::Range;

use linac_dsp::{MAX_LANES, SimdLevel};
use linac_unit::frame::{Batch, Port, Site};
use linac_unit::{Mode, Rate, Settings};

use super::groups::{self, Group};
use super::layout::Layout;
use super::units::{Source, Unit};
use super::{order, strands, wires};
use crate::{Error, MAX_SEATS, SCRATCH_BYTES};

const CACHE_LINE: usize = 64;
/// The wires of a batch should fit in this many bytes of cache.
const BATCH_BYTES: usize = 512 << 10;
/// The share of the nearest cache that wires may have.
const NEAR_BYTES: usize = 20 << 10;

/// One call of a kernel. It is small, for lone voices go through thousands that are not in the cache.
pub struct Step {
    pub drive: fn(&Batch),
    sites: Range<u32>,
    /// How many samples each unit computes.
    len: u32,
    /// How many steps from this one on come before the next crowd: one whose units run in the lanes of vectors, and so
    /// gain from company.
    pub before_crowd: u32,
}

impl Step {
    /// The step of some of `all` sites.
    pub fn new(all: &[Site], sites: Range<usize>, level: SimdLevel, len: usize) -> Self {
        let unit = &all[sites.start];
        Self {
            drive: (unit.kernel.drive)(level, &all[sites.clone()], len),
            sites: sites.start as u32..sites.end as u32,
            len: len as u32,
            before_crowd: u32::from(!unit.kernel.crowds || level == SimdLevel::SCALAR),
        }
    }

    /// The step of one of its sites.
    pub fn of_site(&self, site: usize) -> Self {
        Self { sites: site as u32..site as u32 + 1, ..*self }
    }

    #[inline(always)]
    pub fn sites(&self) -> Range<usize> {
        self.sites.start as usize..self.sites.end as usize
    }

    /// How many samples each unit computes.
    #[inline(always)]
    pub fn samples(&self) -> usize {
        self.len as usize
    }
}

/// A run of steps that can run at once with others, if each thread has wires of its own.
pub struct Strand {
    pub steps: Range<usize>,
    /// The offsets of the wires that it reads from earlier steps.
    pub reads: Box<[u32]>,
    /// Those of the wires that later steps read from it.
    pub writes: Box<[u32]>,
}

impl Strand {
    fn new(all: &[Step], steps: Range<usize>, sites: &[Site]) -> Self {
        let first_site = |step: usize| all[..step].last().map_or(0, |before| before.sites().end);
        let (first, end) = (first_site(steps.start), first_site(steps.end));
        let wires = |readers: Range<usize>, writers: Range<usize>| {
            // Of the sites that have no step, only demand units ever run.
            let running = readers.filter(|&at| at < first_site(all.len()) || sites[at].rate == Rate::Demand);
            let inputs = running.flat_map(|at| &sites[at].inputs);
            let crossing = inputs.filter(|port| port.is_wire && writers.contains(&(port.source as usize)));
            crossing.map(|port| port.offset).collect::<BTreeSet<_>>().into_iter().collect()
        };
        Self { steps, reads: wires(first..end, 0..first), writes: wires(end..sites.len(), first..end) }
    }
}

/// All that a voice does in a block. What every block needs comes first, in one cache line.
#[repr(C, align(64))]
pub struct Schedule {
    /// Every unit: those of the steps, and then the rest.
    pub sites: Box<[Site]>,
    pub steps: Box<[Step]>,
    /// The steps from the first that draws seeded numbers to the last. They run voice by voice.
    pub draws: Range<usize>,
    /// The bytes between the wires of one voice and the next.
    pub stride: usize,
    /// The first step after the last crowd, or 0 if there is none.
    pub tail: usize,
    /// One after another.
    pub strands: Box<[Strand]>,
    /// The place of each site among its plan's `starts`.
    pub order: Box<[usize]>,
    /// A guess at what a voice costs, where a simple unit of audio rate weighs 4.
    pub weight: usize,
    /// The most voices in a batch.
    pub seats: usize,
    /// Whether it adds to buses only in its tail.
    pub adds_last: bool,
    /// The same for defs with the same crowds, which gain most from running on one thread.
    pub kin: u32,
}

impl Schedule {
    pub(super) fn new(
        units: &[Unit],
        layout: &Layout,
        settings: &Settings,
        seeded: bool,
    ) -> Result<Self, Error> {
        let vertices = order::vertices(units, settings, seeded);
        let mut groups =
            if settings.batching { groups::gather(units, &vertices) } else { groups::singly(&vertices) };
        let draws = |group: &Group| seeded && group.draws;
        let wanted = if settings.batching && !groups.iter().any(draws) { settings.threads } else { 1 };
        let strands = strands::divide(&mut groups, units, wanted);
        groups.retain(|group| !group.units.is_empty());
        let first_of = |phase| groups.partition_point(|group| group.phase < phase);
        let (wires, wire_count) = wires::hand_out(units, &groups);
        let wire_bytes = (settings.block_size * size_of::<f32>()).next_multiple_of(CACHE_LINE);
        // An odd number of lines keeps the same wire of different voices in different sets of the cache.
        let stride = (wire_count * wire_bytes) | CACHE_LINE;
        if stride > SCRATCH_BYTES {
            return Err(Error::TooLarge {
                limit: SCRATCH_BYTES / wire_bytes - 1,
                what: "audio wires at once",
            });
        }

        let running = groups.iter().flat_map(|group| group.units.iter().copied());
        let order: Vec<_> = running.chain((0..units.len()).filter(|&unit| !units[unit].runs())).collect();
        let mut site_of = vec![0; units.len()];
        order.iter().enumerate().for_each(|(site, &unit)| site_of[unit] = site as u32);
        let port = |source| match (source, layout.slot_port(units, source)) {
            (Source::Output { unit, output }, slot) => {
                let port = Port { source: site_of[unit], ..slot };
                let wire = wires[unit].get(output);
                wire.map_or(port, |wire| Port { offset: (wire * wire_bytes) as u32, is_wire: true, ..port })
            }
            (Source::Constant(_), slot) => slot,
        };

        let first_draw = groups.iter().position(draws).unwrap_or(0);
        let sites: Box<[_]> = order.iter().map(|&unit| layout.site(units, unit, port)).collect();
        let steps = steps(&sites, &groups, settings);
        let tail = steps.iter().rposition(|step| step.before_crowd == 0).map_or(0, |last| last + 1);
        let adds = |&unit: &usize| units[unit].effects.accesses.iter().any(|access| access.mode == Mode::Add);
        let strand = |phase| Strand::new(&steps, first_of(phase)..first_of(phase + 1), &sites);
        Ok(Self {
            order: order.into(),
            strands: (1..=strands).map(strand).collect(),
            tail,
            kin: kin(&steps, &sites),
            adds_last: !groups[..tail].iter().flat_map(|group| &group.units).any(adds),
            steps,
            sites,
            draws: first_draw..groups.iter().rposition(draws).map_or(0, |last| last + 1),
            stride,
            weight: units.iter().filter(|unit| unit.runs()).map(strands::weight).sum(),
            seats: (BATCH_BYTES / stride).clamp(1, seats_wanted(units, stride)),
        })
    }
}

/// Batches of heavy voices are small, so that there are enough of them to share among threads. Unless it has lanes to
/// fill, a batch keeps its wires in the nearest cache.
fn seats_wanted(units: &[Unit], stride: usize) -> usize {
    let any = |test: fn(&Unit) -> bool| units.iter().any(test);
    if any(|unit| unit.effects.heavy) {
        2
    } else if any(|unit| unit.kernel.crowds && unit.rate == Rate::Audio) {
        MAX_SEATS
    } else {
        (NEAR_BYTES / stride).clamp(4, MAX_SEATS)
    }
}

/// A hash of the names of the crowds.
fn kin(steps: &[Step], sites: &[Site]) -> u32 {
    let crowds = steps.iter().filter(|step| step.before_crowd == 0);
    let letters = crowds.flat_map(|step| sites[step.sites().start].name.bytes());
    letters.fold(0, |hash, letter| linac_dsp::hash(hash ^ i32::from(letter))) as u32
}

fn steps(all: &[Site], groups: &[Group], settings: &Settings) -> Box<[Step]> {
    let wide = settings.block_size.is_multiple_of(MAX_LANES);
    let mut end = 0;
    let step = |group: &Group| {
        let (unit, sites) = (&all[end], end..end + group.units.len());
        end = sites.end;
        let level = if wide && unit.rate == Rate::Audio { settings.level } else { SimdLevel::SCALAR };
        Step::new(all, sites, level, if unit.rate == Rate::Audio { settings.block_size } else { 1 })
    };
    let mut steps: Box<[_]> = groups.iter().map(step).collect();
    for at in (1..steps.len()).rev() {
        steps[at - 1].before_crowd *= 1 + steps[at].before_crowd;
    }
    steps
}
