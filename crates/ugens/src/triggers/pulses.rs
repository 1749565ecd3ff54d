//! Making, delaying and counting triggers.

use linac_dsp::ranges::wrap_int;
use linac_unit::prelude::*;

use super::pass_if_quiet;

inputs! {
    Timed {
        /// The trigger.
        exact IN "in" = 0.0,
        /// The time in seconds.
        exact DUR "dur" = 0.1,
    }
    Toggle {
        /// The trigger.
        exact TRIG "trig" = 0.0,
    }
    Resettable {
        /// The trigger.
        exact TRIG "trig" = 0.0,
        /// A trigger that sets the output to 0.
        exact RESET "reset" = 0.0,
    }
    Divide {
        /// The trigger.
        exact TRIG "trig" = 0.0,
        /// How many triggers make one.
        DIV "div" = 2.0,
        /// The count to begin with.
        START "start" = 0.0,
    }
    Step {
        /// The trigger.
        exact TRIG "trig" = 0.0,
        /// A trigger that goes to `resetval`.
        exact RESET "reset" = 0.0,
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
    "Trig"(Timed) [ar, kr] -> 1 => form::<Held<true>, 1>;
    /// Gives 1 for a time after a trigger.
    "Trig1"(Timed) [ar, kr] -> 1 => form::<Held<false>, 1>;
    /// Delays a trigger, and ignores others meanwhile.
    "TDelay"(Timed) [ar, kr] -> 1 => form::<Delayed, 1>;
    /// Switches between 0 and 1 with each trigger.
    "ToggleFF"(Toggle) [ar, kr] -> 1 => form::<Toggled, 1>;
    /// 1 after a trigger, and 0 after a reset.
    "SetResetFF"(Resettable) [ar, kr] -> 1 => form::<Counter<1>, 2>;
    /// Counts triggers.
    "PulseCount"(Resettable) [ar, kr] -> 1 => form::<Counter<{ u32::MAX }>, 2>;
    /// Passes one of so many triggers.
    "PulseDivider"(Divide) [ar, kr] -> 1 => form::<Divider, 1>;
    /// Counts triggers round a range.
    "Stepper"(Step) [ar, kr] -> 1 => form::<Stepper, 2>;
}

/// A state machine that hears only the triggers of its first `N` inputs, and the passing of time.
trait Machine<const N: usize>: Copy + 'static {
    const FIRST: First = First::Advance;

    fn new(cx: &Cx) -> Self;

    /// The next sample. `rises` says which inputs have a trigger there, and `level` is that of the first input.
    fn tick(&mut self, cx: &Cx, rises: [bool; N], level: f32) -> f32;

    /// Its output from now until the next trigger, unless it is counting down to a change.
    fn settled(&self) -> Option<f32>;

    /// Goes through so many samples without triggers, if its output is the same in all, and returns that output.
    #[inline(always)]
    fn skip(&mut self, _samples: u64) -> Option<f32> {
        self.settled()
    }
}

fn form<M: Machine<N>, const N: usize>(_: &Shape) -> Form {
    Form::plain::<Triggered<M, N>>().rests()
}

#[derive(Clone, Copy)]
struct Triggered<M, const N: usize> {
    edges: [Edge; N],
    machine: M,
}

impl<M: Machine<N>, const N: usize> Plain for Triggered<M, N> {
    const SHORT: bool = true;
    const FIRST: First = M::FIRST;
    const FIRST_IN_3_14: First = First::Peek;

    fn start(cx: &Cx) -> Started<Self> {
        Ok(Self { edges: [Edge::default(); N], machine: M::new(cx) })
    }

    #[inline(always)]
    fn run(&mut self, cx: &Cx) {
        let mut passed = self.edges;
        if cx.len() > 1
            && (0..N).all(|input| pass_if_quiet(&mut passed[input], cx, input))
            && let Some(level) = self.machine.skip(cx.len() as u64)
        {
            self.edges = passed;
            return cx.output(0).fill(level);
        }
        let Self { mut edges, mut machine } = *self;
        cx.map(array_of::<_, N>(|input| input), |levels| {
            machine.tick(cx, array_of(|input| edges[input].rises(levels[input])), levels[0])
        });
        *self = Self { edges, machine };
        if cx.len() == 1 && machine.settled() == Some(cx.output(0).get(0)) {
            cx.rest();
        }
    }
}

/// `Trig` and `Trig1`.
#[derive(Clone, Copy, Default)]
struct Held<const KEEPS_VALUE: bool> {
    level: f32,
    /// The samples for which the level is held, with the last one that was given.
    left: u64,
}

impl<const KEEPS_VALUE: bool> Machine<1> for Held<KEEPS_VALUE> {
    fn new(_: &Cx) -> Self {
        Self::default()
    }

