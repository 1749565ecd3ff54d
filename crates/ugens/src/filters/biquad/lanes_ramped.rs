//! Biquads of ramping coefficients, one in each lane, in single precision.
//!
//! At low frequencies the feedbacks are nearly 2 and -1, and the last two outputs of the poles nearly equal, so singles
//! would lose what tells them apart. So this is a delta form: the state is the level `w[n]` and its rise
//! `w[n] - w[n-1]`, and the coefficients are turned into weights for those.

use std::f32::consts::SQRT_2;

use linac_dsp::fast::quarter_sine;
use linac_unit::USUAL_BLOCK;
use linac_unit::prelude::*;

/// The gain into the poles, the feedbacks of the level and of the rise, and the weights of the level, of the new rise
/// and of the old.
const WEIGHTS: usize = 6;
/// A row has the weights at the start of a block, the level and the rise, and from here on the weights at its end.
const TO: usize = WEIGHTS + 2;
/// The coefficients move after each three samples.
const PER_TRIPLE: f32 = 1.0 / (USUAL_BLOCK / 3) as f32;

/// Rounding could be heard if a sample took less than this share from a rise, or from a level.
const LEAST_DECAY: f32 = 0.003;
/// The sharpest resonance in which rounding is not heard.
const MOST_Q: f32 = 50.0;
/// One over the most gain that the poles may have at half the sample rate.
const LEAST_CLEARANCE: f32 = 0.1;

type Weights = [f32; WEIGHTS];

#[inline(always)]
fn weights(&[gain, b1, b2, a0, a1, a2]: &[f64; 6]) -> Weights {
    [gain, 1.0 - b1 - b2, b2, a0 + a1 + a2, a0, a2].map(|weight| weight as f32)
}

#[inline(always)]
fn suit([_, spring, b2, ..]: Weights) -> bool {
    let damping = 1.0 + b2;
    (damping >= LEAST_DECAY)
        & (spring >= LEAST_DECAY * damping)
        & (spring <= MOST_Q * MOST_Q * damping * damping)
        & (4.0 - 2.0 * damping - spring >= LEAST_CLEARANCE)
}

#[inline(always)]
fn fill(row: &mut [f32; MAX_LANES], [from, to]: [Weights; 2], &[last, before]: &[f64; 2]) {
    row[..WEIGHTS].copy_from_slice(&from);
    row[WEIGHTS..TO].copy_from_slice(&[last as f32, (last - before) as f32]);
    row[TO..TO + WEIGHTS].copy_from_slice(&to);
}

/// Sets `row` for a block from some coefficients to others, and returns whether those suit.
#[inline(always)]
pub fn tune(row: &mut [f32; MAX_LANES], from: &[f64; 6], to: &[f64; 6], state: &[f64; 2]) -> bool {
    let (from, to) = (weights(from), weights(to));
    fill(row, [from, to], state);
    suit(from) & suit(to)
}

/// The filters that are swept most. Their weights follow from their parameters with no difference of large numbers,
/// so singles will do.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Sweep {
    Low,
    High,
    ResonantLow,
    ResonantHigh,
    Band,
}

impl Sweep {
    /// As [`tune`], going on from where the last block has ended.
    #[inline(always)]
    pub fn tune<L: Lanes>(
        self,
        row: &mut [f32; MAX_LANES],
        [freq, rq]: [f32; 2],
        state: &[f64; 2],
        timing: &Timing,
    ) -> bool {
        // These are shares of half the sample rate, and the sines are those of half their angles.
        let middle = (f64::from(freq) * 2.0 * timing.sample_duration) as f32;
        let width = middle * rq;
        let [sine, cosine, opposite, adjacent] = [middle, 1.0 - middle, width, 1.0 - width].map(
            #[inline(always)]
            |share| quarter_sine(F32::<L::Single>::splat(share)).last(),
        );
        let is_flat = matches!(self, Self::Low | Self::High);
        let (opposite, adjacent) = if is_flat { (SQRT_2 * sine * cosine, 1.0) } else { (opposite, adjacent) };
        let (loss, kept) = (opposite / (opposite + adjacent), adjacent / (opposite + adjacent));
        let (low, high, b2) = (kept * sine * sine, kept * cosine * cosine, 2.0 * loss - 1.0);
        let to = match self {
            Self::Low => [1.0, 4.0 * low, b2, 4.0 * low, low, low],
            Self::High => [1.0, 4.0 * low, b2, 0.0, high, high],
            Self::ResonantLow => [low, 4.0 * low, b2, 4.0, 1.0, 1.0],
            Self::ResonantHigh => [high, 4.0 * low, b2, 0.0, 1.0, 1.0],
            Self::Band => [1.0, 4.0 * low, b2, 0.0, loss, -loss],
        };
        fill(row, [array_of(|at| row[TO + at]), to], state);
        suit(to) & (0.0..1.0).contains(&middle) & (0.0..1.0).contains(&width)
    }
}

/// Filters a block, and returns the last two outputs of the poles.
#[inline(always)]
pub fn run<U: Recursive, L: Lanes>(group: &mut LaneGroup<U, L>, row: [F32<L>; MAX_LANES]) -> [F64<L>; 2] {
    let mut ramping = Ramping {
        weights: array_of(|at| row[at]),
        slopes: array_of(
            #[inline(always)]
            |at| (row[TO + at] - row[at]) * PER_TRIPLE,
        ),
        level: row[WEIGHTS],
        rise: row[WEIGHTS + 1],
    };
    let mut four = 0;
    group.process_fours(
        #[inline(always)]
        |samples| {
            four += 1;
            match four {
                1 => ramping.run_four::<0b0100>(samples),
                2 => ramping.run_four::<0b0010>(samples),
                _ => {
                    four = 0;
                    ramping.run_four::<0b1001>(samples)
                }
            }
        },
    );
    let last = ramping.level.widen();
    [last.zap(), (last - ramping.rise.widen()).zap()]
}

struct Ramping<L: Lanes> {
    weights: [F32<L>; WEIGHTS],
    slopes: [F32<L>; WEIGHTS],
    level: F32<L>,
    rise: F32<L>,
}

impl<L: Lanes> Ramping<L> {
    /// `MOVES` has a bit for each sample that ends a triple.
    #[inline(always)]
    fn run_four<const MOVES: u8>(&mut self, [a, b, c, d]: [F32<L>; 4]) -> [[F32<L>; 1]; 4] {
        [
            [self.tick(a, MOVES & 1)],
            [self.tick(b, MOVES & 2)],
            [self.tick(c, MOVES & 4)],
            [self.tick(d, MOVES & 8)],
        ]
    }

    #[inline(always)]
    fn tick(&mut self, sample: F32<L>, moves: u8) -> F32<L> {
        let (Self { level, rise: old, .. }, [gain, spring, b2, sum, a0, a2]) = (&*self, self.weights);
        let rise = level.mul_add(-spring, old.mul_add(-b2, sample * gain));
        let output = rise.mul_add(a0, old.mul_add(-a2, *level * sum));
        (self.level, self.rise) = (*level + rise, rise);
        if moves != 0 {
            self.weights = array_of(
                #[inline(always)]
                |at| self.weights[at] + self.slopes[at],
            );
        }
        output
    }
}
