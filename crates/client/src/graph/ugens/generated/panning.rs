//! Generated from the UGens' declarations by `make generate`: panning.

use crate::graph::ugens::*;

ugen! {
    /// Turns one of two channels down, with equal power.
    Balance2: ar|kr, (left, right) -> Fixed(2);
    /// The left signal.
    left: One,
    /// The right signal.
    right: One,
    /// From -1 for left to 1 for right.
    pos: One = 0.0,
    /// The gain.
    level: One = 1.0,
}

ugen! {
    /// Encodes two opposite signals in flat B-format.
    BiPanB2: ar|kr, (in_a, in_b, azimuth) -> Fixed(3);
    /// A signal.
    in_a: One,
    /// The signal opposite it.
    in_b: One,
    /// The direction, 2 to a turn.
    azimuth: One,
    /// The gain.
    gain: One = 1.0,
}

ugen! {
    /// Decodes flat B-format for a ring of speakers.
    DecodeB2: ar|kr, (w, x, y) -> Chosen(4);
    /// The omnidirectional signal.
    w: One,
    /// Front minus back.
    x: One,
    /// Left minus right.
    y: One,
    /// 0 if a speaker is at the front, and 0.5 if the front lies between two.
    orientation: One = 0.5,
}

ugen! {
    /// Pans a signal to two channels with gains that add up to the level.
    LinPan2: ar|kr, (input) -> Fixed(2);
    /// The signal.
    input: Audio,
    /// From -1 for left to 1 for right.
    pos: One = 0.0,
    /// The gain.
    level: One = 1.0,
}

ugen! {
    /// Crossfades two signals with gains that add up to 1.
    LinXFade2: ar|kr, (in_a, in_b) -> Fixed(1);
    /// The first signal.
    in_a: One,
    /// The second signal.
    in_b: One = 0.0,
    /// From -1 for the first to 1 for the second.
    pan: One = 0.0,
}

ugen! {
    /// Pans a signal to two channels with equal power.
    Pan2: ar|kr, (input) -> Fixed(2);
    /// The signal.
    input: Audio,
    /// From -1 for left to 1 for right.
    pos: One = 0.0,
    /// The gain.
    level: One = 1.0,
}

ugen! {
    /// Pans a signal to left front, right front, left back and right back.
    Pan4: ar|kr, (input) -> Fixed(4);
    /// The signal.
    input: Audio,
    /// From -1 for left to 1 for right.
    xpos: One = 0.0,
    /// From -1 for back to 1 for front.
    ypos: One = 0.0,
    /// The gain.
    level: One = 1.0,
}

ugen! {
    /// Pans a signal around a ring of speakers.
    PanAz: ar|kr, (input) -> Chosen(4);
    /// The signal.
    input: Audio,
    /// The place on the ring, which is 2 around.
    pos: One = 0.0,
    /// The gain.
    level: One = 1.0,
    /// How many speakers sound at once.
    width: One = 2.0,
    /// 0 if a speaker is at the front, and 0.5 if the front lies between two.
    orientation: One = 0.5,
}

ugen! {
    /// Encodes a signal in B-format: W, X, Y and Z.
    PanB: ar|kr, (input) -> Fixed(4);
    /// The signal.
    input: Audio,
    /// The direction, 2 to a turn.
    azimuth: One = 0.0,
    /// From -1 for below to 1 for above.
    elevation: One = 0.0,
    /// The gain.
    gain: One = 1.0,
}

ugen! {
    /// Encodes a signal in flat B-format: W, X and Y.
    PanB2: ar|kr, (input) -> Fixed(3);
    /// The signal.
    input: Audio,
    /// The direction, 2 to a turn.
    azimuth: One = 0.0,
    /// The gain.
    gain: One = 1.0,
}

ugen! {
    /// Rotates a sound field.
    Rotate2: ar|kr, (x, y) -> Fixed(2);
    /// A signal.
    x: One,
    /// The signal at right angles to it.
    y: One,
    /// The angle, 2 to a turn.
    pos: One = 0.0,
}

ugen! {
    /// Crossfades two signals with equal power.
    XFade2: ar|kr, (in_a, in_b) -> Fixed(1);
    /// The first signal.
    in_a: One,
    /// The second signal.
    in_b: One = 0.0,
    /// From -1 for the first to 1 for the second.
    pan: One = 0.0,
    /// The gain.
    level: One = 1.0,
}
