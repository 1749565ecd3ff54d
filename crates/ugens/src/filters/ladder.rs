//! The Moog ladder.

use linac_dsp::math::sin_cos;
use linac_unit::USUAL_BLOCK;
use linac_unit::prelude::*;

use super::state_space;

inputs! {
    Moog {
        /// The signal.
        IN "in",
        /// The cutoff in Hz.
        exact FREQ "freq" = 100.0,
        /// The resonance, from 0 to 4.
        GAIN "gain" = 2.0,
        /// Above zero, it clears the filter before each block.
        RESET "reset" = 0.0,
    }
}

ugens! {
    /// A low-pass ladder of four poles, after Fontana's model of the Moog filter.
    "MoogFF"(Moog) [ar, kr] -> 1 => |_| Form::recursive::<Ladder>();
}

/// The weights of four one-pole stages in a feedback loop that has no delay.
struct Weights<L: Lanes> {
    /// A stage's gain, to the powers from 1 to 4.
    gains: [F64<L>; 4],
    pole: F64<L>,
    feedback: F64<L>,
    /// What closing the loop multiplies by.
    scale: F64<L>,
}

impl<L: Lanes> Weights<L> {
    #[inline(always)]
    fn new([gain, pole]: [F64<L>; 2], resonance: F32<L>) -> Self {
        let (square, feedback) = (gain * gain, resonance.widen());
        let gains = [gain, square, square * gain, square * square];
        Self { gains, pole, feedback, scale: 1.0 / gains[3].mul_add(feedback, 1.0) }
    }

    #[inline(always)]
    fn tick(&self, stages: &mut [F64<L>; 4], sample: F64<L>) -> F64<L> {
        let Self { gains: [gain, square, cube, fourth], pole, feedback, scale } = *self;
        // Each stage's input is its share of the ladder's input plus what the stages before it hold.
        let second = stages[0].mul_add(gain, stages[1]);
        let third = second.mul_add(gain, stages[2]);
        let held = second.mul_add(square, stages[2].mul_add(gain, stages[3]));
        let input = held.mul_add(-feedback * scale, sample * scale);
        let inputs = [
            input,
            input.mul_add(gain, stages[0]),
            input.mul_add(square, second),
            input.mul_add(cube, third),
        ];
        *stages = array_of(
            #[inline(always)]
            |stage| inputs[stage].mul_add(gain * (pole + 1.0), stages[stage] * pole),
        );
        fourth.mul_add(sample, held) * scale
    }
}

struct Ladder {
    freq: f32,
    /// Each stage's gain, and its pole.
    tuning: [f64; 2],
    stages: [f64; 4],
    resonance: Slewed,
    ramp: Ramp,
}

impl Recursive for Ladder {
    const ROUNDS: bool = true;
    const DOUBLES: bool = true;

    fn start(cx: &Cx) -> Started<Self> {
        Ok(Self {
            freq: f32::NAN,
            tuning: [0.0; 2],
            stages: [0.0; 4],
            resonance: Slewed::new(cx, Moog::GAIN),
            ramp: Ramp::default(),
        })
    }

    #[inline(always)]
    fn prepare(&mut self, cx: &Cx) {
        if cx.value(Moog::RESET) > 0.0 {
            self.stages = [0.0; 4];
        }
        if std::mem::replace(&mut self.freq, cx.value(Moog::FREQ)) != self.freq {
            let (sine, cosine) =
                sin_cos(cx.timing().sample_duration * f64::from(std::f32::consts::PI) * f64::from(self.freq));
            let warped = math::max(0.0, sine / cosine);
            self.tuning = [warped / (warped + 1.0), (1.0 - warped) / (warped + 1.0)];
        }
        self.ramp = self.resonance.ramp_to(math::clip(cx.value(Moog::GAIN), 0.0, 4.0), cx.timing());
    }

    #[inline(always)]
    fn run<L: Lanes>(group: &mut LaneGroup<Self, L>) {
        let (tuning, mut stages) = (group.get(|unit| &unit.tuning), group.get(|unit| &unit.stages));
        let (mut resonance, slope) = (group.get(|unit| &unit.ramp.value), group.get(|unit| &unit.ramp.slope));
        let (mut weights, moves) =
            (Weights::<L>::new(tuning, resonance), group.any(|unit| unit.ramp.slope != 0.0));
        group.process(
            #[inline(always)]
            |sample| {
                let output = weights.tick(&mut stages, sample.widen());
                if moves {
                    resonance += slope;
                    weights = Weights::new(tuning, resonance);
                }
                [output.narrow()]
            },
        );
        let stages = array_of(
            #[inline(always)]
            |stage| stages[stage].zap(),
        );
        group.put(|unit| &mut unit.stages, stages);
    }

    #[inline(always)]
    fn run_alone<L: Lanes>(&mut self, cx: &Cx) {
        if const { L::COUNT == 1 } || self.ramp.slope != 0.0 || !cx.len().is_multiple_of(USUAL_BLOCK) {
            return LaneGroup::<Self, L::Single>::run_one(self, cx);
        }
        cx.took(FastPath::StateSpace);
        let weights =
            Weights::<L>::new([self.tuning[0].into(), self.tuning[1].into()], self.ramp.value.into());
        let mut stages = self.stages;
        for (_, input, output) in state_space::pieces(cx, Moog::IN) {
            output.store_dealt(state_space::run_by_responses::<L, 4>(
                input.load_dealt(),
                &mut stages,
                #[inline(always)]
                |stages, sample| weights.tick(stages, sample),
            ));
        }
        self.stages = stages.map(math::zap);
    }
}
