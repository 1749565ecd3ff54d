//! Reading a buffer between its frames. Players, grains and taps all do so through this.

use linac_dsp::series::interpolate;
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

    /// The values at evenly spaced positions, if none of them needs confining.
    #[inline(always)]
    pub fn try_sweep<L: Lanes, const N: usize>(self, first: f64, step: f64) -> Option<F32<L>> {
        let last = first + step * (L::COUNT - 1) as f64;
        let (low, high) = if step < 0.0 { (last, first) } else { (first, last) };
        if !(low >= 0.0 && high < self.end()) {
            return None;
        }
        // Where values are interpolated, positions a little way from one frame need no more than single precision.
        if L::COUNT == 1 || N == 1 || high - low > 64.0 {
            return Some(self.at_each::<L, N>(F64::count() * step + first));
        }
        let frame = to_int(low);
        let offsets = F32::<L>::count().mul_add(step as f32, (first - f64::from(frame)) as f32).max(0.0);
        let (whole, fractions) = (offsets.to_int(), offsets - offsets.trunc());
        if self.channels == 1 && step >= 0.0 {
            let (start, half) = (frame - (N / 4) as i32, to_int(8.0 * step - 0.001));
            let offsets = I32::count().lt(8).select_int(whole, whole - half);
            if let Some(taps) = self.samples.try_taps_from::<L, N>([start, start + half], offsets, 1) {
                return Some(interpolate(fractions, taps));
            }
        }
        Some(self.near::<L, N>(whole + frame, fractions))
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
