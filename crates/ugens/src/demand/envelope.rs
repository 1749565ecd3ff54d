//! An envelope whose segments come from patterns.

use linac_unit::prelude::*;

use super::length::update;
use crate::envelopes::segment::{Powers, Segment, shape};

inputs! {
    Env {
        /// The levels.
        LEVEL "level",
        /// The seconds of each segment.
        exact DUR "dur",
        /// The shape of each segment.
        SHAPE "shape" = 1.0,
        /// The curve of each segment.
        CURVE "curve" = 0.0,
        /// At 1 it runs, at 0 it waits, and between them it ends after the segment.
        GATE "gate" = 1.0,
        /// A trigger that begins again; above 1 it also jumps to the first level.
        exact RESET "reset" = 1.0,
        /// The factor for all levels.
        LEVEL_SCALE "levelScale" = 1.0,
        /// What is added to all levels.
        LEVEL_BIAS "levelBias" = 0.0,
        /// The factor for all durations.
        exact TIME_SCALE "timeScale" = 1.0,
        /// What happens at the end.
        DONE_ACTION "doneAction" = 0.0,
    }
}

ugens! {
    /// Plays an envelope whose segments come from patterns.
    "DemandEnvGen"(Env) [ar, kr] -> 1 => |_| Form::vector::<Endless>().done_action(Env::DONE_ACTION);
}

#[derive(Default)]
struct Endless {
    segment: Segment,
    powers: Powers,
    /// The samples left in the segment, with their fraction.
    left: f32,
    shape: f32,
    curve: f32,
    target: f64,
    reset: Edge,
    running: bool,
    /// Whether it ends after this segment.
    ending: bool,
}

impl Endless {
    fn begin_again(&mut self, cx: &Cx, at: usize, jumps: bool) {
        (Env::LEVEL..=Env::CURVE).for_each(|input| cx.reset(input));
        let first = cx.pull(Env::LEVEL, at);
        if jumps {
            self.segment.level = first.into();
        }
        (self.running, self.ending, self.left) = (true, false, 0.0);
    }

    #[inline(never)]
    fn next_segment(&mut self, cx: &Cx, at: usize) {
        if std::mem::take(&mut self.ending) {
            self.running = false;
            return cx.done_action(cx.value(Env::DONE_ACTION));
        }
        let (seconds, timing) = (cx.pull(Env::DUR, at), cx.timing());
        self.left = (f64::from(seconds * cx.value(Env::TIME_SCALE)) * timing.sample_rate
            + f64::from(self.left)) as f32;
        if seconds.is_nan() {
            (self.running, self.ending, self.left) = (false, true, f32::MAX);
        }
        update(cx, Env::SHAPE, at, &mut self.shape);
        update(cx, Env::CURVE, at, &mut self.curve);
        if self.left <= 1.0 || f64::from(seconds * 0.5) < timing.sample_duration {
            self.shape = shape::LINEAR as f32;
        }
        let (samples, level) = (f64::from(self.left.max(1.0)), f64::from(cx.pull(Env::LEVEL, at)));
        if level.is_nan() {
            (self.ending, self.left, self.shape) = (true, 0.0, shape::STEP as f32);
        } else {
            self.target =
                level * f64::from(cx.value(Env::LEVEL_SCALE)) + f64::from(cx.value(Env::LEVEL_BIAS));
        }
        let from = if to_int(self.shape) == shape::STEP { self.target } else { self.segment.level };
        self.segment = Segment::new(to_int(self.shape), self.curve.into(), from, self.target, samples);
        self.segment.round_curve_up(samples);
    }
}

fn is_ajar(gate: f32) -> bool {
    gate > 0.0 && gate < 1.0
}

impl Vector for Endless {
    fn start(cx: &Cx) -> Started<Self> {
        let mut first = 0.0;
        update(cx, Env::LEVEL, 0, &mut first);
        Ok(Self {
            segment: Segment::flat(first.into()),
            target: first.into(),
            running: cx.value(Env::GATE) > 0.0,
            ..Self::default()
        })
    }

    #[inline(always)]
    fn run<L: Lanes>(&mut self, cx: &Cx) {
        let (resets, audio) = (cx.input(Env::RESET).samples(), cx.is_audio(Env::GATE));
        if L::COUNT == 1
            || !self.running
            || !self.reset.is_quiet(resets)
            || cx.input(Env::GATE).samples().iter().fold(false, |any, gate| any | (gate < 1.0))
        {
            return self.run_singly(cx);
        }
        cx.took(FastPath::VectorSegments);
        let mut rest = cx.output(0);
        while !rest.is_empty() {
            if self.left <= 0.0 {
                self.next_segment(&cx.aside(), if audio { cx.len() - rest.len() } else { 0 });
            }
            if !self.running {
                rest.fill(self.segment.level as f32);
                break;
            }
            // A long count does not move by single samples.
            let count =
                if self.left < 1.6e7 { to_int(self.left.ceil()).max(1) as usize } else { 1 }.min(rest.len());
            // Each sample is the level after its step.
            self.segment.step();
            if count < L::COUNT {
                self.segment.fill_singly(rest.part(0..count - 1));
            } else {
                self.segment.fill::<L>(rest, count - 1, &mut self.powers);
            }
            rest.set(count - 1, self.segment.level as f32);
            (self.left, rest) = (self.left - count as i32 as f32, rest.part(count..usize::MAX));
        }
        self.reset.pass(if audio { resets } else { resets.part(0..1) });
        self.running = true;
    }
}

impl Endless {
    #[inline(never)]
    fn run_singly(&mut self, cx: &Cx) {
        let (gates, resets, audio) = (cx.input(Env::GATE), cx.input(Env::RESET), cx.is_audio(Env::GATE));
        let before = self.reset;
        cx.produce(|at| {
            // With a control-rate gate, scsynth heeds a reset at every sample of its block.
            if !audio {
                self.reset = before;
            }
            let at = if audio { at } else { 0 };
            if self.reset.rises(resets.at(at)) {
                self.begin_again(cx, at, resets.at(at) > 1.0);
            }
            if self.running && self.left <= 0.0 {
                self.next_segment(cx, at);
            }
            if self.running {
                self.segment.step();
                self.left -= 1.0;
            }
            self.ending |= audio && is_ajar(gates.at(at));
            self.segment.level as f32
        });
        let gate = gates.at(cx.len() - 1);
        (self.running, self.ending) = (gate > 0.0, self.ending || is_ajar(gate));
    }
}
