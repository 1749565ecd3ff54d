//! Generated from the UGens' declarations by `make generate`: oscillators.

use crate::graph::ugens::*;

ugen! {
    /// Harmonics of equal level.
    Blip: ar|kr, (freq) -> Fixed(1);
    /// The frequency in Hz.
    freq: One = 440.0,
    /// The most harmonics.
    numharm: One = 200.0,
}

ugen! {
    /// A sine wave from a ringing filter. Its level changes with its frequency.
    FSinOsc: ar|kr, (freq) -> Fixed(1);
    /// The frequency in Hz.
    freq: One = 440.0,
    /// The first phase, in radians.
    iphase: One = 0.0,
}

ugen! {
    /// Harmonics around a formant.
    Formant: ar, (fundfreq) -> Fixed(1);
    /// The fundamental in Hz.
    fundfreq: One = 440.0,
    /// The middle of the formant in Hz.
    formfreq: One = 1760.0,
    /// Its width in Hz, which is at least the fundamental.
    bwfreq: One = 880.0,
}

ugen! {
    /// Single samples of 1.
    Impulse: ar|kr, (freq) -> Fixed(1);
    /// Impulses a second.
    freq: One = 440.0,
    /// An offset, from 0 to 1.
    phase: One = 0.0,
}

ugen! {
    /// Two cubics that are much like a sine, with 2 of phase to a cycle.
    LFCub: ar|kr, (freq) -> Fixed(1);
    /// The frequency in Hz.
    freq: One = 440.0,
    /// The first phase.
    iphase: One = 0.0,
}

ugen! {
    /// A bell curve, once or again and again.
    LFGauss: ar|kr, (duration) -> Fixed(1);
    /// The seconds of a cycle.
    duration: One = 1.0,
    /// The bell's width, as a share of half a cycle.
    width: One = 0.1,
    /// Where the bell's middle lies.
    iphase: One = 0.0,
    /// Zero for one cycle only.
    looping: One = 1.0,
    /// What happens after that one cycle.
    done_action: One = 0.0,
}

ugen! {
    /// Two parabolas that are much like a cosine, with 4 of phase to a cycle.
    LFPar: ar|kr, (freq) -> Fixed(1);
    /// The frequency in Hz.
    freq: One = 440.0,
    /// The first phase.
    iphase: One = 0.0,
}

ugen! {
    /// A pulse wave from 0 to 1.
    LFPulse: ar|kr, (freq) -> Fixed(1);
    /// The frequency in Hz.
    freq: One = 440.0,
    /// The first phase, from 0 to 1.
    iphase: One = 0.0,
    /// The share of the cycle that is high, or rising.
    width: One = 0.5,
}

ugen! {
    /// A sawtooth wave, with 2 of phase to a cycle.
    LFSaw: ar|kr, (freq) -> Fixed(1);
    /// The frequency in Hz.
    freq: One = 440.0,
    /// The first phase.
    iphase: One = 0.0,
}

ugen! {
    /// A triangle wave, with 4 of phase to a cycle.
    LFTri: ar|kr, (freq) -> Fixed(1);
    /// The frequency in Hz.
    freq: One = 440.0,
    /// The first phase.
    iphase: One = 0.0,
}

ugen! {
    /// A sine wave under a parabola. It frees its synth at the end.
    PSinGrain: ar, (freq) -> Fixed(1);
    /// The frequency in Hz.
    freq: One = 440.0,
    /// The length in seconds.
    dur: One = 0.2,
    /// The peak level.
    amp: One = 0.1,
}

ugen! {
    /// A pulse wave without aliasing.
    Pulse: ar|kr, (freq) -> Fixed(1);
    /// The frequency in Hz.
    freq: One = 440.0,
    /// The share of the cycle that is high.
    width: One = 0.5,
}

ugen! {
    /// A sawtooth wave without aliasing.
    Saw: ar|kr, (freq) -> Fixed(1);
    /// The frequency in Hz.
    freq: One = 440.0,
}

ugen! {
    /// A sine wave.
    SinOsc: ar|kr, (freq) -> Fixed(1);
    /// The frequency in Hz.
    freq: One = 440.0,
    /// An offset in radians.
    phase: One = 0.0,
}

ugen! {
    /// A sine wave whose output bends its own phase.
    SinOscFB: ar|kr, (freq) -> Fixed(1);
    /// The frequency in Hz.
    freq: One = 440.0,
    /// The radians that an output of 1 adds to the phase.
    feedback: One = 0.0,
}

ugen! {
    /// A sawtooth wave that another restarts.
    SyncSaw: ar|kr, (sync_freq) -> Fixed(1);
    /// The frequency in Hz at which the sawtooth starts again.
    sync_freq: One = 440.0,
    /// The sawtooth's own frequency in Hz.
    saw_freq: One = 440.0,
}

ugen! {
    /// A triangle wave that can lean to either side.
    VarSaw: ar|kr, (freq) -> Fixed(1);
    /// The frequency in Hz.
    freq: One = 440.0,
    /// The first phase, from 0 to 1.
    iphase: One = 0.0,
    /// The share of the cycle that is high, or rising.
    width: One = 0.5,
}

ugen! {
    /// Adds a singer's vibrato to a frequency.
    Vibrato: ar|kr, (freq) -> Fixed(1);
    /// The frequency to vary.
    freq: One = 440.0,
    /// Cycles a second.
    rate: One = 6.0,
    /// The swing, as a share of `freq`.
    depth: One = 0.02,
    /// The seconds before it begins.
    delay: One = 0.0,
    /// The seconds that it takes to grow.
    onset: One = 0.0,
    /// How much the rate strays.
    rate_variation: One = 0.04,
    /// How much the depth strays.
    depth_variation: One = 0.1,
    /// The first phase, from 0 to 1.
    iphase: One = 0.0,
    /// A trigger that begins again.
    trig: One = 0.0,
}
