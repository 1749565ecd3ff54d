//! Making, delaying and counting triggers.

use linac_dsp::ranges::wrap_int;
use linac_unit::prelude::*;

inputs! {
    Timed {
        /// The trigger.
        IN "in" = 0.0,
        /// The time in seconds.
        DUR "dur" = 0.1,
    }
    Toggle {
        /// The trigger.
        TRIG "trig" = 0.0,
    }
    Resettable {
        /// The trigger.
        TRIG "trig" = 0.0,
        /// A trigger that sets the output to 0.
        RESET "reset" = 0.0,
    }
    Divide {
        /// The trigger.
        TRIG "trig" = 0.0,
        /// How many triggers make one.
        DIV "div" = 2.0,
        /// The count to begin with.
        START "start" = 0.0,
    }
    Step {
        /// The trigger.
        TRIG "trig" = 0.0,
        /// A trigger that goes to `resetval`.
        RESET "reset" = 0.0,
        /// The lowest value.
        MIN "min" = 0.0,
        /// The highest value.
        MAX "max" = 7.0,
        /// What each trigger adds.
        STEP "step" = 1.0,
        /// The value at the start and after a reset.
        RESETVAL "resetval" = 0.0,
    }
}

ugens! {
    /// Holds a trigger's value for a time.
    "Trig"(Timed) [ar, kr] -> 1 => |_| Form::plain::<Held<true>>();
    /// Gives 1 for a time after a trigger.
    "Trig1"(Timed) [ar, kr] -> 1 => |_| Form::plain::<Held<false>>();
    /// Delays a trigger, and ignores others meanwhile.
    "TDelay"(Timed) [ar, kr] -> 1 => |_| Form::plain::<Delayed>();
    /// Switches between 0 and 1 with each trigger.
    "ToggleFF"(Toggle) [ar, kr] -> 1 => |_| Form::plain::<Toggled>();
    /// 1 after a trigger, and 0 after a reset.
    "SetResetFF"(Resettable) [ar, kr] -> 1 => |_| Form::plain::<Counter<1>>();
    /// Counts triggers.
    "PulseCount"(Resettable) [ar, kr] -> 1 => |_| Form::plain::<Counter<{ u32::MAX }>>();
    /// Passes one of so many triggers.
    "PulseDivider"(Divide) [ar, kr] -> 1 => |_| Form::plain::<Divider>();
    /// Counts triggers round a range.
    "Stepper"(Step) [ar, kr] -> 1 => |_| Form::plain::<Stepper>();
}

#[derive(Default)]
struct Held<const KEEPS_VALUE: bool> {
    edge: Edge,
    level: f32,
    left: u64,
}

impl<const KEEPS_VALUE: bool> Plain for Held<KEEPS_VALUE> {
    fn start(_: &Cx) -> Started<Self> {
        Ok(Self::default())
    }

    fn run(&mut self, cx: &Cx) {
        let samples = ((cx.value(Timed::DUR) * cx.timing().sample_rate as f32 + 0.5) as u64).max(1);
        cx.map([Timed::IN], |[trigger]| {
            if self.edge.rises(trigger) && self.left == 0 {
                (self.left, self.level) = (samples, if KEEPS_VALUE { trigger } else { 1.0 });
            } else {
                self.left = self.left.saturating_sub(1);
            }
            if self.left > 0 { self.level } else { 0.0 }
        });
    }
}

#[derive(Default)]
struct Delayed {
    edge: Edge,
    left: u64,
}

impl Plain for Delayed {
    fn start(_: &Cx) -> Started<Self> {
        Ok(Self::default())
    }

    fn run(&mut self, cx: &Cx) {
        let samples = ((f64::from(cx.value(Timed::DUR)) * cx.timing().sample_rate + 0.5) as u64).max(1);
        cx.map([Timed::IN], |[trigger]| {
            let due = self.left == 1;
            self.left = if self.edge.rises(trigger) && self.left == 0 {
                samples
            } else {
                self.left.saturating_sub(1)
            };
            f32::from(due)
        });
    }
}

#[derive(Default)]
struct Toggled {
    edge: Edge,
    on: bool,
}

impl Plain for Toggled {
    const FIRST: First = First::Written;

    fn start(_: &Cx) -> Started<Self> {
        Ok(Self::default())
    }

    fn run(&mut self, cx: &Cx) {
        cx.map([Toggle::TRIG], |[trigger]| {
            self.on ^= self.edge.rises(trigger);
            f32::from(self.on)
        });
    }
}

/// A level that a trigger changes and another resets.
#[derive(Default)]
struct Counter<const MOST: u32> {
    edges: [Edge; 2],
    level: f32,
}

impl<const MOST: u32> Counter<MOST> {
    #[inline(always)]
    fn count(&mut self, cx: &Cx, reset_level: f32, next: impl Fn(f32) -> f32) {
        cx.map([Resettable::TRIG, Resettable::RESET], |[trigger, reset]| {
            match (self.edges[0].rises(trigger), self.edges[1].rises(reset)) {
                (_, true) => self.level = reset_level,
                (true, _) => self.level = next(self.level),
                _ => {}
            }
            self.level
        });
    }
}

impl<const MOST: u32> Plain for Counter<MOST> {
    fn start(_: &Cx) -> Started<Self> {
        Ok(Self::default())
    }

    fn run(&mut self, cx: &Cx) {
        self.count(cx, 0.0, |level| (level + 1.0).min(MOST as f32));
    }
}

struct Stepper(Counter<0>);

impl Plain for Stepper {
    fn start(cx: &Cx) -> Started<Self> {
        Ok(Self(Counter { level: cx.value(Step::RESETVAL).trunc(), ..Counter::default() }))
    }

    fn run(&mut self, cx: &Cx) {
        let [low, high, step, reset] =
            cx.values([Step::MIN, Step::MAX, Step::STEP, Step::RESETVAL]).map(to_int);
        let wrapped = |value| wrap_int(value, low, high) as f32;
        self.0.count(cx, wrapped(reset), |level| wrapped(to_int(level).wrapping_add(step)));
    }
}

struct Divider {
    edge: Edge,
    count: i64,
}

impl Plain for Divider {
    fn start(cx: &Cx) -> Started<Self> {
        Ok(Self { edge: Edge::default(), count: (f64::from(cx.value(Divide::START)) + 0.5).floor() as i64 })
    }

    fn run(&mut self, cx: &Cx) {
        let divisor = cx.value(Divide::DIV) as i64;
        cx.map([Divide::TRIG], |[trigger]| {
            if !self.edge.rises(trigger) {
                return 0.0;
            }
            let passes = self.count.saturating_add(1) >= divisor;
            self.count = if passes { 0 } else { self.count + 1 };
            f32::from(passes)
        });
    }
}
