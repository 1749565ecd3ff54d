//! Waves without aliasing, made from a train of band-limited impulses.

use std::f32::consts::TAU;

use linac_dsp::Leak;
use linac_dsp::fast::{TURN_BITS, quarter_sine, sine, turn_sine};
use linac_dsp::tables::{self, PHASE_CYCLE, SINE_SIZE, one_plus_fraction};
use linac_unit::prelude::*;
use linac_unit::{USUAL_BLOCK, Units};

inputs! {
    Blip {
        /// The frequency in Hz.
        FREQ "freq" = 440.0,
        /// The most harmonics.
        NUMHARM "numharm" = 200.0,
    }
    Saw {
        /// The frequency in Hz.
        FREQ "freq" = 440.0,
    }
    Pulse {
        /// The frequency in Hz.
        FREQ "freq" = 440.0,
        /// The share of the cycle that is high.
        WIDTH "width" = 0.5,
    }
}

ugens! {
    /// Harmonics of equal level.
    "Blip"(Blip) [ar, kr] -> 1 => |_| Form::vector::<Buzz>();
    /// A sawtooth wave without aliasing.
    "Saw"(Saw) [ar, kr] -> 1 => |_| Form::vector::<Integrated<false>>();
    /// A pulse wave without aliasing.
    "Pulse"(Pulse) [ar, kr] -> 1 => |_| Form::vector::<Integrated<true>>();
}

/// What the integrator keeps of its last sample.
const LEAK: f32 = 0.999;
/// The angle of a cell of the sine table.
const CELL: f32 = TAU / SINE_SIZE as f32;

/// Within so many cells of a pole, the closed form needs its full precision.
const NEAR_CELLS: u64 = 64;

/// With fewer harmonics, a peak is so wide that all of the cycle needs it.
const MANY: i32 = 24;

/// So many harmonics at a peak of 1.
#[derive(Clone, Copy)]
struct Harmonics {
    count: i32,
    gain: f32,
}

impl Harmonics {
    fn new(count: i32) -> Self {
        Self { count, gain: (0.5 / f64::from(count)) as f32 }
    }

    fn below_nyquist(cx: &Cx, freq: f32) -> i32 {
        to_int(cx.timing().sample_rate * 0.5 / f64::from(freq))
    }

    /// Their sum with the very bits of scsynth's tables, for it may be on its way to a frequency.
    fn looked_up(self, phase: i32) -> f32 {
        let cell = |phase: i32| {
            let at = (phase >> 16) as usize % SINE_SIZE;
            (
                one_plus_fraction::<Scalar>(phase.into()).last() - 1.0,
                tables::sine()[at],
                tables::sine()[at + 1],
            )
        };
        let ((fraction, here, next), high) =
            (cell(phase), cell(phase.wrapping_mul(self.count.wrapping_mul(2).wrapping_add(1))));
        let (above, below) = (math::lerp(high.0, high.1, high.2), math::lerp(fraction, here, next));
        match here.abs().min(next.abs()) < 8.5 * CELL {
            true if below.abs() < 0.0005 => 1.0,
            true => (above / below - 1.0) * self.gain,
            false => (above * math::lerp(fraction, 1.0 / here, 1.0 / next) - 1.0) * self.gain,
        }
    }

    /// Their sum, by the closed form `sin((2n + 1)x) / sin(x)`, where `x` is half of the fundamental's angle.
    #[inline(always)]
    fn at<L: Lanes>(self, phase: I32<L>) -> F32<L> {
        if L::COUNT == 1 {
            return self.looked_up(phase.last()).into();
        }
        // Both sines change sign with half a cycle, so the phase is measured from the nearest pole.
        let phase = phase << 4 >> 4;
        let below = quarter_sine(phase.to_float() * (4.0 / PHASE_CYCLE) as f32);
        let (cosecant, size) = (1.0 / below, below.abs());
        // scsynth interpolates a table of cosecants, but for nine cells around each pole. This adds that error.
        let (place, steepness) = (one_plus_fraction(phase) - 1.5, cosecant * CELL);
        let sag = place.mul_add(-place, 0.25) * (steepness * steepness);
        let sag = sag.mul_add(steepness.mul_add(0.4, place + place) * steepness, sag);
        let cosecant = size.gt(9.0 * CELL).select(sag.mul_add(cosecant, cosecant), cosecant);
        let above = sine(phase * self.count.wrapping_mul(2).wrapping_add(1));
        size.lt(0.0005).select(1.0, above.mul_add(cosecant, -1.0) * self.gain)
    }
}

