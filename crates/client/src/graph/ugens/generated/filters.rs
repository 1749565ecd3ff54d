//! Generated from the UGens' declarations by `make generate`: filters.

use crate::graph::ugens::*;

ugen! {
    /// Two poles and two zeros at one frequency.
    APF: ar|kr, (input) -> Fixed(1);
    /// The signal.
    input: Audio = 0.0,
    /// The frequency in Hz.
    freq: One = 440.0,
    /// The poles' distance from the origin.
    radius: One = 0.8,
}

ugen! {
    /// An equaliser's all-pass filter.
    BAllPass: ar, (input) -> Fixed(1);
    /// The signal.
    input: Audio,
    /// The frequency in Hz.
    freq: One = 1200.0,
    /// The bandwidth over the frequency.
    rq: One = 1.0,
}

ugen! {
    /// An equaliser's band-pass filter.
    BBandPass: ar, (input) -> Fixed(1);
    /// The signal.
    input: Audio,
    /// The frequency in Hz.
    freq: One = 1200.0,
    /// The bandwidth in octaves.
    bw: One = 1.0,
}

ugen! {
    /// An equaliser's band-stop filter.
    BBandStop: ar, (input) -> Fixed(1);
    /// The signal.
    input: Audio,
    /// The frequency in Hz.
    freq: One = 1200.0,
    /// The bandwidth in octaves.
    bw: One = 1.0,
}

ugen! {
    /// An equaliser's high-pass filter.
    BHiPass: ar, (input) -> Fixed(1);
    /// The signal.
    input: Audio,
    /// The frequency in Hz.
    freq: One = 1200.0,
    /// The bandwidth over the frequency.
    rq: One = 1.0,
}

ugen! {
    /// An equaliser's high shelf.
    BHiShelf: ar, (input) -> Fixed(1);
    /// The signal.
    input: Audio,
    /// The middle of the slope in Hz.
    freq: One = 1200.0,
    /// One over its steepness.
    rs: One = 1.0,
    /// The boost in dB.
    db: One = 0.0,
}

ugen! {
    /// An equaliser's low-pass filter.
    BLowPass: ar, (input) -> Fixed(1);
    /// The signal.
    input: Audio,
    /// The frequency in Hz.
    freq: One = 1200.0,
    /// The bandwidth over the frequency.
    rq: One = 1.0,
}

ugen! {
    /// An equaliser's low shelf.
    BLowShelf: ar, (input) -> Fixed(1);
    /// The signal.
    input: Audio,
    /// The middle of the slope in Hz.
    freq: One = 1200.0,
    /// One over its steepness.
    rs: One = 1.0,
    /// The boost in dB.
    db: One = 0.0,
}

ugen! {
    /// A band-pass filter.
    BPF: ar|kr, (input) -> Fixed(1);
    /// The signal.
    input: Audio = 0.0,
    /// The frequency in Hz.
    freq: One = 440.0,
    /// The bandwidth over the frequency.
    rq: One = 1.0,
}

ugen! {
    /// A band-pass filter of three samples, at a quarter of the sample rate.
    BPZ2: ar|kr, (input) -> Fixed(1);
    /// The signal.
    input: Audio = 0.0,
}

ugen! {
    /// An equaliser's bell.
    BPeakEQ: ar, (input) -> Fixed(1);
    /// The signal.
    input: Audio,
    /// The frequency in Hz.
    freq: One = 1200.0,
    /// The bandwidth over the frequency.
    rq: One = 1.0,
    /// The boost in dB.
    db: One = 0.0,
}

ugen! {
    /// A band-reject filter.
    BRF: ar|kr, (input) -> Fixed(1);
    /// The signal.
    input: Audio = 0.0,
    /// The frequency in Hz.
    freq: One = 440.0,
    /// The bandwidth over the frequency.
    rq: One = 1.0,
}

