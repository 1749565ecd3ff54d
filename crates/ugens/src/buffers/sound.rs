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

    /// The same sound if it has one channel, where the compiler can see that.
    #[inline(always)]
    pub fn mono(self) -> Option<Self> {
        (self.channels == 1).then_some(Self { channels: 1, ..self })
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

    /// A way through `count` evenly spaced positions, if they lie close together and well within the sound.
    #[inline(always)]
    pub fn sweep<L: Lanes, const N: usize>(
        self,
        first: f64,
        step: f64,
        count: usize,
    ) -> Option<Sweep<'a, L, N>> {
        let last = first + step * count as i32 as f64;
        let is_inside = |position| position >= MARGIN && position < self.end() - MARGIN;
        // Without interpolation, single precision could pick the wrong frame.
        if L::COUNT == 1 || N == 1 || !is_inside(first) || !is_inside(last) || step.abs() > 3.0 {
            return None;
        }
        // Each half of the lanes reads from its earliest frame on.
        let (reach, middle) = (step as f32 * 7.0, step as f32 * 8.0);
        let earliest = [reach.min(0.0), middle + reach.min(0.0)].map(|offset| to_int(offset + 64.0) - 64);
        let halves = I32::<L>::count().lt(8).select_int(earliest[0], earliest[1]);
        let offsets = F32::count().mul_add(step as f32, -halves.to_float()).max(0.0);
        let fits = ((offsets + LAST_FRACTION).to_int() * self.channels as i32).lt(MAX_LANES as i32).all();
        fits.then(
            #[inline(always)]
            || Sweep {
                sound: self,
                position: fixed(first),
                stride: fixed(step * L::COUNT as f64),
                earliest: [earliest[0] - (N / 4) as i32, earliest[1] - (N / 4) as i32],
                offsets,
            },
        )
    }
}

/// How many frames a sweep keeps from the ends, for it reads whole vectors.
const MARGIN: f64 = 24.0;
/// A sweep has fractions of so many bits, which offsets below 16 can take without rounding up.
const FRACTION_BITS: u32 = 20;
const LAST_FRACTION: f32 = 1.0 - 1.0 / (1 << FRACTION_BITS) as f32;

/// A number of frames, with 32 bits of fraction.
#[inline(always)]
fn fixed(frames: f64) -> i64 {
    // SAFETY: it is given only numbers that have been found to be smaller than a buffer's length.
    unsafe { (frames * 4_294_967_296.0).to_int_unchecked() }
}

/// Evenly spaced values of a sound, from `N` frames each.
pub(crate) struct Sweep<'a, L: Lanes, const N: usize> {
    sound: Sound<'a>,
    position: i64,
    stride: i64,
    /// The first frame that each half of the lanes reads, from that of the position.
    earliest: [i32; 2],
    /// The lanes' positions from there.
    offsets: F32<L>,
}

impl<L: Lanes, const N: usize> Sweep<'_, L, N> {
    /// The next vector.
    #[inline(always)]
    pub fn step(&mut self) -> F32<L> {
        let (frame, channels) = ((self.position >> 32) as i32, self.sound.channels);
        let fraction = I32::<L>::splat(self.position as i32).shr_unsigned(32 - FRACTION_BITS).to_float();
        self.position += self.stride;
        let places = fraction.mul_add(1.0 - LAST_FRACTION, self.offsets);
        let starts = array_of(
            #[inline(always)]
            |half| (frame + self.earliest[half]) * channels as i32,
        );
        match self.sound.samples.try_taps_from::<L, N>(starts, places.to_int() * channels as i32, channels) {
            Some(taps) => interpolate(places - places.trunc(), taps),
            None => F32::splat(0.0),
        }
    }

    /// Asks for the next `count` values to be brought into the cache.
    #[inline(always)]
    pub fn prefetch(&self, count: usize) {
        for vector in 1..=(count / L::COUNT) as i64 {
            let frame = (self.position + vector * self.stride) >> 32;
            self.sound.samples.prefetch((frame as usize).wrapping_mul(self.sound.channels));
        }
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
