//! Delays, combs and all-pass delays, in memory of their own or in a buffer.

use linac_dsp::math::LOG_001;
use linac_dsp::series;
use linac_unit::prelude::*;

use super::ring::{self, Head, Ring};

inputs! {
    Delay {
        /// The signal.
        IN "in" = 0.0,
        /// The longest delay in seconds, read at the start.
        MAXDELAYTIME "maxdelaytime" = 0.2,
        /// The delay in seconds.
        DELAYTIME "delaytime" = 0.2,
    }
    Echo {
        /// The signal.
        IN "in" = 0.0,
        /// The longest delay in seconds, read at the start.
        MAXDELAYTIME "maxdelaytime" = 0.2,
        /// The delay in seconds.
        DELAYTIME "delaytime" = 0.2,
        /// The seconds to fall by 60 dB; if it is negative, so is the feedback.
        DECAYTIME "decaytime" = 1.0,
    }
    BufDelay {
        /// The buffer, of which a power of two of samples is used.
        BUF "buf" = 0.0,
        /// The signal.
        IN "in" = 0.0,
        /// The delay in seconds.
        DELAYTIME "delaytime" = 0.2,
    }
    BufEcho {
        /// The buffer, of which a power of two of samples is used.
        BUF "buf" = 0.0,
        /// The signal.
        IN "in" = 0.0,
        /// The delay in seconds.
        DELAYTIME "delaytime" = 0.2,
        /// The seconds to fall by 60 dB; if it is negative, so is the feedback.
        DECAYTIME "decaytime" = 1.0,
    }
}

ugens! {
    /// A delay without interpolation.
    "DelayN"(Delay) [ar, kr] -> 1 => form;
    /// A delay with linear interpolation.
    "DelayL"(Delay) [ar, kr] -> 1 => form;
    /// A delay with cubic interpolation.
    "DelayC"(Delay) [ar, kr] -> 1 => form;
    /// A delay with feedback, without interpolation.
    "CombN"(Echo) [ar, kr] -> 1 => form;
    /// A delay with feedback and linear interpolation.
    "CombL"(Echo) [ar, kr] -> 1 => form;
    /// A delay with feedback and cubic interpolation.
    "CombC"(Echo) [ar, kr] -> 1 => form;
    /// Schroeder's all-pass delay, without interpolation.
    "AllpassN"(Echo) [ar, kr] -> 1 => form;
    /// Schroeder's all-pass delay, with linear interpolation.
    "AllpassL"(Echo) [ar, kr] -> 1 => form;
    /// Schroeder's all-pass delay, with cubic interpolation.
    "AllpassC"(Echo) [ar, kr] -> 1 => form;
    /// `DelayN` in a buffer.
    "BufDelayN"(BufDelay) [ar, kr] -> 1 => form;
    /// `DelayL` in a buffer.
    "BufDelayL"(BufDelay) [ar, kr] -> 1 => form;
    /// `DelayC` in a buffer.
    "BufDelayC"(BufDelay) [ar, kr] -> 1 => form;
    /// `CombN` in a buffer.
    "BufCombN"(BufEcho) [ar] -> 1 => form;
    /// `CombL` in a buffer.
    "BufCombL"(BufEcho) [ar] -> 1 => form;
    /// `CombC` in a buffer.
    "BufCombC"(BufEcho) [ar] -> 1 => form;
    /// `AllpassN` in a buffer.
    "BufAllpassN"(BufEcho) [ar] -> 1 => form;
    /// `AllpassL` in a buffer.
    "BufAllpassL"(BufEcho) [ar] -> 1 => form;
    /// `AllpassC` in a buffer.
    "BufAllpassC"(BufEcho) [ar] -> 1 => form;
}

fn form(shape: &Shape) -> Form {
    let form = match shape.name.bytes().last() {
        Some(b'N') => Form::vector::<Line<1>>(),
        Some(b'L') => Form::vector::<Line<2>>(),
        _ => Form::vector::<Line<4>>(),
    };
    if shape.name.starts_with("Buf") { form.writes(Resource::Buffer(BufDelay::BUF)) } else { form }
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

#[derive(Clone, Copy, PartialEq, Eq)]
enum Kind {
    /// A delay whose time is zero from the start.
    Wire,
    Delay,
    Comb,
    Allpass,
}

/// A line that interpolates from `N` samples.
struct Line<const N: usize> {
    /// It is empty if the line is in a buffer.
    memory: Memory<f32>,
    head: Head,
    tuning: Tuning,
    kind: Kind,
}

/// A line during one block. The slow ways take a copy, so that the quick ones can keep it in registers.
#[derive(Clone, Copy)]
struct Pass<'a, const N: usize> {
    ring: Ring<'a>,
    kind: Kind,
    signal: Input<'a>,
    output: Samples<'a>,
    /// The least and the most samples of delay.
    limits: [f32; 2],
    sample_rate: f32,
}

