//! Karplus and Strong's plucked string.

use linac_unit::prelude::*;

use super::lines::Tuning;
use super::ring::{self, Head, Ring};

inputs! {
    Pluck {
        /// The signal that excites it.
        IN "in" = 0.0,
        /// A trigger that lets one period of the signal in.
        TRIG "trig" = 1.0,
        /// The longest period in seconds, read at the start.
        MAXDELAYTIME "maxdelaytime" = 0.2,
        /// The period in seconds.
        exact DELAYTIME "delaytime" = 0.2,
        /// The seconds to fall by 60 dB.
        DECAYTIME "decaytime" = 1.0,
        /// The pole of the filter in the loop, from -1 to 1.
        COEF "coef" = 0.5,
    }
}

ugens! {
    /// A plucked string.
    "Pluck"(Pluck) [ar] -> 1 => |_| Form::plain::<Plucked>();
}

struct Plucked {
    memory: Memory<f32>,
    head: Head,
    tuning: Tuning,
    pole: Slewed,
    trigger: Edge,
    /// How many more samples of the signal are let in.
    open_for: u64,
    last: f32,
}

fn period(cx: &Cx, most: usize) -> f32 {
    math::clip(cx.value(Pluck::DELAYTIME) * cx.timing().sample_rate as f32, 2.0, most as f32)
}

impl Plain for Plucked {
    const FIRST: First = First::Written;

    fn start(cx: &Cx) -> Started<Self> {
        let memory =
            ring::allocate(cx, f64::from(cx.value(Pluck::MAXDELAYTIME)) * cx.timing().sample_rate + 1.0)?;
        let tuning = Tuning::new(cx.values([Pluck::DELAYTIME, Pluck::DECAYTIME]), period(cx, memory.len()));
        let pole = Slewed::new(cx, Pluck::COEF);
        Ok(Self {
            memory,
            head: Head::default(),
            tuning,
            pole,
            trigger: Edge::default(),
            open_for: 0,
            last: 0.0,
        })
    }

    fn run(&mut self, cx: &Cx) {
        let (mut ring, times) = (
            Ring::new((&mut *self.memory).into(), self.head),
            cx.values([Pluck::DELAYTIME, Pluck::DECAYTIME]),
        );
        let ramps = self.tuning.follow(times, period(cx, ring.len()), cx.timing());
        // With a trigger of audio rate, once its line is full, scsynth ramps the pole only along with the times.
        let is_stepped = cx.is_audio(Pluck::TRIG) && self.head.has_passed(ring.len());
        let mut pole = match ramps {
            None if is_stepped => Signal::Wire(cx.input(Pluck::COEF)),
            _ => self.pole.signal(cx, Pluck::COEF),
        };
        let ([delay, gain], mut at) = (ramps.unwrap_or_default(), 0..);
        cx.map([Pluck::IN, Pluck::TRIG], |[signal, trigger]| {
            if self.trigger.rises(trigger) {
                self.open_for = (f64::from(times[0]) * cx.timing().sample_rate + 0.5) as u64;
            }
            self.tuning.samples += delay.slope;
            let (echo, pole) = (
                ring.read_each::<Scalar, 4>(self.tuning.samples.into()).last(),
                pole.step(at.next().unwrap_or(0)),
            );
            self.last = (1.0 - pole.abs()) * echo + pole * self.last;
            ring.write::<Scalar>(
                (if self.open_for > 0 { signal } else { 0.0 } + self.tuning.gain * self.last).into(),
            );
            ring.advance(1);
            (self.open_for, self.tuning.gain) =
                (self.open_for.saturating_sub(1), self.tuning.gain + gain.slope);
            self.last
        });
        (self.head, self.last) = (ring.rest(), math::zap(self.last));
    }
}
