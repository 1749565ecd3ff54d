//! The spare audio buses, which hold partial sums and the versions of a bus that is used in turns.

use linac_dsp::{Lanes, Level, MAX_LANES, at_level};
use linac_unit::frame::Renamed;
use linac_unit::{AudioBus, Block, USUAL_BLOCK, World};

use super::batch::Batch;

/// Which spare buses the queued batches use.
pub struct Spares {
    used: usize,
    /// The present version of the buses that have been cleared.
    pub version: Renamed,
}

/// The other half of the spares is kept for partial sums.
const FOR_VERSIONS: usize = World::SPARE_BUSES / 2;

impl Spares {
    pub fn new() -> Self {
        Self { used: 0, version: Renamed::default() }
    }

    /// The first of `count` spare buses.
    #[inline]
    pub fn take(&mut self, count: usize, world: &World) -> Option<usize> {
        let first = world.settings().audio_buses + self.used;
        self.used = Some(self.used + count).filter(|&used| used <= World::SPARE_BUSES)?;
        Some(first)
    }

    /// Starts a new version of buses that have been cleared, so that later voices need not wait for earlier ones.
    pub fn renew(&mut self, first: usize, count: usize, world: &World) {
        let (old, renamed) = (self.version, Renamed { first: first as u32, count: count as u32, to: 0 });
        if (old.count == 0 || renamed == Renamed { to: 0, ..old })
            && count > 0
            && self.used + count <= FOR_VERSIONS
            && let Some(to) = self.take(count, world)
        {
            self.version = Renamed { to: to as u32, ..renamed };
        }
    }

    /// Gets them ready for the batches to run: all are unwritten, and so silent.
    pub fn prepare(&self, world: &World) {
        let first = world.settings().audio_buses;
        (first..first + self.used).filter_map(|bus| world.any_audio_bus(bus)).for_each(AudioBus::forget);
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
        (self.used, self.version) = (0, Renamed::default());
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
        Level::SCALAR
    };
    at_level!(level, add_sums(batches: &[Batch], world: &World));
}

#[inline(always)]
fn add_sums<L: Lanes>(batches: &[Batch], world: &World) {
    for &sum in batches.iter().flat_map(Batch::sums) {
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
