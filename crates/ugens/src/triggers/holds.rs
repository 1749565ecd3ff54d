//! Holding and choosing values.

use linac_unit::prelude::*;

use super::pass_if_quiet;

inputs! {
    Sampled {
        /// The signal.
        IN "in" = 0.0,
        /// The trigger.
        exact TRIG "trig" = 0.0,
    }
    Hysteresis {
        /// The signal.
        exact IN "in" = 0.0,
        /// The level below which the output falls.
        LO "lo" = 0.0,
        /// The level above which it rises.
        HI "hi" = 1.0,
    }
    Pair {
        /// A signal.
        exact A "a" = 0.0,
        /// Another signal.
        exact B "b" = 0.0,
    }
    Changed {
        /// The signal.
        exact IN "in" = 0.0,
        /// The least change that counts.
        DIFF "diff" = 0.01,
    }
}

ugens! {
    /// Samples a signal at each trigger, and holds it.
    "Latch"(Sampled) [ar, kr] -> 1 => |_| Form::vector::<Latch>().rests();
    /// Passes a signal while `trig` is above zero, and otherwise holds it.
    "Gate"(Sampled) [ar, kr] -> 1 => |_| Form::vector::<Gate>().rests();
    /// 1 from when a signal rises above one level until it falls below another.
    "Schmidt"(Hysteresis) [ar, kr] -> 1 => |_| Form::plain::<Schmidt>().rests();
    /// The greatest magnitude of a signal since the last trigger.
    "Peak"(Sampled) [ar, kr] -> 1 => |_| Form::plain::<Record<PEAK>>().rests();
    /// The highest value of a signal since the last trigger.
    "RunningMax"(Sampled) [ar, kr] -> 1 => |_| Form::plain::<Record<HIGHEST>>().rests();
    /// The lowest value of a signal since the last trigger.
    "RunningMin"(Sampled) [ar, kr] -> 1 => |_| Form::plain::<Record<LOWEST>>().rests();
    /// Whichever of two signals changed more.
    "MostChange"(Pair) [ar, kr] -> 1 => |_| Form::plain::<Mover<true>>().rests();
    /// Whichever of two signals changed less.
    "LeastChange"(Pair) [ar, kr] -> 1 => |_| Form::plain::<Mover<false>>().rests();
    /// The value that a signal had before it last changed.
    "LastValue"(Changed) [ar, kr] -> 1 => |_| Form::plain::<LastValue>().rests();
}

#[derive(Default)]
struct Latch {
    edge: Edge,
    level: f32,
}

impl Vector for Latch {
    const USUAL: &'static [u16] = &[0b11];
    const FIRST: First = First::Peek;

    fn start(_: &Cx) -> Started<Self> {
        Ok(Self::default())
    }

    #[inline(always)]
    fn run<L: Lanes>(&mut self, cx: &Cx) {
        cx.map_vectors::<L, 2>(
            [Sampled::IN, Sampled::TRIG],
            #[inline(always)]
            |[signal, trigger]| {
                let (mut levels, rises) = (F32::splat(self.level), self.edge.rises_in(trigger));
                for lane in rises {
                    self.level = signal.lane(lane);
                    levels = I32::count().ge(lane as i32).select(self.level, levels);
                }
                levels
            },
        );
        if L::COUNT == 1 {
            cx.rest();
        }
    }
}

#[derive(Default)]
struct Gate(f32);

impl Vector for Gate {
    const FIRST_IN_3_14: First = First::Peek;

    fn start(_: &Cx) -> Started<Self> {
        Ok(Self::default())
    }

    #[inline(always)]
    fn run<L: Lanes>(&mut self, cx: &Cx) {
        cx.map_vectors::<L, 2>(
            [Sampled::IN, Sampled::TRIG],
            #[inline(always)]
            |[signal, gate]| {
                let (is_open, mut held) = (gate.gt(0.0), F32::splat(self.0));
                // From the last lane of each open stretch on, that lane's sample is held.
                let mut lasts = is_open.bits() & !(is_open.bits() >> 1);
                while lasts != 0 {
                    let lane = lasts.trailing_zeros();
                    self.0 = signal.lane(lane as usize);
                    (held, lasts) = (I32::count().ge(lane as i32).select(self.0, held), lasts & (lasts - 1));
                }
                is_open.select(signal, held)
            },
        );
        if L::COUNT == 1 {
            cx.rest();
        }
    }
}

/// Whether `test` holds for any of the samples. It tests them all, so that the compiler can use vectors.
#[inline(always)]
fn any(samples: Samples, test: impl Fn(f32) -> bool) -> bool {
    samples.iter().fold(false, |any, sample| any | test(sample))
}

#[derive(Default)]
struct Schmidt(bool);

impl Plain for Schmidt {
    const FIRST_IN_3_14: First = First::Peek;

    fn start(_: &Cx) -> Started<Self> {
        Ok(Self::default())
    }

