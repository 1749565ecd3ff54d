//! Delays, combs and all-pass delays, in memory of their own or in a buffer.

use std::sync::Arc;

use linac_dsp::SimdLevel;
use linac_dsp::math::LOG_001;
use linac_unit::USUAL_BLOCK;
use linac_unit::prelude::*;

use super::contiguous::{CLEARANCE, Contiguous};
use super::fixed::Fixed;
use super::pass::{Kind, Pass};
use super::ring::{self, Head};

inputs! {
    pub(super) Delay {
        /// The signal.
        IN "in" = 0.0,
        /// The longest delay in seconds, read at the start.
        MAXDELAYTIME "maxdelaytime" = 0.2,
        /// The delay in seconds.
        exact DELAYTIME "delaytime" = 0.2,
    }
    Echo {
        /// The signal.
        IN "in" = 0.0,
        /// The longest delay in seconds, read at the start.
        MAXDELAYTIME "maxdelaytime" = 0.2,
        /// The delay in seconds.
        exact DELAYTIME "delaytime" = 0.2,
        /// The seconds to fall by 60 dB; if it is negative, so is the feedback.
        exact DECAYTIME "decaytime" = 1.0,
    }
    pub(super) BufDelay {
        /// The buffer, of which a power of two of samples is used.
        BUF "buf" = 0.0,
        /// The signal.
        IN "in" = 0.0,
        /// The delay in seconds.
        exact DELAYTIME "delaytime" = 0.2,
    }
    BufEcho {
        /// The buffer, of which a power of two of samples is used.
        BUF "buf" = 0.0,
        /// The signal.
        IN "in" = 0.0,
        /// The delay in seconds.
        exact DELAYTIME "delaytime" = 0.2,
        /// The seconds to fall by 60 dB; if it is negative, so is the feedback.
        exact DECAYTIME "decaytime" = 1.0,
    }
}

ugens! {
    /// A delay without interpolation.
    "DelayN"(Delay) [ar, kr] -> 1 => |_| line::<NEAREST>(Kind::Delay);
    /// A delay with linear interpolation.
    "DelayL"(Delay) [ar, kr] -> 1 => |_| line::<LINEAR>(Kind::Delay);
    /// A delay with cubic interpolation.
    "DelayC"(Delay) [ar, kr] -> 1 => |_| line::<CUBIC>(Kind::Delay);
    /// A delay with feedback, without interpolation.
    "CombN"(Echo) [ar, kr] -> 1 => |_| line::<NEAREST>(Kind::Comb);
    /// A delay with feedback and linear interpolation.
    "CombL"(Echo) [ar, kr] -> 1 => |_| line::<LINEAR>(Kind::Comb);
    /// A delay with feedback and cubic interpolation.
    "CombC"(Echo) [ar, kr] -> 1 => |_| line::<CUBIC>(Kind::Comb);
    /// Schroeder's all-pass delay, without interpolation.
    "AllpassN"(Echo) [ar, kr] -> 1 => |_| line::<NEAREST>(Kind::Allpass);
    /// Schroeder's all-pass delay, with linear interpolation.
    "AllpassL"(Echo) [ar, kr] -> 1 => |_| line::<LINEAR>(Kind::Allpass);
    /// Schroeder's all-pass delay, with cubic interpolation.
    "AllpassC"(Echo) [ar, kr] -> 1 => |_| line::<CUBIC>(Kind::Allpass);
    /// `DelayN` in a buffer.
    "BufDelayN"(BufDelay) [ar, kr] -> 1 => |_| in_buffer::<NEAREST>(Kind::Delay);
    /// `DelayL` in a buffer.
    "BufDelayL"(BufDelay) [ar, kr] -> 1 => |_| in_buffer::<LINEAR>(Kind::Delay);
    /// `DelayC` in a buffer.
    "BufDelayC"(BufDelay) [ar, kr] -> 1 => |_| in_buffer::<CUBIC>(Kind::Delay);
    /// `CombN` in a buffer.
    "BufCombN"(BufEcho) [ar] -> 1 => |_| in_buffer::<NEAREST>(Kind::Comb);
    /// `CombL` in a buffer.
    "BufCombL"(BufEcho) [ar] -> 1 => |_| in_buffer::<LINEAR>(Kind::Comb);
    /// `CombC` in a buffer.
    "BufCombC"(BufEcho) [ar] -> 1 => |_| in_buffer::<CUBIC>(Kind::Comb);
    /// `AllpassN` in a buffer.
    "BufAllpassN"(BufEcho) [ar] -> 1 => |_| in_buffer::<NEAREST>(Kind::Allpass);
    /// `AllpassL` in a buffer.
    "BufAllpassL"(BufEcho) [ar] -> 1 => |_| in_buffer::<LINEAR>(Kind::Allpass);
    /// `AllpassC` in a buffer.
    "BufAllpassC"(BufEcho) [ar] -> 1 => |_| in_buffer::<CUBIC>(Kind::Allpass);
}

