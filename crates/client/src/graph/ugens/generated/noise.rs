//! Generated from the UGens' declarations by `make generate`: noise.

use crate::graph::ugens::*;

ugen! {
    /// Noise that falls by 6 dB an octave.
    BrownNoise: ar|kr, () -> Fixed(1);
}

ugen! {
    /// Noise whose samples are -1 or 1.
    ClipNoise: ar|kr, () -> Fixed(1);
}

ugen! {
    /// Passes some triggers, by chance.
    CoinGate: ar|kr, (prob, input) -> Fixed(1);
    /// The chance that a trigger passes.
    prob: One,
    /// The trigger.
    input: One,
}

ugen! {
    /// Impulses from 0 to 1 at random times.
    Dust: ar|kr, (density) -> Fixed(1);
    /// The mean number of impulses a second.
    density: One = 0.0,
}

ugen! {
    /// Impulses from -1 to 1 at random times.
    Dust2: ar|kr, (density) -> Fixed(1);
    /// The mean number of impulses a second.
    density: One = 0.0,
}

ugen! {
    /// A number from an exponential distribution.
    ExpRand: ir, (lo, hi) -> Fixed(1);
    /// One end, which must not be 0.
    lo: One = 0.01,
    /// The other end, of the same sign.
    hi: One = 1.0,
}

ugen! {
    /// A wave whose corners go on random walks.
    Gendy1: ar|kr, (ampdist) -> Fixed(1);
    /// The distribution of the levels' steps, from 0 to 6.
    ampdist: One = 1.0,
    /// The distribution of the durations' steps.
    durdist: One = 1.0,
    /// The shape of the first, up to 1.
    adparam: One = 1.0,
    /// The shape of the second.
    ddparam: One = 1.0,
    /// The lowest frequency in Hz.
    minfreq: One = 440.0,
    /// The highest frequency in Hz.
    maxfreq: One = 660.0,
    /// The size of the levels' steps.
    ampscale: One = 0.5,
    /// The size of the durations' steps.
    durscale: One = 0.5,
    /// The most corners, read at the start.
    init_cps: One = 12.0,
    /// The corners in use.
    knum: One = 12.0,
}

ugen! {
    /// A wave whose corners have speeds that go on random walks.
    Gendy2: ar|kr, (ampdist) -> Fixed(1);
    /// The distribution of the levels' steps, from 0 to 6.
    ampdist: One = 1.0,
    /// The distribution of the durations' steps.
    durdist: One = 1.0,
    /// The shape of the first, up to 1.
    adparam: One = 1.0,
    /// The shape of the second.
    ddparam: One = 1.0,
    /// The lowest frequency in Hz.
    minfreq: One = 440.0,
    /// The highest frequency in Hz.
    maxfreq: One = 660.0,
    /// The size of the levels' steps.
    ampscale: One = 0.5,
    /// The size of the durations' steps.
    durscale: One = 0.5,
    /// The most corners, read at the start.
    init_cps: One = 12.0,
    /// The corners in use.
    knum: One = 12.0,
    /// The factor of the levels' own generator.
    a: One = 1.17,
    /// What that generator adds.
    c: One = 0.31,
}

ugen! {
    /// A wave whose corners go on random walks, within a cycle of a given frequency.
    Gendy3: ar|kr, (ampdist) -> Fixed(1);
    /// The distribution of the levels' steps, from 0 to 6.
    ampdist: One = 1.0,
    /// The distribution of the durations' steps.
    durdist: One = 1.0,
    /// The shape of the first, up to 1.
    adparam: One = 1.0,
    /// The shape of the second.
    ddparam: One = 1.0,
    /// The frequency in Hz.
    freq: One = 440.0,
    /// The size of the levels' steps.
    ampscale: One = 0.5,
    /// The size of the durations' steps.
    durscale: One = 0.5,
    /// The most corners, read at the start.
    init_cps: One = 12.0,
    /// The corners in use.
    knum: One = 12.0,
}

ugen! {
    /// Noise from flipping one bit of a word at a time.
    GrayNoise: ar|kr, () -> Fixed(1);
}

ugen! {
    /// A value from -1 to 1 that follows from the bits of the input.
    Hasher: ar|kr, (input) -> Fixed(1);
    /// The signal.
    input: One = 0.0,
}

ugen! {
    /// A whole number from an even distribution.
    IRand: ir, (lo, hi) -> Fixed(1);
    /// The lowest value.
    lo: One = 0.0,
    /// The highest value.
    hi: One = 127.0,
}

