//! Generated from the UGens' declarations by `make generate`: envelopes.

use crate::graph::ugens::*;

ugen! {
    /// A straight line.
    Line: ar|kr, (start, end, dur) -> Fixed(1);
    /// The first value.
    start: One = 0.0,
    /// The last value.
    end: One = 1.0,
    /// The seconds between them.
    dur: One = 1.0,
    /// What happens at the end.
    done_action: One = 0.0,
}

ugen! {
    /// Rises, holds and falls in straight lines.
    Linen: kr, (gate) -> Fixed(1);
    /// Starts the attack as it rises, and the release as it falls.
    gate: One = 1.0,
    /// The seconds to rise.
    attack_time: One = 0.01,
    /// The level to hold.
    sus_level: One = 1.0,
    /// The seconds to fall.
    release_time: One = 1.0,
    /// What happens at the end.
    done_action: One = 0.0,
}

ugen! {
    /// An exponential line.
    XLine: ar|kr, (start, end, dur) -> Fixed(1);
    /// The first value, which must not be 0.
    start: One = 1.0,
    /// The last value, of the same sign.
    end: One = 2.0,
    /// The seconds between them.
    dur: One = 1.0,
    /// What happens at the end.
    done_action: One = 0.0,
}
