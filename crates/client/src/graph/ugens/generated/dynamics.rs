//! Generated from the UGens' declarations by `make generate`: dynamics.

use crate::graph::ugens::*;

ugen! {
    /// The level of a signal.
    Amplitude: ar|kr, (input) -> Fixed(1);
    /// The signal.
    input: One = 0.0,
    /// The seconds to close 20 dB of a rise.
    attack_time: One = 0.01,
    /// The seconds to close 20 dB of a fall.
    release_time: One = 0.01,
}

ugen! {
    /// A compressor, expander, limiter or gate.
    Compander: ar, (input) -> Fixed(1);
    /// The signal.
    input: One = 0.0,
    /// The signal whose level counts.
    control: One = 0.0,
    /// The level of the knee.
    thresh: One = 0.5,
    /// The slope below it, in dB a dB.
    slope_below: One = 1.0,
    /// The slope above it.
    slope_above: One = 1.0,
    /// The seconds to follow a rise.
    clamp_time: One = 0.01,
    /// The seconds to follow a fall.
    relax_time: One = 0.1,
}

ugen! {
    /// 1 once a signal that has sounded has been silent for a time.
    DetectSilence: ar|kr, (input) -> Fixed(1);
    /// The signal.
    input: One = 0.0,
    /// The level below which it counts as silent.
    amp: One = 0.0001,
    /// The seconds that it must stay so.
    time: One = 0.1,
    /// What happens then.
    done_action: One = 0.0,
}

ugen! {
    /// Keeps a signal's peaks at or below a level.
    Limiter: ar, (input) -> Fixed(1);
    /// The signal.
    input: One = 0.0,
    /// The peak level of the output.
    level: One = 1.0,
    /// The seconds to look ahead, read at the start; the delay is twice that.
    dur: One = 0.01,
}

ugen! {
    /// Brings a signal's peaks to a level.
    Normalizer: ar, (input) -> Fixed(1);
    /// The signal.
    input: One = 0.0,
    /// The peak level of the output.
    level: One = 1.0,
    /// The seconds to look ahead, read at the start; the delay is twice that.
    dur: One = 0.01,
}

ugen! {
    /// A signal's peaks, each falling away.
    PeakFollower: ar|kr, (input) -> Fixed(1);
    /// The signal.
    input: One = 0.0,
    /// What is kept of a peak with each sample.
    decay: One = 0.999,
}
