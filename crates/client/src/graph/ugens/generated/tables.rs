//! Generated from the UGens' declarations by `make generate`: tables.

use crate::graph::ugens::*;

ugen! {
    /// Two wavetable oscillators that beat.
    COsc: ar|kr, (bufnum) -> Fixed(1);
    /// The buffer, in wavetable format.
    bufnum: One,
    /// The frequency in Hz.
    freq: One = 440.0,
    /// The Hz between the two oscillators.
    beats: One = 0.5,
}

ugen! {
    /// The key of a degree of a scale.
    DegreeToKey: ar|kr, (bufnum) -> Fixed(1);
    /// The buffer that holds a scale.
    bufnum: One,
    /// The degree.
    input: One = 0.0,
    /// The steps in an octave, read at the start.
    octave: One = 12.0,
}

ugen! {
    /// The index at which a buffer first holds a value, or -1.
    DetectIndex: ar|kr, (bufnum) -> Fixed(1);
    /// The buffer.
    bufnum: One,
    /// The index or value to look up.
    input: One = 0.0,
}

ugen! {
    /// A buffer's sample, with the index mirrored at the ends.
    FoldIndex: ar|kr, (bufnum) -> Fixed(1);
    /// The buffer.
    bufnum: One,
    /// The index or value to look up.
    input: One = 0.0,
}

ugen! {
    /// A buffer's sample, with the index kept within it.
    Index: ar|kr, (bufnum) -> Fixed(1);
    /// The buffer.
    bufnum: One,
    /// The index or value to look up.
    input: One = 0.0,
}

ugen! {
    /// The index, with a fraction, at which a sorted buffer reaches a value.
    IndexInBetween: ar|kr, (bufnum) -> Fixed(1);
    /// The buffer.
    bufnum: One,
    /// The index or value to look up.
    input: One = 0.0,
}

ugen! {
    /// A buffer's value between two samples.
    IndexL: ar|kr, (bufnum) -> Fixed(1);
    /// The buffer.
    bufnum: One,
    /// The index or value to look up.
    input: One = 0.0,
}

ugen! {
    /// Plays a buffer in wavetable format, with interpolation.
    Osc: ar|kr, (bufnum) -> Fixed(1);
    /// The buffer, whose size is a power of two.
    bufnum: One,
    /// The frequency in Hz.
    freq: One = 440.0,
    /// An offset in radians.
    phase: One = 0.0,
}

ugen! {
    /// Plays a buffer of plain samples, without interpolation.
    OscN: ar|kr, (bufnum) -> Fixed(1);
    /// The buffer, whose size is a power of two.
    bufnum: One,
    /// The frequency in Hz.
    freq: One = 440.0,
    /// An offset in radians.
    phase: One = 0.0,
}

ugen! {
    /// One of several signals.
    Select: ar|kr, (which, array) -> Fixed(1);
    /// The index of a signal.
    which: One,
    /// The signals.
    array: Spread,
}

ugen! {
    /// Shapes a signal from -1 to 1 by a buffer in wavetable format.
    Shaper: ar|kr, (bufnum) -> Fixed(1);
    /// The buffer, in wavetable format.
    bufnum: One,
    /// The signal.
    input: One = 0.0,
}

ugen! {
    /// A wavetable oscillator that fades through neighbouring buffers of one size.
    VOsc: ar|kr, (bufpos) -> Fixed(1);
    /// The buffer, with a fraction towards the next.
    bufpos: One,
    /// The frequency in Hz.
    freq: One = 440.0,
    /// An offset in radians.
    phase: One = 0.0,
}

ugen! {
    /// Three wavetable oscillators that fade through neighbouring buffers of one size.
    VOsc3: ar|kr, (bufpos) -> Fixed(1);
    /// The buffer, with a fraction towards the next.
    bufpos: One,
    /// A frequency in Hz.
    freq1: One = 110.0,
    /// A frequency in Hz.
    freq2: One = 220.0,
    /// A frequency in Hz.
    freq3: One = 440.0,
}

ugen! {
    /// A buffer's sample, with the index wrapped around.
    WrapIndex: ar|kr, (bufnum) -> Fixed(1);
    /// The buffer.
    bufnum: One,
    /// The index or value to look up.
    input: One = 0.0,
}
