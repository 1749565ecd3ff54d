//! Xenakis's dynamic stochastic synthesis: a wave whose corners go on random walks.

use std::f32::consts::{FRAC_PI_2, PI};

use linac_unit::prelude::*;

inputs! {
    Walk {
        /// The distribution of the levels' steps, from 0 to 6.
        AMPDIST "ampdist" = 1.0,
        /// The distribution of the durations' steps.
        DURDIST "durdist" = 1.0,
        /// The shape of the first, up to 1.
        ADPARAM "adparam" = 1.0,
        /// The shape of the second.
        DDPARAM "ddparam" = 1.0,
        /// The lowest frequency in Hz.
        exact MINFREQ "minfreq" = 440.0,
        /// The highest frequency in Hz.
        exact MAXFREQ "maxfreq" = 660.0,
        /// The size of the levels' steps.
        AMPSCALE "ampscale" = 0.5,
        /// The size of the durations' steps.
        DURSCALE "durscale" = 0.5,
        /// The most corners, read at the start.
        INIT_CPS "initCPs" = 12.0,
        /// The corners in use.
        KNUM "knum" = 12.0,
    }
    Lehmer {
        /// The distribution of the levels' steps, from 0 to 6.
        AMPDIST "ampdist" = 1.0,
        /// The distribution of the durations' steps.
        DURDIST "durdist" = 1.0,
        /// The shape of the first, up to 1.
        ADPARAM "adparam" = 1.0,
        /// The shape of the second.
        DDPARAM "ddparam" = 1.0,
        /// The lowest frequency in Hz.
        exact MINFREQ "minfreq" = 440.0,
        /// The highest frequency in Hz.
        exact MAXFREQ "maxfreq" = 660.0,
        /// The size of the levels' steps.
        AMPSCALE "ampscale" = 0.5,
        /// The size of the durations' steps.
        DURSCALE "durscale" = 0.5,
        /// The most corners, read at the start.
        INIT_CPS "initCPs" = 12.0,
        /// The corners in use.
        KNUM "knum" = 12.0,
        /// The factor of the levels' own generator.
        A "a" = 1.17,
        /// What that generator adds.
        C "c" = 0.31,
    }
    Tuned {
        /// The distribution of the levels' steps, from 0 to 6.
        AMPDIST "ampdist" = 1.0,
        /// The distribution of the durations' steps.
        DURDIST "durdist" = 1.0,
        /// The shape of the first, up to 1.
        ADPARAM "adparam" = 1.0,
        /// The shape of the second.
        DDPARAM "ddparam" = 1.0,
        /// The frequency in Hz.
        exact FREQ "freq" = 440.0,
        /// The size of the levels' steps.
        AMPSCALE "ampscale" = 0.5,
        /// The size of the durations' steps.
        DURSCALE "durscale" = 0.5,
        /// The most corners, read at the start.
        INIT_CPS "initCPs" = 12.0,
        /// The corners in use.
        KNUM "knum" = 12.0,
    }
}

ugens! {
    /// A wave whose corners go on random walks.
    "Gendy1"(Walk) [ar, kr] -> 1 => |_| Form::plain::<Free<false>>().draws();
    /// A wave whose corners have speeds that go on random walks.
    "Gendy2"(Lehmer) [ar, kr] -> 1 => |_| Form::plain::<Free<true>>().draws();
    /// A wave whose corners go on random walks, within a cycle of a given frequency.
    "Gendy3"(Tuned) [ar, kr] -> 1 => |_| Form::plain::<Pitched>().draws();
}

/// The distribution of steps that an input names: even, Cauchy, logistic, hyperbolic cosine, arcsine, exponential, or
/// the shape itself.
#[derive(Clone, Copy, Default)]
struct Distribution {
    kind: i32,
    shape: f32,
    /// What follows from those alone.
    scale: f32,
}

fn logit(share: f32) -> f32 {
    ((1.0 - share) / share).ln()
}

impl Distribution {
    fn follow(&mut self, cx: &Cx, input: usize) {
        let (kind, shape) =
            (to_int(cx.value(input)), math::clip(cx.value(input + Walk::ADPARAM), 0.0001, 1.0));
        if (kind, shape) != (self.kind, self.shape) {
            let scale = match kind {
                1 => (10.0 * shape).atan(),
                2 => logit(0.5 + 0.499 * shape),
                3 => (1.569_225_5 * shape).tan(),
                4 => (FRAC_PI_2 * shape).sin(),
                _ => (1.0 - 0.999 * shape).ln(),
            };
            *self = Self { kind, shape, scale };
        }
    }

