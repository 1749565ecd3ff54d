//! Reading a buffer between its frames. Players, grains and taps all do so through this.

use linac_dsp::Sweep;
use linac_unit::USUAL_BLOCK;
use linac_unit::prelude::*;

use crate::interpolation::between;

/// One channel of a buffer that has at least one frame.
#[derive(Clone, Copy)]
pub(crate) struct Sound<'a> {
    /// From the channel's first sample on.
    samples: Samples<'a>,
    channels: usize,
    frames: i32,
    /// Whether the frame after the last is the first, and not the last again.
    loops: bool,
    /// Whether vectors must interpolate to the very bits that scsynth gets.
    exact: bool,
}

impl<'a> Sound<'a> {
    #[inline(always)]
    pub fn new(buffer: &'a Buffer, channel: usize, loops: bool) -> Option<Self> {
        let (samples, channels) = (buffer.samples().part(channel..usize::MAX), buffer.channels());
        (channel < channels && buffer.frames() > 0).then_some(Self {
            samples,
            channels,
            frames: buffer.frames() as i32,
            loops,
            exact: false,
        })
    }

    /// Samples that go round.
    #[inline(always)]
    pub fn cycle(samples: Samples<'a>) -> Option<Self> {
        (!samples.is_empty()).then_some(Self {
            samples,
            channels: 1,
            frames: samples.len() as i32,
            loops: true,
            exact: false,
        })
    }

    #[inline(always)]
    pub fn exact_if(self, exact: bool) -> Self {
        Self { exact, ..self }
    }

    /// How many channels the buffer has.
    #[inline(always)]
    pub fn channels(self) -> usize {
        self.channels
    }

    /// The channel that comes so many after this one.
    #[inline(always)]
    pub fn channel(self, later: usize) -> Self {
        Self { samples: self.samples.part(later..usize::MAX), ..self }
    }

