//! Biquads whose coefficients rest, with one in each lane. Where permutations are slow, that beats [leaps](super::leaps).
//!
//! The state is that of leaps, and goes two samples at a time in single precision. The pole is then a little off, which
//! would add up in a long ring, so each block ends with what it has missed.

use linac_unit::USUAL_BLOCK;
use linac_unit::prelude::*;

use super::leaps::Leaps;

/// If a stride moves a constant state by less than this share, its rounding could be heard.
const LEAST_TURN: f64 = 0.01;
/// So it could if a stride takes less than this share from a ring.
const LEAST_DECAY: f64 = 5e-5;

/// Sets `row` from the coefficients that `leaps` has been tuned to, and returns whether those suit.
#[inline(never)]
pub fn tune(row: &mut [f32; MAX_LANES], &[_, b1, b2, ..]: &[f64; 6], leaps: &Leaps) -> bool {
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
    let missed: [_; 3] = array_of(|part| (leaps.whole[part] - power[part]) as f32);
    let (echoes, pushes) = (leaps.echoes[..2].as_flattened(), leaps.pushes[2..].as_flattened());
    let weights = [&pole[..], &missed, &leaps.response[..2], echoes, pushes];
    row.iter_mut().zip(weights.into_iter().flatten()).for_each(|(place, weight)| *place = *weight);
    turn >= LEAST_TURN && 1.0 - b2.abs() >= LEAST_DECAY
}

/// Filters a block, and returns the state after it.
#[inline(always)]
pub fn run<U: Recursive, L: Lanes>(
    flock: &mut LaneGroup<U, L>,
    row: [F32<L>; MAX_LANES],
    state: [F64<L>; 2],
) -> [F64<L>; 2] {
    let [a, b, twist, missed_a, missed_b, missed_twist, now, later, rest @ ..] = row;
    let (echoes, pushes) = (&rest[..4], &rest[4..]);
    let (mut u, mut v) = (state[0].narrow(), state[1].narrow());
    let missed = [u.mul_add(missed_a, v * missed_twist), v.mul_add(missed_a, u * missed_b)];
    flock.process_fours(
        #[inline(always)]
        |samples| {
            let mut outputs = [[u]; 4];
            for at in [0, 2] {
                let (first, second) = (samples[at], samples[at + 1]);
                outputs[at] = [u.mul_add(echoes[0], v.mul_add(echoes[1], first * now))];
                let fresh = first.mul_add(later, second * now);
                outputs[at + 1] = [u.mul_add(echoes[2], v.mul_add(echoes[3], fresh))];
                (u, v) = (
                    u.mul_add(a, v.mul_add(twist, first.mul_add(pushes[0], second * pushes[2]))),
                    u.mul_add(b, v.mul_add(a, first.mul_add(pushes[1], second * pushes[3]))),
                );
            }
            outputs
        },
    );
    let (u, v) = (u + missed[0], v + missed[1]);
    let size = u.abs() + v.abs();
    let lives = size.ge(1e-15) & size.lt(1e15);
    [lives.select(u, 0.0).widen(), lives.select(v, 0.0).widen()]
}
