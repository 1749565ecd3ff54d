//! Time-parallel filtering: one biquad of fixed coefficients, by a prefix scan over the lanes.
//!
//! Its state is a number `u + vN`, where `N² = b1²/4 + b2`. A sample adds to `u`, and then multiplies the number by the
//! pole `b1/2 + N`. For a resonance that is a complex number, but the same arithmetic serves real and double poles.
//!
//! Each lane takes four samples, and the scan with powers of the pole hands the state from lane to lane. Single precision
//! is enough for that, because the state goes from block to block in double precision.

use linac_unit::prelude::*;

/// The samples in a lane.
const RUN: usize = 4;
/// Below this size of `b2`, the zeros are a small difference of large numbers.
const LEAST_B2: f64 = 0.05;
/// A periodic input repeats its rounding errors, which would add up in a ring that loses less than this share a sample.
const LEAST_DECAY: f64 = 2e-5;
/// The zeros also cancel if one real pole lasts this many times as long as the other.
const MOST_SPREAD: f64 = 200.0;

/// The weights that follow from the coefficients. Each pair of numbers is a `u` and a `v`.
#[derive(Default)]
#[repr(C, align(64))]
pub struct Scan {
    /// The pole to the power of each lane's first sample.
    powers: [[f32; MAX_LANES]; 2],
    /// `N²` times the `v` of the powers in lanes 1, 2, 4 and 8.
    twists: [f32; 4],
    /// What each sample of a lane leaves in the state at its end.
    pub inputs: [[f32; 2]; RUN],
    /// What the state at the start of a lane adds to each of its outputs.
    pub outputs: [[f32; 2]; RUN],
    /// The response to an impulse.
    pub response: [f32; RUN],
    /// The pole to the power of a block, and `N²` times its `v`.
    pub whole: [f64; 3],
    square: f32,
}

#[inline(always)]
fn times([a, b]: [f64; 2], [u, v]: [f64; 2], square: f64) -> [f64; 2] {
    [a * u + square * b * v, b * u + a * v]
}

impl Scan {
    /// Takes new coefficients, and returns whether it can run with them. If so, it turns `state` from the last two
    /// outputs of the poles into `u` and `v`.
    #[inline(never)]
    pub fn tune(&mut self, &[gain, b1, b2, a0, a1, a2]: &[f64; 6], state: &mut [f64; 2]) -> bool {
        let (half, square) = (0.5 * b1, 0.25 * b1 * b1 + b2);
        let apart = square.max(0.0).sqrt();
        let suits = (LEAST_B2..1.0 - LEAST_DECAY).contains(&b2.abs())
            && (1.0 - half.abs() - apart) * MOST_SPREAD > apart;
        if !suits {
            return false;
        }
        (*state, self.square) = ([half * state[0] + b2 * state[1], state[0]], square as f32);
        let reading = [a0 + a2 / b2, (a0 - a2 / b2) * half + a1];
        let mut power = [1.0, 0.0];
        for at in 0..RUN {
            let [u, v] = power;
            let output = [reading[0] * u + reading[1] * v, reading[0] * square * v + reading[1] * u];
            self.outputs[at] = output.map(|weight| weight as f32);
            self.response[at] = (gain * if at == 0 { a0 } else { output[0] }) as f32;
            power = times(power, [half, 1.0], square);
            self.inputs[RUN - 1 - at] = power.map(|part| (gain * part) as f32);
        }
        let mut powers = [[1.0, 0.0]; MAX_LANES];
        for bit in 0..self.twists.len() {
            (0..1 << bit).for_each(|lane| powers[lane + (1 << bit)] = times(powers[lane], power, square));
            self.twists[bit] = (square * power[1]) as f32;
            power = times(power, power, square);
        }
        self.powers = array_of(|part| array_of(|lane| powers[lane][part] as f32));
        self.whole = [power[0], power[1], square * power[1]];
        true
    }

    /// Turns `u` and `v` back into the last two outputs of the poles.
    pub fn restore(&[_, b1, b2, ..]: &[f64; 6], state: &mut [f64; 2]) {
        *state = [state[1], (state[0] - 0.5 * b1 * state[1]) / b2];
    }

    /// Filters a block that has been [dealt](Samples::load_dealt).
    #[inline(always)]
    pub fn run<L: Lanes>(&self, state: &mut [f64; 2], samples: [F32<L>; RUN]) -> [F32<L>; RUN] {
        let mut ends: [F32<L>; 2] = array_of(
            #[inline(always)]
            |part| {
                let early = samples[0].mul_add(self.inputs[0][part], samples[1] * self.inputs[1][part]);
                samples[3].mul_add(self.inputs[3][part], samples[2].mul_add(self.inputs[2][part], early))
            },
        );
        ends = self.carry::<L, 1>(ends);
        ends = self.carry::<L, 2>(ends);
        ends = self.carry::<L, 4>(ends);
        ends = self.carry::<L, 8>(ends);

        let [u, v] = state.map(
            #[inline(always)]
            |part| F32::<L>::splat(part as f32),
        );
        let twist = v * self.square;
        let (a, b) = (F32::<L>::from_array(self.powers[0]), F32::<L>::from_array(self.powers[1]));
        let starts = [
            a.mul_add(u, b.mul_add(twist, ends[0].later::<1>())),
            a.mul_add(v, b.mul_add(u, ends[1].later::<1>())),
        ];

        let ([u, v], [a, b, twist]) = (*state, self.whole);
        *state = [a * u + twist * v + f64::from(ends[0].last()), b * u + a * v + f64::from(ends[1].last())];
        if !(1e-15..1e15).contains(&(state[0].abs() + state[1].abs())) {
            std::hint::cold_path();
            *state = [0.0; 2];
        }

        array_of(
            #[inline(always)]
            |at| {
                let mut sum = samples[at] * self.response[0];
                for back in 1..RUN {
                    if back <= at {
                        sum = samples[at - back].mul_add(self.response[back], sum);
                    }
                }
                starts[1].mul_add(self.outputs[at][1], starts[0].mul_add(self.outputs[at][0], sum))
            },
        )
    }

    /// Adds to each lane's state what is left of that `BY` lanes earlier.
    #[inline(always)]
    fn carry<L: Lanes, const BY: usize>(&self, [u, v]: [F32<L>; 2]) -> [F32<L>; 2] {
        let (a, b, twist) = (self.powers[0][BY], self.powers[1][BY], self.twists[BY.ilog2() as usize]);
        let earlier = [u.later::<BY>(), v.later::<BY>()];
        [earlier[1].mul_add(twist, earlier[0].mul_add(a, u)), earlier[1].mul_add(a, earlier[0].mul_add(b, v))]
    }
}