/// How many samples each interpolation reads.
const NEAREST: usize = 1;
const LINEAR: usize = 2;
const CUBIC: usize = 4;

#[derive(Clone, Copy)]
struct Variant {
    kind: Kind,
    in_buffer: bool,
}

fn line<const N: usize>(kind: Kind) -> Form {
    Form::vector::<AnyLine<N>>().preparing(Arc::new(Variant { kind, in_buffer: false }))
}

fn in_buffer<const N: usize>(kind: Kind) -> Form {
    let form = Form::vector::<AnyLine<N>>().writes(Resource::Buffer(BufDelay::BUF));
    form.preparing(Arc::new(Variant { kind, in_buffer: true }))
}

/// The gain with which an echo after `delay` seconds falls by 60 dB in `decay`.
#[inline(always)]
pub fn feedback(delay: f32, decay: f32) -> f32 {
    if delay == 0.0 || decay == 0.0 {
        0.0
    } else {
        ((LOG_001 * f64::from(delay) / f64::from(decay.abs())) as f32).exp().copysign(decay)
    }
}

/// A delay time and a decay time, as samples and a gain that move to their new values within a block.
#[derive(Clone, Copy)]
pub struct Tuning {
    times: [f32; 2],
    pub samples: f32,
    pub gain: f32,
}

impl Tuning {
    pub fn new(times: [f32; 2], samples: f32) -> Self {
        Self { times, samples, gain: feedback(times[0], times[1]) }
    }

    /// The ramps of this block, if the times have changed. The caller stores where they end.
    #[inline(always)]
    pub fn follow(&mut self, times: [f32; 2], samples: f32, timing: &Timing) -> Option<[Ramp; 2]> {
        if std::mem::replace(&mut self.times, times) == times {
            return None;
        }
        Some([
            Ramp::new(self.samples, samples, timing),
            Ramp::new(self.gain, feedback(times[0], times[1]), timing),
        ])
    }
}

/// A line that interpolates from `N` samples.
struct Line<const N: usize> {
    /// It is empty if the line is in a buffer.
    memory: Memory<f32>,
    head: Head,
    tuning: Tuning,
    kind: Kind,
}

impl<const N: usize> Line<N> {
    /// Computes the block by the [`Contiguous`] fast path, and returns whether it could. `SHORT` is for delays that are
    /// too short for vectors. They are rare, and their code would slow that of the others.
    #[inline(always)]
    fn run_contiguous<L: Lanes, const SHORT: bool>(&mut self, cx: &Cx) -> bool {
        let suits = L::COUNT > 1 && cx.len() == USUAL_BLOCK && SHORT == (self.tuning.samples < CLEARANCE);
        if !suits
            || self.kind == Kind::Wire
            || cx.is_audio(Delay::DELAYTIME)
            || N > NEAREST && cx.needs_exactness()
        {
            return false;
        }
        let (times, mut tuning) = (cx.values([Echo::DELAYTIME, Echo::DECAYTIME]), self.tuning);
        let Some(line) = Contiguous::<N>::new(cx, &mut self.memory, self.head, self.kind) else {
            return false;
        };
        let has_run = if times == tuning.times {
            let still = [tuning.samples, tuning.gain].map(|value| Ramp { value, slope: 0.0 });
            if SHORT {
                line.run_short::<L>(still).is_some()
            } else {
                line.run_still::<L>(tuning.samples, tuning.gain)
            }
        } else {
            // This path refuses delays near the least and the most, so they need no clipping.
            let samples = times[0] * cx.timing().sample_rate as f32;
            let moves = N > 1 || times[0] != tuning.times[0];
            let Some(ramps) = tuning.follow(times, samples, cx.timing()).filter(|_| moves) else {
                return false;
            };
            let ends = if SHORT { line.run_short::<L>(ramps) } else { line.run_ramped::<L>(ramps) };
            let Some(ends) = ends else { return false };
            self.tuning = Tuning { samples: ends[0], gain: ends[1], times };
            true
        };
        if has_run {
            cx.took(FastPath::ContiguousDelay);
            self.head = line.finish(self.tuning.samples);
        }
        has_run
    }

    #[inline(never)]
    fn run_anyhow<L: Lanes>(&mut self, cx: Cx) {
        L::enter(
            #[inline(always)]
            || {
                if !self.run_contiguous::<L, true>(&cx) {
                    self.pass::<L>(&cx)
                }
            },
        );
    }

