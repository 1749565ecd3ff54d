//! Generated from the UGens' declarations by `make generate`: operators.

use crate::graph::ugens::*;

ugen! {
    /// Scales a signal and adds another.
    MulAdd: ar|kr|ir, (input, mul, add) -> Fixed(1);
    /// The signal.
    input: One,
    /// The factor.
    mul: One = 1.0,
    /// What is added afterwards.
    add: One = 0.0,
}

ugen! {
    /// The sum of three signals.
    Sum3: ar|kr|ir, (in0, in1, in2) -> Fixed(1);
    /// A signal.
    in0: One,
    /// A signal.
    in1: One,
    /// A signal.
    in2: One,
}

ugen! {
    /// The sum of four signals.
    Sum4: ar|kr|ir, (in0, in1, in2, in3) -> Fixed(1);
    /// A signal.
    in0: One,
    /// A signal.
    in1: One,
    /// A signal.
    in2: One,
    /// A signal.
    in3: One,
}
