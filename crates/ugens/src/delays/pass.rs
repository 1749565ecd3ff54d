//! One block of a delay line, whatever its length and however its time moves.

use linac_dsp::math::LOG_001;
use linac_dsp::series;
use linac_unit::prelude::*;

use super::lines::{BufDelay, Delay, Tuning};
use super::ring::{Head, Ring};

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Kind {
    /// A delay whose time is zero from the start.
    Wire,
    Delay,
    Comb,
    Allpass,
}

/// A line during one block. The scalar methods take a copy of it, so that the vector loops can keep it in registers.
#[derive(Clone, Copy)]
pub struct Pass<'a, const N: usize> {
    pub ring: Ring<'a>,
    kind: Kind,
    signal: Input<'a>,
    output: Samples<'a>,
    /// The least and the most samples of delay.
    limits: [f32; 2],
    sample_rate: f32,
}

impl<'a, const N: usize> Pass<'a, N> {
    #[inline(always)]
    pub fn new(cx: &Cx<'a>, memory: &'a mut [f32], head: Head, kind: Kind) -> Self {
        let in_buffer = memory.is_empty();
        let samples = if in_buffer { cx.buffer(cx.value(BufDelay::BUF)).samples() } else { memory.into() };
        let mut ring = Ring::new(samples, head);
        ring.exact = cx.needs_exactness();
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
    pub fn samples<L: Lanes>(&self, seconds: F32<L>) -> F32<L> {
        (seconds * self.sample_rate).min(self.limits[1]).max(self.limits[0])
    }

    /// Whether a vector's reads stay clear of its own writes.
    #[inline(always)]
    fn suits_vectors(&self, shortest: f32, longest: f32) -> bool {
        let clearance = (MAX_LANES + 2) as f32;
        self.ring.takes_vectors()
            && (shortest >= clearance || self.kind == Kind::Delay)
            && (longest < self.limits[1] - clearance || self.kind != Kind::Delay && N < 4)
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
            let fed = (output * gain + input).flush();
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
    pub fn run_ramped<L: Lanes>(&mut self, tuning: &mut Tuning, ramps: Option<[Ramp; 2]>) {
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
        let is_exact_enough = !self.ring.exact || gain.even_steps(len).is_some();
        let Some(delay) = delay.even_steps(len).filter(suits).filter(|_| is_exact_enough) else {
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
    pub fn run_modulated<L: Lanes>(&mut self, times: Input, decay: f32) {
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