    #[inline(always)]
    fn pass<L: Lanes>(&mut self, cx: &Cx) {
        if self.kind == Kind::Wire {
            return cx.map_vectors::<L, 1>(
                [Delay::IN],
                #[inline(always)]
                |[signal]| signal,
            );
        }
        if N == 4 && self.memory.is_empty() && self.kind == Kind::Delay && self.turns_linear(*cx) {
            return;
        }
        let (mut pass, times) = (
            Pass::<N>::new(cx, &mut self.memory, self.head, self.kind),
            cx.values([Echo::DELAYTIME, Echo::DECAYTIME]),
        );
        if pass.ring.len() == 0 {
            cx.set_done(true);
            return cx.silence();
        }
        if cx.is_audio(Delay::DELAYTIME) {
            pass.run_modulated::<L>(cx.input(Delay::DELAYTIME), times[1]);
        } else {
            let only_decay_moves = N == 1 && times[0] == self.tuning.times[0];
            let mut ramps =
                self.tuning.follow(times, pass.samples::<Scalar>(times[0].into()).last(), cx.timing());
            // scsynth then steps the gain after each sample, not before.
            let mut lag = 0.0;
            if let Some([delay, gain]) = ramps.as_mut().filter(|_| only_decay_moves) {
                (delay.slope, lag) = (0.0, gain.slope);
                gain.value -= lag;
                self.tuning.gain = gain.value;
            }
            pass.run_ramped::<L>(&mut self.tuning, ramps);
            self.tuning.gain += lag;
            pass.ring.prefetch(to_int(self.tuning.samples), cx.len());
        }
        pass.ring.prefetch(0, cx.len());
        self.head = pass.ring.end_block();
    }

    /// Once it has filled its buffer, scsynth's `BufDelayC` follows a time of audio rate as `BufDelayL` does.
    #[inline(never)]
    fn turns_linear(&mut self, cx: Cx) -> bool {
        let len = cx.buffer(cx.value(BufDelay::BUF)).samples().len();
        let turns = cx.is_audio(BufDelay::DELAYTIME) && len > 0 && self.head.has_passed(len);
        if turns {
            let mut pass = Pass::<2>::new(&cx, &mut [], self.head, self.kind);
            pass.run_modulated::<Scalar>(cx.input(BufDelay::DELAYTIME), 0.0);
            self.head = pass.ring.end_block();
        }
        turns
    }
}

enum AnyLine<const N: usize> {
    Fixed(Fixed<N>),
    Free(Line<N>),
}

impl<const N: usize> Vector for AnyLine<N> {
    const USUAL: &'static [u16] = &[1];
    const FIRST: First = First::Written;

    fn start(cx: &Cx) -> Started<Self> {
        let (times, Variant { kind, in_buffer }) =
            (cx.values([Echo::DELAYTIME, Echo::DECAYTIME]), *crate::variant(cx));
        let is_never_late = times[0] == 0.0 && cx.rate_of(Delay::DELAYTIME) == Rate::Scalar;
        let kind = if kind == Kind::Delay && !in_buffer && is_never_late { Kind::Wire } else { kind };
        if kind == Kind::Wire {
            cx.output(0).set(0, cx.value(Delay::IN));
        }
        let longest = f64::from(cx.value(Delay::MAXDELAYTIME)) * cx.timing().sample_rate + 1.0;
        let samples = math::max(
            times[0] * cx.timing().sample_rate as f32,
            if N == 4 && kind != Kind::Delay { 2.0 } else { 1.0 },
        );
        let is_fixed =
            [Echo::DELAYTIME, Echo::DECAYTIME].iter().all(|&time| cx.rate_of(time) == Rate::Scalar);
        let has_vectors =
            cx.timing().block_len as usize == USUAL_BLOCK && cx.world().settings().level != SimdLevel::SCALAR;
        // A longer delay than the longest is cut to the size of scsynth's memory. There a plain delay reads what it has
        // just written, and so do cubic taps.
        let fits = f64::from(samples) <= longest || kind != Kind::Delay && N < CUBIC;
        let is_sane = times[0] >= 0.0 && (0.0..f64::from(1 << 30)).contains(&longest);
        if is_fixed && has_vectors && fits && is_sane && !in_buffer && kind != Kind::Wire {
            let samples = math::min(samples, ring::size(cx, longest)? as f32);
            return Fixed::new(cx, Tuning::new(times, samples), kind).map(Self::Fixed);
        }
        let mut memory = if in_buffer { Memory::default() } else { ring::allocate(cx, longest)? };
        let samples =
            Pass::<N>::new(cx, &mut memory, Head::default(), kind).samples::<Scalar>(times[0].into()).last();
        Ok(Self::Free(Line { memory, head: Head::default(), tuning: Tuning::new(times, samples), kind }))
    }

    #[inline(always)]
    fn run<L: Lanes>(&mut self, cx: &Cx) {
        let is_usual = L::COUNT > 1 && cx.len() == USUAL_BLOCK;
        match self {
            Self::Fixed(line) if is_usual => line.run::<L>(cx),
            Self::Fixed(_) => cx.silence(),
            Self::Free(line) => {
                if !line.run_contiguous::<L, false>(cx) {
                    line.run_anyhow::<L>(*cx);
                }
            }
        }
    }
}
