//! For tests: holding what a unit touches against what its voice has declared, on which the scheduler relies.

use std::ptr::NonNull;

use linac_unit::raw::{Header, Touch};

use crate::compile::access::{Space, Use};
use crate::voice::Handle;

/// Whether the voice may touch this.
pub fn check(synth: NonNull<Header>, touch: Touch) -> bool {
    let voice = Handle::of(synth);
    let accesses = &voice.plan().accesses;
    let (space, number, uses): (_, _, &[Use]) = match touch {
        Touch::AudioBus(bus) => (Space::AudioBuses, bus, &[Use::Read, Use::Change]),
        Touch::AudioSum(bus) => (Space::AudioBuses, bus, &[Use::Add]),
        Touch::ControlBus(bus) => (Space::ControlBuses, bus, &[Use::Read, Use::Change]),
        Touch::Buffer(buffer) => (Space::Buffers, buffer, &[Use::Read, Use::Change]),
        Touch::Generator if voice.body().header.starting.get() => {
            return accesses.draws_at_start || accesses.unknown;
        }
        Touch::Generator => return accesses.draws || accesses.unknown,
    };
    // Before its first turn only the early units run, and nothing has been looked up.
    let mut is_declared = accesses.unknown || !voice.is_started();
    voice.each_access(|access| {
        let covers = access.numbers.is_none_or(|numbers| numbers.contains(&number));
        is_declared |= access.space == space && covers && uses.contains(&access.how);
    });
    is_declared
}
