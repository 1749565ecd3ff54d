//! Xenakis's dynamic stochastic synthesis: a wave whose corners go on random walks.

use std::hint::select_unpredictable;

use linac_unit::prelude::*;

use super::steps::Distribution;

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
    "Gendy1"(Walk) [ar, kr] -> 1 => |_| Form::vector::<Free<false>>().draws();
    /// A wave whose corners have speeds that go on random walks.
    "Gendy2"(Lehmer) [ar, kr] -> 1 => |_| Form::vector::<Free<true>>().draws();
    /// A wave whose corners go on random walks, within a cycle of a given frequency.
    "Gendy3"(Tuned) [ar, kr] -> 1 => |_| Form::vector::<Pitched>().draws();
}

/// The distributions of the steps of the levels and of the durations.
#[derive(Clone, Copy, Default)]
struct Steps {
    level: Distribution,
    duration: Distribution,
}

impl Steps {
    #[inline(always)]
    fn follow(&mut self, cx: &Cx) {
        self.level.follow(cx, cx.value(Walk::AMPDIST), cx.value(Walk::ADPARAM));
        self.duration.follow(cx, cx.value(Walk::DURDIST), cx.value(Walk::DDPARAM));
    }
}

/// `value % period`, which is slow and mostly changes nothing.
#[inline(always)]
fn remainder(value: f32, period: f32) -> f32 {
    if value.abs() < period {
        return value;
    }
    std::hint::cold_path();
    math::remainder(value, period)
}

/// Plays the start of `output` until `phase`, which moves by `speed`, reaches `end`. Returns the rest of `output`.
#[inline(always)]
fn play_until<'a>(
    output: Samples<'a>,
    phase: &mut f64,
    end: f64,
    speed: f32,
    sample: impl Fn(f64) -> f32,
) -> Samples<'a> {
    // Whole groups of samples are written, and the surplus overwritten later, for no branch could predict their number.
    const GROUP: usize = 8;
    let (first, speed) = (*phase, f64::from(speed));
    let samples = math::max(math::min(((end - first) / speed).ceil(), output.len() as i32 as f64), 1.0);
    let count = to_int(samples) as usize;
    for at in (0..count).step_by(GROUP) {
        // Doubles add singles without rounding, so these are the phases that stepping gives.
        let start = first + speed * at as i32 as f64;
        let group: [f32; GROUP] = array_of(|lane| sample(start + speed * lane as f64));
        match output.run(at as u32, GROUP) {
            Some(whole) => (0..GROUP).for_each(|lane| whole.set(lane, group[lane])),
            // What does not fit lands on the last sample, which is then set rightly.
            None => {
                (0..GROUP).rev().for_each(|lane| output.set((at + lane).min(output.len() - 1), group[lane]))
            }
        }
    }
    *phase = first + speed * samples;
    output.part(count..usize::MAX)
}

