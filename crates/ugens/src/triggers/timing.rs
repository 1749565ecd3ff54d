//! Ramps that triggers restart, and the time between triggers.

use linac_dsp::ranges::wrap_double;
use linac_unit::prelude::*;

use super::pass_if_quiet;

inputs! {
    Crossing {
        /// The signal.
        exact IN "in" = 0.0,
    }
    Timer {
        /// The trigger.
        exact TRIG "trig" = 0.0,
    }
    Sweep {
        /// A trigger that goes back to 0.
        exact TRIG "trig" = 0.0,
        /// The rise in a second.
        exact RATE "rate" = 1.0,
    }
    Phasor {
        /// A trigger that goes to `resetPos`.
        exact TRIG "trig" = 0.0,
        /// The rise in a sample.
        exact RATE "rate" = 1.0,
        /// Where it begins.
        START "start" = 0.0,
        /// Where it wraps around.
        END "end" = 1.0,
        /// Where a trigger takes it.
        RESET_POS "resetPos" = 0.0,
    }
}

ugens! {
    /// The frequency in Hz at which a signal rises through zero.
    "ZeroCrossing"(Crossing) [ar, kr] -> 1 => |_| Form::plain::<Interval<true>>();
    /// The seconds between the last two triggers.
    "Timer"(Timer) [ar, kr] -> 1 => |_| Form::plain::<Interval<false>>();
    /// A ramp that rises for ever.
    "Sweep"(Sweep) [ar, kr] -> 1 => |_| Form::vector::<Rising>();
    /// A ramp that wraps around, as for reading a buffer.
    "Phasor"(Phasor) [ar, kr] -> 1 => |_| Form::vector::<Wrapping>();
}

/// If `value` is a trigger, how far from the last sample to this one the signal crossed zero.
#[inline(always)]
fn crossing(edge: &mut Edge, value: f32) -> Option<f32> {
    let before = edge.last;
    edge.rises(value).then(|| -before / (value - before))
}

/// The last value that a trigger input is taken to have had. From 3.14 on, a trigger in the first sample counts.
fn first_edge(cx: &Cx, input: usize) -> Edge {
    Edge { last: if cx.compat() >= Compat::V3_14 { 0.0 } else { cx.value(input) } }
}

/// `ZeroCrossing` and `Timer`.
#[derive(Default)]
struct Interval<const AS_FREQUENCY: bool> {
    edge: Edge,
    /// The samples since the last trigger, and the fraction of a sample at which that crossed zero.
    samples: i64,
    fraction: f32,
    level: f32,
}

impl<const AS_FREQUENCY: bool> Plain for Interval<AS_FREQUENCY> {
    const FIRST: First = First::Written;

    fn start(cx: &Cx) -> Started<Self> {
        if AS_FREQUENCY {
            return Ok(Self { edge: Edge { last: cx.value(Crossing::IN) }, ..Self::default() });
        }
        let samples = if cx.compat() >= Compat::V3_14 { -1 } else { 0 };
        Ok(Self { edge: first_edge(cx, Timer::TRIG), samples, ..Self::default() })
    }

    fn run(&mut self, cx: &Cx) {
        if pass_if_quiet(&mut self.edge, cx, Timer::TRIG) {
            self.samples += cx.len() as i64;
            return cx.output(0).fill(self.level);
        }
        let timing = cx.timing();
        cx.map([Timer::TRIG], |[signal]| {
            self.samples += 1;
            if let Some(fraction) =
                crossing(&mut self.edge, signal).filter(|_| !AS_FREQUENCY || self.samples > 4)
            {
                let samples = f64::from(fraction + self.samples as f32 - self.fraction);
                self.level = if AS_FREQUENCY {
                    timing.sample_rate / samples
                } else {
                    timing.sample_duration * samples
                } as f32;
                (self.samples, self.fraction) = (0, fraction);
            }
            self.level
        });
    }
}

/// `Sweep`.
struct Rising {
    edge: Edge,
    level: f64,
    /// Whether a sample is the level after its step, as in 3.13, and not the level before it.
    steps_first: bool,
}

impl Rising {
    #[inline(always)]
    fn run_singly(&mut self, cx: &Cx) {
        let (seconds, audio_rate) = (cx.timing().sample_duration, cx.is_audio(Sweep::RATE));
        let Self { mut edge, mut level, steps_first } = *self;
        // In 3.13, an audio trigger takes the place of its sample's step.
        let skips_a_step = steps_first && cx.is_audio(Sweep::TRIG);
        cx.map([Sweep::TRIG, Sweep::RATE], |[trigger, rate]| {
            let step = if audio_rate { (rate * seconds as f32).into() } else { f64::from(rate) * seconds };
            if let Some(fraction) = crossing(&mut edge, trigger) {
                std::hint::cold_path();
                level = f64::from(fraction) * step - if skips_a_step { step } else { 0.0 };
            }
            let before = level;
            level += step;
            (if steps_first { level } else { before }) as f32
        });
        (self.edge, self.level) = (edge, level);
    }

