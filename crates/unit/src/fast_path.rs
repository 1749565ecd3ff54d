//! Counting how often kernels leave their plain code for a quicker technique, so that profiles and tests can see it.

use std::cell::Cell;

use crate::Cx;
use crate::profile::counted;

counted! {
    /// A quicker technique that a kernel uses while its inputs allow. Scalar code takes none of them.
    FastPath:
    /// Recursive units run side by side, one in each lane.
    LaneGroup "lane-groups",
    /// Biquads whose coefficients rest run side by side in single precision.
    RestingBiquads "resting-biquad-groups",
    /// Biquads whose coefficients move run side by side in single precision.
    MovingBiquads "moving-biquad-groups",
    /// One biquad computes its block with vectors along time.
    BiquadAlongTime "biquads-along-time",
    /// Another linear filter computes its block with vectors along time, in state-space form.
    StateSpace "state-space-filters",
    /// Two `SinOscFB`s take turns sample by sample.
    PairedSines "paired-sines",
    /// A `SinOscFB` whose feedback rests at zero runs in vectors along time.
    SineWithoutFeedback "sines-without-feedback",
    /// A filter, a follower or a delay line whose input and state are zero writes zeros.
    Silence "silent-filters",
    /// A plucked string or a reverb's network computes its feedback loop a vector at a time.
    VectorFeedback "vector-feedback",
    /// A player copies frames, or holds the last, without interpolating.
    BufferCopy "buffer-copies",
    /// A player takes both channels of a buffer from the same loads.
    StereoFrames "stereo-frames",
    /// Two banks of resonators are interleaved, so that neither waits for its last sample.
    InterleavedBanks "interleaved-banks",
    /// A bank of at most eight resonators runs in half a vector.
    HalfWidthBank "half-width-banks",
    /// `DetectSilence` looks only at the end of a block, which has sound.
    SoundAtTheEnd "blocks-ending-in-sound",
    /// A delay line of constant time has a ring just as long as its delay.
    FixedDelay "fixed-delays",
    /// A delay line reads and writes whole vectors, without going round the end of its ring.
    ContiguousDelay "contiguous-delays",
    /// A player reads a buffer at a steady rate, from neighbouring frames.
    BufferSweep "buffer-sweeps",
    /// The bins of a spectrum are computed in vectors.
    VectorSpectrum "vector-spectra",
    /// A sine comes from a polynomial and a recurrence, not from the table.
    PolynomialSine "polynomial-sines",
    /// A band-limited impulse train takes its sines from sums of angles.
    AngleSums "angle-sums",
    /// The lines or curves of noise are computed from their age, not added up.
    ClosedFormNoise "closed-form-noise",
    /// A ramp that wraps within a block is computed from its first value, not added up.
    ClosedFormRamp "closed-form-ramps",
    /// A naive oscillator takes its wave from a fixed-point phase, not from a double.
    FixedPointPhase "fixed-point-phases",
    /// Pink or grey noise is made from running sums of its draws.
    ScannedNoise "scanned-noise",
    /// An envelope fills whole segments at once.
    VectorSegments "vector-segments",
}

/// How often one thread has taken each [`FastPath`].
#[derive(Default)]
pub struct FastPathCounts([Cell<u64>; FastPath::ALL.len()]);

impl FastPathCounts {
    /// Counts one more time.
    #[inline(always)]
    pub fn add(&self, path: FastPath) {
        self.0[path as usize].update(|count| count.wrapping_add(1));
    }

    /// The count since it was last taken.
    pub fn take(&self, path: FastPath) -> u64 {
        self.0[path as usize].take()
    }
}

impl Cx<'_> {
    /// Notes that the unit computes this block by a fast path.
    #[doc(hidden)]
    #[inline(always)]
    pub fn took(&self, path: FastPath) {
        self.thread.running.fast_paths.add(path);
    }
}
