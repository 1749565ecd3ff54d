//! The envelope generator.

use linac_unit::prelude::*;

use super::segment::{Powers, Segment, shape};

inputs! {
    Env {
        /// Starts the envelope as it rises, and releases it as it falls; below -1 it forces a release.
        exact GATE "gate" = 1.0,
        /// The factor for all levels.
        LEVEL_SCALE "levelScale" = 1.0,
        /// What is added to all levels.
        LEVEL_BIAS "levelBias" = 0.0,
        /// The factor for all durations.
        exact TIME_SCALE "timeScale" = 1.0,
        /// What happens at the end.
        DONE_ACTION "doneAction" = 0.0,
        /// The first level, the number of segments, the release and loop nodes, and then each segment's level, seconds, shape and curve.
        ENVELOPE "envelope" ..,
    }
}

ugens! {
    /// Plays an envelope of segments.
    "EnvGen"(Env) [ar, kr] -> 1 => |shape| match shape.rate {
        _ if shape.inputs.len() < SEGMENTS => Form::refused("has no envelope"),
        Rate::Audio => Form::vector::<AudioEnvelope>().done_action(Env::DONE_ACTION),
        _ => Form::plain::<Envelope>().done_action(Env::DONE_ACTION).rests(),
    };
}

const FIRST_LEVEL: usize = Env::ENVELOPE;
const STAGES: usize = Env::ENVELOPE + 1;
const RELEASE_NODE: usize = Env::ENVELOPE + 2;
const LOOP_NODE: usize = Env::ENVELOPE + 3;
const SEGMENTS: usize = Env::ENVELOPE + 4;
/// The stage of an envelope whose gate has never opened. As in scsynth, it counts as done.
const NOT_STARTED: i32 = 1_000_000_000;

/// The length of a segment that lasts until the gate moves.
const UNTIL_THE_GATE_MOVES: i32 = i32::MAX;

#[derive(Clone, Copy)]
struct Envelope {
    segment: Segment,
    /// The samples left in the segment.
    left: i32,
    /// From 3.14 on, the fraction of a sample that earlier segments have left for the next.
    carried: f64,
    gate: f32,
    /// The level at which the segment ends.
    target: f64,
    stage: i32,
    release_node: i32,
    released: bool,
    /// Whether the segment jumps to its target as it ends.
    holds: bool,
}

fn scaled(cx: &Cx, level: usize) -> f64 {
    (cx.value(level) * cx.value(Env::LEVEL_SCALE) + cx.value(Env::LEVEL_BIAS)).into()
}

impl Envelope {
    /// The envelope before its first sample.
    fn new(cx: &Cx) -> Self {
        let target = scaled(cx, FIRST_LEVEL);
        Self {
            segment: Segment::flat(target),
            left: 0,
            carried: 0.0,
            gate: 0.0,
            target,
            stage: NOT_STARTED,
            release_node: to_int(cx.value(RELEASE_NODE)),
            released: false,
            holds: true,
        }
    }

    /// Whether a new value of the gate starts or releases the envelope.
    #[inline(always)]
    fn heeds(&self, before: f32, gate: f32) -> bool {
        before <= 0.0 && gate > 0.0
            || before > -1.0 && gate <= -1.0
            || before > 0.0 && gate <= 0.0 && self.release_node >= 0 && !self.released
    }

    #[inline(always)]
    fn follow_gate(&mut self, cx: &Cx, gate: f32) {
        if gate != self.gate {
            self.move_gate(&cx.aside(), gate);
        }
    }

    #[inline(never)]
    fn move_gate(&mut self, cx: &Cx, gate: f32) {
        let before = std::mem::replace(&mut self.gate, gate);
        if !self.heeds(before, gate) {
            return;
        }
        (self.left, self.released) = (0, gate <= 0.0);
        if gate > 0.0 {
            self.stage = -1;
            cx.set_done(false);
        } else if gate <= -1.0 {
            let level = self.segment.level;
            self.stage = to_int(cx.value(STAGES) - 1.0);
            self.begin_stage(cx, Some((-gate - 1.0).into()));
            if self.segment.is_flat() {
                self.segment = Segment::flat(level);
            }
        } else {
            self.stage = self.release_node - 1;
        }
        self.carried = 0.0;
    }

    /// Goes on after the end of a segment. Returns a sample that is to come before the next segment, if there is one.
    #[inline(never)]
    fn next_stage(&mut self, cx: &Cx) -> Option<f32> {
        let [stages, release_node, loop_node] = cx.values([STAGES, RELEASE_NODE, LOOP_NODE]).map(to_int);
        let next = self.stage.saturating_add(1);
        let (is_over, sustains) = (next >= stages, next == release_node && !self.released);
        if !is_over && (!sustains || (0..stages).contains(&loop_node)) {
            self.stage = if sustains { loop_node } else { next };
            self.begin_stage(cx, None);
            return None;
        }
        let reached = self.segment.level;
        (self.segment, self.left, self.holds) = (Segment::flat(self.target), UNTIL_THE_GATE_MOVES, false);
        if !is_over {
            return None;
        }
        cx.set_done(true);
        cx.done_action(cx.value(Env::DONE_ACTION));
        // 3.14 gives the level that the last segment has reached for one more sample, and with an audio gate for good.
        if cx.compat() >= Compat::V3_14 && cx.len() > 1 && cx.is_audio(Env::GATE) {
            self.segment = Segment::flat(reached);
        }
        (cx.compat() >= Compat::V3_14).then_some(reached as f32)
    }

