//! Generated from the UGens' declarations by `make generate`: buses.

use crate::graph::ugens::*;

ugen! {
    /// Reads buses. An audio bus is silent unless it has been written earlier in this block.
    In: ar|kr, (bus) -> Chosen(1);
    /// The first bus.
    bus: One = 0.0,
}

ugen! {
    /// Reads audio buses that may be written later in the block, and then gives the last block's samples.
    InFeedback: ar, (bus) -> Chosen(1);
    /// The first bus.
    bus: One = 0.0,
}

ugen! {
    /// Gives the value of control buses only in blocks in which they are set.
    InTrig: kr, (bus) -> Chosen(1);
    /// The first bus.
    bus: One = 0.0,
}

ugen! {
    /// Reads control buses, and smooths them.
    LagIn: kr, (bus) -> Chosen(1);
    /// The first bus.
    bus: One = 0.0,
    /// The seconds to settle within 60 dB.
    lag: One = 0.1,
}

ugen! {
    /// What the synth's `LocalOut` wrote in the last block.
    LocalIn: ar|kr, (default) -> PerElement;
    /// Each channel's value until something has been written.
    default: Spread,
}

ugen! {
    /// Feeds signals back to the synth's `LocalIn`.
    LocalOut: ar|kr, (channels) -> Fixed(0);
    /// The signals, as many as `LocalIn` has channels.
    channels: AudioSpread,
}

ugen! {
    /// Adds signals to buses, delayed so that they begin on the very sample of the synth's timed start.
    OffsetOut: ar, (bus, channels) -> Fixed(0);
    /// The first bus.
    bus: One,
    /// The signals.
    channels: AudioSpread,
}

ugen! {
    /// Adds signals to buses.
    Out: ar|kr, (bus, channels) -> Fixed(0);
    /// The first bus.
    bus: One,
    /// The signals.
    channels: AudioSpread,
}

ugen! {
    /// Overwrites buses.
    ReplaceOut: ar|kr, (bus, channels) -> Fixed(0);
    /// The first bus.
    bus: One,
    /// The signals.
    channels: AudioSpread,
}

ugen! {
    /// Reads the controls that a server inside sclang shares with it. A server of its own has none, and gives zeros.
    SharedIn: kr, (bus) -> Chosen(1);
    /// The first control.
    bus: One = 0.0,
}

ugen! {
    /// Writes the controls that a server inside sclang shares with it. A server of its own has none.
    SharedOut: kr, (bus, channels) -> Fixed(0);
    /// The first control.
    bus: One,
    /// The signals.
    channels: AudioSpread,
}

ugen! {
    /// Crossfades buses with signals.
    XOut: ar|kr, (bus, xfade, channels) -> Fixed(0);
    /// The first bus.
    bus: One,
    /// From 0 for what the bus holds to 1 for the signals.
    xfade: One,
    /// The signals.
    channels: AudioSpread,
}