    /// The interleaved samples from a frame on.
    #[inline(always)]
    pub fn frames_from(self, frame: usize) -> Samples<'a> {
        self.samples.part(frame.wrapping_mul(self.channels)..usize::MAX)
    }

    /// Asks for the frames that a block from `position` on is likely to read.
    #[inline(always)]
    pub fn prefetch(self, position: f64) {
        let first = (to_int(position) as usize).wrapping_mul(self.channels);
        for line in 1..=self.channels.min(2) * USUAL_BLOCK / MAX_LANES {
            self.samples.prefetch(first.wrapping_add(line * MAX_LANES));
        }
    }

    /// The position at which it goes round, or ends.
    #[inline(always)]
    pub fn end(self) -> f64 {
        (self.frames - i32::from(!self.loops)).into()
    }

    /// A position brought within the sound, and whether that stopped it at an end.
    #[inline(always)]
    pub fn confine(self, position: f64) -> (f64, bool) {
        match position {
            _ if position >= 0.0 && position < self.end() => (position, false),
            _ if self.loops => (position - self.end() * (position / self.end()).floor(), false),
            _ => (if position >= 0.0 { self.end() } else { 0.0 }, true),
        }
    }

    /// As [`confine`](Self::confine) for a vector, with whether any position was stopped.
    #[inline(always)]
    pub fn confine_each<L: Lanes>(self, positions: F64<L>) -> (F64<L>, bool) {
        let inside = positions.ge(0.0) & positions.lt(self.end());
        if inside.all() {
            (positions, false)
        } else if self.loops {
            (inside.select(positions, positions - (positions / self.end()).floor() * self.end()), false)
        } else {
            (positions.ge(0.0).select(positions.min(self.end()), 0.0), true)
        }
    }

    /// The value at a confined position, from `N` frames: 1, 2 or 4.
    #[inline(always)]
    pub fn at<const N: usize>(self, position: f64) -> f32 {
        let frame = to_int(position);
        self.near::<Scalar, N>(frame.into(), ((position - f64::from(frame)) as f32).into()).last()
    }

    /// The values at fractions beyond confined frames.
    #[inline(always)]
    pub fn near<L: Lanes, const N: usize>(self, frames: I32<L>, fractions: F32<L>) -> F32<L> {
        let first = frames - (N / 4) as i32;
        let taps = match self.samples.try_taps::<L, N>(first * self.channels as i32, self.channels) {
            Some(taps) => taps,
            None if L::COUNT > 1 && N > 1 && self.channels == 1 && self.holds::<L, N>(first) => {
                let taps = if N == 4 {
                    self.samples.gather_fours(first)
                } else {
                    let (early, late) = self.samples.gather_pairs(first);
                    [early, late, early, late]
                };
                array_of(
                    #[inline(always)]
                    |tap| taps[tap],
                )
            }
            None => array_of(
                #[inline(always)]
                |tap| self.samples.gather(self.neighbour(first + tap as i32) * self.channels as i32),
            ),
        };
        between(self.exact, fractions, taps)
    }

    /// Whether `N` frames from each of `first` on lie within the buffer.
    #[inline(always)]
    fn holds<L: Lanes, const N: usize>(self, first: I32<L>) -> bool {
        (first.ge(0) & first.le(self.frames - N as i32)).all()
    }

    /// As [`near`](Self::near) for both channels of a stereo buffer, away from its ends. One load brings a lane two frames.
    #[inline(always)]
    pub fn near_stereo<L: Lanes, const N: usize>(
        self,
        frames: I32<L>,
        fractions: F32<L>,
    ) -> Option<[F32<L>; 2]> {
        let first = frames - (N / 4) as i32;
        if L::COUNT == 1 || N == 1 || self.channels != 2 || !self.holds::<L, N>(first) {
            return None;
        }
        let early = self.samples.gather_fours(first + first);
        let late = if N == 4 { self.samples.gather_fours(first + first + 4) } else { early };
        Some(array_of(
            #[inline(always)]
            |side| {
                let taps = [early[side], early[2 + side], late[side], late[2 + side]];
                between::<L, N>(
                    self.exact,
                    fractions,
                    array_of(
                        #[inline(always)]
                        |tap| taps[tap],
                    ),
                )
            },
        ))
    }

    /// Frames that may lie just beyond an end.
    #[inline(always)]
    fn neighbour<L: Lanes>(self, frames: I32<L>) -> I32<L> {
        let round = if self.loops { self.frames } else { 0 };
        frames
            .lt(0)
            .select_int(frames + round, frames.ge(self.frames).select_int(frames - round, frames))
            .min(self.frames - 1)
            .max(0)
    }

    /// The values at confined positions.
    #[inline(always)]
    pub fn at_each<L: Lanes, const N: usize>(self, positions: F64<L>) -> F32<L> {
        let (frames, fractions) = split(positions);
        self.near::<L, N>(frames, fractions)
    }

    /// Sets `output` to the values at evenly spaced positions, and returns whether they suit a [`Sweep`].
    #[inline(always)]
    pub fn sweep<L: Lanes>(self, first: f64, step: f32, output: Samples) -> bool {
        let sweep = Sweep::<L, 4>::new(self.samples, first, step, output.len());
        let Some(mut sweep) = sweep.filter(|_| self.channels == 1) else { return false };
        output.fill_vectors(
            #[inline(always)]
            |_| sweep.step(),
        );
        self.prefetch(first + f64::from(step) * USUAL_BLOCK as f64);
        true
    }
}

/// The frames and the fractions of positions that are not negative.
#[inline(always)]
pub(crate) fn split<L: Lanes>(positions: F64<L>) -> (I32<L>, F32<L>) {
    let frames = positions.to_int();
    // Without SSE4, rounding one number down is a call.
    let wholes = if L::COUNT == 1 { F64::splat(frames.last().into()) } else { positions.floor() };
    (frames, (positions - wholes).narrow())
}

/// Runs `$body` with the constant `$taps` set to `$count`, which is 1, 2 or 4.
macro_rules! with_taps {
    ($count:expr, $taps:ident => $body:expr) => {
        match $count {
            1 => {
                const $taps: usize = 1;
                $body
            }
            2 => {
                const $taps: usize = 2;
                $body
            }
            _ => {
                const $taps: usize = 4;
                $body
            }
        }
    };
}
pub(crate) use with_taps;
