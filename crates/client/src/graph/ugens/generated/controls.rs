//! Generated from the UGens' declarations by `make generate`: controls.

use crate::graph::ugens::*;

ugen! {
    /// The first sample of each block.
    A2K: kr, (input) -> Fixed(1);
    /// The signal.
    input: One = 0.0,
}

ugen! {
    /// Samples a block.
    BlockSize: ir, () -> Fixed(1);
}

ugen! {
    /// Seconds a block.
    ControlDur: ir, () -> Fixed(1);
}

ugen! {
    /// Blocks a second.
    ControlRate: ir, () -> Fixed(1);
}

ugen! {
    /// A constant signal.
    DC: ar|kr, (input) -> Fixed(1);
    /// The signal.
    input: One = 0.0,
}

ugen! {
    /// Ramps a control signal to audio rate.
    K2A: ar, (input) -> Fixed(1);
    /// The signal.
    input: One = 0.0,
}

ugen! {
    /// The synth's node id.
    NodeID: ir, () -> Fixed(1);
}

ugen! {
    /// The number of audio buses.
    NumAudioBuses: ir, () -> Fixed(1);
}

ugen! {
    /// The number of global buffers.
    NumBuffers: ir, () -> Fixed(1);
}

ugen! {
    /// The number of control buses.
    NumControlBuses: ir, () -> Fixed(1);
}

ugen! {
    /// The number of input channels.
    NumInputBuses: ir, () -> Fixed(1);
}

ugen! {
    /// The number of output channels.
    NumOutputBuses: ir, () -> Fixed(1);
}

ugen! {
    /// The number of synths.
    NumRunningSynths: kr|ir, () -> Fixed(1);
}

ugen! {
    /// The angle that 1 Hz turns in a sample.
    RadiansPerSample: ir, () -> Fixed(1);
}

ugen! {
    /// Seconds a sample.
    SampleDur: ir, () -> Fixed(1);
}

ugen! {
    /// Samples a second.
    SampleRate: ir, () -> Fixed(1);
}

ugen! {
    /// The fraction of a sample by which the synth's timed start lies beyond its sample.
    SubsampleOffset: ir, () -> Fixed(1);
}

ugen! {
    /// Turns control-rate triggers into single samples.
    T2A: ar, (input) -> Fixed(1);
    /// The trigger.
    input: One = 0.0,
    /// The sample of the block on which it falls.
    offset: One = 0.0,
}

ugen! {
    /// The highest trigger of each block.
    T2K: kr, (input) -> Fixed(1);
    /// The signal.
    input: One = 0.0,
}
