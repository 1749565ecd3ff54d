//! Following a signal's level.

use std::f64::consts::LN_10;

use linac_dsp::at_level;
use linac_unit::prelude::*;

use crate::filters::pass_silence;

inputs! {
    Amplitude {
        /// The signal.
        IN "in" = 0.0,
        /// The seconds to close 20 dB of a rise.
        ATTACK_TIME "attackTime" = 0.01,
        /// The seconds to close 20 dB of a fall.
        RELEASE_TIME "releaseTime" = 0.01,
    }
    Compand {
        /// The signal.
        IN "in" = 0.0,
        /// The signal whose level counts.
        CONTROL "control" = 0.0,
        /// The level of the knee.
        THRESH "thresh" = 0.5,
        /// The slope below it, in dB a dB.
        SLOPE_BELOW "slopeBelow" = 1.0,
        /// The slope above it.
        SLOPE_ABOVE "slopeAbove" = 1.0,
        /// The seconds to follow a rise.
        CLAMP_TIME "clampTime" = 0.01,
        /// The seconds to follow a fall.
        RELAX_TIME "relaxTime" = 0.1,
    }
    Peaks {
        /// The signal.
        IN "in" = 0.0,
        /// What is kept of a peak with each sample.
        exact DECAY "decay" = 0.999,
    }
    Silence {
        /// The signal.
        IN "in" = 0.0,
        /// The level below which it counts as silent.
        exact AMP "amp" = 0.0001,
        /// The seconds that it must stay so.
        exact TIME "time" = 0.1,
        /// What happens then.
        DONE_ACTION "doneAction" = 0.0,
    }
}

ugens! {
    /// The level of a signal.
    "Amplitude"(Amplitude) [ar, kr] -> 1 => |shape| match shape.rate {
        Rate::Audio => Form::recursive::<Meter>(),
        _ if shape.needs_exactness => Form::plain::<BlockMeter<true>>().rests(),
        _ => Form::plain::<BlockMeter<false>>().rests(),
    };
    /// A compressor, expander, limiter or gate.
    "Compander"(Compand) [ar] -> 1 => |_| Form::recursive::<Compander>();
    /// A signal's peaks, each falling away.
    "PeakFollower"(Peaks) [ar, kr] -> 1 => |_| Form::vector::<PeakFollower>();
    /// 1 once a signal that has sounded has been silent for a time.
    "DetectSilence"(Silence) [ar, kr] -> 1 => |_| Form::vector::<Detector>().done_action(Silence::DONE_ACTION);
}

/// A level, and the poles with which it rises and falls.
#[derive(Clone, Copy)]
struct Envelope {
    times: [f32; 2],
    poles: [f32; 2],
    level: f32,
}

impl Envelope {
    fn new(level: f32) -> Self {
        Self { times: [0.0; 2], poles: [0.0; 2], level }
    }

    #[inline(always)]
    fn retime(&mut self, cx: &Cx, inputs: [usize; 2]) {
        if std::mem::replace(&mut self.times, cx.values(inputs)) != self.times {
            self.poles =
                self.times.map(|time| (-LN_10 / (f64::from(time) * cx.timing().sample_rate)).exp() as f32);
        }
    }
}

/// An [`Envelope`] in each lane, on its way through a block.
#[derive(Clone, Copy)]
struct Follower<L: Lanes> {
    poles: [F32<L>; 2],
    /// With fused multiply-add, this is kept times the sign.
    level: F32<L>,
    /// -1 where the level rises more slowly than it falls, and else 1.
    sign: F32<L>,
}

impl<L: Lanes> Follower<L> {
    #[inline(always)]
    fn new(poles @ [rise, fall]: [F32<L>; 2], level: F32<L>) -> Self {
        let sign = if L::FUSES { rise.gt(fall).select(-1.0, 1.0) } else { F32::splat(1.0) };
        Self { poles, level: level * sign, sign }
    }

    #[inline(always)]
    fn level(&self) -> F32<L> {
        if L::FUSES { self.level * self.sign } else { self.level.flush() }
    }

    #[inline(always)]
    fn tick(&mut self, sample: F32<L>) -> F32<L> {
        let (Self { poles: [rise, fall], level, sign }, size) = (*self, sample.abs());
        self.level = if L::FUSES {
            // The right pole always gives the greater level, and taking that has half the latency of choosing first.
            let by_rise = level.mul_add(rise, size * ((1.0 - rise) * sign));
            by_rise.max(level.mul_add(fall, size * ((1.0 - fall) * sign)))
        } else {
            (level - size) * size.lt(level).select(fall, rise) + size
        };
        self.level()
    }
}

