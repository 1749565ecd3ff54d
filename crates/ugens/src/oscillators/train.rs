//! A train of band-limited impulses, from the closed form of a sum of harmonics.

use std::f32::consts::TAU;

use linac_dsp::fast::{quarter_sine, sine};
use linac_dsp::tables::{self, PHASE_CYCLE, SINE_SIZE, one_plus_fraction};
use linac_unit::prelude::*;

/// The angle of a cell of the sine table.
pub const CELL: f32 = TAU / SINE_SIZE as f32;

/// So many harmonics at a peak of 1.
#[derive(Clone, Copy)]
pub struct Harmonics {
    pub count: i32,
    pub gain: f32,
}

impl Harmonics {
    fn new(count: i32) -> Self {
        Self { count, gain: (0.5 / f64::from(count)) as f32 }
    }

    /// The `2n + 1` of the closed form.
    #[inline(always)]
    pub fn factor(self) -> i32 {
        self.count.wrapping_mul(2).wrapping_add(1)
    }

    pub fn below_nyquist(cx: &Cx, freq: f32) -> i32 {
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
        let ((fraction, here, next), high) = (cell(phase), cell(phase.wrapping_mul(self.factor())));
        let (above, below) = (math::lerp(high.0, high.1, high.2), math::lerp(fraction, here, next));
        match here.abs().min(next.abs()) < 8.5 * CELL {
            true if below.abs() < 0.0005 => 1.0,
            true => (above / below - 1.0) * self.gain,
            false => (above * math::lerp(fraction, 1.0 / here, 1.0 / next) - 1.0) * self.gain,
        }
    }

    /// Their sum, by the closed form `sin((2n + 1)x) / sin(x)`, where `x` is half of the fundamental's angle.
    #[inline(always)]
    pub fn at<L: Lanes>(self, phase: I32<L>) -> F32<L> {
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
        let above = sine(phase * self.factor());
        size.lt(0.0005).select(1.0, above.mul_add(cosecant, -1.0) * self.gain)
    }
}

/// The impulse train.
pub struct Train {
    phase: i32,
    pub step: i32,
    pub freq: f32,
    pub harmonics: Harmonics,
}

impl Train {
    pub fn new(cx: &Cx, freq: f32, harmonics: i32) -> Self {
        Self { phase: 0, step: Self::step(cx, freq), freq, harmonics: Harmonics::new(harmonics) }
    }

    fn step(cx: &Cx, freq: f32) -> i32 {
        to_int(PHASE_CYCLE * 0.5 * cx.timing().sample_duration * f64::from(freq))
    }

    /// Goes to another frequency. For this block it keeps to the higher of the two if `cautious`.
    #[inline(always)]
    pub fn retune(&mut self, cx: &Cx, freq: f32, count: i32, cautious: bool) -> Block {
        let step = Self::step(cx, if cautious { math::max(self.freq, freq) } else { freq });
        let fading = (count != self.harmonics.count)
            .then(|| std::mem::replace(&mut self.harmonics, Harmonics::new(count)));
        (self.freq, self.step) = (freq, Self::step(cx, freq));
        Block { fading, ..self.block(cx, step) }
    }

    #[inline(always)]
    pub fn block(&mut self, cx: &Cx, step: i32) -> Block {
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
pub struct Block {
    pub phase: i32,
    pub step: i32,
    pub harmonics: Harmonics,
    /// The harmonics of the last block, if those were others.
    pub fading: Option<Harmonics>,
    per_block: f32,
}

impl Block {
    /// The vector from sample `at` on, in full precision.
    #[inline(always)]
    pub fn at<L: Lanes>(self, at: usize) -> F32<L> {
        let phases =
            I32::<L>::count() * self.step + self.phase.wrapping_add(self.step.wrapping_mul(at as i32));
        let new = self.harmonics.at(phases);
        let Some(fading) = self.fading else { return new };
        let old = fading.at(phases);
        old + (new - old) * ((F32::count() + at as i32 as f32) * self.per_block)
    }

    /// Sets `output`, which is a whole number of vectors.
    #[inline(never)]
    pub fn fill<L: Lanes>(self, output: Samples) {
        L::enter(
            #[inline(always)]
            || {
                output.fill_vectors(
                    #[inline(always)]
                    |at| self.at::<L>(at),
                )
            },
        );
    }
}
