//! Shifting pitch with four overlapping sweeps through a delay.

use std::ops::Range;

use linac_unit::prelude::*;

use super::ring::{self, Head, Ring};

inputs! {
    Shift {
        /// The signal.
        IN "in" = 0.0,
        /// The seconds of a grain, read at the start.
        exact WINDOW_SIZE "windowSize" = 0.2,
        /// The factor for all frequencies, from 0 to 4.
        exact PITCH_RATIO "pitchRatio" = 1.0,
        /// How far each grain's ratio may stray.
        exact PITCH_DISPERSION "pitchDispersion" = 0.0,
        /// The most seconds that a grain may be late.
        exact TIME_DISPERSION "timeDispersion" = 0.0,
    }
}

ugens! {
    /// Changes a signal's pitch, in grains.
    "PitchShift"(Shift) [ar] -> 1 => |_| Form::vector::<Shifter>().draws();
}

/// Four grains, each a quarter of a window behind the last. Their windows are triangles.
struct Shifter {
    memory: Memory<f32>,
    head: Head,
    delays: [f32; 4],
    drifts: [f32; 4],
    levels: [f32; 4],
    fades: [f32; 4],
    window: usize,
    next_grain: usize,
    left: usize,
}

impl Shifter {
    fn begin_grain(&mut self, cx: &Cx) {
        let [ratio, spread, seconds, lateness] = cx.values([
            Shift::PITCH_RATIO,
            Shift::PITCH_DISPERSION,
            Shift::WINDOW_SIZE,
            Shift::TIME_DISPERSION,
        ]);
        let gain =
            math::clip(if spread == 0.0 { ratio } else { ratio + spread * cx.random().bipolar() }, 0.0, 4.0)
                - 1.0;
        let lateness = (f64::from(math::clip(lateness, 0.0, seconds)) * cx.timing().sample_rate) as f32;
        let (grain, fade) = (self.next_grain, 2.0 / self.window as f32);
        self.delays[grain] = self.window as f32 * gain.max(0.0) + 2.0 + lateness * cx.random().unipolar();
        (self.drifts[grain], self.levels[grain], self.fades[grain], self.fades[grain ^ 2]) =
            (-gain, 0.0, fade, -fade);
        (self.next_grain, self.left) = ((grain + 1) % 4, self.window / 4);
    }
}

impl Vector for Shifter {
    const FIRST: First = First::Written;

    fn start(cx: &Cx) -> Started<Self> {
        let seconds = math::max(cx.value(Shift::WINDOW_SIZE), (3.0 * cx.timing().sample_duration) as f32);
        let samples = f64::from(seconds) * cx.timing().sample_rate;
        let (mut memory, window) =
            (ring::allocate(cx, samples * 3.0 + 3.0)?, ((samples as usize + 2) & !3).max(4));
        let mut ring = Ring::new((&mut *memory).into(), Head::default());
        ring.write::<Scalar>(cx.value(Shift::IN).into());
        ring.advance(1);
        let (head, fades) = (ring.end_block(), [-2.0, -2.0, 2.0, 2.0].map(|fade| fade / window as f32));
        Ok(Self {
            memory,
            head,
            delays: [2.0; 4],
            drifts: [1.0; 4],
            levels: [0.5, 1.0, 0.5, 0.0],
            fades,
            window,
            next_grain: 0,
            left: window / 4,
        })
    }

    #[inline(always)]
    fn run<L: Lanes>(&mut self, cx: &Cx) {
        let (mut memory, signal, output) =
            (std::mem::take(&mut self.memory), cx.input(Shift::IN), cx.output(0));
        let mut ring = Ring::new((&mut *memory).into(), self.head);
        ring.exact = cx.needs_exactness();
        // A vector is written before it is read, which overwrites the oldest samples. No grain may be near those.
        let is_near = |delay: &f32| (2.0..ring.len() as f32 - 4.0 * cx.len() as f32).contains(delay);
        let is_safe = L::COUNT > 1
            && self
                .delays
                .iter()
                .zip(self.drifts)
                .all(|(delay, drift)| is_near(delay) && is_near(&(delay + drift * cx.len() as f32)));
        for at in cx.vectors::<L>() {
            let Some(written) = ring.run(0, L::COUNT).filter(|_| is_safe && self.left >= L::COUNT) else {
                ring.head = self.run_singly(cx, ring, at..at + L::COUNT);
                continue;
            };
            written.store(0, signal.load::<L>(at));
            let mut heard = F32::<L>::splat(0.0);
            for grain in 0..4 {
                let mut delay =
                    Ramp { value: self.delays[grain] + self.drifts[grain], slope: self.drifts[grain] };
                let (delays, mut level) =
                    (delay.steps::<L>(), Ramp { value: self.levels[grain], slope: self.fades[grain] });
                heard += ring.read_each::<L, 2>(delays) * level.steps();
                (self.delays[grain], self.levels[grain]) = (delays.last(), level.value);
            }
            output.store(at, heard * 0.5);
            ring.advance(L::COUNT);
            self.left -= L::COUNT;
        }
        self.head = ring.end_block();
        self.memory = memory;
    }
}

impl Shifter {
    #[inline(never)]
    fn run_singly(&mut self, cx: &Cx, mut ring: Ring, samples: Range<usize>) -> Head {
        for at in samples {
            if self.left == 0 {
                self.begin_grain(cx);
            }
            self.delays = array_of(|grain| self.delays[grain] + self.drifts[grain]);
            let heard: [f32; 4] = array_of(|grain| {
                ring.read_each::<Scalar, 2>(self.delays[grain].into()).last() * self.levels[grain]
            });
            (self.levels, self.left) =
                (array_of(|grain| self.levels[grain] + self.fades[grain]), self.left - 1);
            ring.write::<Scalar>(cx.input(Shift::IN).at(at).into());
            ring.advance(1);
            cx.output(0).set(at, heard.iter().sum::<f32>() * 0.5);
        }
        ring.head
    }
}
