//! Sine oscillators.

use linac_dsp::fast::{self, TURN_BITS};
use linac_dsp::tables::{self, SINE_SIZE, exact_sine, exact_sine_from, sine_cell};
use linac_unit::prelude::*;
use linac_unit::{Block, LaneUnits, USUAL_BLOCK};

use super::phase::{Phase, Scale};
use crate::envelopes::segment::{Powers, Segment};

inputs! {
    Sine {
        /// The frequency in Hz.
        exact FREQ "freq" = 440.0,
        /// An offset in radians.
        PHASE "phase" = 0.0,
    }
    Fed {
        /// The frequency in Hz.
        exact FREQ "freq" = 440.0,
        /// The radians that an output of 1 adds to the phase.
        exact FEEDBACK "feedback" = 0.0,
    }
    Ringing {
        /// The frequency in Hz.
        exact FREQ "freq" = 440.0,
        /// The first phase, in radians.
        IPHASE "iphase" = 0.0,
    }
    Grain {
        /// The frequency in Hz.
        exact FREQ "freq" = 440.0,
        /// The length in seconds.
        DUR "dur" = 0.2,
        /// The peak level.
        AMP "amp" = 0.1,
    }
    Formant {
        /// The fundamental in Hz.
        exact FUNDFREQ "fundfreq" = 440.0,
        /// The middle of the formant in Hz.
        exact FORMFREQ "formfreq" = 1760.0,
        /// Its width in Hz, which is at least the fundamental.
        exact BWFREQ "bwfreq" = 880.0,
    }
}

ugens! {
    /// A sine wave.
    "SinOsc"(Sine) [ar, kr] -> 1 => |shape| match shape.is_audio(Sine::FREQ) || shape.is_audio(Sine::PHASE) {
        true => Form::vector::<Modulated>(),
        false => Form::vector::<Steady>(),
    };
    /// A sine wave whose output bends its own phase.
    "SinOscFB"(Fed) [ar, kr] -> 1 => |_| Form::recursive::<Feedback>();
    /// A sine wave from a ringing filter. Its level changes with its frequency.
    "FSinOsc"(Ringing) [ar, kr] -> 1 => |_| Form::vector::<Resonator>();
    /// A sine wave under a parabola. It frees its synth at the end.
    "PSinGrain"(Grain) [ar] -> 1 => |_| Form::plain::<Parabolic>();
    /// Harmonics around a formant.
    "Formant"(Formant) [ar] -> 1 => |_| Form::vector::<Bursts>();
}

/// A `SinOsc` with an input of audio rate.
struct Modulated {
    phase: Phase<{ Sine::FREQ }>,
    scale: Scale,
}

impl Vector for Modulated {
    const FIRST: First = First::Peek;
    const USUAL: &'static [u16] = &[0b10, 0b01];

    fn start(cx: &Cx) -> Started<Self> {
        let scale = Scale::new(cx, SINE_SIZE);
        Ok(Self { phase: Phase::new(cx, scale), scale })
    }

    #[inline(always)]
    fn run<L: Lanes>(&mut self, cx: &Cx) {
        if !cx.may_round::<L>() {
            return run_from_table::<L>(&mut self.phase, *cx, self.scale);
        }
        self.phase.run::<L>(
            cx,
            self.scale,
            #[inline(always)]
            |phase| fast::sine(phase),
        );
    }
}

/// Computes a block of a `SinOsc` with the very bits of scsynth's table.
#[inline(never)]
fn run_from_table<L: Lanes>(phase: &mut Phase<{ Sine::FREQ }>, cx: Cx, scale: Scale) {
    let table = tables::sine();
    L::enter(
        #[inline(always)]
        || {
            phase.run::<L>(
                &cx,
                scale,
                #[inline(always)]
                |phase| exact_sine_from(table, phase),
            )
        },
    );
}

/// A `SinOsc` with no input of audio rate.
struct Steady {
    phase: Phase<{ Sine::FREQ }>,
    /// The bits of the inputs that `step` holds for.
    inputs: Option<[u32; 2]>,
    step: i32,
    /// See [`Block::sine`].
    swing: f32,
}

