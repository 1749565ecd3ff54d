//! The buses and buffers that a voice uses in this block.

use std::ops::Range;

use linac_unit::{Mapping, World};

use crate::plan::footprint::{Space, Use};
use crate::voice::{ANY, Handle};

/// Visits each run of them, with `None` for numbers that could be any. Audio buses are named by their versions.
#[inline(always)]
pub fn each_use(voice: Handle, mut visit: impl FnMut(Space, Option<Range<usize>>, Use)) {
    let (header, claims) = (&voice.body().header, voice.plan().footprint.claims.iter().zip(voice.firsts()));
    let mappings = if header.mapped.get() > 0 { voice.controls().1 } else { &[] };
    let mapped = mappings.iter().filter_map(|mapping| match mapping.get() {
        Mapping::None => None,
        Mapping::Control(bus) => Some((Space::ControlBuses, bus, 1, Use::Read)),
        Mapping::Audio(bus) => Some((Space::AudioBuses, bus, 1, Use::Read)),
    });
    let claimed = claims.map(|(claim, first)| (claim.space, first.get(), claim.count, claim.how));
    for (space, first, count, how) in claimed.chain(mapped) {
        let renamed = if space == Space::AudioBuses { header.renamed.get() } else { Default::default() };
        if first == ANY {
            visit(space, None, how);
            continue;
        }
        let (mut first, end) = (first as usize, first as usize + count as usize);
        while first < end {
            let (version, border) = match renamed.find(first) {
                Some(version) => (version, (renamed.first + renamed.count) as usize),
                None => (first, Some(renamed.first as usize).filter(|&border| border > first).unwrap_or(end)),
            };
            let count = border.min(end) - first;
            visit(space, Some(version..version + count), how);
            first += count;
        }
    }
}

/// Whether two voices use the same things in the same way. Once draws are seeded, one that starts has no twin.
#[inline(always)]
pub fn are_twins(one: Handle, other: Handle, world: &World) -> bool {
    let is_simple =
        |voice: Handle| (voice.is_started() || !world.seeded.get()) && voice.body().header.mapped.get() == 0;
    std::ptr::eq(one.plan(), other.plan())
        && is_simple(one)
        && is_simple(other)
        && one.plan().footprint.clears.is_none()
        && one.firsts().iter().zip(other.firsts()).all(|(first, second)| first == second)
}