struct Meter(Envelope);

impl Recursive for Meter {
    const ROUNDS: bool = true;

    fn start(cx: &Cx) -> Started<Self> {
        Ok(Self(Envelope::new(cx.value(Amplitude::IN).abs())))
    }

    #[inline(always)]
    fn prepare(&mut self, cx: &Cx) {
        self.0.retime(cx, [Amplitude::ATTACK_TIME, Amplitude::RELEASE_TIME]);
    }

    #[inline(always)]
    fn run<L: Lanes>(group: &mut LaneGroup<Self, L>) {
        let mut follower =
            Follower::<L>::new(group.get(|unit| &unit.0.poles), group.get(|unit| &unit.0.level));
        group.process(
            #[inline(always)]
            |sample| [follower.tick(sample)],
        );
        group.put(|unit| &mut unit.0.level, follower.level());
    }

    #[inline(always)]
    fn run_alone<L: Lanes>(&mut self, cx: &Cx) {
        if self.0.level != 0.0 || !pass_silence::<L>(cx, Amplitude::IN) {
            LaneGroup::<Self, L::Single>::run_one(self, cx);
        }
    }
}

/// At control rate it still follows every sample, with the poles of control rate as in scsynth.
struct BlockMeter<const EXACT: bool>(Meter);

impl<const EXACT: bool> Plain for BlockMeter<EXACT> {
    fn start(cx: &Cx) -> Started<Self> {
        Meter::start(cx).map(Self)
    }

    fn run(&mut self, cx: &Cx) {
        self.0.prepare(cx);
        let (Envelope { poles, level, .. }, signal) = (self.0.0, cx.input(Amplitude::IN).samples());
        self.0.0.level = if EXACT || signal.len() == 1 {
            level_after::<Scalar>(poles, level, signal)
        } else {
            at_level!(cx.world().settings().level, level_after(poles: [f32; 2], level: f32, signal: Samples) -> f32)
        };
        cx.output(0).set(0, self.0.0.level);
        if signal.len() == 1 && self.0.0.level == level {
            cx.rest();
        }
    }
}

#[inline(always)]
fn level_after<L: Lanes>(poles: [f32; 2], level: f32, signal: Samples) -> f32 {
    let mut follower = Follower::<L::Single>::new(poles.map(F32::splat), level.into());
    for sample in signal.iter() {
        follower.tick(sample.into());
    }
    follower.level().last()
}

struct Compander {
    envelope: Envelope,
    gain: f32,
}

impl Compander {
    #[inline(always)]
    fn apply_gain<L: Lanes>(&mut self, cx: &Cx) {
        let (level, knee) = (self.envelope.level, cx.value(Compand::THRESH));
        let slope = cx.value(if level < knee { Compand::SLOPE_BELOW } else { Compand::SLOPE_ABOVE });
        let target = match if slope == 1.0 { 1.0 } else { (level / knee).powf(slope - 1.0) } {
            gain if level < knee && gain.abs() < 1e-15 => 0.0,
            gain if level < knee && gain.abs() > 1e15 => 1.0,
            gain => gain,
        };
        let ramp = Ramp::new(self.gain, target, cx.timing());
        let (signal, mut gain) = (cx.input(Compand::IN), ramp);
        cx.produce_vectors(
            #[inline(always)]
            |at| signal.load::<L>(at) * if L::COUNT > 1 { ramp.at(at) } else { F32::splat(gain.step()) },
        );
        self.gain = ramp.value + ramp.slope * cx.len() as i32 as f32;
    }
}

impl Recursive for Compander {
    const ROUNDS: bool = true;
    const SIGNAL: usize = Compand::CONTROL;

    fn start(_: &Cx) -> Started<Self> {
        Ok(Self { envelope: Envelope::new(0.0), gain: 0.0 })
    }

    #[inline(always)]
    fn prepare(&mut self, cx: &Cx) {
        self.envelope.retime(cx, [Compand::CLAMP_TIME, Compand::RELAX_TIME]);
    }

    #[inline(always)]
    fn run<L: Lanes>(group: &mut LaneGroup<Self, L>) {
        let mut follower = Follower::<L>::new(
            group.get(|unit| &unit.envelope.poles),
            group.get(|unit| &unit.envelope.level),
        );
        group.process(
            #[inline(always)]
            |sample| {
                follower.tick(sample);
                []
            },
        );
        group.put(|unit| &mut unit.envelope.level, follower.level());
        group.each(
            #[inline(always)]
            |unit, cx| unit.apply_gain::<L>(cx),
        );
    }