impl Steady {
    #[inline(always)]
    fn follow_inputs<L: Lanes>(&mut self, cx: &Cx) {
        let inputs = Some(cx.values([Sine::FREQ, Sine::PHASE]).map(f32::to_bits));
        if inputs != self.inputs {
            self.inputs = inputs.filter(|_| self.phase.offset_rests(cx));
            self.step = self.phase.steady_step(cx, Scale::new(cx, SINE_SIZE));
            if L::COUNT > 1 {
                self.swing =
                    2.0 * fast::sine(I32::<L::Single>::splat(self.step) * L::COUNT as i32 + CYCLE / 4).last();
            }
        }
    }
}

impl Vector for Steady {
    const FIRST: First = First::Peek;
    const USUAL: &'static [u16] = &[0];

    fn start(cx: &Cx) -> Started<Self> {
        Ok(Self { phase: Phase::new(cx, Scale::new(cx, SINE_SIZE)), inputs: None, step: 0, swing: 0.0 })
    }

    #[inline(always)]
    fn run<L: Lanes>(&mut self, cx: &Cx) {
        if L::COUNT > 1 && cx.needs_exactness() {
            self.inputs = None;
            return run_from_table::<L>(&mut self.phase, *cx, Scale::new(cx, SINE_SIZE));
        }
        self.follow_inputs::<L>(cx);
        let Self { phase: Phase { count, .. }, step, swing, .. } = *self;
        self.phase.count = count.wrapping_add(step.wrapping_mul(cx.len() as i32));
        if L::COUNT == 1 {
            return cx.produce(
                #[inline(always)]
                |at| exact_sine(I32::<L>::splat(step) * at as i32 + count).last(),
            );
        }
        cx.took(FastPath::PolynomialSine);
        let turns = (I32::<L>::count() * step + count) << TURN_BITS;
        let turned = |samples: usize| step.wrapping_mul(samples as i32) << TURN_BITS;
        if cx.len() == USUAL_BLOCK {
            return Block::sine(turns, turned(L::COUNT), swing).store(cx.output(0));
        }
        cx.produce_vectors(
            #[inline(always)]
            |at| fast::turn_sine(turns + turned(at)),
        );
    }
}

/// `SinOscFB`. Each sample waits for a lookup that depends on the last, so its speed comes from lanes of voices.
#[derive(Clone, Copy, Default)]
struct Feedback {
    phase: i32,
    step: i32,
    last: f32,
    /// The counts that an output of 1 adds to the phase.
    depth: Ramp,
}

fn depth(cx: &Cx) -> f32 {
    (f64::from(cx.value(Fed::FEEDBACK)) * Scale::new(cx, SINE_SIZE).per_radian) as f32
}

impl Recursive for Feedback {
    const FIRST: First = First::Written;

    fn start(cx: &Cx) -> Started<Self> {
        Ok(Self { depth: Ramp { value: depth(cx), slope: 0.0 }, ..Self::default() })
    }

    #[inline(always)]
    fn prepare(&mut self, cx: &Cx) {
        self.step = Scale::new(cx, SINE_SIZE).step(cx.value(Fed::FREQ));
        self.depth = Ramp::new(self.depth.value, depth(cx), cx.timing());
    }

    #[inline(always)]
    fn run<L: Lanes>(group: &mut LaneGroup<Self, L>) {
        let (mut phase, step) = (group.get(|unit| &unit.phase), group.get(|unit| &unit.step));
        let (mut depth, slope) = (group.get(|unit| &unit.depth.value), group.get(|unit| &unit.depth.slope));
        let (mut last, table) = (group.get(|unit| &unit.last), tables::sine());
        group.process(
            #[inline(always)]
            |_| {
                last = exact_sine_from(table, phase + (depth * last).to_int());
                phase += step;
                depth += slope;
                [last]
            },
        );
        group.put(|unit| &mut unit.phase, phase);
        group.put(|unit| &mut unit.depth.value, depth);
        group.put(|unit| &mut unit.last, last);
    }

