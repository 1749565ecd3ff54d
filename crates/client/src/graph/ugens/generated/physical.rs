//! Generated from the UGens' declarations by `make generate`: physical.

use crate::graph::ugens::*;

ugen! {
    /// The height of a ball that bounces on a moving floor.
    Ball: ar|kr, (input) -> Fixed(1);
    /// The height of the floor.
    input: One = 0.0,
    /// The gravity.
    g: One = 1.0,
    /// The share of speed lost with each bounce.
    damp: One = 0.0,
    /// How near the floor it sticks.
    friction: One = 0.01,
}

ugen! {
    /// The force on a mass on a spring.
    Spring: ar|kr, (input) -> Fixed(1);
    /// The force.
    input: One = 0.0,
    /// The stiffness.
    spring: One = 1.0,
    /// The share of speed lost with each sample.
    damp: One = 0.0,
}

ugen! {
    /// The impacts of a ball that bounces on a moving floor.
    TBall: ar|kr, (input) -> Fixed(1);
    /// The height of the floor.
    input: One = 0.0,
    /// The gravity.
    g: One = 10.0,
    /// The share of speed lost with each bounce.
    damp: One = 0.0,
    /// How near the floor it sticks.
    friction: One = 0.01,
}