impl<'a, const N: usize> Pass<'a, N> {
    #[inline(always)]
    fn new(cx: &Cx<'a>, memory: &'a mut [f32], head: Head, kind: Kind) -> Self {
        let in_buffer = memory.is_empty();
        let samples = if in_buffer { cx.buffer(cx.value(BufDelay::BUF)).samples() } else { memory.into() };
        let ring = Ring::new(samples, head);
        let least = if N == 4 && (in_buffer || kind != Kind::Delay) { 2.0 } else { 1.0 };
        let (signal, most) = (
            cx.input(if in_buffer { BufDelay::IN } else { Delay::IN }),
            (ring.len() as i32 - i32::from(in_buffer)) as f32,
        );
        Self {
            ring,
            kind,
            signal,
            output: cx.output(0),
            limits: [least, most],
            sample_rate: cx.timing().sample_rate as f32,
        }
    }

    #[inline(always)]
    fn samples<L: Lanes>(&self, seconds: F32<L>) -> F32<L> {
        (seconds * self.sample_rate).min(self.limits[1]).max(self.limits[0])
    }

    /// Whether a vector's reads stay clear of its own writes.
    #[inline(always)]
    fn suits_vectors(&self, shortest: f32, longest: f32) -> bool {
        let clearance = (MAX_LANES + 2) as f32;
        self.ring.takes_vectors()
            && (shortest >= clearance || self.kind == Kind::Delay)
            && longest < self.limits[1] - clearance
    }

    /// Computes the vector at `at`, where `read` gives what lies `delays` back.
    #[inline(always)]
    fn tick<L: Lanes>(
        &mut self,
        at: usize,
        delays: F32<L>,
        gain: F32<L>,
        read: impl FnOnce(&Ring) -> F32<L>,
    ) {
        let input = self.signal.load::<L>(at);
        if self.kind == Kind::Delay {
            self.ring.write(input);
        }
        let mut output = read(&self.ring);
        if self.kind != Kind::Delay {
            let fed = output * gain + input;
            self.ring.write(fed);
            if self.kind == Kind::Allpass {
                output -= gain * fed;
            }
        }
        if N == 4 && !self.ring.head.is_warm {
            // scsynth's cubic all-pass is silent until its first echo is due.
            output = self.ring.is_blank(delays.to_int() - 1).select(0.0, output);
        }
        self.output.store(at, output);
        self.ring.advance(L::COUNT);
    }

    #[inline(always)]
    fn run_still<L: Lanes>(&mut self, Tuning { samples, gain, .. }: Tuning) {
        let (whole, fraction) = (to_int(samples), samples - to_int(samples) as f32);
        for vector in 0..self.output.len() / L::COUNT {
            self.tick::<L>(
                vector * L::COUNT,
                samples.into(),
                gain.into(),
                #[inline(always)]
                |ring| ring.read_between::<L, N>(whole, fraction),
            );
        }
    }

    #[inline(always)]
    fn tick_moving<L: Lanes>(&mut self, at: usize, delays: F32<L>, gain: F32<L>) {
        self.tick(
            at,
            delays,
            gain,
            #[inline(always)]
            |ring| ring.read_each::<L, N>(delays),
        );
    }

    #[inline(never)]
    fn run_singly(mut self, tuning: &mut Tuning, ramps: Option<[Ramp; 2]>) -> Head {
        let Some([delay, gain]) = ramps else {
            self.run_still::<Scalar>(*tuning);
            return self.ring.head;
        };
        for at in 0..self.output.len() {
            (tuning.samples, tuning.gain) = (tuning.samples + delay.slope, tuning.gain + gain.slope);
            self.tick_moving::<Scalar>(at, tuning.samples.into(), tuning.gain.into());
        }
        self.ring.head
    }