    #[inline(always)]
    fn run_alone<L: Lanes>(&mut self, cx: &Cx) {
        if L::COUNT == 1 || self.depth.value != 0.0 || self.depth.slope != 0.0 {
            return LaneGroup::<Self, L::Single>::run_one(self, cx);
        }
        // Without feedback no sample waits for the last.
        cx.took(FastPath::SineWithoutFeedback);
        cx.produce_vectors(
            #[inline(always)]
            |at| exact_sine((I32::<L>::count() + at as i32) * self.step + self.phase),
        );
        self.phase = self.phase.wrapping_add(self.step.wrapping_mul(cx.len() as i32));
        self.last = cx.output(0).get(cx.len() - 1);
    }

    #[inline(always)]
    fn run_lanes<L: Lanes>(units: LaneUnits<Self, L>) {
        units.sort::<1>(
            #[inline(always)]
            |unit, cx, _| {
                unit.prepare(cx);
                Some(0)
            },
            #[inline(always)]
            |_, group| if group.count() == 2 { Self::run_pair(group) } else { group.run() },
        );
    }
}

impl Feedback {
    /// Runs two units in scalar code, so that each fills the time for which the other waits.
    #[inline(always)]
    fn run_pair<L: Lanes>(group: &mut LaneGroup<Self, L>) {
        group.cx().took(FastPath::PairedSines);
        let (mut pair, mut side) = ([(Self::default(), Samples::default()); 2], 0);
        group.each(|unit, cx| {
            pair[side % 2] = (*unit, cx.output(0));
            side += 1;
        });
        let table = tables::sine();
        for at in 0..group.block_len() {
            for (unit, output) in &mut pair {
                let bent = unit.phase.wrapping_add(to_int(unit.depth.step() * unit.last));
                unit.last = exact_sine_from::<Scalar>(table, bent.into()).last();
                unit.phase = unit.phase.wrapping_add(unit.step);
                output.set(at, unit.last);
            }
        }
        let mut ended = pair.into_iter();
        group.each(|unit, _| *unit = ended.next().map_or(*unit, |(ended, _)| ended));
    }
}

/// `FSinOsc`.
struct Resonator {
    freq: f32,
    wave: Segment,
    powers: Powers,
}

impl Vector for Resonator {
    const FIRST: First = First::Peek;

    fn start(cx: &Cx) -> Started<Self> {
        let [freq, phase] = cx.values([Ringing::FREQ, Ringing::IPHASE]);
        let step = (f64::from(freq) * cx.timing().radians_per_sample) as f32;
        let history = [phase - step, phase - 2.0 * step].map(|angle| angle.sin().into());
        Ok(Self {
            freq,
            wave: Segment::sinusoid(2.0 * f64::from(step.cos()), history),
            powers: Powers::default(),
        })
    }

    #[inline(always)]
    fn run<L: Lanes>(&mut self, cx: &Cx) {
        if std::mem::replace(&mut self.freq, cx.value(Ringing::FREQ)) != self.freq {
            let step = f64::from(self.freq) * cx.timing().radians_per_sample;
            self.wave = Segment::sinusoid(2.0 * step.cos(), self.wave.history());
        }
        self.wave.fill::<L>(cx.output(0), cx.len(), &mut self.powers);
    }
}

/// `PSinGrain`: a two-pole resonator, times a level whose slope falls by `bend` with each sample.
struct Parabolic {
    factor: f32,
    history: [f32; 2],
    level: Ramp,
    bend: f32,
    left: i32,
}

impl Plain for Parabolic {
    const FIRST: First = First::Written;

