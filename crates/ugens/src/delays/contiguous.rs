//! The fast path of a delay line whose reads and writes are contiguous in this block: they do not go round the end
//! of the ring, and the time rests or ramps gently. The taps are then plain loads.

use linac_dsp::series::interpolate;
use linac_unit::USUAL_BLOCK;
use linac_unit::prelude::*;

use super::lines::{BufDelay, Delay};
use super::pass::Kind;
use super::ring::{Head, Ring};

/// The most whole samples by which the delay may change within a block.
const MAX_CHANGE: usize = 8;
/// The least delay with which a vector's reads stay clear of its own writes.
pub const CLEARANCE: f32 = (MAX_LANES + 2) as f32;

/// A line that interpolates from `N` samples.
#[derive(Clone, Copy)]
pub struct Contiguous<'a, const N: usize> {
    ring: Ring<'a>,
    kind: Kind,
    signal: Samples<'a>,
    written: Samples<'a>,
    output: Samples<'a>,
}

impl<'a, const N: usize> Contiguous<'a, N> {
    /// `memory` holds a power of two of samples, or none if the line is in a buffer.
    #[inline(always)]
    pub fn new(cx: &Cx<'a>, memory: &'a mut [f32], head: Head, kind: Kind) -> Option<Self> {
        let (ring, signal) = match memory {
            [] => (Ring::new(cx.buffer(cx.value(BufDelay::BUF)).samples(), head), cx.input(BufDelay::IN)),
            _ => (Ring::whole(memory.into(), head), cx.input(Delay::IN)),
        };
        let (written, signal) = (ring.run(0, USUAL_BLOCK)?, signal.block(USUAL_BLOCK)?);
        Some(Self { ring, kind, signal, written, output: cx.output(0) })
    }

    /// Whether a vector at this delay reads neither its own writes nor the samples that it overwrites.
    #[inline(always)]
    fn allows(&self, delay: f32) -> bool {
        delay >= CLEARANCE && delay < self.ring.len() as i32 as f32 - CLEARANCE
    }

    /// `read` gives a vector's taps, the oldest first, with its fractions and its gains.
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
            let fed = if self.kind == Kind::Delay { input } else { (echo * gain + input).flush() };
            self.written.store(at, fed);
            self.output.store(at, if self.kind == Kind::Allpass { echo - gain * fed } else { echo });
        }
    }

    /// Computes the block with a delay and a gain that rest, and returns whether it could.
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

    /// Computes the block with ramps of the delay and the gain, and returns where they end if it could.
    #[inline(always)]
    pub fn run_ramped<L: Lanes>(&self, [delay, gain]: [Ramp; 2]) -> Option<[f32; 2]> {
        let (delay, gain) = (delay.even_steps(USUAL_BLOCK)?, gain.even_steps(USUAL_BLOCK)?);
        let ends = [delay, gain].map(|ramp| ramp.value + ramp.slope * (USUAL_BLOCK - 1) as f32);
        let (first, last) = (to_int(delay.value), to_int(ends[0]));
        let longest = first.max(last);
        if !self.allows(delay.value) || !self.allows(ends[0]) || first.abs_diff(last) as usize > MAX_CHANGE {
            return None;
        }
        let past = self.ring.run(longest + N as i32 / 2, USUAL_BLOCK + N - 1 + MAX_CHANGE)?;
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

    /// Computes the block one sample after another, where the delay is too short for vectors. Returns where the ramps
    /// of the delay and the gain end, if it could.
    #[inline(always)]
    pub fn run_short<L: Lanes>(&self, [mut delay, mut gain]: [Ramp; 2]) -> Option<[f32; 2]> {
        const REACH: usize = 2 * MAX_LANES;
        let is_short = |delay: f32| (2.5..(REACH - N) as f32).contains(&delay);
        if self.kind == Kind::Delay
            || !is_short(delay.value)
            || !is_short(delay.value + delay.slope * USUAL_BLOCK as f32)
        {
            return None;
        }
        let line = self.ring.run(REACH as i32, REACH + USUAL_BLOCK)?;
        for at in 0..USUAL_BLOCK {
            delay.step();
            gain.step();
            let whole = to_int(delay.value);
            let past = line.run((REACH + at - N / 2) as u32 - whole as u32, N)?;
            let taps = array_of(|tap| F32::<L::Single>::splat(past.get(N - 1 - tap)));
            let echo = interpolate::<_, N>((delay.value - whole as f32).into(), taps);
            let fed = (echo * gain.value + self.signal.get(at)).flush();
            line.set(REACH + at, fed.last());
            self.output
                .set(at, if self.kind == Kind::Allpass { echo - gain.value * fed } else { echo }.last());
        }
        Some([delay.value, gain.value])
    }

    /// Prefetches the samples of the next block, and returns its head.
    #[inline(always)]
    pub fn finish(mut self, delay: f32) -> Head {
        self.ring.advance(USUAL_BLOCK);
        self.ring.prefetch(0, USUAL_BLOCK);
        self.ring.prefetch(to_int(delay), USUAL_BLOCK);
        self.ring.end_block()
    }
}
