//! Following a signal's level.

use std::f64::consts::LN_10;

use linac_unit::prelude::*;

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
        DECAY "decay" = 0.999,
    }
    Silence {
        /// The signal.
        IN "in" = 0.0,
        /// The level below which it counts as silent.
        AMP "amp" = 0.0001,
        /// The seconds that it must stay so.
        TIME "time" = 0.1,
        /// What happens then.
        DONE_ACTION "doneAction" = 0.0,
    }
}

ugens! {
    /// The level of a signal.
    "Amplitude"(Amplitude) [ar, kr] -> 1 => |shape| match shape.rate {
        Rate::Audio => Form::recursive::<Meter>(),
        _ => Form::plain::<BlockMeter>(),
    };
    /// A compressor, expander, limiter or gate.
    "Compander"(Compand) [ar] -> 1 => |_| Form::recursive::<Compander>();
    /// A signal's peaks, each falling away.
    "PeakFollower"(Peaks) [ar, kr] -> 1 => |_| Form::plain::<PeakFollower>();
    /// 1 once a signal that has sounded has been silent for a time.
    "DetectSilence"(Silence) [ar, kr] -> 1 => |_| Form::vector::<Detector>().done_action(Silence::DONE_ACTION);
}

/// A level, and the poles with which it rises and falls.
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

#[inline(always)]
fn follow<L: Lanes>(level: F32<L>, [rise, fall]: [F32<L>; 2], sample: F32<L>) -> F32<L> {
    let (size, gap) = (sample.abs(), level - sample.abs());
    gap.mul_add(size.lt(level).select(fall, rise), size)
}

struct Meter(Envelope);

impl Recursive for Meter {
    fn start(cx: &Cx) -> Started<Self> {
        Ok(Self(Envelope::new(cx.value(Amplitude::IN).abs())))
    }

    #[inline(always)]
    fn prepare(&mut self, cx: &Cx) {
        self.0.retime(cx, [Amplitude::ATTACK_TIME, Amplitude::RELEASE_TIME]);
    }

    #[inline(always)]
    fn run<L: Lanes>(crowd: &mut LaneGroup<Self, L>) {
        let (poles, mut level) = (crowd.get(|unit| &unit.0.poles), crowd.get(|unit| &unit.0.level));
        crowd.process(
            #[inline(always)]
            |sample| {
                level = follow(level, poles, sample);
                [level]
            },
        );
        crowd.put(|unit| &mut unit.0.level, level);
    }
}

/// At control rate it still follows every sample, with the poles of control rate as in scsynth.
struct BlockMeter(Meter);

impl Plain for BlockMeter {
    fn start(cx: &Cx) -> Started<Self> {
        Meter::start(cx).map(Self)
    }

    fn run(&mut self, cx: &Cx) {
        self.0.prepare(cx);
        let Envelope { poles, level, .. } = &mut self.0.0;
        let step = |level, sample: f32| follow::<Scalar>(level, poles.map(F32::splat), sample.into());
        *level = cx.input(Amplitude::IN).samples().iter().fold((*level).into(), step).last();
        cx.output(0).set(0, *level);
    }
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
        let mut gain = ramp.glide::<L>();
        cx.map_vectors(
            [Compand::IN],
            #[inline(always)]
            |[signal]| signal * gain.step(),
        );
        self.gain = ramp.value + ramp.slope * cx.len() as i32 as f32;
    }
}

impl Recursive for Compander {
    const CONCLUDES: bool = true;
    const SIGNAL: usize = Compand::CONTROL;

    fn start(_: &Cx) -> Started<Self> {
        Ok(Self { envelope: Envelope::new(0.0), gain: 0.0 })
    }

    #[inline(always)]
    fn prepare(&mut self, cx: &Cx) {
        self.envelope.retime(cx, [Compand::CLAMP_TIME, Compand::RELAX_TIME]);
    }

    #[inline(always)]
    fn run<L: Lanes>(crowd: &mut LaneGroup<Self, L>) {
        let (poles, mut level) =
            (crowd.get(|unit| &unit.envelope.poles), crowd.get(|unit| &unit.envelope.level));
        crowd.process(
            #[inline(always)]
            |sample| {
                level = follow(level, poles, sample);
                []
            },
        );
        crowd.put(|unit| &mut unit.envelope.level, level);
    }

    #[inline(always)]
    fn conclude<L: Lanes>(&mut self, cx: &Cx) {
        self.apply_gain::<L>(cx);
    }
}

struct PeakFollower {
    level: f32,
    decay: f32,
}

impl Plain for PeakFollower {
    const FIRST: First = First::Written;

    fn start(cx: &Cx) -> Started<Self> {
        cx.output(0).set(0, cx.value(Peaks::IN));
        Ok(Self { level: cx.value(Peaks::IN), decay: cx.value(Peaks::DECAY) })
    }

    fn run(&mut self, cx: &Cx) {
        // scsynth's ramp begins at the new value, and moves only while the level falls.
        let mut decay = Ramp {
            value: cx.value(Peaks::DECAY),
            ..Ramp::new(self.decay, cx.value(Peaks::DECAY), cx.timing())
        };
        let mirrors = decay.slope != 0.0 && (decay.value < 0.0 || self.decay < 0.0);
        cx.map([Peaks::IN], |[sample]| {
            let size = sample.abs();
            self.level = match size >= self.level {
                true => size,
                false if mirrors => (1.0 - decay.value.abs()) * size + decay.step() * self.level,
                false => size + decay.step() * (self.level - size),
            };
            self.level
        });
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
