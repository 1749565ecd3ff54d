//! The UGens that ask patterns for their values.

use linac_unit::prelude::*;

use crate::triggers::pass_if_quiet;

inputs! {
    Triggered {
        /// A trigger that asks each pattern for a value.
        exact TRIG "trig",
        /// A trigger that sends them back to their beginnings.
        exact RESET "reset",
        /// The patterns.
        DEMAND_UGENS "demandUGens" ..,
    }
    Duty {
        /// The seconds of each value.
        exact DUR "dur" = 1.0,
        /// A trigger that begins again, or a pattern of the seconds between such.
        exact RESET "reset" = 0.0,
        /// What happens when a pattern ends.
        DONE_ACTION "doneAction" = 0.0,
        /// The values.
        LEVEL "level" = 1.0,
    }
    Pulses {
        /// The seconds between impulses.
        exact DUR "dur" = 1.0,
        /// A trigger that begins again, or a pattern of the seconds between such.
        exact RESET "reset" = 0.0,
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

/// `Demand`, with the last value of each pattern.
struct OnTrigger {
    held: Memory<f32>,
    trigger: Edge,
    reset: Edge,
}

impl Plain for OnTrigger {
    const SHORT: bool = true;
    const FIRST: First = First::Written;

    fn start(cx: &Cx) -> Started<Self> {
        Ok(Self { held: cx.allocate(cx.outputs())?, trigger: Edge::default(), reset: Edge::default() })
    }

    #[inline(always)]
    fn run(&mut self, cx: &Cx) {
        let (mut trigger, mut reset) = (self.trigger, self.reset);
        if !(pass_if_quiet(&mut trigger, cx, Triggered::TRIG)
            && pass_if_quiet(&mut reset, cx, Triggered::RESET))
        {
            return self.run_singly(&cx.aside());
        }
        (self.trigger, self.reset) = (trigger, reset);
        // Outputs below audio rate keep their values.
        if cx.rate() == Rate::Audio {
            self.held.iter().enumerate().for_each(|(output, &value)| cx.output(output).fill(value));
        }
    }
}

impl OnTrigger {
    #[inline(never)]
    fn run_singly(&mut self, cx: &Cx) {
        let (triggers, resets) = (cx.input(Triggered::TRIG), cx.input(Triggered::RESET));
        let mut filled = 0;
        let mut fill_to = |end: usize, held: &[f32]| {
            held.iter()
                .enumerate()
                .for_each(|(output, &value)| cx.output(output).part(filled..end).fill(value));
            filled = end;
        };
        let (mut trigger, mut reset) = (self.trigger, self.reset);
        for at in 0..cx.len() {
            if reset.rises(resets.at(at)) {
                std::hint::cold_path();
                (Triggered::DEMAND_UGENS..cx.inputs()).for_each(|input| cx.reset(input));
            }
            if trigger.rises(triggers.at(at)) {
                std::hint::cold_path();
                fill_to(at, &self.held);
                for (held, input) in self.held.iter_mut().zip(Triggered::DEMAND_UGENS..) {
                    match cx.pull(input, at) {
                        value if value.is_nan() => cx.set_done(true),
                        value => *held = value,
                    }
                }
            }
        }
        (self.trigger, self.reset) = (trigger, reset);
        fill_to(cx.len(), &self.held);
    }
}

/// `Duty` and `TDuty`.
struct Timed<const HOLDS: bool> {
    /// The samples until the next value, with their fraction. It is NaN once the durations have ended.
    wait: f32,
    /// The samples until the next reset, if resets are a pattern.
    reset_wait: Option<f32>,
    reset: Edge,
    level: f32,
}

impl<const HOLDS: bool> Timed<HOLDS> {
    #[inline(always)]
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
    const SHORT: bool = true;
    const FIRST: First = First::Written;

    fn start(cx: &Cx) -> Started<Self> {
        let samples = |input| (f64::from(cx.pull(input, 0)) * cx.timing().sample_rate) as f32;
        let reset_wait = (cx.rate_of(Duty::RESET) == Rate::Demand).then(|| samples(Duty::RESET));
        let wait = if HOLDS || cx.value(Pulses::GAP_FIRST) != 0.0 { samples(Duty::DUR) } else { 0.0 };
        let level = if HOLDS { cx.pull(Duty::LEVEL, 0) } else { 0.0 };
        cx.output(0).set(0, level);
        Ok(Self { wait, reset_wait, reset: Edge::default(), level })
    }

    #[inline(always)]
    fn run(&mut self, cx: &Cx) {
        let len = cx.len() as i32 as f32;
        let outlasts = |wait: f32| wait.is_nan() || wait > len && wait < LONGEST_EXACT_WAIT;
        match &mut self.reset_wait {
            Some(wait) if outlasts(*wait) => *wait -= len,
            None if pass_if_quiet(&mut self.reset, cx, Duty::RESET) => {}
            _ => return self.run_singly(&cx.aside()),
        }
        if !outlasts(self.wait) {
            return self.run_value_by_value(&cx.aside());
        }
        self.wait -= len;
        self.level = if HOLDS { self.level } else { 0.0 };
        cx.output(0).fill(self.level);
    }
}

/// Up to so many samples, a wait counts down without rounding.
const LONGEST_EXACT_WAIT: f32 = 1.6e7;

impl<const HOLDS: bool> Timed<HOLDS> {
    /// Fills a block that has no reset, going from each value straight to the next.
    #[inline(never)]
    fn run_value_by_value(&mut self, cx: &Cx) {
        let (output, mut at) = (cx.output(0), 0);
        while at < output.len() {
            self.level = if HOLDS { self.level } else { 0.0 };
            if self.wait <= 0.0 {
                self.next_value(cx, at);
            }
            output.set(at, self.level);
            if !(2.0..LONGEST_EXACT_WAIT).contains(&self.wait) {
                (self.wait, at) = (self.wait - 1.0, at + 1);
                continue;
            }
            // The samples before the wait has certainly run out need no test.
            let end = output.len().min(at + to_int(self.wait) as usize);
            output.part(at + 1..end).fill(if HOLDS { self.level } else { 0.0 });
            (self.wait, at) = (self.wait - (end - at) as i32 as f32, end);
        }
    }

    #[inline(never)]
    fn run_singly(&mut self, cx: &Cx) {
        let resets = cx.input(Duty::RESET);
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