/// The impulse train.
struct Train {
    phase: i32,
    step: i32,
    freq: f32,
    harmonics: Harmonics,
}

impl Train {
    fn new(cx: &Cx, harmonics: i32) -> Self {
        let freq = cx.value(Saw::FREQ);
        Self { phase: 0, step: Self::step(cx, freq), freq, harmonics: Harmonics::new(harmonics) }
    }

    fn step(cx: &Cx, freq: f32) -> i32 {
        to_int(PHASE_CYCLE * 0.5 * cx.timing().sample_duration * f64::from(freq))
    }

    /// Goes to another frequency. For this block it keeps to the higher of the two if `cautious`.
    #[inline(always)]
    fn retune(&mut self, cx: &Cx, freq: f32, count: i32, cautious: bool) -> Block {
        let step = Self::step(cx, if cautious { math::max(self.freq, freq) } else { freq });
        let fading = (count != self.harmonics.count)
            .then(|| std::mem::replace(&mut self.harmonics, Harmonics::new(count)));
        (self.freq, self.step) = (freq, Self::step(cx, freq));
        Block { fading, ..self.block(cx, step) }
    }

    #[inline(always)]
    fn block(&mut self, cx: &Cx, step: i32) -> Block {
        let phase = self.phase;
        self.phase = phase.wrapping_add(step.wrapping_mul(cx.len() as i32));
        Block {
            phase,
            step,
            harmonics: self.harmonics,
            fading: None,
            per_block: cx.timing().per_block as f32,
        }
    }
}

/// One block of a train.
#[derive(Clone, Copy)]
struct Block {
    phase: i32,
    step: i32,
    harmonics: Harmonics,
    /// The harmonics of the last block, if those were others.
    fading: Option<Harmonics>,
    per_block: f32,
}

impl Block {
    #[inline(always)]
    fn walk<L: Lanes>(self) -> Walk<L> {
        let factor = self.harmonics.count.wrapping_mul(2).wrapping_add(1);
        let (phase, step) = (self.phase << TURN_BITS, self.step << TURN_BITS);
        let turns = I32::count() * step + phase;
        let stride = step.wrapping_mul(L::COUNT as i32);
        Walk { block: self, turns: [turns, turns * factor], strides: [stride, stride.wrapping_mul(factor)] }
    }
}

/// A block on its way through its vectors.
struct Walk<L: Lanes> {
    block: Block,
    /// The phases of the two sines of the closed form.
    turns: [I32<L>; 2],
    strides: [i32; 2],
}

impl<L: Lanes> Walk<L> {
    /// The vector from sample `at` on. Call it once for each, in order.
    #[inline(always)]
    fn step(&mut self, at: usize) -> F32<L> {
        let (Block { phase, step, harmonics, fading, per_block }, [below, above]) = (self.block, self.turns);
        self.turns = [below + self.strides[0], above + self.strides[1]];
        // From one pole to the next, a phase goes through 28 bits.
        let first = phase.wrapping_add(step.wrapping_mul(at as i32));
        let beyond = (first as u64).wrapping_add(NEAR_CELLS << 16) % (1 << 28);
        let is_far =
            beyond >= NEAR_CELLS << 17 && beyond + u64::from(step as u32) * (L::COUNT as u64 - 1) < 1 << 28;
        if L::COUNT > 1 && is_far && fading.is_none() && harmonics.count >= MANY {
            // Here it is enough to add the mean error of the table of cosecants.
            let cosecant = 1.0 / turn_sine(below);
            let gain = (cosecant * cosecant).mul_add(harmonics.gain * (CELL * CELL / 6.0), harmonics.gain);
            return (turn_sine(above) * cosecant).mul_add(gain, -harmonics.gain);
        }
        let phases = below >> TURN_BITS;
        let new = harmonics.at(phases);
        let Some(fading) = fading else { return new };
        let old = fading.at(phases);
        old + (new - old) * ((F32::count() + at as i32 as f32) * per_block)
    }
}