    #[inline(always)]
    fn run_ramped<L: Lanes>(&mut self, tuning: &mut Tuning, ramps: Option<[Ramp; 2]>) {
        let len = self.output.len();
        let Some([delay, gain]) = ramps else {
            let suits = L::COUNT > 1 && self.suits_vectors(tuning.samples, tuning.samples);
            return if suits {
                self.run_still::<L>(*tuning)
            } else {
                self.ring.head = self.run_singly(tuning, ramps)
            };
        };
        let end = |ramp: Ramp| ramp.value + ramp.slope * (len as i32 - 1) as f32;
        let suits = |&even: &Ramp| {
            L::COUNT > 1 && self.suits_vectors(even.value.min(end(even)), even.value.max(end(even)))
        };
        let Some(delay) = delay.even_steps(len).filter(suits) else {
            return self.ring.head = self.run_singly(tuning, ramps);
        };
        let gain = gain.even_steps(len).unwrap_or(Ramp { value: gain.value + gain.slope, ..gain });
        for at in (0..len / L::COUNT).map(|vector| vector * L::COUNT) {
            let steps = F32::<L>::count() + at as i32 as f32;
            self.tick_moving(at, steps * delay.slope + delay.value, steps * gain.slope + gain.value);
        }
        (tuning.samples, tuning.gain) = (end(delay), end(gain));
    }

    /// Follows a delay time of audio rate.
    #[inline(always)]
    fn run_modulated<L: Lanes>(&mut self, times: Input, decay: f32) {
        let fall = (LOG_001 / f64::from(decay.abs())) as f32;
        for at in (0..self.output.len() / L::COUNT).map(|vector| vector * L::COUNT) {
            let seconds = times.load::<L>(at);
            let (delays, mut gains) = (self.samples(seconds), F32::splat(0.0));
            if self.kind != Kind::Delay && decay != 0.0 {
                gains = seconds.eq(0.0).select(0.0, series::exp(seconds * fall) * 1_f32.copysign(decay));
            }
            let clearance = (MAX_LANES + 2) as f32;
            let shortest = if delays.lt(clearance).any() { 0.0 } else { clearance };
            if L::COUNT > 1
                && self.suits_vectors(shortest, 0.0)
                && delays.lt(self.limits[1] - clearance).all()
            {
                self.tick_moving(at, delays, gains);
            } else {
                self.ring.head = self.tick_each(at, &delays.to_array()[..L::COUNT], &gains.to_array());
            }
        }
    }

    #[inline(never)]
    fn tick_each(mut self, first: usize, delays: &[f32], gains: &[f32]) -> Head {
        for ((&delay, &gain), at) in delays.iter().zip(gains).zip(first..) {
            self.tick_moving::<Scalar>(at, delay.into(), gain.into());
        }
        self.ring.head
    }
}

impl<const N: usize> Line<N> {
    /// Once it has filled its buffer, scsynth's `BufDelayC` follows a time of audio rate as `BufDelayL` does.
    #[inline(never)]
    fn turns_linear(&mut self, cx: Cx) -> bool {
        let len = cx.buffer(cx.value(BufDelay::BUF)).samples().len();
        let turns = cx.is_audio(BufDelay::DELAYTIME) && len > 0 && self.head.has_passed(len);
        if turns {
            let mut pass = Pass::<2>::new(&cx, &mut [], self.head, self.kind);
            pass.run_modulated::<Scalar>(cx.input(BufDelay::DELAYTIME), 0.0);
            self.head = pass.ring.rest();
        }
        turns
    }
}

impl<const N: usize> Vector for Line<N> {
    const FIRST: First = First::Written;

    fn start(cx: &Cx) -> Started<Self> {
        let (times, name) =
            (cx.values([Echo::DELAYTIME, Echo::DECAYTIME]), cx.name().trim_start_matches("Buf"));
        let in_buffer = name != cx.name();
        let kind = match name.bytes().next() {
            Some(b'C') => Kind::Comb,
            Some(b'A') => Kind::Allpass,
            _ if !in_buffer && times[0] == 0.0 && cx.rate_of(Delay::DELAYTIME) == Rate::Scalar => Kind::Wire,
            _ => Kind::Delay,
        };
        if kind == Kind::Wire {
            cx.output(0).set(0, cx.value(Delay::IN));
        }
        let longest = f64::from(cx.value(Delay::MAXDELAYTIME)) * cx.timing().sample_rate + 1.0;
        let mut memory = if in_buffer { Memory::default() } else { ring::allocate(cx, longest)? };
        let samples =
            Pass::<N>::new(cx, &mut memory, Head::default(), kind).samples::<Scalar>(times[0].into()).last();
        Ok(Self { memory, head: Head::default(), tuning: Tuning::new(times, samples), kind })
    }

    #[inline(always)]
    fn run<L: Lanes>(&mut self, cx: &Cx) {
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
        self.head = pass.ring.rest();
    }
}