/// Reflects a value that has left the range from `low` to 1.
#[inline(always)]
fn mirror(value: f32, low: f32) -> f32 {
    // Whether a walk has left its range is a matter of chance, which a branch would often guess wrongly.
    let (span, is_low) = (1.0 - low, value < low);
    let beyond = remainder(select_unpredictable(is_low, 2.0 - low - value, value) - 1.0, 2.0 * span);
    let reflected = select_unpredictable(beyond < span, 1.0 - beyond, beyond - span);
    select_unpredictable(is_low | (value > 1.0), reflected, value)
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

#[inline(always)]
fn in_use(cx: &Cx, input: usize, most: usize) -> usize {
    Some(to_int(cx.value(input)) as usize).filter(|count| (1..=most).contains(count)).unwrap_or(most)
}

/// `Gendy1` and `Gendy2`, in which each corner moves as the wave comes to it.
struct Free<const SECOND_ORDER: bool> {
    corners: Memory<Corner>,
    steps: Steps,
    /// The corner that the wave is heading for.
    index: usize,
    /// It runs from 0 to 1 between two corners, by `speed` with each sample.
    phase: f64,
    speed: f32,
    /// The levels of those two corners.
    levels: [f32; 2],
}

impl<const SECOND_ORDER: bool> Free<SECOND_ORDER> {
    /// `count` corners are in use.
    #[inline(always)]
    fn turn_corner<L: Lanes>(
        &mut self,
        cx: &Cx,
        count: usize,
        [level_scale, duration_scale, low, high]: [f32; 4],
    ) {
        let next = if self.index < count { self.index + 1 } else { (self.index + 1) % count };
        self.index = select_unpredictable(next == count, 0, next);
        let Corner { level, duration, speeds } = &mut self.corners[self.index];
        if SECOND_ORDER {
            let draw = (self.levels[0] * cx.value(Lehmer::A) + cx.value(Lehmer::C)).abs();
            let draw = draw - draw.floor();
            speeds[0] = mirror(speeds[0] + self.steps.level.step(draw), -1.0);
            speeds[1] = mirror(speeds[1] + self.steps.duration.draw::<L>(cx), -1.0);
            *level = mirror(*level + level_scale * speeds[0], -1.0);
            *duration = mirror(*duration + duration_scale * speeds[1], 0.0);
        } else {
            let raised = |value: f32, period: f32| {
                remainder(select_unpredictable(value < 0.0, value + period, value), period)
            };
            let moved = *level + level_scale * self.steps.level.draw::<L>(cx);
            let beyond = raised(moved, 4.0);
            let reflected = select_unpredictable(beyond > 1.0, 2.0 - beyond, beyond);
            let reflected = select_unpredictable(beyond >= 3.0, beyond - 4.0, reflected);
            *level = select_unpredictable(moved.abs() <= 1.0, moved, reflected);
            let moved = *duration + duration_scale * self.steps.duration.draw::<L>(cx);
            *duration = select_unpredictable((0.0..=1.0).contains(&moved), moved, 2.0 - raised(moved, 2.0));
        }
        self.levels = [self.levels[1], *level];
        self.speed =
            (low + (high - low) * *duration) * cx.timing().sample_duration as f32 * count as i32 as f32;
    }
}

impl<const SECOND_ORDER: bool> Vector for Free<SECOND_ORDER> {
    const FIRST: First = First::Written;

    fn start(cx: &Cx) -> Started<Self> {
        let corners = corners(cx, Walk::INIT_CPS, if SECOND_ORDER { 2 } else { 0 })?;
        Ok(Self { corners, steps: Steps::default(), index: 0, phase: 1.0, speed: 0.0, levels: [0.0; 2] })
    }

    #[inline(always)]
    fn run<L: Lanes>(&mut self, cx: &Cx) {
        self.steps.follow(cx);
        let (mut phase, mut rest) = (self.phase, cx.output(0));
        let count = in_use(cx, Walk::KNUM, self.corners.len());
        let ranges = cx.values([Walk::AMPSCALE, Walk::DURSCALE, Walk::MINFREQ, Walk::MAXFREQ]);
        while !rest.is_empty() {
            if phase >= 1.0 {
                phase -= 1.0;
                self.turn_corner::<L>(cx, count, ranges);
            }
            let [from, to] = self.levels.map(f64::from);
            rest = play_until(rest, &mut phase, 1.0, self.speed, |phase| {
                ((1.0 - phase) * from + phase * to) as f32
            });
        }
        self.phase = phase;
    }
}

/// `Gendy3`, in which all corners move as a cycle begins.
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
    #[inline(always)]
    fn begin_cycle<L: Lanes>(&mut self, cx: &Cx) {
        let (count, shortest) =
            (in_use(cx, Tuned::KNUM, self.corners.len()), cx.timing().sample_duration as f32);
        let (corners, [level_scale, duration_scale]) =
            (&mut self.corners[..count], cx.values([Tuned::AMPSCALE, Tuned::DURSCALE]));
        for (at, Corner { level, duration, .. }) in corners.iter_mut().enumerate() {
            *level = if at == 0 {
                0.0
            } else {
                mirror(*level + level_scale * self.steps.level.draw::<L>(cx), -1.0)
            };
            *duration = mirror(*duration + duration_scale * self.steps.duration.draw::<L>(cx), 0.01);
        }
        let scale = 1.0 / corners.iter().map(|corner| corner.duration).sum::<f32>();
        let mut lasting = 0;
        for corner in corners {
            self.cycle[lasting] = (corner.level, corner.duration * scale);
            lasting += usize::from(corner.duration * scale >= shortest);
        }
        self.cycle[lasting] = (0.0, 2.0);
        (self.speed, self.span[1], self.levels[1], self.next) =
            (cx.value(Tuned::FREQ) * shortest, 0.0, self.cycle[0].0, 0);
    }
}

impl Vector for Pitched {
    const FIRST: First = First::Written;

    fn start(cx: &Cx) -> Started<Self> {
        let corners = corners(cx, Tuned::INIT_CPS, 1)?;
        Ok(Self { cycle: cx.allocate(corners.len() + 1)?, corners, phase: 1.0, ..Self::default() })
    }

    #[inline(always)]
    fn run<L: Lanes>(&mut self, cx: &Cx) {
        self.steps.follow(cx);
        let mut rest = cx.output(0);
        while !rest.is_empty() {
            if self.phase >= 1.0 {
                self.phase -= 1.0;
                self.begin_cycle::<L>(cx);
            }
            if self.phase >= self.span[1] {
                let corner = |at: usize| self.cycle.get(at).copied().unwrap_or((0.0, 2.0));
                self.span = [self.span[1], self.span[1] + f64::from(corner(self.next).1)];
                (self.levels, self.next) = ([self.levels[1], corner(self.next + 1).0], self.next + 1);
                // scsynth drops the fraction, so most segments stop short of their level.
                self.steepness = (1.0 / (self.span[1] - self.span[0])).trunc();
            }
            let Self { speed, span: [start, end], steepness, levels: [from, to], .. } = *self;
            rest = play_until(rest, &mut self.phase, math::min(end, 1.0), speed, |phase| {
                let share = ((phase - start) * steepness) as f32;
                (1.0 - share) * from + share * to
            });
        }
    }
}