    fn start(cx: &Cx) -> Started<Self> {
        let [freq, seconds, amp] = cx.values([Grain::FREQ, Grain::DUR, Grain::AMP]);
        let step = (f64::from(freq) * cx.timing().radians_per_sample) as f32;
        let samples = (cx.timing().sample_rate * f64::from(seconds)) as f32;
        let (share, factor, history) =
            (1.0 / samples, 2.0 * step.cos(), [-step.sin() * amp, -(step + step).sin() * amp]);
        let level = Ramp { value: 0.0, slope: 4.0 * (share - share * share) };
        Ok(Self {
            factor,
            history,
            level,
            bend: -8.0 * (share * share),
            left: to_int(f64::from(samples) + 0.5),
        })
    }

    fn run(&mut self, cx: &Cx) {
        let (output, count) = (cx.output(0), cx.len().min(self.left.max(0) as usize));
        let Self { factor, mut history, mut level, bend, .. } = *self;
        output.part(0..count).write(std::iter::repeat_with(|| {
            history = [factor * history[0] - history[1], history[0]];
            let gain = level.step();
            level.slope += bend;
            history[0] * gain
        }));
        output.part(count..usize::MAX).fill(0.0);
        (self.history, self.level, self.left) = (history, level, self.left - count as i32);
        if count > 0 && self.left == 0 {
            cx.done_action(2.0);
        }
    }
}

const CYCLE: i32 = tables::PHASE_CYCLE as i32;

/// `Formant`: a sine under a raised cosine, both of which begin anew with each cycle of the fundamental.
#[derive(Default)]
struct Bursts {
    fundamental: i32,
    carrier: i32,
    window: i32,
}

impl Bursts {
    /// Writes the samples from `at` to the end of the vector or of the cycle, and returns how many that is.
    #[inline(always)]
    fn fill<L: Lanes>(&mut self, cx: &Cx, at: usize, [cycle, carrier, width]: [i32; 3]) -> usize {
        let output = cx.output(0);
        let opening = cycle.max(width);
        let is_tame = (0..CYCLE / 16).contains(&opening)
            && cycle >= 0
            && self.fundamental <= CYCLE
            && self.window < CYCLE * 2;
        let most = if is_tame { L::COUNT.min(output.len() - at) } else { 1 } as i32;
        let crosses = most > 1 && i64::from(self.fundamental) + i64::from(cycle * most) > CYCLE.into();
        let count = if crosses { ((CYCLE - self.fundamental) / cycle + 1).min(most) } else { most };

        let windows = I32::<L>::count() * opening + self.window;
        let cells = [windows + CYCLE / 4 * 3, I32::count() * carrier + self.carrier];
        let burst = if cx.may_round::<L>() {
            (fast::sine(cells[0] & !0xFFFF) + 1.0) * fast::sine(cells[1] & !0xFFFF)
        } else {
            (sine_cell(tables::sine(), cells[0])[0] + 1.0) * sine_cell(tables::sine(), cells[1])[0]
        };
        output.store_some(at, windows.lt(CYCLE).select(burst, 0.0));

        if self.window < CYCLE {
            self.window = self.window.wrapping_add(opening.wrapping_mul(count));
        }
        self.carrier = self.carrier.wrapping_add(carrier.wrapping_mul(count));
        self.fundamental = self.fundamental.wrapping_add(cycle.wrapping_mul(count));
        if self.fundamental > CYCLE {
            self.fundamental -= CYCLE;
            [self.carrier, self.window] = [carrier, width]
                .map(|step| self.fundamental.wrapping_mul(step).checked_div(cycle).unwrap_or(0));
        }
        count as usize
    }
}

impl Vector for Bursts {
    const FIRST: First = First::Peek;

    fn start(_: &Cx) -> Started<Self> {
        Ok(Self::default())
    }

    #[inline(always)]
    fn run<L: Lanes>(&mut self, cx: &Cx) {
        let per_hertz = Scale::new(cx, SINE_SIZE).per_hertz as f32;
        let steps = cx
            .values([Formant::FUNDFREQ, Formant::FORMFREQ, Formant::BWFREQ])
            .map(|freq| to_int(freq * per_hertz));
        let mut at = 0;
        while at < cx.len() {
            at += self.fill::<L>(cx, at, steps);
        }
    }
}
