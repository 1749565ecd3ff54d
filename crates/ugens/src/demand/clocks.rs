//! The UGens that ask patterns for their values.

use linac_unit::prelude::*;

inputs! {
    Triggered {
        /// A trigger that asks each pattern for a value.
        TRIG "trig",
        /// A trigger that sends them back to their beginnings.
        RESET "reset",
        /// The patterns.
        DEMAND_UGENS "demandUGens" ..,
    }
    Duty {
        /// The seconds of each value.
        DUR "dur" = 1.0,
        /// A trigger that begins again, or a pattern of the seconds between such.
        RESET "reset" = 0.0,
        /// What happens when a pattern ends.
        DONE_ACTION "doneAction" = 0.0,
        /// The values.
        LEVEL "level" = 1.0,
    }
    Pulses {
        /// The seconds between impulses.
        DUR "dur" = 1.0,
        /// A trigger that begins again, or a pattern of the seconds between such.
        RESET "reset" = 0.0,
        /// What happens when the durations end.
        DONE_ACTION "doneAction" = 0.0,
        /// The impulses' values.
        LEVEL "level" = 1.0,
        /// 1 to wait before the first.
        GAP_FIRST "gapFirst"? = 0.0,
    }
}

ugens! {
    /// Holds a new value of each pattern from each trigger on.
    "Demand"(Triggered) [ar, kr] -> many => |_| Form::plain::<OnTrigger>();
    /// Holds the values of a pattern for the times of another.
    "Duty"(Duty) [ar, kr] -> 1 => |_| Form::plain::<Timed<true>>().done_action(Duty::DONE_ACTION);
    /// Gives the values of a pattern as impulses, at the times of another.
    "TDuty"(Pulses) [ar, kr] -> 1 => |_| Form::plain::<Timed<false>>().done_action(Duty::DONE_ACTION);
}

struct OnTrigger {
    held: Memory<f32>,
    trigger: Edge,
    reset: Edge,
}

impl Plain for OnTrigger {
    const FIRST: First = First::Written;

    fn start(cx: &Cx) -> Started<Self> {
        Ok(Self { held: cx.allocate(cx.outputs())?, trigger: Edge::default(), reset: Edge::default() })
    }

    fn run(&mut self, cx: &Cx) {
        let (triggers, resets) = (cx.input(Triggered::TRIG), cx.input(Triggered::RESET));
        let mut filled = 0;
        let mut fill_to = |end: usize, held: &[f32]| {
            held.iter()
                .enumerate()
                .for_each(|(output, &value)| cx.output(output).part(filled..end).fill(value));
            filled = end;
        };
        let signals = [triggers, resets].map(|input| input.samples().part(0..cx.len()));
        let is_quiet = self.trigger.is_quiet(signals[0]) && self.reset.is_quiet(signals[1]);
        if is_quiet {
            self.trigger.pass(signals[0]);
            self.reset.pass(signals[1]);
        }
        for at in 0..if is_quiet { 0 } else { cx.len() } {
            if self.reset.rises(resets.at(at)) {
                (Triggered::DEMAND_UGENS..cx.inputs()).for_each(|input| cx.reset(input));
            }
            if self.trigger.rises(triggers.at(at)) {
                fill_to(at, &self.held);
                for (held, input) in self.held.iter_mut().zip(Triggered::DEMAND_UGENS..) {
                    match cx.pull(input, at) {
                        value if value.is_nan() => cx.set_done(true),
                        value => *held = value,
                    }
                }
            }
        }
        fill_to(cx.len(), &self.held);
    }
}

struct Timed<const HOLDS: bool> {
    /// The samples until the next value, with their fraction. It is NaN once the durations have ended.
    wait: f32,
    /// The samples until the next reset, if resets are a pattern.
    reset_wait: Option<f32>,
    reset: Edge,
    level: f32,
}

impl<const HOLDS: bool> Timed<HOLDS> {
    fn next_value(&mut self, cx: &Cx, at: usize) {
        self.wait += cx.pull(Duty::DUR, at) * cx.timing().sample_rate as f32;
        let level = cx.pull(Duty::LEVEL, at);
        if self.wait.is_nan() || HOLDS && level.is_nan() {
            cx.done_action(cx.value(Duty::DONE_ACTION));
        }
        self.level = if level.is_nan() { self.level } else { level };
    }
}

impl<const HOLDS: bool> Plain for Timed<HOLDS> {
    const FIRST: First = First::Written;

    fn start(cx: &Cx) -> Started<Self> {
        let samples = |input| (f64::from(cx.pull(input, 0)) * cx.timing().sample_rate) as f32;
        let reset_wait = (cx.rate_of(Duty::RESET) == Rate::Demand).then(|| samples(Duty::RESET));
        let wait = if HOLDS || cx.value(Pulses::GAP_FIRST) != 0.0 { samples(Duty::DUR) } else { 0.0 };
        let level = if HOLDS { cx.pull(Duty::LEVEL, 0) } else { 0.0 };
        cx.output(0).set(0, level);
        Ok(Self { wait, reset_wait, reset: Edge::default(), level })
    }

    fn run(&mut self, cx: &Cx) {
        let (resets, len) = (cx.input(Duty::RESET), cx.len() as i32 as f32);
        // Up to this size, a wait counts down without rounding.
        let outlasts = |wait: f32| wait.is_nan() || (len..1.6e7).contains(&wait) && wait != len;
        let signal = resets.samples().part(0..cx.len());
        if outlasts(self.wait) && self.reset_wait.map_or_else(|| self.reset.is_quiet(signal), outlasts) {
            self.reset.pass(signal);
            (self.wait, self.reset_wait) = (self.wait - len, self.reset_wait.map(|wait| wait - len));
            self.level = if HOLDS { self.level } else { 0.0 };
            return cx.output(0).fill(self.level);
        }
        cx.produce(|at| {
            if self.reset_wait.map_or_else(|| self.reset.rises(resets.at(at)), |wait| wait <= 0.0) {
                [Duty::LEVEL, Duty::DUR].into_iter().for_each(|input| cx.reset(input));
                self.wait = 0.0;
                self.reset_wait = self
                    .reset_wait
                    .map(|wait| cx.pull(Duty::RESET, at) * cx.timing().sample_rate as f32 + wait);
            } else if let Some(wait) = &mut self.reset_wait {
                *wait -= 1.0;
            }
            self.level = if HOLDS { self.level } else { 0.0 };
            if self.wait <= 0.0 {
                self.next_value(cx, at);
            }
            self.wait -= 1.0;
            self.level
        });
    }
}
