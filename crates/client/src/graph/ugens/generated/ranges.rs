//! Generated from the UGens' declarations by `make generate`: ranges.

use crate::graph::ugens::*;

ugen! {
    /// A gain that makes up for the loudness of a frequency, by a power law.
    AmpComp: ar|kr|ir, (freq) -> Fixed(1);
    /// The frequency in Hz.
    freq: One = 261.62555,
    /// The frequency that gives 1.
    root: One = 261.62555,
    /// How steeply the gain falls.
    exp: One = 0.3333,
}

ugen! {
    /// A gain that makes up for the loudness of a frequency, by A-weighting.
    AmpCompA: ar|kr|ir, (freq) -> Fixed(1);
    /// The frequency in Hz.
    freq: One = 1000.0,
    /// The frequency that gives `rootAmp`.
    root: One = 0.0,
    /// The gain where the ear is keenest.
    min_amp: One = 0.32,
    /// The gain at `root`.
    root_amp: One = 1.0,
}

ugen! {
    /// 0 for an ordinary sample, 1 for NaN and 2 for infinity. Denormals count as zero, as everywhere.
    CheckBadValues: ar|kr, (input) -> Fixed(1);
    /// The signal.
    input: One = 0.0,
    /// A number for the messages.
    id: One = 0.0,
    /// 0 posts nothing, 1 each bad sample, and 2 each change.
    post: One = 2.0,
}

ugen! {
    /// Stops a signal at two bounds.
    Clip: ar|kr|ir, (input, lo, hi) -> Fixed(1);
    /// The signal.
    input: One = 0.0,
    /// The lower bound.
    lo: One = 0.0,
    /// The upper bound.
    hi: One = 1.0,
}

ugen! {
    /// Mirrors a signal at two bounds.
    Fold: ar|kr|ir, (input, lo, hi) -> Fixed(1);
    /// The signal.
    input: One = 0.0,
    /// The lower bound.
    lo: One = 0.0,
    /// The upper bound.
    hi: One = 1.0,
}

ugen! {
    /// 1 while a signal lies between two bounds, and otherwise 0.
    InRange: ar|kr|ir, (input, lo, hi) -> Fixed(1);
    /// The signal.
    input: One = 0.0,
    /// The lower bound.
    lo: One = 0.0,
    /// The upper bound.
    hi: One = 1.0,
}

ugen! {
    /// 1 while a point lies in a rectangle, and otherwise 0.
    InRect: ar|kr, (x, y, left, top, right, bottom) -> Fixed(1);
    /// The place across.
    x: One = 0.0,
    /// The place down.
    y: One = 0.0,
    /// The least x.
    left: One,
    /// The least y.
    top: One,
    /// The greatest x.
    right: One,
    /// The greatest y.
    bottom: One,
}

ugen! {
    /// Maps a linear range to an exponential one.
    LinExp: ar|kr, (input, srclo, srchi, dstlo, dsthi) -> Fixed(1);
    /// The signal.
    input: One = 0.0,
    /// The input that gives `dstlo`.
    srclo: One = 0.0,
    /// The input that gives `dsthi`.
    srchi: One = 1.0,
    /// One output, which must not be 0.
    dstlo: One = 1.0,
    /// Another output, of the same sign.
    dsthi: One = 2.0,
}

ugen! {
    /// The shorter distance between two values on a circle.
    ModDif: ar|kr|ir, (x, y) -> Fixed(1);
    /// A value.
    x: One = 0.0,
    /// Another value.
    y: One = 0.0,
    /// The way round the circle.
    modulus: One = 1.0,
}

ugen! {
    /// Replaces NaN and infinity.
    Sanitize: ar|kr, (input) -> Fixed(1);
    /// The signal.
    input: One = 0.0,
    /// What stands in for a bad sample.
    replace: One = 0.0,
}

ugen! {
    /// Undoes the jumps of a signal that has been wrapped between two bounds.
    Unwrap: ar|kr, (input, lo, hi) -> Fixed(1);
    /// The signal.
    input: One = 0.0,
    /// The lower bound.
    lo: One = 0.0,
    /// The upper bound.
    hi: One = 1.0,
}

ugen! {
    /// Wraps a signal around between two bounds.
    Wrap: ar|kr|ir, (input, lo, hi) -> Fixed(1);
    /// The signal.
    input: One = 0.0,
    /// The lower bound.
    lo: One = 0.0,
    /// The upper bound.
    hi: One = 1.0,
}