    #[inline(never)]
    fn run_irregularly(&mut self, cx: Cx) {
        self.run_singly(&cx);
    }
}

impl Vector for Rising {
    const USUAL: &'static [u16] = &[0];
    const FIRST: First = First::Written;

    fn start(cx: &Cx) -> Started<Self> {
        Ok(Self { edge: first_edge(cx, Sweep::TRIG), level: 0.0, steps_first: cx.compat() < Compat::V3_14 })
    }

    #[inline(always)]
    fn run<L: Lanes>(&mut self, cx: &Cx) {
        if L::COUNT == 1 {
            return self.run_singly(cx);
        }
        if !pass_if_quiet(&mut self.edge, cx, Sweep::TRIG) {
            return self.run_irregularly(*cx);
        }
        if cx.is_audio(Sweep::RATE) {
            let (mut level, seconds) = (self.level, cx.timing().sample_duration as f32);
            let lead = f64::from(self.steps_first);
            cx.output(0).write(cx.input(Sweep::RATE).samples().iter().map(|rate| {
                let (step, before) = (f64::from(rate * seconds), level);
                level += step;
                (before + lead * step) as f32
            }));
            return self.level = level;
        }
        cx.took(FastPath::ClosedFormRamp);
        let step = f64::from(cx.value(Sweep::RATE)) * cx.timing().sample_duration;
        let first = if self.steps_first { self.level + step } else { self.level };
        cx.produce_vectors(
            #[inline(always)]
            |at| (F64::<L>::count() + at as i32 as f64).mul_add(step, first).narrow(),
        );
        self.level += step * cx.len() as i32 as f64;
    }
}

/// `Phasor`.
struct Wrapping {
    edge: Edge,
    level: f64,
}

impl Wrapping {
    #[inline(never)]
    fn run_irregularly(&mut self, cx: Cx) {
        self.run_singly(&cx);
    }

    #[inline(always)]
    fn run_singly(&mut self, cx: &Cx) {
        let [start, end, reset] = cx.values([Phasor::START, Phasor::END, Phasor::RESET_POS]).map(f64::from);
        let (triggers, rates) = (cx.input(Phasor::TRIG), cx.input(Phasor::RATE));
        if cx.rate() == Rate::Audio && !cx.is_audio(Phasor::TRIG) {
            let (mut next, rate) = (self.level, f64::from(rates.at(0)));
            cx.produce(|_| {
                let level = wrap_double(next, start, end);
                next = level + rate;
                level as f32
            });
            return self.level = next;
        }
        let Self { mut edge, level: mut next } = *self;
        cx.produce(|at| {
            let rate = f64::from(rates.at(at));
            let level = crossing(&mut edge, triggers.at(at))
                .map_or(next, |part| reset + f64::from(1.0 + part) * rate);
            next = level + rate;
            if next >= end || next < start {
                std::hint::cold_path();
                next = wrap_double(next, start, end);
            }
            level as f32
        });
        *self = Self { edge, level: next };
    }
}

impl Vector for Wrapping {
    const USUAL: &'static [u16] = &[0];
    const FIRST: First = First::Written;
    const FIRST_IN_3_14: First = First::Peek;

    fn start(cx: &Cx) -> Started<Self> {
        cx.output(0).set(0, cx.value(Phasor::START));
        Ok(Self { edge: first_edge(cx, Phasor::TRIG), level: cx.value(Phasor::START).into() })
    }

    #[inline(always)]
    fn run<L: Lanes>(&mut self, cx: &Cx) {
        let (triggers, is_sampled) = (cx.input(Phasor::TRIG).samples(), cx.is_audio(Phasor::TRIG));
        if L::COUNT == 1 && cx.rate() != Rate::Audio {
            return self.run_singly(cx);
        }
        if is_sampled && (cx.is_audio(Phasor::RATE) || !self.edge.is_quiet(triggers)) {
            return self.run_irregularly(*cx);
        }
        if !is_sampled && self.edge.rises(cx.value(Phasor::TRIG)) {
            self.level = cx.value(Phasor::RESET_POS).into();
        }
        let [rate, start, end] = cx.values([Phasor::RATE, Phasor::START, Phasor::END]).map(f64::from);
        let (first, after) = (self.level, self.level + rate * cx.len() as f64);
        let (span, wraps) = (end - start, !(start..end).contains(&after));
        if !(start..end).contains(&first)
            || wraps && !(L::COUNT > 1 && rate.abs() <= span && span.is_finite())
        {
            return self.run_irregularly(*cx);
        }
        if wraps {
            cx.took(FastPath::ClosedFormRamp);
        }
        cx.produce_vectors(
            #[inline(always)]
            |at| {
                let levels = (F64::<L>::count() + at as i32 as f64) * rate + first;
                if wraps { levels - ((levels - start) / span).floor() * span } else { levels }.narrow()
            },
        );
        self.level = match wraps {
            false => after,
            true if is_sampled => wrap_double(after, start, end),
            // The next block's bounds are the ones that count for its first sample.
            true => wrap_double(after - rate, start, end) + rate,
        };
        self.edge.pass(triggers);
    }
}
