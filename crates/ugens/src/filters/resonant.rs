//! Resonant filters that are more than one second-order section.

use linac_dsp::math::decay_pole;
use linac_unit::prelude::*;

use super::biquad::coefficients::{ringing, two_poles};
use super::forms::grouped;
use super::section::{Design, Moves};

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
    Polar {
        /// The signal.
        IN "in" = 0.0,
        /// The frequency in Hz.
        exact FREQ "freq" = 440.0,
        /// The poles' distance from the origin.
        exact RADIUS "radius" = 0.8,
    }
}

ugens! {
    /// A resonator whose ringing swells before it falls.
    "Formlet"(Formlet) [ar, kr] -> 1 => grouped::<TwoRings, _, _, _>;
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
        let (timing, signal) = (cx.timing(), cx.whole_block(Polar::IN));
        let [_, b1, b2, ..] = two_poles(
            f64::from(cx.value(Polar::FREQ)) * timing.radians_per_sample,
            cx.value(Polar::RADIUS),
            0.0,
            0.0,
        );
        let from = std::mem::replace(&mut self.feedback, [b1, b2]);
        let slopes = [b1 - from[0], b2 - from[1]].map(|change| change * timing.per_triple);
        let [mut b1, mut b2] = from;
        let [mut x1, mut x2, mut y1, mut y2, mut y3] = self.past;
        let mut tick = |sample: f32, [b1, b2]: [f64; 2], place: usize| {
            // Within a whole triple, scsynth takes the wrong outputs for the one before the last.
            let (sample, oldest) = (f64::from(sample), [y2, y3, y1][place]);
            let output = sample + b2 * (oldest - x2) - b1 * x1 + b1 * y1;
            [x1, x2, y1, y2, y3] = [sample, x1, output, y1, y2];
            output as f32
        };
        let (inputs, last_inputs) = signal.cells().as_chunks::<3>();
        let (outputs, last_outputs) = cx.output(0).cells().as_chunks::<3>();
        for (inputs, outputs) in inputs.iter().zip(outputs) {
            for place in 0..3 {
                outputs[place].set(tick(inputs[place].get(), [b1, b2], place));
            }
            b1 += slopes[0];
            b2 += slopes[1];
        }
        for (input, output) in last_inputs.iter().zip(last_outputs) {
            output.set(tick(input.get(), [b1, b2], 0));
        }
        self.past = [x1, x2, math::zap(y1), math::zap(y2), math::zap(y3)];
    }
}
