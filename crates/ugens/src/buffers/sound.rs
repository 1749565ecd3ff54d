//! Reading a buffer between its frames. Players, grains and taps all do so through this.

use linac_dsp::Sweep;
use linac_dsp::series::interpolate;
use linac_unit::USUAL_BLOCK;
use linac_unit::prelude::*;

/// One channel of a buffer that has at least one frame.
#[derive(Clone, Copy)]
pub(crate) struct Sound<'a> {
    /// From the channel's first sample on.
    samples: Samples<'a>,
    channels: usize,
    frames: i32,
    /// Whether the frame after the last is the first, and not the last again.
    loops: bool,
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
        })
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
            None if N > 1 && self.channels == 1 && (first.ge(0) & first.le(self.frames - N as i32)).all() => {
                let early = self.samples.gather_pairs(first);
                let late = if N == 4 { self.samples.gather_pairs(first + 2) } else { early };
                array_of(
                    #[inline(always)]
                    |tap| [early.0, early.1, late.0, late.1][tap],
                )
            }
            None => array_of(
                #[inline(always)]
                |tap| self.samples.gather(self.neighbour(first + tap as i32) * self.channels as i32),
            ),
        };
        interpolate(fractions, taps)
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
        self.near::<L, N>(positions.to_int(), (positions - positions.floor()).narrow())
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
        let next = to_int(first + f64::from(step) * USUAL_BLOCK as f64) as usize;
        (1..=USUAL_BLOCK / MAX_LANES).for_each(|line| self.samples.prefetch(next + line * MAX_LANES));
        true
    }

    /// As [`sweep`](Self::sweep) for one channel among several, which it copies out first.
    #[inline(always)]
    pub fn sweep_channel<L: Lanes>(self, first: f64, step: f32, output: Samples) -> bool {
        const MARGIN: usize = Sweep::<Scalar, 4>::MARGIN;
        let reach = f64::from(step) * output.len() as i32 as f64;
        // A sweep's margins are loaded, but not heard.
        let (start, count) = (to_int(first + reach.min(0.0)).wrapping_sub(2), reach.abs() as usize + 6);
        let mut copy = [0.0; 2 * MARGIN + 2 * USUAL_BLOCK + MAX_LANES];
        let (copy, padded) = (Samples::from(&mut copy[..]), count.next_multiple_of(MAX_LANES));
        if count > 2 * USUAL_BLOCK + 6 || start < 0 || start as usize + padded >= self.frames as usize {
            return false;
        }
        let (frames, part) = (
            self.samples.part(start as usize * self.channels..usize::MAX),
            copy.part(MARGIN..MARGIN + padded),
        );
        if self.channels == 2 {
            part.fill_vectors(
                #[inline(always)]
                |at| frames.load_pairs::<L>(at).0,
            );
        } else {
            part.part(0..count).write(frames.iter().step_by(self.channels));
        }
        let copied = Sound { samples: copy, channels: 1, ..self };
        copied.sweep::<L>(first - f64::from(start) + MARGIN as f64, step, output)
    }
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
