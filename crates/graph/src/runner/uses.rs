//! The buses and buffers that a voice uses in this block.

use linac_unit::{Mapping, World};

use crate::plan::footprint::{Space, Use};
use crate::voice::{ANY, Handle};

/// Visits each of them, with `None` for a number that could be any. Audio buses are named by their versions.
#[inline(always)]
pub fn each_use(voice: Handle, mut visit: impl FnMut(Space, Option<usize>, Use)) {
    let header = &voice.body().header;
    let named = |space, number: u32| match header.renamed.get().find(number as usize) {
        Some(version) if space == Space::AudioBuses => Some(version),
        _ => Some(number as usize),
    };
    for (claim, first) in voice.plan().footprint.claims.iter().zip(voice.firsts()) {
        match first.get() {
            ANY => visit(claim.space, None, claim.how),
            first => {
                for number in first..first + claim.count {
                    visit(claim.space, named(claim.space, number), claim.how);
                }
            }
        }
    }
    for mapping in if header.mapped.get() > 0 { voice.controls().1 } else { &[] } {
        let (space, bus) = match mapping.get() {
            Mapping::None => continue,
            Mapping::Control(bus) => (Space::ControlBuses, bus),
            Mapping::Audio(bus) => (Space::AudioBuses, bus),
        };
        visit(space, named(space, bus), Use::Read);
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
