//! A band-limited impulse train (BLIT), from the closed form of a sum of harmonics.

use std::f32::consts::TAU;

use linac_dsp::Mask;
use linac_dsp::fast::{quarter_sine, sine};
use linac_dsp::tables::{self, PHASE_CYCLE, SINE_SIZE, one_plus_fraction, sine_cell};
use linac_unit::prelude::*;

/// The angle of a cell of the sine table.
pub const CELL: f32 = TAU / SINE_SIZE as f32;

/// A number of harmonics, and the gain that gives their sum a peak of 1.
#[derive(Clone, Copy)]
pub struct Harmonics {
    pub count: i32,
    pub gain: f32,
}

/// The value between the two samples of a table's cell, at the fraction of a phase.
#[inline(always)]
fn lerp<L: Lanes>(phase: I32<L>, [here, next]: [F32<L>; 2]) -> F32<L> {
    here + (one_plus_fraction(phase) - 1.0) * (next - here)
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

    /// The closed form with the very bits of scsynth's tables, and the lanes that are too near a peak for it.
    #[inline(always)]
    fn looked_up<L: Lanes>(self, phase: I32<L>) -> (F32<L>, Mask<L>) {
        let (table, upper) = (tables::sine(), phase * self.factor());
        let above = lerp(upper, sine_cell(table, upper));
        let [here, next] = sine_cell(table, phase);
        // scsynth interpolates a table of cosecants, but for the cells around each pole, where it divides.
        let (below, is_near) = (lerp(phase, [here, next]), here.abs().min(next.abs()).lt(8.5 * CELL));
        let far = above * lerp(phase, [1.0 / here, 1.0 / next]);
        (if is_near.any() { is_near.select(above / below, far) } else { far }, below.abs().lt(0.0005))
    }

    /// Their sum, rounded as in scsynth.
    #[inline(always)]
    fn exactly_at<L: Lanes>(self, phase: I32<L>) -> F32<L> {
        let (quotient, is_peak) = self.looked_up(phase);
        is_peak.select(1.0, (quotient - 1.0) * self.gain)
    }

    /// Their sum, by the closed form `sin((2n + 1)x) / sin(x)`, where `x` is half of the fundamental's angle.
    #[inline(always)]
    pub fn at<L: Lanes>(self, phase: I32<L>) -> F32<L> {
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
pub struct Blit {
    phase: i32,
    pub step: i32,
    pub freq: f32,
    pub harmonics: Harmonics,
}

impl Blit {
    pub fn new(cx: &Cx, freq: f32, harmonics: i32) -> Self {
        Self { phase: 0, step: Self::step(cx, freq), freq, harmonics: Harmonics::new(harmonics) }
    }

    fn step(cx: &Cx, freq: f32) -> i32 {
        to_int(PHASE_CYCLE * 0.5 * cx.timing().sample_duration * f64::from(freq))
    }

    /// Goes to another frequency. For this block it keeps to the higher of the two if `cautious`.
    #[inline(always)]
    pub fn retune(&mut self, cx: &Cx, freq: f32, count: i32, cautious: bool) -> BlitBlock {
        let step = Self::step(cx, if cautious { math::max(self.freq, freq) } else { freq });
        let fading = (count != self.harmonics.count)
            .then(|| std::mem::replace(&mut self.harmonics, Harmonics::new(count)));
        (self.freq, self.step) = (freq, Self::step(cx, freq));
        BlitBlock { fading, ..self.block(cx, step) }
    }

    #[inline(always)]
    pub fn block(&mut self, cx: &Cx, step: i32) -> BlitBlock {
        let phase = self.phase;
        self.phase = phase.wrapping_add(step.wrapping_mul(cx.len() as i32));
        BlitBlock {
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
pub struct BlitBlock {
    pub phase: i32,
    pub step: i32,
    pub harmonics: Harmonics,
    /// The harmonics of the last block, if those were others.
    pub fading: Option<Harmonics>,
    per_block: f32,
}

impl BlitBlock {
    #[inline(always)]
    fn phases<L: Lanes>(self, at: usize) -> I32<L> {
        I32::count() * self.step + self.phase.wrapping_add(self.step.wrapping_mul(at as i32))
    }

    /// The vector from sample `at` on, where `sum` adds up some harmonics at some phases.
    #[inline(always)]
    fn faded<L: Lanes>(self, at: usize, sum: impl Fn(Harmonics, I32<L>) -> F32<L>) -> F32<L> {
        let new = sum(self.harmonics, self.phases(at));
        let Some(fading) = self.fading else { return new };
        let old = sum(fading, self.phases(at));
        old + (new - old) * ((F32::count() + at as i32 as f32) * self.per_block)
    }

    /// The vector from sample `at` on, from polynomials in full precision.
    #[inline(always)]
    pub fn at<L: Lanes>(self, at: usize) -> F32<L> {
        self.faded(
            at,
            #[inline(always)]
            |harmonics, phases| harmonics.at(phases),
        )
    }

    /// Sets `output` to this block less a `later` copy, rounded as in scsynth. `finish` is given each vector in turn, so
    /// that a recurrence in it can overlap with the lookups of the next.
    #[inline(always)]
    pub fn fill_exactly<L: Lanes>(
        self,
        later: Option<Self>,
        output: Samples,
        mut finish: impl FnMut(Samples),
    ) {
        // Unless it is fading, scsynth scales a pulse only after taking the difference.
        let (gain, scales_late) = (self.harmonics.gain, later.is_some() && self.fading.is_none());
        for at in (0..output.len()).step_by(L::COUNT) {
            let mut levels = F32::<L>::splat(0.0);
            for (pass, block) in [Some(&self), later.as_ref()].into_iter().flatten().enumerate() {
                let train = if scales_late {
                    let (quotient, is_peak) = block.harmonics.looked_up(block.phases::<L>(at));
                    is_peak.select(1.0 / gain + 1.0, quotient)
                } else {
                    block.faded(
                        at,
                        #[inline(always)]
                        |harmonics, phases| harmonics.exactly_at(phases),
                    )
                };
                levels = if pass == 0 { train } else { levels - train };
            }
            output.store(at, if scales_late { levels * gain } else { levels });
            if let Some(vector) = output.run(at as u32, L::COUNT) {
                finish(vector);
            }
        }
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