ugen! {
    /// A notch of three samples, at a quarter of the sample rate.
    BRZ2: ar|kr, (input) -> Fixed(1);
    /// The signal.
    input: Audio = 0.0,
}

ugen! {
    /// Delays a signal by one sample. A second input, as SuperCollider 3.14 gives it, is the sample before the first.
    Delay1: ar|kr, (input) -> Fixed(1);
    /// The signal.
    input: Audio = 0.0,
}

ugen! {
    /// Delays a signal by two samples. Two more inputs, as 3.14 gives them, are the samples before the first.
    Delay2: ar|kr, (input) -> Fixed(1);
    /// The signal.
    input: Audio = 0.0,
}

ugen! {
    /// A first-order section of given coefficients.
    FOS: ar|kr, (input) -> Fixed(1);
    /// The signal.
    input: Audio = 0.0,
    /// The weight of the present sample.
    a0: One = 0.0,
    /// The weight of the last.
    a1: One = 0.0,
    /// The feedback.
    b1: One = 0.0,
}

ugen! {
    /// Negates every other sample, which mirrors the spectrum.
    Flip: ar|kr, (input) -> Fixed(1);
    /// The signal.
    input: Audio = 0.0,
}

ugen! {
    /// A resonator whose ringing swells before it falls.
    Formlet: ar|kr, (input) -> Fixed(1);
    /// The signal.
    input: Audio = 0.0,
    /// The frequency in Hz.
    freq: One = 440.0,
    /// The seconds of the rise.
    attack_time: One = 1.0,
    /// The seconds to fall by 60 dB.
    decay_time: One = 1.0,
}

ugen! {
    /// Moves every partial by the same number of Hz.
    FreqShift: ar, (input) -> Fixed(1);
    /// The signal.
    input: Audio,
    /// The Hz to add to every partial.
    freq: One = 0.0,
    /// The radians to add to every partial.
    phase: One = 0.0,
}

ugen! {
    /// A Butterworth high-pass filter of 12 dB an octave.
    HPF: ar|kr, (input) -> Fixed(1);
    /// The signal.
    input: Audio = 0.0,
    /// The cutoff in Hz.
    freq: One = 440.0,
}

ugen! {
    /// Half the difference of two samples: a gentle high-pass filter.
    HPZ1: ar|kr, (input) -> Fixed(1);
    /// The signal.
    input: Audio = 0.0,
}

ugen! {
    /// A high-pass filter of three samples.
    HPZ2: ar|kr, (input) -> Fixed(1);
    /// The signal.
    input: Audio = 0.0,
}

ugen! {
    /// Two copies of a signal, a quarter of a cycle apart at all audible frequencies.
    Hilbert: ar, (input) -> Fixed(2);
    /// The signal.
    input: Audio,
}

ugen! {
    /// A running sum that may leak.
    Integrator: ar|kr, (input) -> Fixed(1);
    /// The signal.
    input: Audio = 0.0,
    /// What is kept of the last sample.
    coef: One = 1.0,
}

ugen! {
    /// A Butterworth low-pass filter of 12 dB an octave.
    LPF: ar|kr, (input) -> Fixed(1);
    /// The signal.
    input: Audio = 0.0,
    /// The cutoff in Hz.
    freq: One = 440.0,
}

ugen! {
    /// The mean of two samples: a gentle low-pass filter.
    LPZ1: ar|kr, (input) -> Fixed(1);
    /// The signal.
    input: Audio = 0.0,
}

ugen! {
    /// A low-pass filter of three samples.
    LPZ2: ar|kr, (input) -> Fixed(1);
    /// The signal.
    input: Audio = 0.0,
}

ugen! {
    /// Takes away a constant offset.
    LeakDC: ar|kr, (input) -> Fixed(1);
    /// The signal.
    input: Audio = 0.0,
    /// What is kept of the last sample.
    coef: One = 0.995,
}