    fn run(&mut self, cx: &Cx) {
        let [low, high] = cx.values([Hysteresis::LO, Hysteresis::HI]);
        let flips = |is_on: bool, signal: f32| if is_on { signal < low } else { signal > high };
        if !any(cx.input(Hysteresis::IN).samples().part(0..cx.len()), |signal| flips(self.0, signal)) {
            cx.rest();
            return cx.output(0).fill(self.0.into());
        }
        // Each stretch of one level is found and then filled.
        let (signal, mut rest) = (cx.input(Hysteresis::IN), cx.output(0));
        while !rest.is_empty() {
            let first = cx.len() - rest.len();
            self.0 ^= flips(self.0, signal.at(first));
            let later = signal.samples().part(first + 1..cx.len());
            let count = match self.0 {
                _ if later.is_empty() => Some(0),
                true => later.iter().position(|signal| signal < low),
                false => later.iter().position(|signal| signal > high),
            };
            let count = count.map_or(rest.len(), |count| count + 1);
            rest.part(0..count).fill(self.0.into());
            rest = rest.part(count..usize::MAX);
        }
    }
}

const PEAK: u8 = 0;
const HIGHEST: u8 = 1;
const LOWEST: u8 = 2;

/// The most extreme sample of some kind since the last trigger.
struct Record<const KIND: u8> {
    edge: Edge,
    level: f32,
}

impl<const KIND: u8> Record<KIND> {
    /// Takes a sample into the record, and returns it as it counts.
    #[inline(always)]
    fn take(&mut self, sample: f32) -> f32 {
        let sample = if KIND == PEAK { sample.abs() } else { sample };
        self.level =
            if KIND == LOWEST { math::min(sample, self.level) } else { math::max(sample, self.level) };
        sample
    }

    /// The peak at control rate of an audio signal.
    fn of_block(&mut self, signal: Samples, triggers: Input) -> f32 {
        // A trigger at control rate counts at the end of its block.
        let (mut before_reset, first_heeded) = (None, signal.len().saturating_sub(triggers.samples().len()));
        for (at, sample) in signal.iter().enumerate() {
            let sample = self.take(sample);
            if at >= first_heeded && self.edge.rises(triggers.at(at)) {
                before_reset = Some(std::mem::replace(&mut self.level, sample));
            }
        }
        before_reset.unwrap_or(self.level)
    }
}

impl<const KIND: u8> Plain for Record<KIND> {
    const FIRST: First = First::Written;

    fn start(cx: &Cx) -> Started<Self> {
        let first = cx.value(Sampled::IN);
        let level = if KIND == PEAK && cx.compat() >= Compat::V3_14 { first.abs() } else { first };
        cx.output(0).set(0, level);
        Ok(Self { edge: Edge::default(), level })
    }

    fn run(&mut self, cx: &Cx) {
        let (signal, triggers) = (cx.input(Sampled::IN), cx.input(Sampled::TRIG));
        let hears_a_block = KIND == PEAK && cx.len() == 1 && cx.is_audio(Sampled::IN);
        let stands = |sample: f32| match KIND {
            PEAK => sample.abs() <= self.level,
            HIGHEST => sample <= self.level,
            _ => sample >= self.level,
        };
        let may_change =
            any(signal.samples(), |sample| !stands(sample)) || hears_a_block && cx.is_audio(Sampled::TRIG);
        if !may_change && pass_if_quiet(&mut self.edge, cx, Sampled::TRIG) {
            cx.rest();
            return cx.output(0).fill(self.level);
        }
        if hears_a_block {
            return cx.output(0).set(0, self.of_block(signal.samples(), triggers));
        }
        let first_heeded = if cx.is_audio(Sampled::TRIG) { 0 } else { cx.len() - 1 };
        cx.produce(|at| {
            let (sample, record) = (self.take(signal.at(at)), self.level);
            if at >= first_heeded && self.edge.rises(triggers.at(at)) {
                self.level = sample;
            }
            record
        });
    }
}

/// `MostChange` and `LeastChange`.
struct Mover<const MOST: bool> {
    last: [f32; 2],
    /// Whether the second signal was chosen. It stays chosen while both change alike.
    second: bool,
}

impl<const MOST: bool> Plain for Mover<MOST> {
    const FIRST_IN_3_14: First = First::Peek;

    fn start(_: &Cx) -> Started<Self> {
        Ok(Self { last: [0.0; 2], second: MOST })
    }

    fn run(&mut self, cx: &Cx) {
        let Self { mut last, mut second } = *self;
        cx.map([Pair::A, Pair::B], |[a, b]| {
            let lead = (a - last[0]).abs() - (b - last[1]).abs();
            if lead > 0.0 {
                second = !MOST;
            } else if lead < 0.0 {
                second = MOST;
            }
            last = [a, b];
            if second { b } else { a }
        });
        *self = Self { last, second };
        cx.rest();
    }
}

struct LastValue {
    before: f32,
    present: f32,
}

impl Plain for LastValue {
    const FIRST_IN_3_14: First = First::Peek;

    fn start(cx: &Cx) -> Started<Self> {
        Ok(Self { before: cx.value(Changed::IN), present: cx.value(Changed::IN) })
    }

    fn run(&mut self, cx: &Cx) {
        let least = cx.value(Changed::DIFF);
        if !any(cx.input(Changed::IN).samples().part(0..cx.len()), |signal| {
            (signal - self.present).abs() >= least
        }) {
            cx.rest();
            return cx.output(0).fill(self.before);
        }
        cx.map([Changed::IN], |[signal]| {
            if (signal - self.present).abs() >= least {
                self.before = std::mem::replace(&mut self.present, signal);
            }
            self.before
        });
    }
}
