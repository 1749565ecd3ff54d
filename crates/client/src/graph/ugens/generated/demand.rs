//! Generated from the UGens' declarations by `make generate`: demand.

use crate::graph::ugens::*;

ugen! {
    /// A random walk.
    Dbrown: dr, (lo, hi) -> Fixed(1);
    /// How many values.
    length: One = f32::INFINITY,
    /// The lowest value.
    lo: One = 0.0,
    /// The highest value.
    hi: One = 1.0,
    /// The longest step.
    step: One = 0.01,
}

ugen! {
    /// Values from a buffer's first channel.
    Dbufrd: dr, (bufnum, phase) -> Fixed(1);
    /// The buffer.
    bufnum: One = 0.0,
    /// The frame.
    phase: One = 0.0,
    /// 1 to go round.
    looping: One = 1.0,
}

ugen! {
    /// Writes the values of a pattern to a buffer's first channel.
    Dbufwr: dr, (bufnum, phase, input) -> Fixed(1);
    /// The buffer.
    bufnum: One = 0.0,
    /// The frame.
    phase: One = 0.0,
    /// The value.
    input: One = 0.0,
    /// 1 to go round.
    looping: One = 1.0,
}

ugen! {
    /// The values of a pattern until they make a total, with the last cut to fit.
    Dconst: dr, (sum, input) -> Fixed(1);
    /// The total.
    sum: One,
    /// The pattern.
    input: One,
    /// How near the total counts as there.
    tolerance: One = 0.001,
}

ugen! {
    /// Repeats each value of a pattern.
    Ddup: dr, (n, input) -> Fixed(1);
    /// How many times to give each value.
    n: One,
    /// The pattern.
    input: One,
}

ugen! {
    /// Plays an envelope whose segments come from patterns.
    DemandEnvGen: ar|kr, (level, dur) -> Fixed(1);
    /// The levels.
    level: One,
    /// The seconds of each segment.
    dur: One,
    /// The shape of each segment.
    shape: One = 1.0,
    /// The curve of each segment.
    curve: One = 0.0,
    /// At 1 it runs, at 0 it waits, and between them it ends after the segment.
    gate: One = 1.0,
    /// A trigger that begins again; above 1 it also jumps to the first level.
    reset: One = 1.0,
    /// The factor for all levels.
    level_scale: One = 1.0,
    /// What is added to all levels.
    level_bias: One = 0.0,
    /// The factor for all durations.
    time_scale: One = 1.0,
    /// What happens at the end.
    done_action: One = 0.0,
}

ugen! {
    /// A geometric series.
    Dgeom: dr, (start, grow) -> Fixed(1);
    /// How many values.
    length: One = f32::INFINITY,
    /// The first value.
    start: One = 1.0,
    /// The factor for each next.
    grow: One = 2.0,
}

ugen! {
    /// A random walk on whole numbers.
    Dibrown: dr, (lo, hi) -> Fixed(1);
    /// How many values.
    length: One = f32::INFINITY,
    /// The lowest value.
    lo: One = 0.0,
    /// The highest value.
    hi: One = 1.0,
    /// The longest step.
    step: One = 0.01,
}

ugen! {
    /// Random whole numbers.
    Diwhite: dr, (lo, hi) -> Fixed(1);
    /// How many values.
    length: One = f32::INFINITY,
    /// The lowest value.
    lo: One = 0.0,
    /// The highest value.
    hi: One = 1.0,
}

ugen! {
    /// Items at random.
    Drand: dr, (list) -> Fixed(1);
    /// How many items to give.
    repeats: One = 1.0,
    /// The items.
    list: Spread,
}

ugen! {
    /// A pattern that a trigger sends back to its beginning.
    Dreset: dr, (input) -> Fixed(1);
    /// The pattern.
    input: One,
    /// A trigger that sends it back to its beginning.
    reset: One = 0.0,
}

ugen! {
    /// The items in order.
    Dseq: dr, (list) -> Fixed(1);
    /// How many times to go through the list.
    repeats: One = 1.0,
    /// The items.
    list: Spread,
}

ugen! {
    /// So many items, in order and round again.
    Dser: dr, (list) -> Fixed(1);
    /// How many items to give.
    repeats: One = 1.0,
    /// The items.
    list: Spread,
}

ugen! {
    /// An arithmetic series.
    Dseries: dr, (start, step) -> Fixed(1);
    /// How many values.
    length: One = f32::INFINITY,
    /// The first value.
    start: One = 1.0,
    /// What is added for each next.
    step: One = 1.0,
}

ugen! {
    /// The items in one random order.
    Dshuf: dr, (list) -> Fixed(1);
    /// How many times to go through the list.
    repeats: One = 1.0,
    /// The items.
    list: Spread,
}

ugen! {
    /// The older name of `Ddup`.
    Dstutter: dr, (n, input) -> Fixed(1);
    /// How many times to give each value.
    n: One,
    /// The pattern.
    input: One,
}

ugen! {
    /// All the values of the item that an index names.
    Dswitch: dr, (index, list) -> Fixed(1);
    /// Which item.
    index: One,
    /// The items.
    list: Spread,
}

ugen! {
    /// One value of the item that an index names.
    Dswitch1: dr, (index, list) -> Fixed(1);
    /// Which item.
    index: One,
    /// The items.
    list: Spread,
}

ugen! {
    /// Holds the values of a pattern for the times of another.
    Duty: ar|kr, (dur) -> Fixed(1);
    /// The seconds of each value.
    dur: One = 1.0,
    /// A trigger that begins again, or a pattern of the seconds between such.
    reset: One = 0.0,
    /// What happens when a pattern ends.
    done_action: One = 0.0,
    /// The values.
    level: One = 1.0,
}

ugen! {
    /// Random numbers.
    Dwhite: dr, (lo, hi) -> Fixed(1);
    /// How many values.
    length: One = f32::INFINITY,
    /// The lowest value.
    lo: One = 0.0,
    /// The highest value.
    hi: One = 1.0,
}

ugen! {
    /// Items at random, but never the same twice running.
    Dxrand: dr, (list) -> Fixed(1);
    /// How many items to give.
    repeats: One = 1.0,
    /// The items.
    list: Spread,
}

ugen! {
    /// Gives the values of a pattern as impulses, at the times of another.
    TDuty: ar|kr, (dur) -> Fixed(1);
    /// The seconds between impulses.
    dur: One = 1.0,
    /// A trigger that begins again, or a pattern of the seconds between such.
    reset: One = 0.0,
    /// What happens when the durations end.
    done_action: One = 0.0,
    /// The impulses' values.
    level: One = 1.0,
    /// 1 to wait before the first.
    gap_first: One = 0.0,
}