ugen! {
    /// The median of the last few samples.
    Median: ar|kr, (input) -> Fixed(1);
    /// How many samples, up to 32.
    length: One = 3.0,
    /// The signal.
    input: Audio = 0.0,
}

ugen! {
    /// Boosts or cuts a band.
    MidEQ: ar|kr, (input) -> Fixed(1);
    /// The signal.
    input: Audio = 0.0,
    /// The frequency in Hz.
    freq: One = 440.0,
    /// The bandwidth over the frequency.
    rq: One = 1.0,
    /// The boost in dB.
    db: One = 0.0,
}

ugen! {
    /// A low-pass ladder of four poles, after Fontana's model of the Moog filter.
    MoogFF: ar|kr, (input) -> Fixed(1);
    /// The signal.
    input: Audio,
    /// The cutoff in Hz.
    freq: One = 100.0,
    /// The resonance, from 0 to 4.
    gain: One = 2.0,
    /// Above zero, it clears the filter before each block.
    reset: One = 0.0,
}

ugen! {
    /// One pole.
    OnePole: ar|kr, (input) -> Fixed(1);
    /// The signal.
    input: Audio = 0.0,
    /// The coefficient, from -1 to 1.
    coef: One = 0.5,
}

ugen! {
    /// One zero.
    OneZero: ar|kr, (input) -> Fixed(1);
    /// The signal.
    input: Audio = 0.0,
    /// The coefficient, from -1 to 1.
    coef: One = 0.5,
}

ugen! {
    /// A resonant high-pass filter.
    RHPF: ar|kr, (input) -> Fixed(1);
    /// The signal.
    input: Audio = 0.0,
    /// The frequency in Hz.
    freq: One = 440.0,
    /// The bandwidth over the frequency.
    rq: One = 1.0,
}

ugen! {
    /// A resonant low-pass filter.
    RLPF: ar|kr, (input) -> Fixed(1);
    /// The signal.
    input: Audio = 0.0,
    /// The frequency in Hz.
    freq: One = 440.0,
    /// The bandwidth over the frequency.
    rq: One = 1.0,
}

ugen! {
    /// A resonator of constant peak gain.
    Resonz: ar|kr, (input) -> Fixed(1);
    /// The signal.
    input: Audio = 0.0,
    /// The frequency in Hz.
    freq: One = 440.0,
    /// The bandwidth over the frequency.
    bwr: One = 1.0,
}

ugen! {
    /// A resonator that rings for a time.
    Ringz: ar|kr, (input) -> Fixed(1);
    /// The signal.
    input: Audio = 0.0,
    /// The frequency in Hz.
    freq: One = 440.0,
    /// The seconds to fall by 60 dB.
    decay_time: One = 1.0,
}

ugen! {
    /// A second-order section of given coefficients.
    SOS: ar|kr, (input) -> Fixed(1);
    /// The signal.
    input: Audio = 0.0,
    /// The weight of the present sample.
    a0: One = 0.0,
    /// The weight of the last.
    a1: One = 0.0,
    /// The weight of the one before.
    a2: One = 0.0,
    /// The feedback of the last sample.
    b1: One = 0.0,
    /// The feedback of the one before.
    b2: One = 0.0,
}

ugen! {
    /// A signal's change in a second.
    Slope: ar|kr, (input) -> Fixed(1);
    /// The signal.
    input: Audio = 0.0,
}

ugen! {
    /// Two poles.
    TwoPole: ar|kr, (input) -> Fixed(1);
    /// The signal.
    input: Audio = 0.0,
    /// The frequency in Hz.
    freq: One = 440.0,
    /// The distance from the origin, below 1.
    radius: One = 0.8,
}

ugen! {
    /// Two zeros.
    TwoZero: ar|kr, (input) -> Fixed(1);
    /// The signal.
    input: Audio = 0.0,
    /// The frequency in Hz.
    freq: One = 440.0,
    /// The distance from the origin, below 1.
    radius: One = 0.8,
}
