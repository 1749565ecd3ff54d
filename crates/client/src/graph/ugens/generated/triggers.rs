//! Generated from the UGens' declarations by `make generate`: triggers.

use crate::graph::ugens::*;

ugen! {
    /// Passes a signal while `trig` is above zero, and otherwise holds it.
    Gate: ar|kr, (input, trig) -> Fixed(1);
    /// The signal.
    input: One = 0.0,
    /// The trigger.
    trig: One = 0.0,
}

ugen! {
    /// The value that a signal had before it last changed.
    LastValue: ar|kr, (input) -> Fixed(1);
    /// The signal.
    input: One = 0.0,
    /// The least change that counts.
    diff: One = 0.01,
}

ugen! {
    /// Samples a signal at each trigger, and holds it.
    Latch: ar|kr, (input, trig) -> Fixed(1);
    /// The signal.
    input: One = 0.0,
    /// The trigger.
    trig: One = 0.0,
}

ugen! {
    /// Whichever of two signals changed less.
    LeastChange: ar|kr, (a, b) -> Fixed(1);
    /// A signal.
    a: One = 0.0,
    /// Another signal.
    b: One = 0.0,
}

ugen! {
    /// Whichever of two signals changed more.
    MostChange: ar|kr, (a, b) -> Fixed(1);
    /// A signal.
    a: One = 0.0,
    /// Another signal.
    b: One = 0.0,
}

ugen! {
    /// The greatest magnitude of a signal since the last trigger.
    Peak: ar|kr, (input, trig) -> Fixed(1);
    /// The signal.
    input: One = 0.0,
    /// The trigger.
    trig: One = 0.0,
}

ugen! {
    /// A ramp that wraps around, as for reading a buffer.
    Phasor: ar|kr, (trig) -> Fixed(1);
    /// A trigger that goes to `resetPos`.
    trig: One = 0.0,
    /// The rise in a sample.
    rate: One = 1.0,
    /// Where it begins.
    start: One = 0.0,
    /// Where it wraps around.
    end: One = 1.0,
    /// Where a trigger takes it.
    reset_pos: One = 0.0,
}

ugen! {
    /// Counts triggers.
    PulseCount: ar|kr, (trig) -> Fixed(1);
    /// The trigger.
    trig: One = 0.0,
    /// A trigger that sets the output to 0.
    reset: One = 0.0,
}

ugen! {
    /// Passes one of so many triggers.
    PulseDivider: ar|kr, (trig) -> Fixed(1);
    /// The trigger.
    trig: One = 0.0,
    /// How many triggers make one.
    div: One = 2.0,
    /// The count to begin with.
    start: One = 0.0,
}

ugen! {
    /// The highest value of a signal since the last trigger.
    RunningMax: ar|kr, (input, trig) -> Fixed(1);
    /// The signal.
    input: One = 0.0,
    /// The trigger.
    trig: One = 0.0,
}

ugen! {
    /// The lowest value of a signal since the last trigger.
    RunningMin: ar|kr, (input, trig) -> Fixed(1);
    /// The signal.
    input: One = 0.0,
    /// The trigger.
    trig: One = 0.0,
}

ugen! {
    /// 1 from when a signal rises above one level until it falls below another.
    Schmidt: ar|kr, (input, lo, hi) -> Fixed(1);
    /// The signal.
    input: One = 0.0,
    /// The level below which the output falls.
    lo: One = 0.0,
    /// The level above which it rises.
    hi: One = 1.0,
}

ugen! {
    /// 1 after a trigger, and 0 after a reset.
    SetResetFF: ar|kr, (trig) -> Fixed(1);
    /// The trigger.
    trig: One = 0.0,
    /// A trigger that sets the output to 0.
    reset: One = 0.0,
}

ugen! {
    /// Counts triggers round a range.
    Stepper: ar|kr, (trig) -> Fixed(1);
    /// The trigger.
    trig: One = 0.0,
    /// A trigger that goes to `resetval`.
    reset: One = 0.0,
    /// The lowest value.
    min: One = 0.0,
    /// The highest value.
    max: One = 7.0,
    /// What each trigger adds.
    step: One = 1.0,
    /// The value at the start and after a reset.
    resetval: One = 0.0,
}

ugen! {
    /// A ramp that rises for ever.
    Sweep: ar|kr, (trig) -> Fixed(1);
    /// A trigger that goes back to 0.
    trig: One = 0.0,
    /// The rise in a second.
    rate: One = 1.0,
}

ugen! {
    /// Delays a trigger, and ignores others meanwhile.
    TDelay: ar|kr, (input) -> Fixed(1);
    /// The trigger.
    input: One = 0.0,
    /// The time in seconds.
    dur: One = 0.1,
}

ugen! {
    /// The seconds between the last two triggers.
    Timer: ar|kr, (trig) -> Fixed(1);
    /// The trigger.
    trig: One = 0.0,
}

ugen! {
    /// Switches between 0 and 1 with each trigger.
    ToggleFF: ar|kr, (trig) -> Fixed(1);
    /// The trigger.
    trig: One = 0.0,
}

ugen! {
    /// Holds a trigger's value for a time.
    Trig: ar|kr, (input) -> Fixed(1);
    /// The trigger.
    input: One = 0.0,
    /// The time in seconds.
    dur: One = 0.1,
}

ugen! {
    /// Gives 1 for a time after a trigger.
    Trig1: ar|kr, (input) -> Fixed(1);
    /// The trigger.
    input: One = 0.0,
    /// The time in seconds.
    dur: One = 0.1,
}

ugen! {
    /// The frequency in Hz at which a signal rises through zero.
    ZeroCrossing: ar|kr, (input) -> Fixed(1);
    /// The signal.
    input: One = 0.0,
}
