//! Resonant filters that are more than one second-order section.

use linac_dsp::math::{decay_pole, sin_cos};
use linac_unit::prelude::*;

use super::biquad::{ringing, two_poles};
use super::section::{Design, Moves, Section};

inputs! {
    Formlet {
        /// The signal.
        IN "in" = 0.0,
        /// The frequency in Hz.
        exact FREQ "freq" = 440.0,
        /// The seconds of the rise.
        ATTACKTIME "attacktime" = 1.0,
        /// The seconds to fall by 60 dB.
        DECAYTIME "decaytime" = 1.0,
    }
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
    Polar {
        /// The signal.
        IN "in" = 0.0,
        /// The frequency in Hz.
        exact FREQ "freq" = 440.0,
        /// The poles' distance from the origin.
        RADIUS "radius" = 0.8,
    }
}

ugens! {
    /// A resonator whose ringing swells before it falls.
    "Formlet"(Formlet) [ar, kr] -> 1 => |_| Form::recursive::<Section<TwoRings, 3, 4, 4>>();
    /// A low-pass ladder of four poles, after Fontana's model of the Moog filter.
    "MoogFF"(Moog) [ar, kr] -> 1 => |_| Form::recursive::<Ladder>();
    /// Two poles and two zeros at one frequency.
    "APF"(Polar) [ar, kr] -> 1 => |_| Form::plain::<PolesAndZeros>();
}

struct TwoRings;

impl Design<3, 4, 4> for TwoRings {
    const MOVES: Moves = Moves::AfterEachTriple;

    fn new(_: &Cx) -> (Self, [f64; 4]) {
        (Self, [0.0; 4])
    }

    fn is_prompt(&self) -> bool {
        true
    }

    fn coefficients(&self, [freq, attack, decay]: [f32; 3], timing: &Timing) -> [f64; 4] {
        let ring = |seconds| {
            ringing(f64::from(freq) * timing.radians_per_sample, decay_pole(seconds, timing.sample_rate), 0.0)
        };
        let (slow, quick) = (ring(decay), ring(attack));
        [slow[1], slow[2], quick[1], quick[2]]
    }

    #[inline(always)]
    fn tick<L: Lanes>(feedback: &[F64<L>; 4], state: &mut [F64<L>; 4], sample: F64<L>) -> F64<L> {
        let past = *state;
        let [slow, quick] = array_of(
            #[inline(always)]
            |ring| {
                past[2 * ring]
                    .mul_add(feedback[2 * ring], past[2 * ring + 1].mul_add(feedback[2 * ring + 1], sample))
            },
        );
        *state = [slow, past[0], quick, past[2]];
        ((slow - past[1]) - (quick - past[3])) * 0.25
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
    fn run<L: Lanes>(crowd: &mut LaneGroup<Self, L>) {
        let ([gain, pole], mut stages) = (crowd.get(|unit| &unit.tuning), crowd.get(|unit| &unit.stages));
        let (mut resonance, slope) = (crowd.get(|unit| &unit.ramp.value), crowd.get(|unit| &unit.ramp.slope));
        let (square, moves) = (gain * gain, crowd.any(|unit| unit.ramp.slope != 0.0));
        let (cube, fourth, carry) = (square * gain, square * square, gain * (pole + 1.0));
        let mut scale = 1.0 / fourth.mul_add(resonance.widen(), 1.0);
        crowd.process(
            #[inline(always)]
            |sample| {
                // Each stage's input is its share of the ladder's input plus what the stages before it hold.
                let held = [stages[0], stages[0].mul_add(gain, stages[1])];
                let third = held[1].mul_add(gain, stages[2]);
                let fourth_held = held[1].mul_add(square, stages[2].mul_add(gain, stages[3]));
                let (sample, feedback) = (sample.widen(), resonance.widen());
                let output = fourth.mul_add(sample, fourth_held) * scale;
                let input = fourth_held.mul_add(-feedback * scale, sample * scale);
                let inputs = [
                    input,
                    input.mul_add(gain, held[0]),
                    input.mul_add(square, held[1]),
                    input.mul_add(cube, third),
                ];
                stages = array_of(
                    #[inline(always)]
                    |stage| inputs[stage].mul_add(carry, stages[stage] * pole),
                );
                if moves {
                    resonance += slope;
                    scale = 1.0 / fourth.mul_add(resonance.widen(), 1.0);
                }
                [output.narrow()]
            },
        );
        crowd.put(
            |unit| &mut unit.stages,
            array_of(
                #[inline(always)]
                |stage| stages[stage].zap(),
            ),
        );
    }
}

#[derive(Default)]
struct PolesAndZeros {
    feedback: [f64; 2],
    /// The last two inputs, and the last three outputs.
    past: [f64; 5],
}

impl Plain for PolesAndZeros {
    fn start(_: &Cx) -> Started<Self> {
        Ok(Self::default())
    }

    fn run(&mut self, cx: &Cx) {
        let (timing, signal) = (cx.timing(), cx.input(Polar::IN));
        let [_, b1, b2, ..] = two_poles(
            f64::from(cx.value(Polar::FREQ)) * timing.radians_per_sample,
            cx.value(Polar::RADIUS),
            0.0,
            0.0,
        );
        let from = std::mem::replace(&mut self.feedback, [b1, b2]);
        cx.produce(|at| {
            let share = (at / 3) as f64 * timing.per_triple;
            let ([x1, x2, y1, y2, y3], sample) = (self.past, f64::from(signal.at(at)));
            // Within a whole triple, scsynth takes the wrong outputs for the one before the last.
            let oldest = if at < cx.len() / 3 * 3 { [y2, y3, y1][at % 3] } else { y2 };
            let output = sample
                + (from[0] + (b1 - from[0]) * share) * (y1 - x1)
                + (from[1] + (b2 - from[1]) * share) * (oldest - x2);
            self.past = [sample, x1, output, y1, y2];
            output as f32
        });
        self.past[2..].iter_mut().for_each(|output| *output = math::zap(*output));
    }
}
