//! The [BLIT](super::blit) by the formula for the sum of angles, for many voices at once.
//!
//! Between its peaks an impulse train needs little precision. There the two sines of the closed form follow, for a
//! whole vector, from those of its first sample. The vectors near a peak are then computed again in full. Which
//! vectors those are cannot be predicted, so they are gathered as bits. Each pass goes through all the voices, and is
//! short enough for the processor to overlap one voice with the next.

use std::mem::MaybeUninit;

use linac_dsp::fast::{TURN_BITS, turn_sine};
use linac_unit::USUAL_BLOCK;
use linac_unit::prelude::*;

use super::blit::{BlitBlock, CELL, Harmonics};

/// Within so many cells of a pole, the closed form needs its full precision.
const NEAR_CELLS: i32 = 64;
/// With fewer harmonics, a peak is so wide that all of the cycle needs it.
const MANY: i32 = 24;
/// From one pole to the next, a phase goes through so many counts.
const POLES_APART: i32 = 1 << 28;
/// A quarter of a cycle that fills all bits.
const QUARTER: i32 = 1 << 30;
const VECTORS: usize = USUAL_BLOCK / MAX_LANES;
/// The most trains at once.
const ROOM: usize = u128::BITS as usize / VECTORS;

/// How far each lane of a vector has turned from the first.
#[derive(Default)]
#[repr(C, align(64))]
pub struct LaneAngles {
    /// The cosines and the sines: of the closed form's lower angle, and then of its upper.
    lanes: [[f32; MAX_LANES]; 4],
}

/// The step and the factor that [`LaneAngles`] are for.
pub type Tuning = [i32; 2];

impl LaneAngles {
    #[inline(never)]
    fn tune<L: Lanes>(&mut self, [step, factor]: Tuning) {
        L::enter(
            #[inline(always)]
            || {
                let lower = (I32::<L>::count() * step) << TURN_BITS;
                for (lanes, angles) in self.lanes.as_chunks_mut().0.iter_mut().zip([lower, lower * factor]) {
                    *lanes = [turn_sine(angles + QUARTER).to_array(), turn_sine(angles).to_array()];
                }
            },
        );
    }
}

#[derive(Clone, Copy)]
#[repr(C, align(64))]
struct FastBlit<'a> {
    /// At the first sample of each vector: the sines and the cosines of the lower angle, and then those of the upper
    /// times the gain.
    firsts: [f32; MAX_LANES],
    phase: i32,
    step: i32,
    harmonics: Harmonics,
    output: Samples<'a>,
}

/// Up to 32 blocks of the usual size. [`begin`](Self::begin) them all, then fill them all
/// [far from their peaks](Self::fill_far_from_peaks) in the same order, and then [near them](Self::fill_near_peaks).
pub struct FastBlits<'a> {
    list: [MaybeUninit<FastBlit<'a>>; ROOM],
    begun: usize,
    filled: usize,
    /// A bit for each vector that lies near a peak.
    peaks: u128,
}

impl<'a> FastBlits<'a> {
    #[inline(always)]
    pub fn new() -> Self {
        // Without `const`, the compiler clears the list's 4 KiB too.
        Self { list: [const { MaybeUninit::uninit() }; ROOM], begun: 0, filled: 0, peaks: 0 }
    }

    #[inline(always)]
    pub fn begin<L: Lanes>(&mut self, block: BlitBlock, output: Samples<'a>) {
        let BlitBlock { phase, step, harmonics, .. } = block;
        let mut blit =
            FastBlit { firsts: [0.0; MAX_LANES], phase, step, harmonics, output: Samples::default() };
        if block.fading.is_none() && harmonics.count >= MANY && (0..POLES_APART / 32).contains(&step) {
            let (lane, factor) = (I32::<L>::count(), harmonics.factor());
            let is_lower = lane.lt(8);
            let phases = (lane & 3) * MAX_LANES as i32 * is_lower.select_int(step, step.wrapping_mul(factor))
                + is_lower.select_int(phase, phase.wrapping_mul(factor));
            let firsts = turn_sine((phases << TURN_BITS) + (lane & 4).eq(0).select_int(0, QUARTER));
            (blit.firsts, blit.output) =
                (is_lower.select(firsts, firsts * harmonics.gain).to_array(), output);
            // A vector is near if it ends less than its own length and both margins after a margin begins.
            let span = step * (MAX_LANES as i32 - 1);
            let ends = (phases + (span + (NEAR_CELLS << 16))) & (POLES_APART - 1);
            self.peaks |=
                u128::from(ends.lt(span + (NEAR_CELLS << 17)).bits() & 15) << (VECTORS * self.begun);
        } else {
            block.fill::<L>(output);
        }
        self.list[self.begun].write(blit);
        self.begun += 1;
    }

    #[inline(always)]
    fn blits(&self) -> &[FastBlit<'a>] {
        // SAFETY: so many have been written.
        unsafe { self.list[..self.begun].assume_init_ref() }
    }

    /// `angles` are for `tuning`, and both are kept for the train's next block.
    #[inline(always)]
    pub fn fill_far_from_peaks<L: Lanes>(&mut self, angles: &mut LaneAngles, tuning: &mut Tuning) {
        self.filled += 1;
        let FastBlit { firsts, step, harmonics, output, .. } = &self.blits()[self.filled - 1];
        let Some(output) = output.run(0, USUAL_BLOCK) else { return };
        if *tuning != [*step, harmonics.factor()] {
            *tuning = [*step, harmonics.factor()];
            angles.tune::<L>(*tuning);
        }
        let lanes: [F32<L>; 4] = array_of(
            #[inline(always)]
            |row| F32::from_array(angles.lanes[row]),
        );
        for vector in 0..VECTORS {
            let [below, above] = array_of(
                #[inline(always)]
                |angle| {
                    let (sine, cosine) = (firsts[8 * angle + vector], firsts[8 * angle + 4 + vector]);
                    lanes[2 * angle].mul_add(sine, lanes[2 * angle + 1] * cosine)
                },
            );
            // This adds the mean error of scsynth's table of cosecants.
            let quotient = above * below / below.mul_add(below, -CELL * CELL / 6.0);
            output.store(vector * MAX_LANES, quotient - harmonics.gain);
        }
    }

    #[inline(always)]
    pub fn fill_near_peaks<L: Lanes>(&self) {
        let mut peaks = self.peaks;
        while peaks != 0 {
            let bit = peaks.trailing_zeros() as usize;
            peaks &= peaks - 1;
            let (FastBlit { phase, step, harmonics, output, .. }, at) =
                (&self.blits()[bit / VECTORS], bit % VECTORS * MAX_LANES);
            output.store(at, harmonics.at((I32::<L>::count() + at as i32) * *step + *phase));
        }
    }
}
