//! Splitting a signal into two that are a quarter of a cycle apart.

use linac_dsp::fast::sine;
use linac_dsp::tables::{PHASE_CYCLE, SINE_SIZE, exact_sine};
use linac_unit::prelude::*;

use crate::oscillators::phase::{Phase, Scale};

inputs! {
    Hilbert {
        /// The signal.
        IN "in",
    }
    Shift {
        /// The signal.
        IN "in",
        /// The Hz to add to every partial.
        exact FREQ "freq" = 0.0,
        /// The radians to add to every partial.
        PHASE "phase" = 0.0,
    }
}

ugens! {
    /// Two copies of a signal, a quarter of a cycle apart at all audible frequencies.
    "Hilbert"(Hilbert) [ar] -> 2 => |_| Form::plain::<Splitter>();
    /// Moves every partial by the same number of Hz.
    "FreqShift"(Shift) [ar] -> 1 => |_| Form::vector::<Shifter>();
}

/// The poles of two chains of all-pass filters, in units of 15 Hz, after Bernie Hutchins.
const POLES: [[f32; 2]; 6] = [
    [0.3609, 1.2524],
    [2.7412, 5.5671],
    [11.1573, 22.3423],
    [44.7581, 89.6271],
    [179.6242, 364.7914],
    [798.4578, 2770.1114],
];

#[derive(Clone, Copy)]
struct Splitter {
    coefficients: [[f64; 2]; 6],
    state: [[f64; 2]; 6],
}

impl Splitter {
    #[inline(always)]
    fn split(&mut self, sample: f32) -> [f32; 2] {
        let mut pair = [f64::from(sample); 2];
        for (coefficients, state) in self.coefficients.iter().zip(&mut self.state) {
            let inner: [f64; 2] = array_of(|chain| pair[chain] - coefficients[chain] * state[chain]);
            pair = array_of(|chain| coefficients[chain] * inner[chain] + state[chain]);
            *state = inner;
        }
        pair.map(|sample| sample as f32)
    }

    fn end_block(&mut self) {
        self.state = self.state.map(|pair| pair.map(math::zap));
    }
}

impl Plain for Splitter {
    fn start(cx: &Cx) -> Started<Self> {
        let coefficient = |pole| {
            let angle = 7.5 * cx.timing().radians_per_sample * f64::from(pole);
            f64::from(((angle - 1.0) / (angle + 1.0)) as f32)
        };
        Ok(Self { coefficients: POLES.map(|pair| pair.map(coefficient)), state: Default::default() })
    }

    fn run(&mut self, cx: &Cx) {
        let second = cx.output(1);
        let signal = cx.input(Hilbert::IN);
        cx.produce(|at| {
            let pair = self.split(signal.at(at));
            second.set(at, pair[1]);
            pair[0]
        });
        self.end_block();
    }
}

struct Shifter {
    splitter: Splitter,
    phase: Phase<{ Shift::FREQ }>,
}

impl Vector for Shifter {
    fn start(cx: &Cx) -> Started<Self> {
        // As in scsynth, a first offset counts only if an input has audio rate.
        Ok(Self { splitter: <Splitter as Plain>::start(cx)?, phase: Phase::new(cx, Scale::default()) })
    }

    #[inline(always)]
    fn run<L: Lanes>(&mut self, cx: &Cx) {
        let (signal, mut splitter, mut at) = (cx.input(Shift::IN), self.splitter, 0);
        self.phase.run::<L>(
            cx,
            Scale::new(cx, SINE_SIZE),
            #[inline(always)]
            |phase| {
                let mut imaginary = [0.0; MAX_LANES];
                let real = F32::<L>::from_fn(
                    #[inline(always)]
                    |lane| {
                        let pair = splitter.split(signal.at(at + lane));
                        imaginary[lane] = pair[1];
                        pair[0]
                    },
                );
                at += L::COUNT;
                let ahead = phase + PHASE_CYCLE as i32 / 4;
                let (cosine, sine) = if L::COUNT == 1 || cx.needs_exactness() {
                    (exact_sine(ahead), exact_sine(phase))
                } else {
                    (sine(ahead), sine(phase))
                };
                cosine * real + sine * F32::from_array(imaginary)
            },
        );
        splitter.end_block();
        self.splitter = splitter;
    }
}