ugen! {
    /// Random steps of -1 or 1, each a whole number of samples long.
    LFClipNoise: ar|kr, (freq) -> Fixed(1);
    /// New values a second.
    freq: One = 500.0,
}

ugen! {
    /// Random steps of -1 or 1 that follow a change of frequency at once.
    LFDClipNoise: ar|kr, (freq) -> Fixed(1);
    /// New values a second.
    freq: One = 500.0,
}

ugen! {
    /// Random steps that follow a change of frequency at once.
    LFDNoise0: ar|kr, (freq) -> Fixed(1);
    /// New values a second.
    freq: One = 500.0,
}

ugen! {
    /// Random straight lines that follow a change of frequency at once.
    LFDNoise1: ar|kr, (freq) -> Fixed(1);
    /// New values a second.
    freq: One = 500.0,
}

ugen! {
    /// Random cubics that follow a change of frequency at once.
    LFDNoise3: ar|kr, (freq) -> Fixed(1);
    /// New values a second.
    freq: One = 500.0,
}

ugen! {
    /// Random steps, each a whole number of samples long.
    LFNoise0: ar|kr, (freq) -> Fixed(1);
    /// New values a second.
    freq: One = 500.0,
}

ugen! {
    /// Random straight lines, each a whole number of samples long.
    LFNoise1: ar|kr, (freq) -> Fixed(1);
    /// New values a second.
    freq: One = 500.0,
}

ugen! {
    /// Random parabolas, each a whole number of samples long.
    LFNoise2: ar|kr, (freq) -> Fixed(1);
    /// New values a second.
    freq: One = 500.0,
}

ugen! {
    /// A number from a sloping distribution.
    LinRand: ir, (lo, hi) -> Fixed(1);
    /// The lowest value.
    lo: One = 0.0,
    /// The highest value.
    hi: One = 1.0,
    /// 0 favours low values, and 1 high ones.
    minmax: One = 0.0,
}

ugen! {
    /// Drops the low bits of each sample.
    MantissaMask: ar|kr, (input) -> Fixed(1);
    /// The signal.
    input: One = 0.0,
    /// How many bits of the mantissa to keep, up to 23.
    bits: One = 3.0,
}

ugen! {
    /// The mean of several even draws.
    NRand: ir, (lo, hi) -> Fixed(1);
    /// The lowest value.
    lo: One = 0.0,
    /// The highest value.
    hi: One = 1.0,
    /// How many draws to average, up to 65536.
    n: One = 0.0,
}

ugen! {
    /// Noise of equal power in all octaves.
    PinkNoise: ar|kr, () -> Fixed(1);
}

ugen! {
    /// A number from an even distribution.
    Rand: ir, (lo, hi) -> Fixed(1);
    /// The lowest value.
    lo: One = 0.0,
    /// The highest value.
    hi: One = 1.0,
}

ugen! {
    /// Chooses the generator that the synth draws from.
    RandID: kr|ir, (id) -> Fixed(1);
    /// The generator's number.
    id: One = 0.0,
}

ugen! {
    /// Seeds the synth's generator on a trigger.
    RandSeed: ar|kr|ir, (trig) -> Fixed(1);
    /// The trigger.
    trig: One = 0.0,
    /// The seed.
    seed: One = 56789.0,
}

ugen! {
    /// A number from an exponential distribution, on each trigger.
    TExpRand: ar|kr, (lo, hi, trig) -> Fixed(1);
    /// One end, which must not be 0.
    lo: One = 0.01,
    /// The other end, of the same sign.
    hi: One = 1.0,
    /// The trigger.
    trig: One = 0.0,
}

ugen! {
    /// A whole number from an even distribution, on each trigger.
    TIRand: ar|kr, (lo, hi, trig) -> Fixed(1);
    /// The lowest value.
    lo: One = 0.0,
    /// The highest value.
    hi: One = 127.0,
    /// The trigger.
    trig: One = 0.0,
}

ugen! {
    /// A number from an even distribution, on each trigger.
    TRand: ar|kr, (lo, hi, trig) -> Fixed(1);
    /// The lowest value.
    lo: One = 0.0,
    /// The highest value.
    hi: One = 1.0,
    /// The trigger.
    trig: One = 0.0,
}

ugen! {
    /// The index of one of some weights, on each trigger.
    TWindex: ar|kr, (input, array) -> Fixed(1);
    /// The trigger.
    input: One,
    /// 1 if the weights do not add up to 1.
    normalize: One = 0.0,
    /// The weights.
    array: Spread,
}

ugen! {
    /// Noise of equal power at all frequencies.
    WhiteNoise: ar|kr, () -> Fixed(1);
}
