//! Generated from the UGens' declarations by `make generate`: smoothing.

use crate::graph::ugens::*;

ugen! {
    /// Lets each impulse die away.
    Decay: ar|kr, (input) -> Fixed(1);
    /// The signal.
    input: Audio = 0.0,
    /// The seconds to fall by 60 dB.
    decay_time: One = 1.0,
}

ugen! {
    /// Lets each impulse swell and die away.
    Decay2: ar|kr, (input) -> Fixed(1);
    /// The signal.
    input: Audio = 0.0,
    /// The seconds of the rise.
    attack_time: One = 0.01,
    /// The seconds to fall by 60 dB.
    decay_time: One = 1.0,
}

ugen! {
    /// Glides to each new value.
    Lag: ar|kr, (input) -> Fixed(1);
    /// The signal.
    input: Audio = 0.0,
    /// The seconds to settle within 60 dB.
    lag_time: One = 0.1,
}

ugen! {
    /// Two lags in a row.
    Lag2: ar|kr, (input) -> Fixed(1);
    /// The signal.
    input: Audio = 0.0,
    /// The seconds to settle within 60 dB.
    lag_time: One = 0.1,
}

ugen! {
    /// Two lags in a row, with one time for rising and another for falling.
    Lag2UD: ar|kr, (input) -> Fixed(1);
    /// The signal.
    input: Audio = 0.0,
    /// The seconds to settle within 60 dB when rising.
    lag_time_u: One = 0.1,
    /// The same when falling.
    lag_time_d: One = 0.1,
}

ugen! {
    /// Three lags in a row.
    Lag3: ar|kr, (input) -> Fixed(1);
    /// The signal.
    input: Audio = 0.0,
    /// The seconds to settle within 60 dB.
    lag_time: One = 0.1,
}

ugen! {
    /// Three lags in a row, with one time for rising and another for falling.
    Lag3UD: ar|kr, (input) -> Fixed(1);
    /// The signal.
    input: Audio = 0.0,
    /// The seconds to settle within 60 dB when rising.
    lag_time_u: One = 0.1,
    /// The same when falling.
    lag_time_d: One = 0.1,
}

ugen! {
    /// A lag with one time for rising and another for falling.
    LagUD: ar|kr, (input) -> Fixed(1);
    /// The signal.
    input: Audio = 0.0,
    /// The seconds to settle within 60 dB when rising.
    lag_time_u: One = 0.1,
    /// The same when falling.
    lag_time_d: One = 0.1,
}

ugen! {
    /// Looks at a signal now and then, and heads for it in a straight line.
    Ramp: ar|kr, (input) -> Fixed(1);
    /// The signal.
    input: Audio = 0.0,
    /// The seconds between looks at it.
    lag_time: One = 0.1,
}

ugen! {
    /// The sum of the last so many samples.
    RunningSum: ar|kr, (input) -> Fixed(1);
    /// The signal.
    input: Audio,
    /// How many samples, which is read at the start.
    numsamp: One = 40.0,
}

ugen! {
    /// Limits how quickly a signal moves.
    Slew: ar|kr, (input) -> Fixed(1);
    /// The signal.
    input: Audio = 0.0,
    /// The steepest rise in a second.
    up: One = 1.0,
    /// The steepest fall in a second.
    dn: One = 1.0,
}

ugen! {
    /// Reaches each new value in a straight line.
    VarLag: ar|kr, (input) -> Fixed(1);
    /// The signal.
    input: Audio = 0.0,
    /// The seconds to reach each new value.
    time: One = 0.1,
    /// The first value.
    start: One = 0.0,
}
