//! Smoothing in straight lines.

use linac_unit::prelude::*;

inputs! {
    Sampled {
        /// The signal.
        IN "in" = 0.0,
        /// The seconds between looks at it.
        exact LAG_TIME "lagTime" = 0.1,
    }
    Timed {
        /// The signal.
        exact IN "in" = 0.0,
        /// The seconds to reach each new value.
        exact TIME "time" = 0.1,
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
    "VarLag"(Timed) [ar, kr] -> 1 => |_| Form::plain::<Follower>().rests();
    /// Limits how quickly a signal moves.
    "Slew"(Slew) [ar, kr] -> 1 => |_| Form::plain::<Limited>().rests();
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

    /// Follows the line through as much of `output` as it lasts, and returns the number of samples.
    #[inline(always)]
    fn draw(&mut self, output: Samples) -> usize {
        let Self { level, slope, left } = *self;
        let count = (output.len() as i32).min(left.max(0));
        output.write((0..count).map(|step| (level + slope * f64::from(step)) as f32));
        self.level += slope * f64::from(count);
        self.left -= count;
        count as usize
    }
}

struct Sampler(Course);

// It never rests: its count decides when it next looks at the signal.
impl Plain for Sampler {
    const SHORT: bool = true;
    const FIRST: First = First::Peek;

    fn start(cx: &Cx) -> Started<Self> {
        Ok(Self(Course { level: cx.value(Sampled::IN).into(), slope: 0.0, left: 1 }))
    }

    #[inline(always)]
    fn run(&mut self, cx: &Cx) {
        let mut done = 0;
        while done < cx.len() {
            done += self.0.draw(cx.output(0).part(done..cx.len()));
            if self.0.left <= 0 {
                self.0.head_for(cx, cx.input(Sampled::IN).at(done), cx.value(Sampled::LAG_TIME));
            }
        }
    }
}

struct Follower {
    course: Course,
    target: f32,
    seconds: f32,
}

impl Plain for Follower {
    const SHORT: bool = true;
    const FIRST: First = First::Peek;

    fn start(cx: &Cx) -> Started<Self> {
        let [target, seconds, start] = cx.values([Timed::IN, Timed::TIME, Timed::START]);
        let mut course = Course { level: start.into(), ..Course::default() };
        course.head_for(cx, target, seconds);
        Ok(Self { course, target, seconds })
    }

    #[inline(always)]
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
        let rest = cx.output(0).part(course.draw(cx.output(0))..cx.len());
        if !rest.is_empty() {
            let last = course.level;
            course.level = if settles { target.into() } else { last };
            rest.fill(course.level as f32);
            rest.set(0, last as f32);
            if course.level == last {
                cx.rest();
            }
        }
    }
}

struct Limited(f64);

impl Plain for Limited {
    const SHORT: bool = true;

    fn start(cx: &Cx) -> Started<Self> {
        Ok(Self(cx.value(Slew::IN).into()))
    }

    #[inline(always)]
    fn run(&mut self, cx: &Cx) {
        let [up, down] =
            cx.values([Slew::UP, Slew::DN]).map(|most| f64::from(most * cx.timing().sample_duration as f32));
        let mut level = self.0;
        cx.output(0).write(cx.whole_block(Slew::IN).iter().map(|target| {
            level = math::clip(target.into(), level - down, level + up);
            level as f32
        }));
        if std::mem::replace(&mut self.0, level) == level {
            cx.rest();
        }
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
        let (signal, mut done) = (cx.whole_block(Summed::IN), 0);
        while done < cx.len() {
            let count = (cx.len() - done).min(self.samples.len() - self.at);
            let (mut sum, mut fresh_sum, piece) = (self.sum, self.fresh_sum, done..done + count);
            let pairs = signal.part(piece.clone()).iter().zip(&mut self.samples[self.at..]);
            cx.output(0).part(piece).write(pairs.map(|(sample, oldest)| {
                sum = sum - std::mem::replace(oldest, sample) + sample;
                fresh_sum += sample;
                sum
            }));
            done += count;
            (self.at, self.sum, self.fresh_sum) = match self.at + count {
                end if end == self.samples.len() => (0, fresh_sum, 0.0),
                at => (at, sum, fresh_sum),
            };
        }
    }
}
