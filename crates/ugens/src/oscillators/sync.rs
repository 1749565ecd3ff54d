//! Hard sync: a sawtooth that starts again with each cycle of another.

use linac_unit::prelude::*;

use super::naive::aliased;

inputs! {
    Synced {
        /// The frequency in Hz at which the sawtooth starts again.
        exact SYNC_FREQ "syncFreq" = 440.0,
        /// The sawtooth's own frequency in Hz.
        exact SAW_FREQ "sawFreq" = 440.0,
    }
}

ugens! {
    /// A sawtooth wave that another restarts.
    "SyncSaw"(Synced) [ar, kr] -> 1 => |_| Form::vector::<HardSync>();
}

/// Both phases run from -1 to 1. The follower's is the output.
#[derive(Clone, Copy, Default)]
struct HardSync {
    leader: f64,
    follower: f64,
}

impl HardSync {
    /// The sample, before each phase moves on by its step.
    #[inline(always)]
    fn step(&mut self, lead: f64, follow: f64) -> f32 {
        let sample = self.follower as f32;
        (self.leader, self.follower) = (self.leader + lead, self.follower + follow);
        if self.leader >= 1.0 {
            self.leader -= 2.0;
            self.follower = (self.leader + 1.0) * follow / lead - 1.0;
        } else if self.follower >= 1.0 {
            self.follower -= 2.0;
        }

        sample
    }
}

impl Vector for HardSync {
    fn start(_: &Cx) -> Started<Self> {
        Ok(Self::default())
    }

    #[inline(always)]
    fn run<L: Lanes>(&mut self, cx: &Cx) {
        let (inputs, per_hertz) =
            ([Synced::SYNC_FREQ, Synced::SAW_FREQ], (2.0 * cx.timing().sample_duration) as f32);
        let steps =
            |[lead, follow]: [f32; 2]| (aliased(lead * per_hertz, 2.0), aliased(follow * per_hertz, 2.0));
        let mut phases = *self;
        if L::COUNT == 1 || cx.is_audio(Synced::SYNC_FREQ) || cx.is_audio(Synced::SAW_FREQ) {
            cx.map(
                inputs,
                #[inline(always)]
                |freqs| phases.step(steps(freqs).0, steps(freqs).1),
            );
            return *self = phases;
        }
        let ((lead, follow), output) = (steps(cx.values(inputs)), cx.output(0));
        let wrapped = |phase: f64| phase - (phase * 0.5 + 0.5).floor() * 2.0;
        for at in cx.vectors::<L>() {
            let leader = phases.leader + lead * L::COUNT as f64;
            if leader < 1.0 && follow >= 0.0 && phases.follower >= -1.0 {
                let followers = F64::<L>::count() * follow + phases.follower;
                output.store(at, (followers - (followers * 0.5 + 0.5).floor() * 2.0).narrow());
                phases = Self { leader, follower: wrapped(phases.follower + follow * L::COUNT as f64) };
            } else {
                (at..at + L::COUNT).for_each(|at| output.set(at, phases.step(lead, follow)));
            }
        }
        *self = phases;
    }
}