    #[inline(always)]
    fn run_alone<L: Lanes>(&mut self, cx: &Cx) {
        let Envelope { poles, level, .. } = self.envelope;
        if level != 0.0 || !pass_silence::<L>(cx, Compand::CONTROL) {
            self.envelope.level = level_after::<L>(poles, level, cx.whole_block(Compand::CONTROL));
        }
        self.apply_gain::<L>(cx);
    }
}

struct PeakFollower {
    level: f32,
    decay: f32,
}

impl Vector for PeakFollower {
    const ROUNDS: bool = true;
    const FIRST: First = First::Written;

    fn start(cx: &Cx) -> Started<Self> {
        let level =
            if cx.compat() >= Compat::V3_14 { cx.value(Peaks::IN).abs() } else { cx.value(Peaks::IN) };
        cx.output(0).set(0, level);
        Ok(Self { level, decay: cx.value(Peaks::DECAY) })
    }

    #[inline(always)]
    fn run<L: Lanes>(&mut self, cx: &Cx) {
        if L::COUNT > 1 && self.decay == cx.value(Peaks::DECAY) && self.decay >= 0.0 {
            let mut follower = Follower::<L::Single>::new([0.0.into(), self.decay.into()], self.level.into());
            for (input, output) in cx.whole_block(Peaks::IN).iter().zip(cx.output(0).cells()) {
                output.set(follower.tick(input.into()).last());
            }
            return self.level = follower.level().last();
        }
        // scsynth's ramp begins at the new value, and moves only while the level falls.
        let mut decay = Ramp {
            value: cx.value(Peaks::DECAY),
            ..Ramp::new(self.decay, cx.value(Peaks::DECAY), cx.timing())
        };
        let mirrors = decay.slope != 0.0 && (decay.value < 0.0 || self.decay < 0.0);
        let mut level = self.level;
        cx.map([Peaks::IN], |[sample]| {
            let size = sample.abs();
            level = match size >= level {
                true => size,
                false if mirrors => (1.0 - decay.value.abs()) * size + decay.step() * level,
                false => size + decay.step() * (level - size),
            };
            level
        });
        self.level = math::flush(level);
        self.decay = decay.value;
    }
}

#[derive(Default)]
struct Detector {
    /// The silent samples since the last that was not, if there has been one.
    silent: Option<i32>,
}

impl Vector for Detector {
    const USUAL: &'static [u16] = &[1];
    const FIRST: First = First::Written;

    fn start(_: &Cx) -> Started<Self> {
        Ok(Self::default())
    }

    #[inline(always)]
    fn run<L: Lanes>(&mut self, cx: &Cx) {
        let threshold = cx.value(Silence::AMP);
        let enough = to_int(cx.timing().sample_rate * f64::from(cx.value(Silence::TIME)));
        let last = cx.input(Silence::IN).load::<L>(cx.len() - L::COUNT).abs().gt(threshold).bits();
        if L::COUNT > 1 && last != 0 && self.silent.unwrap_or(0).saturating_add(cx.len() as i32) < enough {
            // Most blocks end in sound, and then nothing before that matters.
            cx.took(FastPath::SoundAtTheEnd);
            self.silent = Some(last.leading_zeros() as i32 - (32 - L::COUNT as i32));
            return cx.produce_vectors(
                #[inline(always)]
                |_| F32::<L>::splat(0.0),
            );
        }
        cx.map_vectors::<L, 1>(
            [Silence::IN],
            #[inline(always)]
            |[signal]| {
                let loud = signal.abs().gt(threshold).bits();
                if self.silent.unwrap_or(0).saturating_add(L::COUNT as i32) < enough {
                    let after_last =
                        (loud != 0).then(|| loud.leading_zeros() as i32 - (32 - L::COUNT as i32));
                    self.silent = after_last.or(self.silent.map(|count| count + L::COUNT as i32));
                    return F32::splat(0.0);
                }
                if loud == 0 && self.silent.is_none_or(|count| count >= enough) {
                    self.silent = self.silent.map(|count| count.saturating_add(L::COUNT as i32));
                    if self.silent.is_some() {
                        cx.done_action(cx.value(Silence::DONE_ACTION));
                    }
                    return F32::splat(f32::from(self.silent.is_some()));
                }
                F32::from_fn(|lane| {
                    let is_loud = loud >> lane & 1 == 1;
                    self.silent =
                        if is_loud { Some(0) } else { self.silent.map(|count| count.saturating_add(1)) };
                    let is_over = !is_loud && self.silent.is_some_and(|count| count >= enough);
                    if is_over {
                        cx.done_action(cx.value(Silence::DONE_ACTION));
                    }
                    f32::from(is_over)
                })
            },
        );
    }
}
