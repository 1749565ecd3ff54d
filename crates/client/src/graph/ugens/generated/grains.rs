//! Generated from the UGens' declarations by `make generate`: grains.

use crate::graph::ugens::*;

ugen! {
    /// Grains of a buffer.
    GrainBuf: ar, (trigger, sndbuf) -> Chosen(1);
    /// A trigger that begins a grain.
    trigger: One = 0.0,
    /// Its seconds.
    dur: One = 1.0,
    /// The buffer, of one channel.
    sndbuf: One,
    /// The speed of playing.
    rate: One = 1.0,
    /// Where it begins, from 0 to 1.
    pos: One = 0.0,
    /// 1 for no interpolation, 2 for linear and 4 for cubic.
    interp: One = 2.0,
    /// From -1 to 1 between two channels, and 2 to a turn around more.
    pan: One = 0.0,
    /// The buffer of its window, or -1 for a Hann window.
    envbufnum: One = -1.0,
    /// The most grains at once, read at the start.
    max_grains: One = 512.0,
}

ugen! {
    /// Grains of a sine wave whose frequency another modulates.
    GrainFM: ar, (trigger) -> Chosen(1);
    /// A trigger that begins a grain.
    trigger: One = 0.0,
    /// Its seconds.
    dur: One = 1.0,
    /// The carrier's frequency in Hz.
    carfreq: One = 440.0,
    /// The modulator's frequency in Hz.
    modfreq: One = 200.0,
    /// The depth of modulation.
    index: One = 1.0,
    /// From -1 to 1 between two channels, and 2 to a turn around more.
    pan: One = 0.0,
    /// The buffer of its window, or -1 for a Hann window.
    envbufnum: One = -1.0,
    /// The most grains at once, read at the start.
    max_grains: One = 512.0,
}

ugen! {
    /// Grains of a signal.
    GrainIn: ar, (trigger, input) -> Chosen(1);
    /// A trigger that begins a grain.
    trigger: One = 0.0,
    /// Its seconds.
    dur: One = 1.0,
    /// The signal.
    input: One,
    /// From -1 to 1 between two channels, and 2 to a turn around more.
    pan: One = 0.0,
    /// The buffer of its window, or -1 for a Hann window.
    envbufnum: One = -1.0,
    /// The most grains at once, read at the start.
    max_grains: One = 512.0,
}

ugen! {
    /// Grains of a sine wave.
    GrainSin: ar, (trigger) -> Chosen(1);
    /// A trigger that begins a grain.
    trigger: One = 0.0,
    /// Its seconds.
    dur: One = 1.0,
    /// Its frequency in Hz.
    freq: One = 440.0,
    /// From -1 to 1 between two channels, and 2 to a turn around more.
    pan: One = 0.0,
    /// The buffer of its window, or -1 for a Hann window.
    envbufnum: One = -1.0,
    /// The most grains at once, read at the start.
    max_grains: One = 512.0,
}

ugen! {
    /// Plays grains from a delay in a buffer.
    GrainTap: ar, (bufnum) -> Fixed(1);
    /// The buffer, a power of two of samples that something else writes round.
    bufnum: One,
    /// The seconds of a grain.
    grain_dur: One = 0.2,
    /// The speed of playing.
    pch_ratio: One = 1.0,
    /// How far the speed may stray.
    pch_dispersion: One = 0.0,
    /// The most seconds that a grain may be late.
    time_dispersion: One = 0.0,
    /// How many grains sound at once, up to 32.
    overlap: One = 2.0,
}

ugen! {
    /// Grains of a buffer, placed by their middle. At most 63 sound at once.
    TGrains: ar, (trigger, bufnum) -> Chosen(1);
    /// A trigger that begins a grain.
    trigger: One = 0.0,
    /// The buffer, of one channel.
    bufnum: One = 0.0,
    /// The speed of playing.
    rate: One = 1.0,
    /// The second of the buffer at the grain's middle.
    center_pos: One = 0.0,
    /// Its seconds.
    dur: One = 0.1,
    /// From -1 to 1 between two channels, and 2 to a turn around more.
    pan: One = 0.0,
    /// Its gain.
    amp: One = 0.1,
    /// 1 for no interpolation, 2 for linear and 4 for cubic.
    interp: One = 4.0,
}

ugen! {
    /// Plays a buffer in grains, so that time and pitch are apart.
    Warp1: ar, (bufnum) -> Chosen(1);
    /// The buffer.
    bufnum: One = 0.0,
    /// Where grains begin, from 0 to 1.
    pointer: One = 0.0,
    /// The speed of playing.
    freq_scale: One = 1.0,
    /// The seconds of a grain.
    window_size: One = 0.2,
    /// The buffer of its window, or -1 for a Hann window.
    envbufnum: One = -1.0,
    /// How many grains sound at once, below 64.
    overlaps: One = 8.0,
    /// How far a grain's length may stray, as a share.
    window_rand_ratio: One = 0.0,
    /// 1 for no interpolation, 2 for linear and 4 for cubic.
    interp: One = 1.0,
}
