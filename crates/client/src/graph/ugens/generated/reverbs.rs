//! Generated from the UGens' declarations by `make generate`: reverbs.

use crate::graph::ugens::*;

ugen! {
    /// A reverb of one channel.
    FreeVerb: ar, (input) -> Fixed(1);
    /// The signal.
    input: Audio,
    /// From 0 for dry to 1 for wet.
    mix: One = 0.33,
    /// The size, from 0 to 1.
    room: One = 0.5,
    /// How quickly highs die, from 0 to 1.
    damp: One = 0.5,
}

ugen! {
    /// A reverb of two channels.
    FreeVerb2: ar, (input, in2) -> Fixed(2);
    /// The left signal.
    input: Audio,
    /// The right signal.
    in2: One,
    /// From 0 for dry to 1 for wet.
    mix: One = 0.33,
    /// The size, from 0 to 1.
    room: One = 0.5,
    /// How quickly highs die, from 0 to 1.
    damp: One = 0.5,
}

ugen! {
    /// A reverb from one channel to two.
    GVerb: ar, (input) -> Fixed(2);
    /// The signal.
    input: Audio,
    /// The size in metres, which should not grow.
    roomsize: One = 10.0,
    /// The seconds to fall by 60 dB.
    revtime: One = 3.0,
    /// How quickly highs die, from 0 to 1.
    damping: One = 0.5,
    /// How much of the signal's highs come in, from 0 to 1.
    inputbw: One = 0.5,
    /// How far the channels differ, read at the start.
    spread: One = 15.0,
    /// The gain of the signal.
    drylevel: One = 1.0,
    /// The gain of the early reflections.
    earlyreflevel: One = 0.7,
    /// The gain of the tail.
    taillevel: One = 0.5,
    /// The largest size, read at the start.
    maxroomsize: One = 300.0,
}
