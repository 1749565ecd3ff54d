//! Simple models of masses.

use std::ops::{Add, Mul, Sub};

use linac_unit::prelude::*;

inputs! {
    Spring {
        /// The force.
        IN "in" = 0.0,
        /// The stiffness.
        exact SPRING "spring" = 1.0,
        /// The share of speed lost with each sample.
        exact DAMP "damp" = 0.0,
    }
    Ball {
        /// The height of the floor.
        exact IN "in" = 0.0,
        /// The gravity.
        exact G "g" = 1.0,
        /// The share of speed lost with each bounce.
        exact DAMP "damp" = 0.0,
        /// How near the floor it sticks.
        exact FRICTION "friction" = 0.01,
    }
    Impacts {
        /// The height of the floor.
        exact IN "in" = 0.0,
        /// The gravity.
        exact G "g" = 10.0,
        /// The share of speed lost with each bounce.
        exact DAMP "damp" = 0.0,
        /// How near the floor it sticks.
        exact FRICTION "friction" = 0.01,
    }
}

ugens! {
    /// The force on a mass on a spring.
    "Spring"(Spring) [ar, kr] -> 1 => |_| Form::recursive::<Sprung>();
    /// The height of a ball that bounces on a moving floor.
    "Ball"(Ball) [ar, kr] -> 1 => |_| Form::plain::<Bouncing<f32>>().draws();
    /// The impacts of a ball that bounces on a moving floor.
    "TBall"(Impacts) [ar, kr] -> 1 => |_| Form::plain::<Bouncing<f64>>().draws();
}

#[derive(Default)]
struct Sprung {
    place: f32,
    speed: f32,
    /// The stiffness, and the share of the speed that a sample keeps.
    factors: [f32; 2],
}

impl Recursive for Sprung {
    fn start(_: &Cx) -> Started<Self> {
        Ok(Self::default())
    }

    #[inline(always)]
    fn prepare(&mut self, cx: &Cx) {
        self.factors =
            [cx.value(Spring::SPRING) * cx.timing().sample_duration as f32, 1.0 - cx.value(Spring::DAMP)];
    }

    #[inline(always)]
    fn run<L: Lanes>(group: &mut LaneGroup<Self, L>) {
        let (seconds, rate) = (group.timing().sample_duration as f32, group.timing().sample_rate as f32);
        let (mut place, mut speed) = (group.get(|unit| &unit.place), group.get(|unit| &unit.speed));
        let [stiffness, kept] = group.get(|unit| &unit.factors);
        group.process(
            #[inline(always)]
            |push| {
                let force = push * seconds - place * stiffness;
                speed = (force + speed) * kept;
                place += speed;
                [force * rate]
            },
        );
        group.put(|unit| &mut unit.place, place);
        group.put(|unit| &mut unit.speed, speed);
    }
}

/// In scsynth, only the ball that gives impacts has its height in double precision.
trait Height:
    Copy + From<f32> + Into<f64> + Add<Output = Self> + Sub<Output = Self> + Mul<Output = Self> + 'static
{
    const GIVES_IMPACTS: bool = size_of::<Self>() == size_of::<f64>();
}

impl Height for f32 {}
impl Height for f64 {}

#[derive(Clone, Copy)]
struct Bouncing<H> {
    height: H,
    speed: f32,
    floor: f32,
}

impl<H: Height> Plain for Bouncing<H> {
    fn start(cx: &Cx) -> Started<Self> {
        Ok(Self { height: cx.value(Ball::IN).into(), speed: 0.0, floor: cx.value(Ball::IN) })
    }

    fn run(&mut self, cx: &Cx) {
        let ([gravity, damping, friction], seconds) =
            (cx.values([Ball::G, Ball::DAMP, Ball::FRICTION]), cx.timing().sample_duration as f32);
        let (pull, reach, fastest) = (seconds * gravity, f64::from(friction * gravity), seconds * 1000.0);
        let (grip, jitter) = if H::GIVES_IMPACTS { (seconds * 10_000.0, 0.001) } else { (fastest, 0.00005) };
        let Self { mut height, mut speed, floor: mut last_floor } = *self;
        cx.map([Ball::IN], |[floor]| {
            speed -= pull;
            height = height + speed.into();
            let closing =
                math::clip(floor - std::mem::replace(&mut last_floor, floor), -fastest, fastest) - speed;
            let (floor, mut impact) = (H::from(floor), 0.0);
            let gap = height - floor;
            if gap.into().abs() < reach * 0.005 {
                (speed, height) = (0.0, floor + pull.into());
            } else if gap.into().abs() < reach {
                (speed, height) = (speed + closing * grip, height - gap * grip.into());
            } else if gap.into() <= 0.0 {
                impact = closing * (1.0 - damping);
                (height, speed) = (floor - gap, impact + cx.random().unipolar() * jitter * gravity);
            }
            if H::GIVES_IMPACTS { impact } else { height.into() as f32 }
        });
        *self = Self { height, speed, floor: last_floor };
    }
}
