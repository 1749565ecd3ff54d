//! Generated from the UGens' declarations by `make generate`: spectral.

use crate::graph::ugens::*;

ugen! {
    /// Begins a chain: the buffer's number in each block with a new spectrum, and otherwise -1.
    FFT: kr, (buffer, input) -> Fixed(1);
    /// The buffer, whose size is a power of two from 8 to 262144.
    buffer: One,
    /// The signal.
    input: One = 0.0,
    /// The share of a window between frames.
    hop: One = 0.5,
    /// -1 for a rectangle, 0 for a sine and 1 for a Hann window.
    wintype: One = 0.0,
    /// At zero, no frames are made.
    active: One = 1.0,
    /// The samples of the window, or 0 for the buffer's size.
    winsize: One = 0.0,
}

ugen! {
    /// Begins a chain with whatever its buffer holds.
    FFTTrigger: kr, (buffer) -> Fixed(1);
    /// The buffer.
    buffer: One,
    /// The share of its size between frames.
    hop: One = 0.5,
    /// 1 if it holds magnitudes and phases.
    polar: One = 0.0,
}

ugen! {
    /// Ends a chain, and adds its frames up to a signal.
    IFFT: ar|kr, (buffer) -> Fixed(1);
    /// The chain.
    buffer: One,
    /// -1 for a rectangle, 0 for a sine and 1 for a Hann window.
    wintype: One = 0.0,
    /// The samples of the window, or 0 for the buffer's size.
    winsize: One = 0.0,
}

ugen! {
    /// The sum of two spectra.
    PV_Add: kr, (buffer_a, buffer_b) -> Fixed(1);
    /// The chain that is changed and passed on.
    buffer_a: One,
    /// The other chain.
    buffer_b: One,
}

ugen! {
    /// Replaces bins with others nearby, in a random order.
    PV_BinScramble: kr, (buffer) -> Fixed(1);
    /// The chain.
    buffer: One,
    /// The share of bins to replace.
    wipe: One = 0.0,
    /// How far away their replacements may lie, as a share.
    width: One = 0.2,
    /// A trigger that draws a new order.
    trig: One = 0.0,
}

ugen! {
    /// Moves the bins.
    PV_BinShift: kr, (buffer) -> Fixed(1);
    /// The chain.
    buffer: One,
    /// The factor for each bin's place.
    stretch: One = 1.0,
    /// The bins added to that.
    shift: One = 0.0,
    /// 1 to share a bin between two places.
    interp: One = 0.0,
}

ugen! {
    /// Takes the bins on one side of a frequency from another spectrum.
    PV_BinWipe: kr, (buffer_a, buffer_b) -> Fixed(1);
    /// The chain that is changed and passed on.
    buffer_a: One,
    /// The other chain.
    buffer_b: One,
    /// The share of bins to take from the other: from the bottom if it is positive, and from the top if negative.
    wipe: One = 0.0,
}

ugen! {
    /// Clears the bins on one side of a frequency.
    PV_BrickWall: kr, (buffer) -> Fixed(1);
    /// The chain.
    buffer: One,
    /// The share of bins to clear: from the bottom if it is positive, and from the top if negative.
    wipe: One = 0.0,
}

ugen! {
    /// Maps each bin `z` much as `(z - a) / (1 - z·conj(a))` does.
    PV_ConformalMap: kr, (buffer) -> Fixed(1);
    /// The chain.
    buffer: One,
    /// The real part of `a`.
    areal: One = 0.0,
    /// Its imaginary part.
    aimag: One = 0.0,
}

ugen! {
    /// Negates each phase.
    PV_Conj: kr, (buffer) -> Fixed(1);
    /// The chain.
    buffer: One,
}

ugen! {
    /// Begins a new chain with a copy of each frame.
    PV_Copy: kr, (buffer_a, buffer_b) -> Fixed(1);
    /// The chain to copy.
    buffer_a: One,
    /// The buffer of the new chain.
    buffer_b: One,
}

ugen! {
    /// Takes the phases from another spectrum.
    PV_CopyPhase: kr, (buffer_a, buffer_b) -> Fixed(1);
    /// The chain that is changed and passed on.
    buffer_a: One,
    /// The other chain.
    buffer_b: One,
}

ugen! {
    /// Adds a random but steady amount to each phase.
    PV_Diffuser: kr, (buffer) -> Fixed(1);
    /// The chain.
    buffer: One,
    /// A trigger that draws new phases; its value is also the share of bins that get them.
    trig: One = 0.0,
}

ugen! {
    /// The quotient of two spectra.
    PV_Div: kr, (buffer_a, buffer_b) -> Fixed(1);
    /// The chain that is changed and passed on.
    buffer_a: One,
    /// The other chain.
    buffer_b: One,
}

ugen! {
    /// Keeps the bins that are above a magnitude and above their neighbours.
    PV_LocalMax: kr, (buffer) -> Fixed(1);
    /// The chain.
    buffer: One,
    /// A magnitude.
    threshold: One = 0.0,
}

ugen! {
    /// Keeps the bins above a magnitude.
    PV_MagAbove: kr, (buffer) -> Fixed(1);
    /// The chain.
    buffer: One,
    /// A magnitude.
    threshold: One = 0.0,
}

ugen! {
    /// Keeps the bins below a magnitude.
    PV_MagBelow: kr, (buffer) -> Fixed(1);
    /// The chain.
    buffer: One,
    /// A magnitude.
    threshold: One = 0.0,
}