    /// Turns an even draw into a step.
    fn step(self, draw: f32) -> f32 {
        let Self { kind, shape, scale } = self;
        match kind {
            1 => 1.0 / shape * (scale * (2.0 * draw - 1.0)).tan() * 0.1,
            2 => logit((draw - 0.5) * 0.998 * shape + 0.5) / scale,
            3 => {
                2.0 * (((1.569_225_5 * shape * draw).tan() / scale * 0.999 + 0.001).ln() * -0.144_764_8) - 1.0
            }
            4 => (PI * (draw - 0.5) * shape).sin() / scale,
            5 => 2.0 * ((1.0 - draw * 0.999 * shape).ln() / scale) - 1.0,
            6 => 2.0 * shape - 1.0,
            _ => 2.0 * draw - 1.0,
        }
    }

    fn draw(self, cx: &Cx) -> f32 {
        self.step(cx.random().unipolar())
    }
}

/// Those of the levels and of the durations.
#[derive(Clone, Copy, Default)]
struct Steps {
    level: Distribution,
    duration: Distribution,
}

impl Steps {
    fn follow(&mut self, cx: &Cx) {
        self.level.follow(cx, Walk::AMPDIST);
        self.duration.follow(cx, Walk::DURDIST);
    }
}

/// `value % period`, which is slow and mostly changes nothing.
fn remainder(value: f32, period: f32) -> f32 {
    if value.abs() < period { value } else { value % period }
}

/// Reflects a value that has left the range from `low` to 1.
fn mirror(value: f32, low: f32) -> f32 {
    if !(value > 1.0 || value < low) {
        return value;
    }
    let span = 1.0 - low;
    let beyond = remainder(if value < low { 2.0 - low - value } else { value } - 1.0, 2.0 * span);
    if beyond < span { 1.0 - beyond } else { beyond - span }
}

#[derive(Clone, Copy, Default)]
struct Corner {
    level: f32,
    duration: f32,
    /// How far the level and the duration moved last time.
    speeds: [f32; 2],
}

/// Corners at random, each of which draws `extra` more numbers.
fn corners(cx: &Cx, count: usize, extra: usize) -> Started<Memory<Corner>> {
    let signed = || 2.0 * cx.random().unipolar() - 1.0;
    cx.allocate_with((cx.value(count) as usize).max(1), |_| Corner {
        level: signed(),
        duration: cx.random().unipolar(),
        speeds: array_of(|at| if at < extra { signed() } else { 0.0 }),
    })
}

fn in_use(cx: &Cx, input: usize, most: usize) -> usize {
    Some(cx.value(input) as usize).filter(|count| (1..=most).contains(count)).unwrap_or(most)
}

struct Free<const SECOND_ORDER: bool> {
    corners: Memory<Corner>,
    steps: Steps,
    index: usize,
    phase: f64,
    speed: f32,
    levels: [f32; 2],
}

impl<const SECOND_ORDER: bool> Free<SECOND_ORDER> {
    fn turn_corner(&mut self, cx: &Cx) {
        let count = in_use(cx, Walk::KNUM, self.corners.len());
        self.index = if self.index + 1 < count { self.index + 1 } else { (self.index + 1) % count };
        let Corner { level, duration, speeds } = &mut self.corners[self.index];
        let [level_scale, duration_scale, low, high] =
            cx.values([Walk::AMPSCALE, Walk::DURSCALE, Walk::MINFREQ, Walk::MAXFREQ]);
        if SECOND_ORDER {
            let draw = remainder(self.levels[0] * cx.value(Lehmer::A) + cx.value(Lehmer::C), 1.0).abs();
            speeds[0] = mirror(speeds[0] + self.steps.level.step(draw), -1.0);
            speeds[1] = mirror(speeds[1] + self.steps.duration.draw(cx), -1.0);
            *level = mirror(*level + level_scale * speeds[0], -1.0);
            *duration = mirror(*duration + duration_scale * speeds[1], 0.0);
        } else {
            let raised =
                |value: f32, period: f32| remainder(if value < 0.0 { value + period } else { value }, period);
            *level += level_scale * self.steps.level.draw(cx);
            if !(-1.0..=1.0).contains(level) {
                *level = match raised(*level, 4.0) {
                    beyond @ 3.0.. => beyond - 4.0,
                    beyond if beyond > 1.0 => 2.0 - beyond,
                    within => within,
                };
            }
            *duration += duration_scale * self.steps.duration.draw(cx);
            if !(0.0..=1.0).contains(duration) {
                *duration = 2.0 - raised(*duration, 2.0);
            }
        }
        self.levels = [self.levels[1], *level];
        self.speed = (low + (high - low) * *duration) * cx.timing().sample_duration as f32 * count as f32;
    }
}

