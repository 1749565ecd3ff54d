//! Simple models of masses.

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
    "Spring"(Spring) [ar, kr] -> 1 => |_| Form::plain::<Sprung>();
    /// The height of a ball that bounces on a moving floor.
    "Ball"(Ball) [ar, kr] -> 1 => |_| Form::plain::<Bouncing<false>>().draws();
    /// The impacts of a ball that bounces on a moving floor.
    "TBall"(Impacts) [ar, kr] -> 1 => |_| Form::plain::<Bouncing<true>>().draws();
}

#[derive(Default)]
struct Sprung {
    place: f32,
    speed: f32,
}

impl Plain for Sprung {
    fn start(_: &Cx) -> Started<Self> {
        Ok(Self::default())
    }

    fn run(&mut self, cx: &Cx) {
        let (seconds, rate) = (cx.timing().sample_duration as f32, cx.timing().sample_rate as f32);
        let (stiffness, kept) = (cx.value(Spring::SPRING) * seconds, 1.0 - cx.value(Spring::DAMP));
        cx.map([Spring::IN], |[push]| {
            let force = push * seconds - self.place * stiffness;
            self.speed = (force + self.speed) * kept;
            self.place += self.speed;
            force * rate
        });
    }
}

struct Bouncing<const IMPACTS: bool> {
    height: f64,
    speed: f32,
    floor: f32,
}

impl<const IMPACTS: bool> Bouncing<IMPACTS> {
    /// In scsynth, only the ball that gives impacts has its height in double precision.
    fn rounded(value: f64) -> f64 {
        if IMPACTS { value } else { f64::from(value as f32) }
    }
}

impl<const IMPACTS: bool> Plain for Bouncing<IMPACTS> {
    fn start(cx: &Cx) -> Started<Self> {
        Ok(Self { height: cx.value(Ball::IN).into(), speed: 0.0, floor: cx.value(Ball::IN) })
    }

    fn run(&mut self, cx: &Cx) {
        let ([gravity, damping, friction], seconds) =
            (cx.values([Ball::G, Ball::DAMP, Ball::FRICTION]), cx.timing().sample_duration as f32);
        let (pull, reach, fastest) = (seconds * gravity, f64::from(friction * gravity), seconds * 1000.0);
        let (grip, jitter) = if IMPACTS { (seconds * 10_000.0, 0.001) } else { (fastest, 0.00005) };
        cx.map([Ball::IN], |[floor]| {
            self.speed -= pull;
            self.height = Self::rounded(self.height + f64::from(self.speed));
            let closing =
                math::clip(floor - std::mem::replace(&mut self.floor, floor), -fastest, fastest) - self.speed;
            let (floor, mut impact) = (f64::from(floor), 0.0);
            let gap = Self::rounded(self.height - floor);
            if gap.abs() < reach * 0.005 {
                (self.speed, self.height) = (0.0, floor + f64::from(pull));
            } else if gap.abs() < reach {
                self.speed += closing * grip;
                self.height -= Self::rounded(gap * f64::from(grip));
            } else if gap <= 0.0 {
                impact = closing * (1.0 - damping);
                (self.height, self.speed) = (floor - gap, impact + cx.random().unipolar() * jitter * gravity);
            }
            self.height = Self::rounded(self.height);
            if IMPACTS { impact } else { self.height as f32 }
        });
    }
}
