//! The spare audio buses, which hold partial sums and the versions of a bus that is used in turns.

use linac_dsp::{Lanes, MAX_LANES, SimdLevel, at_level};
use linac_unit::frame::Renamed;
use linac_unit::{AudioBus, Block, USUAL_BLOCK, World};

use super::batch::Batch;

/// Which spare buses the queued batches use.
pub struct Spares {
    versions: usize,
    sums: usize,
    /// The present version of the buses that have been cleared.
    version: Renamed,
    /// Whether no voice has used that yet.
    is_fresh: bool,
    /// Whether versions may leave gaps.
    has_room: bool,
    /// The block in which they were last prepared.
    block: Option<i32>,
}

/// With more versions than this, the gaps between them are closed.
const ROOMY: usize = World::VERSION_BUSES * 7 / 8;

impl Spares {
    pub fn new() -> Self {
        Self {
            versions: 0,
            sums: 0,
            version: Renamed::default(),
            is_fresh: false,
            has_room: true,
            block: None,
        }
    }

    /// A bus for a partial sum.
    #[inline]
    pub fn take_sum(&mut self, world: &World) -> Option<usize> {
        let bus = first_sum(world) + self.sums;
        self.sums = Some(self.sums + 1).filter(|&sums| sums <= World::SUM_BUSES)?;
        Some(bus)
    }

    /// Starts a new version of buses that have been cleared, so that later voices need not wait for earlier ones.
    pub fn renew(&mut self, first: usize, count: usize, world: &World) {
        let (old, renamed) = (self.version, Renamed { first: first as u32, count: count as u32, to: 0 });
        if (old.count == 0 || renamed == Renamed { to: 0, ..old })
            && count > 0
            && self.versions + count <= World::VERSION_BUSES
        {
            self.version = Renamed { to: (world.settings().audio_buses + self.versions) as u32, ..renamed };
            (self.versions, self.is_fresh) = (self.versions + count, true);
        }
    }

    /// The version for the next voice, which had `before`. It keeps that if it can, so that its buses stay in one cache
    /// when earlier voices go.
    #[inline(always)]
    pub fn version_for(&mut self, before: Renamed) -> Renamed {
        if std::mem::take(&mut self.is_fresh)
            && self.has_room
            && before.to > self.version.to
            && (before.first, before.count) == (self.version.first, self.version.count)
        {
            self.versions += (before.to - self.version.to) as usize;
            self.version = before;
        }
        self.version
    }

    /// Whether gaps may have left some voices without a version of their own.
    pub fn is_cramped(&self) -> bool {
        self.has_room && self.versions > ROOMY
    }

    /// Gets them ready for the batches to run: all are unwritten, and so silent.
    pub fn prepare(&mut self, world: &World) {
        let forget = |first: usize, count: usize| {
            (first..first + count).filter_map(|bus| world.any_audio_bus(bus)).for_each(AudioBus::forget);
        };
        forget(world.settings().audio_buses, self.versions);
        // Nothing reads a sum of an earlier block, and those are best left in the caches that they are in.
        if self.block.replace(world.block()) == self.block {
            forget(first_sum(world), self.sums);
        }
    }

    /// Puts the last version in the real buses.
    pub fn settle(&self, world: &World) {
        for (bus, spare) in pairs(self.version, world) {
            if spare.age() == 0 {
                bus.samples.copy_from(spare.samples)
            } else {
                bus.samples.fill(0.0)
            }
            bus.touch();
        }
    }

    /// Makes them all free again.
    pub fn clear(&mut self) {
        (self.has_room, self.is_fresh) = (self.versions <= ROOMY, false);
        (self.versions, self.sums, self.version) = (0, 0, Renamed::default());
    }
}

fn first_sum(world: &World) -> usize {
    world.settings().audio_buses + World::VERSION_BUSES
}

/// Gives each cache line of the partial sums of batches to a [hint](linac_dsp::cache).
#[inline(always)]
pub fn each_line(batches: &[Batch], world: &World, hint: impl Fn(*const u8) + Copy) {
    for sum in batches.iter().flat_map(Batch::own_sums) {
        let spares = (sum.to..sum.to + sum.count).filter_map(|bus| world.any_audio_bus(bus as usize));
        spares.for_each(|spare| spare.each_line(hint));
    }
}

/// Adds the partial sums of batches to their buses.
#[inline]
pub fn merge(batches: &[Batch], world: &World) {
    if batches.iter().all(|batch| batch.sums().is_empty()) {
        return;
    }
    let level = if world.settings().block_size.is_multiple_of(MAX_LANES) {
        world.settings().level
    } else {
        SimdLevel::SCALAR
    };
    at_level!(level, add_sums(batches: &[Batch], world: &World));
}

#[inline(always)]
fn add_sums<L: Lanes>(batches: &[Batch], world: &World) {
    for &sum in batches.iter().flat_map(Batch::own_sums) {
        for (bus, spare) in pairs(sum, world).filter(|(_, spare)| spare.age() == 0) {
            if !bus.touch() {
                bus.samples.copy_from(spare.samples);
            } else if L::COUNT > 1 && bus.samples.len() == USUAL_BLOCK {
                Block::<L>::load(bus.samples).plus(spare.samples).store(bus.samples);
            } else {
                bus.samples.fill_vectors(
                    #[inline(always)]
                    |at| bus.samples.load::<L>(at) + spare.samples.load(at),
                );
            }
        }
    }
}

/// Each bus, with the spare that stands in for it.
#[inline(always)]
fn pairs(renamed: Renamed, world: &World) -> impl Iterator<Item = (AudioBus<'_>, AudioBus<'_>)> {
    let bus = move |first: u32, within: u32| world.any_audio_bus((first + within) as usize);
    (0..renamed.count).filter_map(move |within| bus(renamed.first, within).zip(bus(renamed.to, within)))
}