ugen! {
    /// Limits the bins to a magnitude.
    PV_MagClip: kr, (buffer) -> Fixed(1);
    /// The chain.
    buffer: One,
    /// A magnitude.
    threshold: One = 0.0,
}

ugen! {
    /// Divides the magnitudes by another spectrum's.
    PV_MagDiv: kr, (buffer_a, buffer_b) -> Fixed(1);
    /// The chain that is changed and passed on.
    buffer_a: One,
    /// The other chain.
    buffer_b: One,
    /// The least magnitude to divide by.
    zeroed: One = 0.0001,
}

ugen! {
    /// Holds the magnitudes.
    PV_MagFreeze: kr, (buffer) -> Fixed(1);
    /// The chain.
    buffer: One,
    /// Above zero, the magnitudes stay as they are.
    freeze: One = 0.0,
}

ugen! {
    /// Multiplies the magnitudes by another spectrum's.
    PV_MagMul: kr, (buffer_a, buffer_b) -> Fixed(1);
    /// The chain that is changed and passed on.
    buffer_a: One,
    /// The other chain.
    buffer_b: One,
}

ugen! {
    /// Multiplies each bin by a random number.
    PV_MagNoise: kr, (buffer) -> Fixed(1);
    /// The chain.
    buffer: One,
}

ugen! {
    /// Moves the magnitudes, and leaves the phases.
    PV_MagShift: kr, (buffer) -> Fixed(1);
    /// The chain.
    buffer: One,
    /// The factor for each bin's place.
    stretch: One = 1.0,
    /// The bins added to that.
    shift: One = 0.0,
}

ugen! {
    /// Averages each magnitude with its neighbours.
    PV_MagSmear: kr, (buffer) -> Fixed(1);
    /// The chain.
    buffer: One,
    /// How many bins to each side.
    bins: One = 0.0,
}

ugen! {
    /// Squares the magnitudes.
    PV_MagSquared: kr, (buffer) -> Fixed(1);
    /// The chain.
    buffer: One,
}

ugen! {
    /// The stronger of each two bins.
    PV_Max: kr, (buffer_a, buffer_b) -> Fixed(1);
    /// The chain that is changed and passed on.
    buffer_a: One,
    /// The other chain.
    buffer_b: One,
}

ugen! {
    /// The weaker of each two bins.
    PV_Min: kr, (buffer_a, buffer_b) -> Fixed(1);
    /// The chain that is changed and passed on.
    buffer_a: One,
    /// The other chain.
    buffer_b: One,
}

ugen! {
    /// The product of two spectra.
    PV_Mul: kr, (buffer_a, buffer_b) -> Fixed(1);
    /// The chain that is changed and passed on.
    buffer_a: One,
    /// The other chain.
    buffer_b: One,
}

ugen! {
    /// Adds to each phase.
    PV_PhaseShift: kr, (buffer, shift) -> Fixed(1);
    /// The chain.
    buffer: One,
    /// The radians to add.
    shift: One,
    /// 1 to add them again with each frame.
    integrate: One = 0.0,
}

ugen! {
    /// Adds three quarters of a cycle to each phase.
    PV_PhaseShift270: kr, (buffer) -> Fixed(1);
    /// The chain.
    buffer: One,
}

ugen! {
    /// Adds a quarter of a cycle to each phase.
    PV_PhaseShift90: kr, (buffer) -> Fixed(1);
    /// The chain.
    buffer: One,
}

ugen! {
    /// Clears bins in a random order.
    PV_RandComb: kr, (buffer) -> Fixed(1);
    /// The chain.
    buffer: One,
    /// The share of bins to clear.
    wipe: One = 0.0,
    /// A trigger that draws a new order.
    trig: One = 0.0,
}

ugen! {
    /// Takes bins from another spectrum in a random order.
    PV_RandWipe: kr, (buffer_a, buffer_b) -> Fixed(1);
    /// The chain that is changed and passed on.
    buffer_a: One,
    /// The other chain.
    buffer_b: One,
    /// The share of bins to take from the other.
    wipe: One = 0.0,
    /// A trigger that draws a new order.
    trig: One = 0.0,
}

ugen! {
    /// Clears evenly spaced runs of bins.
    PV_RectComb: kr, (buffer) -> Fixed(1);
    /// The chain.
    buffer: One,
    /// How many teeth.
    num_teeth: One = 0.0,
    /// Where the first begins, from 0 to 1.
    phase: One = 0.0,
    /// The share of each that passes.
    width: One = 0.5,
}

ugen! {
    /// Takes evenly spaced runs of bins from another spectrum.
    PV_RectComb2: kr, (buffer_a, buffer_b) -> Fixed(1);
    /// The chain that is changed and passed on.
    buffer_a: One,
    /// The other chain.
    buffer_b: One,
    /// How many teeth.
    num_teeth: One = 0.0,
    /// Where the first begins, from 0 to 1.
    phase: One = 0.0,
    /// The share of each that is the first chain's.
    width: One = 0.5,
}

ugen! {
    /// The magnitude or the phase of one bin.
    Unpack1FFT: dr, (chain, bufsize, binindex) -> Fixed(1);
    /// The chain.
    chain: One,
    /// The size of its buffer.
    bufsize: One,
    /// The bin, from 0 to half the size.
    binindex: One,
    /// 0 for the magnitude and 1 for the phase.
    whichmeasure: One = 0.0,
}
