//! The common block of a delay line: of the usual size, with a time that rests or glides gently, and with reads
//! and writes that do not go round the end of its memory.

use linac_dsp::series::interpolate;
use linac_unit::USUAL_BLOCK;
use linac_unit::prelude::*;

use super::lines::Delay;
use super::pass::Kind;
use super::ring::{Head, Ring};

/// The most whole samples by which the delay may change within a block.
const MAX_GLIDE: usize = 8;
/// The least delay with which a vector's reads stay clear of its own writes.
const CLEARANCE: f32 = (MAX_LANES + 2) as f32;

/// A line that interpolates from `N` samples.
#[derive(Clone, Copy)]
pub struct Straight<'a, const N: usize> {
    ring: Ring<'a>,
    kind: Kind,
    signal: Samples<'a>,
    written: Samples<'a>,
    output: Samples<'a>,
}

impl<'a, const N: usize> Straight<'a, N> {
    /// `memory` holds a power of two of samples, or none.
    #[inline(always)]
    pub fn new(cx: &Cx<'a>, memory: &'a mut [f32], head: Head, kind: Kind) -> Option<Self> {
        let ring = Ring::whole(memory.into(), head);
        let (written, signal) = (ring.run(0, USUAL_BLOCK)?, cx.input(Delay::IN).block(USUAL_BLOCK)?);
        Some(Self { ring, kind, signal, written, output: cx.output(0) })
    }

    /// Whether it can have this delay.
    #[inline(always)]
    fn allows(&self, delay: f32) -> bool {
        delay >= CLEARANCE && delay < self.ring.len() as i32 as f32 - CLEARANCE
    }

    /// `read` gives the taps of a vector, the oldest first.
    #[inline(always)]
    fn run<L: Lanes>(&self, mut read: impl FnMut(usize) -> ([F32<L>; N], F32<L>, F32<L>)) {
        for at in (0..USUAL_BLOCK).step_by(MAX_LANES) {
            let (input, (taps, fraction, gain)) = (self.signal.load::<L>(at), read(at));
            let echo = interpolate::<L, N>(
                fraction,
                array_of(
                    #[inline(always)]
                    |tap| taps[N - 1 - tap],
                ),
            );
            let fed = if self.kind == Kind::Delay { input } else { echo * gain + input };
            self.written.store(at, fed);
            self.output.store(at, if self.kind == Kind::Allpass { echo - gain * fed } else { echo });
        }
    }

    /// Returns whether it could.
    #[inline(always)]
    pub fn run_still<L: Lanes>(&self, delay: f32, gain: f32) -> bool {
        let whole = to_int(delay);
        let past = self.ring.run(whole.wrapping_add(N as i32 / 2), USUAL_BLOCK + N - 1);
        let Some(past) = past.filter(|_| self.allows(delay)) else { return false };
        let (fraction, gain) = (F32::<L>::splat(delay - whole as f32), F32::<L>::splat(gain));
        self.run(
            #[inline(always)]
            |at| {
                (
                    array_of(
                        #[inline(always)]
                        |tap| past.load(at + tap),
                    ),
                    fraction,
                    gain,
                )
            },
        );
        true
    }

    /// Returns where the ramps of the delay and the gain end, if it could.
    #[inline(always)]
    pub fn run_gliding<L: Lanes>(&self, [delay, gain]: [Ramp; 2]) -> Option<[f32; 2]> {
        let (delay, gain) = (delay.even_steps(USUAL_BLOCK)?, gain.even_steps(USUAL_BLOCK)?);
        let ends = [delay, gain].map(|ramp| ramp.value + ramp.slope * (USUAL_BLOCK - 1) as f32);
        let (first, last) = (to_int(delay.value), to_int(ends[0]));
        let longest = first.max(last);
        if !self.allows(delay.value) || !self.allows(ends[0]) || first.abs_diff(last) as usize > MAX_GLIDE {
            return None;
        }
        let past = self.ring.run(longest + N as i32 / 2, USUAL_BLOCK + N - 1 + MAX_GLIDE)?;
        let is_gentle = first.abs_diff(last) <= 1;
        let (count, longest_whole) = (F32::<L>::count(), longest as f32);
        if is_gentle {
            self.run(
                #[inline(always)]
                |at| {
                    let steps = count + at as i32 as f32;
                    let fractions = (steps * delay.slope + delay.value) - longest_whole;
                    let is_shorter = fractions.lt(0.0);
                    let taps = array_of(
                        #[inline(always)]
                        |tap| is_shorter.select(past.load(at + tap + 1), past.load(at + tap)),
                    );
                    (taps, fractions + is_shorter.select(1.0, 0.0), steps.mul_add(gain.slope, gain.value))
                },
            );
            return Some(ends);
        }
        self.run(
            #[inline(always)]
            |at| {
                let steps = count + at as i32 as f32;
                let delays = steps * delay.slope + delay.value;
                let (wholes, gains) = (delays.to_int(), steps * gain.slope + gain.value);
                let offsets = (I32::count() & 7) + longest - wholes;
                let taps = past.try_taps_from::<L, N>([at as i32, at as i32 + 8], offsets, 1);
                (taps.unwrap_or([F32::splat(0.0); N]), delays - wholes.to_float(), gains)
            },
        );
        Some(ends)
    }

    /// The head for the next block, whose samples it asks for.
    #[inline(always)]
    pub fn finish(mut self, delay: f32) -> Head {
        self.ring.advance(USUAL_BLOCK);
        self.ring.prefetch(0, USUAL_BLOCK);
        self.ring.prefetch(to_int(delay), USUAL_BLOCK);
        self.ring.rest()
    }
}