    #[inline(always)]
    fn tick(&mut self, cx: &Cx, [rises]: [bool; 1], level: f32) -> f32 {
        if rises && self.left == 0 {
            std::hint::cold_path();
            self.left = ((cx.value(Timed::DUR) * cx.timing().sample_rate as f32 + 0.5) as u64).max(1);
            self.level = if KEEPS_VALUE { level } else { 1.0 };
        } else {
            self.left = self.left.saturating_sub(1);
        }
        if self.left > 0 { self.level } else { 0.0 }
    }

    #[inline(always)]
    fn settled(&self) -> Option<f32> {
        (self.left == 0).then_some(0.0)
    }

    #[inline(always)]
    fn skip(&mut self, samples: u64) -> Option<f32> {
        if self.left <= samples {
            return self.settled();
        }
        self.left -= samples;
        Some(self.level)
    }
}

/// `TDelay`.
#[derive(Clone, Copy, Default)]
struct Delayed {
    /// The samples until a trigger is due, or 0 if none is waiting.
    left: u64,
}

impl Machine<1> for Delayed {
    fn new(_: &Cx) -> Self {
        Self::default()
    }

    #[inline(always)]
    fn tick(&mut self, cx: &Cx, [rises]: [bool; 1], _: f32) -> f32 {
        let is_due = self.left == 1;
        self.left = if rises && self.left == 0 {
            ((f64::from(cx.value(Timed::DUR)) * cx.timing().sample_rate + 0.5) as u64).max(1)
        } else {
            self.left.saturating_sub(1)
        };
        f32::from(is_due)
    }

    #[inline(always)]
    fn settled(&self) -> Option<f32> {
        (self.left == 0).then_some(0.0)
    }

    #[inline(always)]
    fn skip(&mut self, samples: u64) -> Option<f32> {
        if self.left <= samples {
            return self.settled();
        }
        self.left -= samples;
        Some(0.0)
    }
}

#[derive(Clone, Copy)]
struct Toggled(bool);

impl Machine<1> for Toggled {
    const FIRST: First = First::Written;

    fn new(_: &Cx) -> Self {
        Self(false)
    }

    #[inline(always)]
    fn tick(&mut self, _: &Cx, [rises]: [bool; 1], _: f32) -> f32 {
        self.0 ^= rises;
        f32::from(self.0)
    }

    #[inline(always)]
    fn settled(&self) -> Option<f32> {
        Some(self.0.into())
    }
}

/// Counts triggers up to `MOST`. A reset wins over a trigger in the same sample.
#[derive(Clone, Copy)]
struct Counter<const MOST: u32>(f32);

impl<const MOST: u32> Machine<2> for Counter<MOST> {
    fn new(_: &Cx) -> Self {
        Self(0.0)
    }

    #[inline(always)]
    fn tick(&mut self, _: &Cx, [rises, resets]: [bool; 2], _: f32) -> f32 {
        if resets {
            self.0 = 0.0;
        } else if rises {
            self.0 = math::min(self.0 + 1.0, MOST as f32);
        }
        self.0
    }

    #[inline(always)]
    fn settled(&self) -> Option<f32> {
        Some(self.0)
    }
}

#[derive(Clone, Copy)]
struct Stepper(f32);

impl Machine<2> for Stepper {
    fn new(cx: &Cx) -> Self {
        Self(cx.value(Step::RESETVAL).trunc())
    }

    #[inline(always)]
    fn tick(&mut self, cx: &Cx, [rises, resets]: [bool; 2], _: f32) -> f32 {
        if rises || resets {
            let [low, high, step, reset] =
                cx.values([Step::MIN, Step::MAX, Step::STEP, Step::RESETVAL]).map(to_int);
            self.0 =
                wrap_int(if resets { reset } else { to_int(self.0).wrapping_add(step) }, low, high) as f32;
        }
        self.0
    }

    #[inline(always)]
    fn settled(&self) -> Option<f32> {
        Some(self.0)
    }
}

/// `PulseDivider`, with the triggers since the last that it passed.
#[derive(Clone, Copy)]
struct Divider(i64);

impl Machine<1> for Divider {
    fn new(cx: &Cx) -> Self {
        Self((f64::from(cx.value(Divide::START)) + 0.5).floor() as i64)
    }

    #[inline(always)]
    fn tick(&mut self, cx: &Cx, [rises]: [bool; 1], _: f32) -> f32 {
        if !rises {
            return 0.0;
        }
        let passes = self.0.saturating_add(1) >= cx.value(Divide::DIV) as i64;
        self.0 = if passes { 0 } else { self.0 + 1 };
        f32::from(passes)
    }

    #[inline(always)]
    fn settled(&self) -> Option<f32> {
        Some(0.0)
    }
}
