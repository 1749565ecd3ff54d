//! Holding and choosing values.

use linac_unit::prelude::*;

inputs! {
    Sampled {
        /// The signal.
        IN "in" = 0.0,
        /// The trigger.
        TRIG "trig" = 0.0,
    }
    Hysteresis {
        /// The signal.
        IN "in" = 0.0,
        /// The level below which the output falls.
        LO "lo" = 0.0,
        /// The level above which it rises.
        HI "hi" = 1.0,
    }
    Pair {
        /// A signal.
        A "a" = 0.0,
        /// Another signal.
        B "b" = 0.0,
    }
    Changed {
        /// The signal.
        IN "in" = 0.0,
        /// The least change that counts.
        DIFF "diff" = 0.01,
    }
}

ugens! {
    /// Samples a signal at each trigger, and holds it.
    "Latch"(Sampled) [ar, kr] -> 1 => |_| Form::vector::<Latch>();
    /// Passes a signal while `trig` is above zero, and otherwise holds it.
    "Gate"(Sampled) [ar, kr] -> 1 => |_| Form::plain::<Gate>();
    /// 1 from when a signal rises above one level until it falls below another.
    "Schmidt"(Hysteresis) [ar, kr] -> 1 => |_| Form::plain::<Schmidt>();
    /// The greatest magnitude of a signal since the last trigger.
    "Peak"(Sampled) [ar, kr] -> 1 => |_| Form::plain::<Record<PEAK>>();
    /// The highest value of a signal since the last trigger.
    "RunningMax"(Sampled) [ar, kr] -> 1 => |_| Form::plain::<Record<HIGHEST>>();
    /// The lowest value of a signal since the last trigger.
    "RunningMin"(Sampled) [ar, kr] -> 1 => |_| Form::plain::<Record<LOWEST>>();
    /// Whichever of two signals changed more.
    "MostChange"(Pair) [ar, kr] -> 1 => |_| Form::plain::<Mover<true>>();
    /// Whichever of two signals changed less.
    "LeastChange"(Pair) [ar, kr] -> 1 => |_| Form::plain::<Mover<false>>();
    /// The value that a signal had before it last changed.
    "LastValue"(Changed) [ar, kr] -> 1 => |_| Form::plain::<LastValue>();
}

#[derive(Default)]
struct Latch {
    edge: Edge,
    level: f32,
}

impl Vector for Latch {
    const FIRST: First = First::Peek;

    fn start(_: &Cx) -> Started<Self> {
        Ok(Self::default())
    }

    #[inline(always)]
    fn run<L: Lanes>(&mut self, cx: &Cx) {
        cx.map_vectors::<L, 2>(
            [Sampled::IN, Sampled::TRIG],
            #[inline(always)]
            |[signal, trigger]| {
                let (mut levels, rises) = (F32::splat(self.level), self.edge.rises_in(trigger));
                for lane in rises {
                    self.level = signal.lane(lane);
                    levels = I32::count().ge(lane as i32).select(self.level, levels);
                }
                levels
            },
        );
    }
}

#[derive(Default)]
struct Gate(f32);

impl Plain for Gate {
    fn start(_: &Cx) -> Started<Self> {
        Ok(Self::default())
    }

    fn run(&mut self, cx: &Cx) {
        cx.map([Sampled::IN, Sampled::TRIG], |[signal, gate]| {
            self.0 = if gate > 0.0 { signal } else { self.0 };
            self.0
        });
    }
}

#[derive(Default)]
struct Schmidt(bool);

impl Plain for Schmidt {
    fn start(_: &Cx) -> Started<Self> {
        Ok(Self::default())
    }

    fn run(&mut self, cx: &Cx) {
        let [low, high] = cx.values([Hysteresis::LO, Hysteresis::HI]);
        cx.map([Hysteresis::IN], |[signal]| {
            self.0 ^= if self.0 { signal < low } else { signal > high };
            f32::from(self.0)
        });
    }
}

const PEAK: u8 = 0;
const HIGHEST: u8 = 1;
const LOWEST: u8 = 2;

struct Record<const KIND: u8> {
    edge: Edge,
    level: f32,
}

impl<const KIND: u8> Record<KIND> {
    /// Takes a sample into the record, and returns it as it counts.
    #[inline(always)]
    fn take(&mut self, sample: f32) -> f32 {
        let sample = if KIND == PEAK { sample.abs() } else { sample };
        self.level =
            if KIND == LOWEST { math::min(sample, self.level) } else { math::max(sample, self.level) };
        sample
    }

    /// The peak at control rate of an audio signal.
    fn of_block(&mut self, signal: Samples, triggers: Input) -> f32 {
        // A trigger at control rate counts at the end of its block.
        let (mut before_reset, first_heeded) = (None, signal.len().saturating_sub(triggers.samples().len()));
        for (at, sample) in signal.iter().enumerate() {
            let sample = self.take(sample);
            if at >= first_heeded && self.edge.rises(triggers.at(at)) {
                before_reset = Some(std::mem::replace(&mut self.level, sample));
            }
        }
        before_reset.unwrap_or(self.level)
    }
}

impl<const KIND: u8> Plain for Record<KIND> {
    const FIRST: First = First::Written;

    fn start(cx: &Cx) -> Started<Self> {
        cx.output(0).set(0, cx.value(Sampled::IN));
        Ok(Self { edge: Edge::default(), level: cx.value(Sampled::IN) })
    }

    fn run(&mut self, cx: &Cx) {
        let (signal, triggers) = (cx.input(Sampled::IN), cx.input(Sampled::TRIG));
        if KIND == PEAK && cx.len() == 1 && cx.is_audio(Sampled::IN) {
            return cx.output(0).set(0, self.of_block(signal.samples(), triggers));
        }
        let first_heeded = if cx.is_audio(Sampled::TRIG) { 0 } else { cx.len() - 1 };
        cx.produce(|at| {
            let (sample, record) = (self.take(signal.at(at)), self.level);
            if at >= first_heeded && self.edge.rises(triggers.at(at)) {
                self.level = sample;
            }
            record
        });
    }
}

struct Mover<const MOST: bool> {
    last: [f32; 2],
    second: bool,
}

impl<const MOST: bool> Plain for Mover<MOST> {
    fn start(_: &Cx) -> Started<Self> {
        Ok(Self { last: [0.0; 2], second: MOST })
    }

    fn run(&mut self, cx: &Cx) {
        cx.map([Pair::A, Pair::B], |[a, b]| {
            let lead = (a - self.last[0]).abs() - (b - self.last[1]).abs();
            if lead.abs() > 0.0 {
                self.second = (lead < 0.0) == MOST;
            }
            self.last = [a, b];
            if self.second { b } else { a }
        });
    }
}

struct LastValue {
    before: f32,
    present: f32,
}

impl Plain for LastValue {
    fn start(cx: &Cx) -> Started<Self> {
        Ok(Self { before: cx.value(Changed::IN), present: cx.value(Changed::IN) })
    }

    fn run(&mut self, cx: &Cx) {
        let least = cx.value(Changed::DIFF);
        cx.map([Changed::IN], |[signal]| {
            if (signal - self.present).abs() >= least {
                self.before = std::mem::replace(&mut self.present, signal);
            }
            self.before
        });
    }
}