struct Buzz {
    train: Train,
    most: i32,
}

impl Vector for Buzz {
    const FIRST: First = First::Peek;

    fn start(cx: &Cx) -> Started<Self> {
        let most = to_int(cx.value(Blip::NUMHARM));
        Ok(Self {
            train: Train::new(cx, most.min(Harmonics::below_nyquist(cx, cx.value(Blip::FREQ))).max(1)),
            most,
        })
    }

    #[inline(always)]
    fn run<L: Lanes>(&mut self, cx: &Cx) {
        let (freq, most) = (cx.value(Blip::FREQ), to_int(cx.value(Blip::NUMHARM)));
        let block = if std::mem::replace(&mut self.most, most) == most && freq == self.train.freq {
            self.train.block(cx, self.train.step)
        } else {
            let room = Harmonics::below_nyquist(cx, freq);
            self.train.retune(cx, freq, if most > room { room } else { most.max(1) }, most > room)
        };
        let mut walk = block.walk::<L>();
        cx.produce_vectors(
            #[inline(always)]
            |at| walk.step(at),
        );
    }
}

/// A train through a leaky integrator. For a pulse, a later copy of the train is taken away first.
struct Integrated<const PULSE: bool> {
    train: Train,
    level: f32,
    offset: i32,
}

impl<const PULSE: bool> Vector for Integrated<PULSE> {
    const USUAL: &'static [u16] = &[0];
    const FIRST: First = if PULSE { First::Written } else { First::Peek };

    fn start(cx: &Cx) -> Started<Self> {
        let train = Train::new(cx, Harmonics::below_nyquist(cx, cx.value(Saw::FREQ)));
        Ok(Self { train, level: if PULSE { 0.0 } else { -0.46 }, offset: 0 })
    }

    #[inline(always)]
    fn run<L: Lanes>(&mut self, cx: &Cx) {
        self.make_impulses::<L>(cx);
        self.integrate::<L>(cx);
    }

    /// In one pass, the two would make a chain too long for the processor to overlap with the next.
    #[inline(always)]
    fn run_each<L: Lanes>(mut units: Units<Self>) {
        units.each(
            #[inline(always)]
            |unit, cx| unit.make_impulses::<L>(cx),
        );
        units.each(
            #[inline(always)]
            |unit, cx| unit.integrate::<L>(cx),
        );
    }
}

impl<const PULSE: bool> Integrated<PULSE> {
    #[inline(always)]
    fn make_impulses<L: Lanes>(&mut self, cx: &Cx) {
        let freq = cx.value(Saw::FREQ);
        let block = if freq == self.train.freq {
            self.train.block(cx, self.train.step)
        } else {
            let count = Harmonics::below_nyquist(cx, freq);
            self.train.retune(cx, freq, count, count != self.train.harmonics.count)
        };
        let mut later = block;
        if PULSE {
            let offset =
                std::mem::replace(&mut self.offset, to_int(cx.value(Pulse::WIDTH) * (1 << 28) as f32));
            let drift = to_int(f64::from(self.offset.wrapping_sub(offset)) * cx.timing().per_block);
            (later.phase, later.step) = (block.phase.wrapping_add(offset), block.step.wrapping_add(drift));
        }
        let (output, mut block, mut later) = (cx.output(0), block.walk::<L>(), later.walk::<L>());
        output.fill_vectors(
            #[inline(always)]
            |at| if PULSE { block.step(at) - later.step(at) } else { block.step(at) },
        );
    }

    #[inline(always)]
    fn integrate<L: Lanes>(&mut self, cx: &Cx) {
        if L::COUNT > 1 && !L::PERMUTES && cx.len() == USUAL_BLOCK {
            let levels = Leak::<L>::dealt_sums(LEAK, cx.output(0).load_dealt(), self.level);
            self.level = levels[3].last();
            return cx.output(0).store_dealt(levels);
        }
        let (output, mut level, leak) = (cx.output(0), F32::<L>::splat(self.level), Leak::new(LEAK));
        output.fill_vectors(
            #[inline(always)]
            |at| {
                let levels = leak.sums(output.load(at), level);
                level = F32::splat(levels.last());
                levels
            },
        );
        self.level = level.lane(0);
    }
}
