//! Smoothing in straight lines.

use linac_unit::prelude::*;

inputs! {
    Sampled {
        /// The signal.
        IN "in" = 0.0,
        /// The seconds between looks at it.
        LAG_TIME "lagTime" = 0.1,
    }
    Timed {
        /// The signal.
        IN "in" = 0.0,
        /// The seconds to reach each new value.
        TIME "time" = 0.1,
        /// The first value.
        START "start" = 0.0,
    }
    Slew {
        /// The signal.
        IN "in" = 0.0,
        /// The steepest rise in a second.
        UP "up" = 1.0,
        /// The steepest fall in a second.
        DN "dn" = 1.0,
    }
    Summed {
        /// The signal.
        IN "in",
        /// How many samples, which is read at the start.
        NUMSAMP "numsamp" = 40.0,
    }
}

ugens! {
    /// Looks at a signal now and then, and heads for it in a straight line.
    "Ramp"(Sampled) [ar, kr] -> 1 => |_| Form::plain::<Sampler>();
    /// Reaches each new value in a straight line.
    "VarLag"(Timed) [ar, kr] -> 1 => |_| Form::plain::<Follower>();
    /// Limits how quickly a signal moves.
    "Slew"(Slew) [ar, kr] -> 1 => |_| Form::plain::<Limited>();
    /// The sum of the last so many samples.
    "RunningSum"(Summed) [ar, kr] -> 1 => |_| Form::plain::<Window>();
}

#[derive(Default)]
struct Course {
    level: f64,
    slope: f64,
    left: i32,
}

impl Course {
    fn head_for(&mut self, cx: &Cx, target: f32, seconds: f32) {
        self.left = to_int(f64::from(seconds) * cx.timing().sample_rate).max(1);
        self.slope = (f64::from(target) - self.level) / f64::from(self.left);
    }

    fn step(&mut self) -> f32 {
        let level = self.level as f32;
        (self.level, self.left) = (self.level + self.slope, self.left - 1);
        level
    }
}

struct Sampler(Course);

impl Plain for Sampler {
    const FIRST: First = First::Peek;

    fn start(cx: &Cx) -> Started<Self> {
        Ok(Self(Course { level: cx.value(Sampled::IN).into(), slope: 0.0, left: 1 }))
    }

    fn run(&mut self, cx: &Cx) {
        let signal = cx.input(Sampled::IN);
        cx.produce(|at| {
            let level = self.0.step();
            if self.0.left <= 0 {
                self.0.head_for(cx, signal.at(at + 1), cx.value(Sampled::LAG_TIME));
            }
            level
        });
    }
}

struct Follower {
    course: Course,
    target: f32,
    seconds: f32,
}

impl Plain for Follower {
    const FIRST: First = First::Peek;

    fn start(cx: &Cx) -> Started<Self> {
        let [target, seconds, start] = cx.values([Timed::IN, Timed::TIME, Timed::START]);
        let mut course = Course { level: start.into(), ..Course::default() };
        course.head_for(cx, target, seconds);
        Ok(Self { course, target, seconds })
    }

    fn run(&mut self, cx: &Cx) {
        let ([target, seconds], course) = (cx.values([Timed::IN, Timed::TIME]), &mut self.course);
        if target != self.target {
            course.head_for(cx, target, seconds);
        } else if seconds != self.seconds && (course.left != 0 || cx.len() > 1) {
            let stretch = seconds / self.seconds;
            (course.left, course.slope) =
                (to_int(course.left as f32 * stretch).max(1), course.slope / f64::from(stretch));
        }
        (self.target, self.seconds) = (target, seconds);
        let settles = course.left > 0 || cx.len() == 1;
        cx.produce(|_| match course.left {
            1.. => course.step(),
            _ if settles => std::mem::replace(&mut course.level, target.into()) as f32,
            _ => course.level as f32,
        });
    }
}

struct Limited(f64);

impl Plain for Limited {
    fn start(cx: &Cx) -> Started<Self> {
        Ok(Self(cx.value(Slew::IN).into()))
    }

    fn run(&mut self, cx: &Cx) {
        let [up, down] =
            cx.values([Slew::UP, Slew::DN]).map(|most| f64::from(most * cx.timing().sample_duration as f32));
        cx.map([Slew::IN], |[target]| {
            self.0 += math::clip(f64::from(target) - self.0, -down, up);
            self.0 as f32
        });
    }
}

struct Window {
    samples: Memory<f32>,
    at: usize,
    sum: f32,
    /// The sum since the window last began, which replaces the other so that errors do not pile up.
    fresh_sum: f32,
}

impl Plain for Window {
    const FIRST: First = First::Written;

    fn start(cx: &Cx) -> Started<Self> {
        Ok(Self {
            samples: cx.allocate((cx.value(Summed::NUMSAMP) as usize).max(1))?,
            at: 0,
            sum: 0.0,
            fresh_sum: 0.0,
        })
    }

    fn run(&mut self, cx: &Cx) {
        cx.map([Summed::IN], |[sample]| {
            let sum = self.sum - std::mem::replace(&mut self.samples[self.at], sample) + sample;
            (self.sum, self.fresh_sum, self.at) = (sum, self.fresh_sum + sample, self.at + 1);
            if self.at == self.samples.len() {
                (self.at, self.sum) = (0, std::mem::take(&mut self.fresh_sum));
            }
            sum
        });
    }
}