    fn begin_stage(&mut self, cx: &Cx, seconds: Option<f64>) {
        let inputs = usize::try_from(self.stage).ok().map(|stage| SEGMENTS + 4 * stage);
        let Some(first) = inputs.filter(|first| first + 4 <= cx.inputs()) else {
            cx.warn(format_args!("the envelope has fewer segments than it says"));
            (self.segment, self.left) = (Segment::flat(0.0), i32::MAX);
            return cx.done_action(2.0);
        };
        let [duration, shape, curve] = cx.values([first + 1, first + 2, first + 3]);
        let seconds = seconds.unwrap_or((duration * cx.value(Env::TIME_SCALE)).into());
        let before = std::mem::replace(&mut self.target, scaled(cx, first));
        let samples = seconds * cx.timing().sample_rate + self.carried;
        self.left = to_int(samples).max(1);
        let mut length = f64::from(self.left);
        if cx.compat() >= Compat::V3_14 {
            (self.carried, length) = (samples - length, samples.max(1.0));
        }
        let shape = if self.left == 1 { shape::LINEAR } else { to_int(shape) };
        let from = match shape {
            shape::STEP => self.target,
            _ if self.holds || shape == shape::HOLD => before,
            _ => self.segment.level,
        };
        self.segment = Segment::new(shape, curve.into(), from, self.target, length);
        self.holds = shape == shape::HOLD;
    }
}

impl Plain for Envelope {
    const SHORT: bool = true;
    const FIRST: First = First::Written;

    fn start(cx: &Cx) -> Started<Self> {
        let mut envelope = Self::new(cx);
        envelope.run(cx);
        if cx.compat() >= Compat::V3_14 {
            // It begins again, but does not end a second time if its gate is closed.
            envelope = Self { left: envelope.left.saturating_add(1), ..Self::new(cx) };
        }
        Ok(envelope)
    }

    #[inline(always)]
    fn run(&mut self, cx: &Cx) {
        self.follow_gate(cx, cx.value(Env::GATE));
        if self.left <= 0
            && let Some(sample) = self.next_stage(&cx.aside())
        {
            return cx.output(0).set(0, sample);
        }
        if self.left == UNTIL_THE_GATE_MOVES {
            cx.rest();
        } else {
            self.left -= 1;
        }
        cx.output(0).set(0, self.segment.step());
    }
}

struct AudioEnvelope {
    envelope: Envelope,
    powers: Powers,
}

impl Vector for AudioEnvelope {
    const USUAL: &'static [u16] = &[0];
    const FIRST: First = First::Written;

    fn start(cx: &Cx) -> Started<Self> {
        Ok(Self { envelope: <Envelope as Plain>::start(cx)?, powers: Powers::default() })
    }

    #[inline(always)]
    fn run<L: Lanes>(&mut self, cx: &Cx) {
        let Self { envelope, powers } = self;
        if !cx.is_audio(Env::GATE) {
            envelope.follow_gate(cx, cx.value(Env::GATE));
            if envelope.left > cx.len() as i32 {
                envelope.left -= cx.len() as i32;
                return envelope.segment.fill_block::<L>(cx, powers);
            }
        }
        self.run_in_pieces::<L>(*cx);
    }
}

impl AudioEnvelope {
    #[inline(never)]
    fn run_in_pieces<L: Lanes>(&mut self, cx: Cx) {
        L::enter(
            #[inline(always)]
            || self.fill_pieces::<L>(&cx),
        );
    }

    /// Goes from one end of a segment, or one move of the gate, to the next.
    #[inline(always)]
    fn fill_pieces<L: Lanes>(&mut self, cx: &Cx) {
        let (Self { envelope, powers }, output) = (self, cx.output(0));
        let gates = if cx.is_audio(Env::GATE) { cx.input(Env::GATE).samples() } else { Samples::default() };
        // Most blocks of a gate are all alike, and then need no search.
        let holds_still = !gates.iter().fold(false, |any, gate| any | (gate != envelope.gate));
        let mut at = 0;
        while at < cx.len() {
            if envelope.left <= 0
                && let Some(sample) = envelope.next_stage(cx)
                && gates.is_empty()
            {
                output.set(at, sample);
                at += 1;
                continue;
            }
            let whole = (cx.len() - at).min(envelope.left as usize);
            let event = gates.part(at..if holds_still { at } else { at + whole }).iter().position(|gate| {
                let heeded = gate != envelope.gate && envelope.heeds(envelope.gate, gate);
                envelope.gate = if heeded { envelope.gate } else { gate };
                heeded
            });
            let count = event.unwrap_or(whole);
            envelope.segment.fill::<L>(output.part(at..cx.len()), count, powers);
            at += count;
            if event.is_some() {
                envelope.move_gate(cx, gates.get(at));
            }
            envelope.left -= count as i32;
        }
    }
}