impl<const SECOND_ORDER: bool> Plain for Free<SECOND_ORDER> {
    const FIRST: First = First::Written;

    fn start(cx: &Cx) -> Started<Self> {
        let corners = corners(cx, Walk::INIT_CPS, if SECOND_ORDER { 2 } else { 0 })?;
        Ok(Self { corners, steps: Steps::default(), index: 0, phase: 1.0, speed: 0.0, levels: [0.0; 2] })
    }

    fn run(&mut self, cx: &Cx) {
        self.steps.follow(cx);
        let mut phase = self.phase;
        cx.produce(|_| {
            if phase >= 1.0 {
                phase -= 1.0;
                self.turn_corner(cx);
            }
            let sample = (1.0 - phase) * f64::from(self.levels[0]) + phase * f64::from(self.levels[1]);
            phase += f64::from(self.speed);
            sample as f32
        });
        self.phase = phase;
    }
}

#[derive(Default)]
struct Pitched {
    corners: Memory<Corner>,
    steps: Steps,
    /// The level and the share of the cycle of each corner that lasts a sample or more, and then a long rest.
    cycle: Memory<(f32, f32)>,
    /// The segment that comes next.
    next: usize,
    phase: f64,
    speed: f32,
    /// The phases at which the segment begins and ends.
    span: [f64; 2],
    steepness: f64,
    levels: [f32; 2],
}

impl Pitched {
    fn begin_cycle(&mut self, cx: &Cx) {
        let (count, shortest) =
            (in_use(cx, Tuned::KNUM, self.corners.len()), cx.timing().sample_duration as f32);
        let corners = &mut self.corners[..count];
        for (at, Corner { level, duration, .. }) in corners.iter_mut().enumerate() {
            *level = if at == 0 {
                0.0
            } else {
                mirror(*level + cx.value(Tuned::AMPSCALE) * self.steps.level.draw(cx), -1.0)
            };
            *duration = mirror(*duration + cx.value(Tuned::DURSCALE) * self.steps.duration.draw(cx), 0.01);
        }
        let scale = 1.0 / corners.iter().map(|corner| corner.duration).sum::<f32>();
        let lasting = corners
            .iter()
            .map(|corner| (corner.level, corner.duration * scale))
            .filter(|&(_, share)| share >= shortest);
        self.cycle.iter_mut().zip(lasting.chain([(0.0, 2.0)])).for_each(|(slot, corner)| *slot = corner);
        (self.speed, self.span[1], self.levels[1], self.next) =
            (cx.value(Tuned::FREQ) * shortest, 0.0, self.cycle[0].0, 0);
    }
}

impl Plain for Pitched {
    const FIRST: First = First::Written;

    fn start(cx: &Cx) -> Started<Self> {
        let corners = corners(cx, Tuned::INIT_CPS, 1)?;
        Ok(Self { cycle: cx.allocate(corners.len() + 1)?, corners, phase: 1.0, ..Self::default() })
    }

    fn run(&mut self, cx: &Cx) {
        self.steps.follow(cx);
        cx.produce(|_| {
            if self.phase >= 1.0 {
                self.phase -= 1.0;
                self.begin_cycle(cx);
            }
            if self.phase >= self.span[1] {
                let corner = |at: usize| self.cycle.get(at).copied().unwrap_or((0.0, 2.0));
                self.span = [self.span[1], self.span[1] + f64::from(corner(self.next).1)];
                (self.levels, self.next) = ([self.levels[1], corner(self.next + 1).0], self.next + 1);
                // scsynth drops the fraction, so most segments stop short of their level.
                self.steepness = (1.0 / (self.span[1] - self.span[0])).trunc();
            }
            let share = ((self.phase - self.span[0]) * self.steepness) as f32;
            self.phase += f64::from(self.speed);
            (1.0 - share) * self.levels[0] + share * self.levels[1]
        });
    }
}
