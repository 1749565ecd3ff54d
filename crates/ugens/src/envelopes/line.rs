//! Envelopes of a fixed pattern.

use std::sync::Arc;

use linac_unit::prelude::*;

use super::segment::{Powers, Segment};

inputs! {
    Straight {
        /// The first value.
        START "start" = 0.0,
        /// The last value.
        END "end" = 1.0,
        /// The seconds between them.
        exact DUR "dur" = 1.0,
        /// What happens at the end.
        DONE_ACTION "doneAction" = 0.0,
    }
    Bent {
        /// The first value, which must not be 0.
        START "start" = 1.0,
        /// The last value, of the same sign.
        END "end" = 2.0,
        /// The seconds between them.
        exact DUR "dur" = 1.0,
        /// What happens at the end.
        DONE_ACTION "doneAction" = 0.0,
    }
    Linen {
        /// Starts the attack as it rises, and the release as it falls.
        exact GATE "gate" = 1.0,
        /// The seconds to rise.
        exact ATTACK_TIME "attackTime" = 0.01,
        /// The level to hold.
        SUS_LEVEL "susLevel" = 1.0,
        /// The seconds to fall.
        exact RELEASE_TIME "releaseTime" = 1.0,
        /// What happens at the end.
        DONE_ACTION "doneAction" = 0.0,
    }
}

ugens! {
    /// A straight line.
    "Line"(Straight) [ar, kr] -> 1 => line::<true>;
    /// An exponential line.
    "XLine"(Bent) [ar, kr] -> 1 => line::<false>;
    /// Rises, holds and falls in straight lines.
    "Linen"(Linen) [kr] -> 1 => |_| Form::plain::<Trapezoid>().done_action(Linen::DONE_ACTION).rests();
}

/// Says which of the two lines a unit is. They differ only as they start, and so share their kernels.
struct IsStraight(bool);

fn line<const STRAIGHT: bool>(shape: &Shape) -> Form {
    let form = match shape.rate {
        Rate::Audio => Form::vector::<AudioLine>(),
        _ => Form::plain::<Line>().rests(),
    };
    form.done_action(Straight::DONE_ACTION).preparing(Arc::new(IsStraight(STRAIGHT)))
}

struct Line {
    segment: Segment,
    /// The samples until the end, which are 0 from then on.
    left: i32,
    end: f32,
}

impl Line {
    /// Counts samples that have been given, and ends the line after its last.
    #[inline(always)]
    fn count(&mut self, cx: &Cx, samples: i32) {
        if self.left > 0 {
            self.left -= samples;
            if self.left == 0 {
                self.segment = Segment::flat(self.end.into());
                cx.set_done(true);
                cx.done_action(cx.value(Straight::DONE_ACTION));
            }
        }
    }
}

impl Plain for Line {
    const SHORT: bool = true;

    const FIRST: First = First::Written;

    fn start(cx: &Cx) -> Started<Self> {
        let [start, end, seconds] = cx.values([Straight::START, Straight::END, Straight::DUR]).map(f64::from);
        let samples = to_int(seconds * cx.timing().sample_rate + 0.5);
        let left = samples.max(1);
        let straight = matches!(cx.prepared(), Some(IsStraight(true)));
        let mut segment = match samples {
            0 => Segment::flat(end),
            _ if straight => Segment::linear(start, (end - start) / f64::from(left)),
            _ => Segment::exponential(start, (end / start).powf(1.0 / f64::from(left))),
        };
        let first = if cx.compat() >= Compat::V3_14 { segment.level as f32 } else { segment.step() };
        cx.output(0).set(0, if straight { segment.level as f32 } else { first });
        // scsynth's XLine of no length never counts as done.
        Ok(Self { segment, left: if samples == 0 && !straight { 0 } else { left }, end: end as f32 })
    }

    #[inline(always)]
    fn run(&mut self, cx: &Cx) {
        cx.output(0).set(0, self.segment.step());
        if self.left == 0 {
            cx.rest();
        }
        self.count(cx, 1);
    }
}

struct AudioLine(Line, Powers);

impl Vector for AudioLine {
    const USUAL: &'static [u16] = &[0];
    const FIRST: First = First::Written;

    fn start(cx: &Cx) -> Started<Self> {
        Ok(Self(<Line as Plain>::start(cx)?, Powers::default()))
    }

    #[inline(always)]
    fn run<L: Lanes>(&mut self, cx: &Cx) {
        let (Self(line, powers), output) = (self, cx.output(0));
        if line.left == 0 || line.left > cx.len() as i32 {
            line.segment.fill_block::<L>(cx, powers);
            return line.count(cx, cx.len() as i32);
        }
        output.fill(line.end);
        line.segment.fill_singly(output.part(0..line.left as usize));
        line.count(cx, line.left);
    }
}

#[derive(Clone, Copy, PartialEq)]
enum Stage {
    Attack,
    Sustain,
    Release,
    Ending,
    Idle,
}

/// `Linen`.
struct Trapezoid {
    level: f64,
    slope: f64,
    left: i32,
    gate: Edge,
    stage: Stage,
}

impl Trapezoid {
    #[inline(always)]
    fn head_for(&mut self, cx: &Cx, stage: Stage, target: f32, seconds: f32) {
        self.left = to_int(f64::from(seconds) * cx.timing().sample_rate).max(1);
        (self.stage, self.slope) = (stage, (f64::from(target) - self.level) / f64::from(self.left));
    }
}

impl Plain for Trapezoid {
    const SHORT: bool = true;

    fn start(cx: &Cx) -> Started<Self> {
        let stage = if cx.value(Linen::GATE) <= -1.0 { Stage::Sustain } else { Stage::Idle };
        Ok(Self { level: 0.0, slope: 0.0, left: 0, gate: Edge::default(), stage })
    }

    #[inline(always)]
    fn run(&mut self, cx: &Cx) {
        let gate = cx.value(Linen::GATE);
        if self.gate.rises(gate) {
            cx.set_done(false);
            self.head_for(cx, Stage::Attack, cx.value(Linen::SUS_LEVEL), cx.value(Linen::ATTACK_TIME));
        }
        cx.output(0).fill(if matches!(self.stage, Stage::Ending | Stage::Idle) {
            0.0
        } else {
            self.level as f32
        });
        match self.stage {
            Stage::Attack | Stage::Release => {
                (self.level, self.left) = (self.level + self.slope, self.left - 1);
                if self.left == 0 {
                    self.stage = if self.stage == Stage::Attack { Stage::Sustain } else { Stage::Ending };
                }
            }
            Stage::Sustain if gate <= -1.0 => self.head_for(cx, Stage::Release, 0.0, -gate - 1.0),
            Stage::Sustain if gate <= 0.0 => {
                self.head_for(cx, Stage::Release, 0.0, cx.value(Linen::RELEASE_TIME))
            }
            Stage::Ending => {
                self.stage = Stage::Idle;
                cx.set_done(true);
                cx.done_action(cx.value(Linen::DONE_ACTION));
            }
            Stage::Sustain | Stage::Idle => cx.rest(),
        }
    }
}
