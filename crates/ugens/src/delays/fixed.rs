//! The fast path of a delay line whose times never change, in blocks of the usual size.
//!
//! Its memory is hardly longer than its delay, so it writes where it has just read. That halves what goes through the
//! caches, which is what limits a reverb.

use linac_unit::prelude::*;
use linac_unit::{Block, USUAL_BLOCK};

use super::lines::{Delay, Tuning};
use super::pass::Kind;
use crate::filters::pass_silence;
use crate::interpolation::between;

/// This many samples from the start of the memory are copied after its end, so that no vector has to go round.
const MIRRORED: usize = 2 * MAX_LANES;
/// A line up to this length stays in the nearer caches without prefetching.
const SHORT: u32 = 1024;

/// A line that interpolates from `N` samples.
pub struct Fixed<const N: usize> {
    memory: Memory<f32>,
    /// Where the next block is written.
    head: u32,
    /// How far before the head the oldest tap lies.
    reach: u32,
    /// How many samples must yet be written before every tap reads a written sample.
    cold: u32,
    /// How often each vector is computed. In a line shorter than a vector, later lanes feed on earlier ones, and each
    /// round gets another delay's worth of them right.
    rounds: u32,
    /// How many more zeros must be written before the line holds nothing else.
    ringing: u32,
    fraction: f32,
    gain: f32,
    kind: Kind,
}

impl<const N: usize> Fixed<N> {
    /// The delay is at least one sample, and for cubic feedback two.
    pub fn new(cx: &Cx, Tuning { samples, gain, .. }: Tuning, kind: Kind) -> Started<Self> {
        let whole = samples as usize;
        let (reach, nearest) = (whole + N / 2, whole - N / 4);
        let rounds = if kind == Kind::Delay {
            1 + usize::from(nearest < MAX_LANES)
        } else {
            MAX_LANES.div_ceil(nearest)
        };
        // What a round writes must spare the taps of the next.
        let len = (reach + if rounds > 1 { MAX_LANES } else { 0 }).next_multiple_of(USUAL_BLOCK);
        Ok(Self {
            memory: cx.allocate_uncleared(len + MIRRORED)?,
            head: 0,
            reach: reach as u32,
            cold: reach as u32,
            rounds: rounds as u32,
            // A cubic line has to count the time until its first echo, and an endless gain turns zeros into NaN.
            ringing: if N == 4 || !gain.is_finite() { len as u32 } else { 0 },
            fraction: samples - whole as f32,
            gain,
            kind,
        })
    }

    #[inline(always)]
    pub fn run<L: Lanes>(&mut self, cx: &Cx) {
        let signal = cx.input(Delay::IN);
        // An empty line stands still through silence.
        if self.ringing == 0 && pass_silence::<L>(cx, Delay::IN) {
            return;
        }
        cx.took(FastPath::FixedDelay);
        let Self { fraction, gain, kind, rounds, .. } = *self;
        let (head, cold, memory) = (self.head, self.cold as usize, Samples::from(&mut *self.memory));
        let len = (memory.len() - MIRRORED) as u32;
        let wrapped = |at: u32| at.min(at.wrapping_sub(len));
        let tail = wrapped(head + len - self.reach);
        if cold > 0 {
            memory.part(tail as usize..(len as usize).min(tail as usize + USUAL_BLOCK + N)).fill(0.0);
        }
        let (written, mirror) =
            (memory.run(head, USUAL_BLOCK), memory.run(if head == 0 { len } else { head }, MIRRORED));
        let (Some(written), Some(mirror)) = (written, mirror) else {
            return cx.silence();
        };
        let pass = Pass { memory, written, mirror, signal, fraction, gain, kind };
        let (output, exact) = (cx.output(0), N > 1 && cx.needs_exactness());
        if rounds == 1 && !exact {
            Block::from_fn(
                #[inline(always)]
                |at| pass.tick::<L, N>(at, wrapped(tail + at as u32), false),
            )
            .store(output);
        } else {
            for at in (0..USUAL_BLOCK).step_by(MAX_LANES) {
                for _ in 0..rounds {
                    output.store(at, pass.tick::<L, N>(at, wrapped(tail + at as u32), exact));
                }
            }
        }
        if cold > 0 {
            if N == 4 {
                // scsynth's cubic all-pass is silent until its first echo is due.
                output.part(0..cold.saturating_sub(N - 1)).fill(0.0);
            }
            self.cold = self.cold.saturating_sub(USUAL_BLOCK as u32);
        }
        let is_quiet =
            written.get(0) == 0.0 && written.iter().fold(true, |all, sample| all & (sample == 0.0));
        self.ringing = if is_quiet { self.ringing.saturating_sub(USUAL_BLOCK as u32) } else { len };
        self.head = wrapped(head + USUAL_BLOCK as u32);
        if len > SHORT {
            let next = wrapped(tail + USUAL_BLOCK as u32) as usize + MAX_LANES + N;
            (0..USUAL_BLOCK / MAX_LANES).for_each(|line| memory.prefetch(next + line * MAX_LANES));
        }
    }
}

/// A line during one block.
struct Pass<'a> {
    memory: Samples<'a>,
    written: Samples<'a>,
    mirror: Samples<'a>,
    signal: Input<'a>,
    fraction: f32,
    gain: f32,
    kind: Kind,
}

impl Pass<'_> {
    /// Computes the vector at `at`, whose oldest tap is at `oldest`.
    #[inline(always)]
    fn tick<L: Lanes, const N: usize>(&self, at: usize, oldest: u32, exact: bool) -> F32<L> {
        let Some(past) = self.memory.run(oldest, MAX_LANES + N - 1) else {
            return F32::splat(0.0);
        };
        let echo = between::<L, N>(
            exact,
            self.fraction.into(),
            array_of(
                #[inline(always)]
                |tap| past.load(N - 1 - tap),
            ),
        );
        let input = self.signal.load::<L>(at);
        let fed = if self.kind == Kind::Delay { input } else { (echo * self.gain + input).flush() };
        self.written.store(at, fed);
        if at < MIRRORED {
            self.mirror.store(at, fed);
        }
        if self.kind == Kind::Allpass { echo - self.gain * fed } else { echo }
    }
}
