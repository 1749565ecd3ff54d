//! Biquads of fixed coefficients, one in each lane, in single precision. Where permutations are slow, that beats a
//! [`Scan`].
//!
//! The state is the scan's, and moves on by two samples in each step. Rounding detunes the pole a little, which would
//! add up in a long ring, so each block ends by adding the difference from the true pole.

use linac_unit::USUAL_BLOCK;
use linac_unit::prelude::*;

use super::time_parallel::Scan;

/// If a step moves a constant state by less than this share, its rounding could be heard.
const LEAST_TURN: f64 = 0.01;
/// Rounding could also be heard if a step takes less than this share from a ring.
const LEAST_DECAY: f64 = 5e-5;

/// Sets `row` from the coefficients that `scan` has been tuned to, and returns whether those suit.
#[inline(never)]
pub fn tune(row: &mut [f32; MAX_LANES], &[_, b1, b2, ..]: &[f64; 6], scan: &Scan) -> bool {
    let square = 0.25 * b1 * b1 + b2;
    let (a, b) = (0.25 * b1 * b1 + square, b1);
    let turn = match square > 0.0 {
        true => 1.0 - a - b.abs() * square.sqrt(),
        false => ((1.0 - a) * (1.0 - a) - square * b * b).sqrt(),
    };
    let pole = [a, b, square * b].map(|part| part as f32);
    let mut power = pole.map(f64::from);
    for _ in 1..USUAL_BLOCK.ilog2() {
        let [a, b, twist] = power;
        power = [a * a + b * twist, 2.0 * a * b, 2.0 * a * twist];
    }
    let missed: [_; 3] = array_of(|part| (scan.whole[part] - power[part]) as f32);
    let (outputs, inputs) = (scan.outputs[..2].as_flattened(), scan.inputs[2..].as_flattened());
    let weights = [&pole[..], &missed, &scan.response[..2], outputs, inputs];
    row.iter_mut().zip(weights.into_iter().flatten()).for_each(|(place, weight)| *place = *weight);
    turn >= LEAST_TURN && 1.0 - b2.abs() >= LEAST_DECAY
}

/// Filters a block, and returns the state after it.
#[inline(always)]
pub fn run<U: Recursive, L: Lanes>(
    group: &mut LaneGroup<U, L>,
    row: [F32<L>; MAX_LANES],
    state: [F64<L>; 2],
) -> [F64<L>; 2] {
    let [a, b, twist, missed_a, missed_b, missed_twist, now, later, rest @ ..] = row;
    let (outputs, inputs) = (&rest[..4], &rest[4..]);
    let (mut u, mut v) = (state[0].narrow(), state[1].narrow());
    let missed = [u.mul_add(missed_a, v * missed_twist), v.mul_add(missed_a, u * missed_b)];
    group.process_fours(
        #[inline(always)]
        |samples| {
            let mut four = [[u]; 4];
            for at in [0, 2] {
                let (first, second) = (samples[at], samples[at + 1]);
                four[at] = [u.mul_add(outputs[0], v.mul_add(outputs[1], first * now))];
                let fresh = first.mul_add(later, second * now);
                four[at + 1] = [u.mul_add(outputs[2], v.mul_add(outputs[3], fresh))];
                (u, v) = (
                    u.mul_add(a, v.mul_add(twist, first.mul_add(inputs[0], second * inputs[2]))),
                    u.mul_add(b, v.mul_add(a, first.mul_add(inputs[1], second * inputs[3]))),
                );
            }
            four
        },
    );
    let (u, v) = (u + missed[0], v + missed[1]);
    let size = u.abs() + v.abs();
    let lives = size.ge(1e-15) & size.lt(1e15);
    [lives.select(u, 0.0).widen(), lives.select(v, 0.0).widen()]
}
