//! Any linear filter with vectors along time, by superposition in state-space form.
//!
//! A block is cut into a segment for each lane. The state after a segment is a transition matrix times the state before
//! it, plus what the segment's samples leave in an empty filter. The filter's own tick finds both, for all segments at
//! once. A short serial loop then hands the state from segment to segment, and a second pass gives the outputs.

use linac_unit::USUAL_BLOCK;
use linac_unit::prelude::*;

/// The samples in a lane.
pub const SEGMENT: usize = USUAL_BLOCK / MAX_LANES;

/// Each [`USUAL_BLOCK`] of an input and of the first output, with the number of its first sample.
#[inline(always)]
pub fn pieces<'a>(
    cx: &Cx<'a>,
    input: usize,
) -> impl Iterator<Item = (usize, Samples<'a>, Samples<'a>)> + use<'a> {
    let split = |wire: Samples<'a>| wire.cells().as_chunks::<USUAL_BLOCK>().0;
    let pairs = split(cx.whole_block(input)).iter().zip(split(cx.output(0))).enumerate();
    pairs.map(|(piece, (input, output))| (piece * USUAL_BLOCK, input[..].into(), output[..].into()))
}

/// Filters samples that have been [dealt](Samples::load_dealt) into segments.
///
/// `tick` is given the number of a sample within its segment. Unless the filter `VARIES`, it must treat all lanes alike.
/// `feeds` is as in [`Design`](super::section::Design::feeds).
#[inline(always)]
pub fn run<L: Lanes, const S: usize, const VARIES: bool>(
    samples: [F32<L>; SEGMENT],
    state: &mut [f64; S],
    feeds: impl Fn(usize, usize) -> bool,
    tick: impl Fn(usize, &mut [F64<L>; S], F64<L>) -> F64<L>,
) -> [F32<L>; SEGMENT] {
    let zero = F64::<L>::splat(0.0);
    let mut forced = [zero; S];
    for (at, sample) in samples.into_iter().enumerate() {
        tick(at, &mut forced, sample.widen());
    }
    let forced: [_; S] = array_of(
        #[inline(always)]
        |to| forced[to].to_array(),
    );

    // A column of the matrix is what becomes of a state with a single 1. A constant filter has a column in each lane.
    let columns: [[_; S]; S] = array_of(
        #[inline(always)]
        |from| {
            let mut free = array_of(
                #[inline(always)]
                |to| F64::from_fn(|lane| f64::from(to == if VARIES { from } else { lane })),
            );
            for at in 0..SEGMENT {
                tick(at, &mut free, zero);
            }
            array_of(
                #[inline(always)]
                |to| free[to].to_array(),
            )
        },
    );

    let mut states = hand_on::<L, S>(
        state,
        &forced,
        #[inline(always)]
        |segment, from, to| feeds(from, to).then(|| columns[from][to][if VARIES { segment } else { from }]),
    );
    array_of(
        #[inline(always)]
        |at| tick(at, &mut states, samples[at].widen()).narrow(),
    )
}

/// As [`run`] for a constant filter with a costly tick. One pass of that finds its responses to each state and to an
/// impulse, and all else is sums of those.
#[inline(always)]
pub fn run_by_responses<L: Lanes, const S: usize>(
    samples: [F32<L>; SEGMENT],
    state: &mut [f64; S],
    tick: impl Fn(&mut [F64<L>; S], F64<L>) -> F64<L>,
) -> [F32<L>; SEGMENT] {
    // Each of the first `S` lanes starts with a 1 in one state, and the next hears the impulse.
    let mut probes: [_; S] = array_of(
        #[inline(always)]
        |state| F64::<L>::from_fn(|lane| f64::from(lane == state)),
    );
    let (mut outputs, mut states) = ([[0.0; MAX_LANES]; SEGMENT], [[[0.0; MAX_LANES]; S]; SEGMENT]);
    for at in 0..SEGMENT {
        outputs[at] = tick(&mut probes, F64::from_fn(|lane| f64::from(at == 0 && lane == S))).to_array();
        for to in 0..S {
            states[at][to] = probes[to].to_array();
        }
    }

    let samples: [_; SEGMENT] = array_of(
        #[inline(always)]
        |at| samples[at].widen(),
    );
    let forced = array_of(
        #[inline(always)]
        |to| {
            let mut sum = samples[0] * states[SEGMENT - 1][to][S];
            for at in 1..SEGMENT {
                sum = samples[at].mul_add(states[SEGMENT - 1 - at][to][S], sum);
            }
            sum.to_array()
        },
    );
    let starts = hand_on::<L, S>(state, &forced, |_, from, to| Some(states[SEGMENT - 1][to][from]));
    array_of(
        #[inline(always)]
        |at| {
            let mut sum = samples[at] * outputs[0][S];
            for earlier in 0..at {
                sum = samples[earlier].mul_add(outputs[at - earlier][S], sum);
            }
            for from in 0..S {
                sum = starts[from].mul_add(outputs[at][from], sum);
            }
            sum.narrow()
        },
    )
}

/// Moves `state` through all segments, and returns it as each began. `weight` gives the transition matrix of a segment,
/// from one state to another.
#[inline(always)]
fn hand_on<L: Lanes, const S: usize>(
    state: &mut [f64; S],
    forced: &[[f64; MAX_LANES]; S],
    weight: impl Fn(usize, usize, usize) -> Option<f64>,
) -> [F64<L>; S] {
    let mut starts = [[0.0; MAX_LANES]; S];
    for segment in 0..MAX_LANES {
        let before = *state;
        for to in 0..S {
            starts[to][segment] = before[to];
            // Each segment waits for the last, so a long sum is taken in two halves at once.
            let mut sums = [F64::<L::Single>::splat(forced[to][segment]), F64::splat(-0.0)];
            for from in 0..S {
                if let Some(weight) = weight(segment, from, to) {
                    sums[from / 2 % 2] = F64::splat(before[from]).mul_add(weight, sums[from / 2 % 2]);
                }
            }
            state[to] = (sums[0] + sums[1]).last();
        }
    }
    array_of(
        #[inline(always)]
        |at| F64::from_array(starts[at]),
    )
}
