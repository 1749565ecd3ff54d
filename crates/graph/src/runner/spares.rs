//! The spare audio buses, which hold partial sums and the versions of a bus that is used in turns.

use linac_unit::frame::Renamed;
use linac_unit::{AudioBus, World};

/// Which spare buses are in use until the next flush.
#[derive(Default)]
pub struct Spares {
    used: usize,
    /// The present version of the buses that have been cleared.
    pub version: Renamed,
}

impl Spares {
    /// The first of `count` spare buses, which have not been written in this block.
    #[inline]
    pub fn take(&mut self, count: usize, world: &World) -> Option<usize> {
        let first = world.settings().audio_buses + self.used;
        self.used = Some(self.used + count).filter(|&used| used <= World::SPARE_BUSES)?;
        (first..first + count).filter_map(|bus| world.any_audio_bus(bus)).for_each(AudioBus::forget);
        Some(first)
    }

    /// Starts a new version of buses that have been cleared, so that later voices need not wait for earlier ones.
    pub fn renew(&mut self, first: usize, count: usize, world: &World) {
        let (old, renamed) = (self.version, Renamed { first: first as u32, count: count as u32, to: 0 });
        // Half of the spares are kept for partial sums.
        if (old.count == 0 || renamed == Renamed { to: 0, ..old })
            && self.used + count <= World::SPARE_BUSES / 2
            && let Some(to) = self.take(count, world)
        {
            self.version = Renamed { to: to as u32, ..renamed };
            for (_, spare) in pairs(self.version, world) {
                spare.samples.fill(0.0);
                spare.touch();
            }
        }
    }

    /// Puts the last version in the real buses, and makes all spares free again.
    pub fn settle(&mut self, world: &World) {
        for (bus, spare) in pairs(std::mem::take(self).version, world) {
            bus.samples.copy_from(spare.samples);
            bus.touch();
        }
    }
}

/// Adds partial sums to their buses.
pub fn merge(sums: &[Renamed], world: &World) {
    for &sum in sums {
        pairs(sum, world)
            .filter(|(_, spare)| spare.age() == 0)
            .for_each(|(bus, spare)| bus.mix(spare.samples));
    }
}

/// Each bus, with the spare that stands in for it.
fn pairs(renamed: Renamed, world: &World) -> impl Iterator<Item = (AudioBus<'_>, AudioBus<'_>)> {
    let bus = move |first: u32, within: u32| world.any_audio_bus((first + within) as usize);
    (0..renamed.count).filter_map(move |within| bus(renamed.first, within).zip(bus(renamed.to, within)))
}
