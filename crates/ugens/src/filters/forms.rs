//! The ways to run a [`Section`] as a unit.

use linac_unit::USUAL_BLOCK;
use linac_unit::prelude::*;

use super::section::{Design, Moves, SIGNAL, Section};
use super::state_space::{self, SEGMENT};

/// The form of a linear filter with little state.
pub(crate) fn linear<D: Design<P, C, S>, const P: usize, const C: usize, const S: usize>(
    shape: &Shape,
) -> Form {
    if shape.rate == Rate::Audio {
        Form::vector::<AlongTime<D, P, C, S>>()
    } else {
        serial::<D, P, C, S>(shape)
    }
}

/// The form of a filter that gains most from having a unit in each lane.
pub(crate) fn grouped<D: Design<P, C, S>, const P: usize, const C: usize, const S: usize>(
    shape: &Shape,
) -> Form {
    if shape.rate == Rate::Audio {
        Form::recursive::<Section<D, P, C, S>>()
    } else {
        serial::<D, P, C, S>(shape)
    }
}

/// The form that computes one sample after another.
pub(crate) fn serial<D: Design<P, C, S>, const P: usize, const C: usize, const S: usize>(_: &Shape) -> Form {
    Form::plain::<Serial<D, P, C, S>>().rests()
}

/// Whether the unit and all `count` of its parameters have audio rate.
pub(crate) fn is_modulated(shape: &Shape, count: usize) -> bool {
    shape.block_len() > 1 && (1..=count).all(|parameter| shape.is_audio(SIGNAL + parameter))
}

struct Serial<D, const P: usize, const C: usize, const S: usize>(Section<D, P, C, S>);

impl<D: Design<P, C, S>, const P: usize, const C: usize, const S: usize> Plain for Serial<D, P, C, S> {
    const FIRST: First = D::FIRST;
    const SHORT: bool = true;

    fn start(cx: &Cx) -> Started<Self> {
        Ok(Self(Section::new(cx)))
    }

    #[inline(always)]
    fn run(&mut self, cx: &Cx) {
        self.0.prepare(cx);
        let before = self.0.state;
        self.0.run_serially::<Scalar>(cx);
        if cx.rate() == Rate::Control && !self.0.moving && self.0.state == before {
            cx.rest();
        }
    }
}

impl<D: Design<P, C, S>, const P: usize, const C: usize, const S: usize> Recursive for Section<D, P, C, S> {
    const ROUNDS: bool = true;
    const FIRST: First = D::FIRST;
    const DOUBLES: bool = true;

    fn start(cx: &Cx) -> Started<Self> {
        Ok(Self::new(cx))
    }

    #[inline(always)]
    fn prepare(&mut self, cx: &Cx) {
        Section::prepare(self, cx);
    }

    #[inline(always)]
    fn run<L: Lanes>(group: &mut LaneGroup<Self, L>) {
        Self::run_in_lanes(group);
    }

    #[inline(always)]
    fn run_alone<L: Lanes>(&mut self, cx: &Cx) {
        if !self.skip_silence::<L>(cx) {
            self.run_serially::<L::Single>(cx);
        }
    }
}

/// A linear filter in [state-space form](state_space). It keeps double precision, so it serves where exactness counts.
struct AlongTime<D, const P: usize, const C: usize, const S: usize>(Section<D, P, C, S>);

impl<D: Design<P, C, S>, const P: usize, const C: usize, const S: usize> Vector for AlongTime<D, P, C, S> {
    const FIRST: First = D::FIRST;

    fn start(cx: &Cx) -> Started<Self> {
        const { assert!(!matches!(D::MOVES, Moves::AfterEachTriple)) };
        Ok(Self(Section::new(cx)))
    }

    #[inline(always)]
    fn run<L: Lanes>(&mut self, cx: &Cx) {
        let section = &mut self.0;
        section.prepare(cx);
        if section.skip_silence::<L>(cx) {
            return;
        }
        if const { L::COUNT == 1 } || !cx.len().is_multiple_of(USUAL_BLOCK) {
            return section.run_serially::<L::Single>(cx);
        }
        cx.took(FastPath::StateSpace);
        let Section { from, to, moving, mut state, .. } = *section;
        let slopes: [f64; C] = array_of(|at| (to[at] - from[at]) * cx.timing().per_block);
        for (first, input, output) in state_space::pieces(cx, SIGNAL) {
            let samples = if moving {
                let first = first + usize::from(D::MOVES == Moves::BeforeEachSample);
                let steps = F64::<L>::count() * SEGMENT as f64 + f64::from(first as i32);
                state_space::run::<L, S, true>(
                    input.load_dealt(),
                    &mut state,
                    D::feeds,
                    #[inline(always)]
                    |sample_in_segment, state, sample| {
                        let coefficients = array_of(
                            #[inline(always)]
                            |at| (steps + sample_in_segment as f64).mul_add(slopes[at], from[at]),
                        );
                        D::tick(&coefficients, state, sample)
                    },
                )
            } else {
                let coefficients = array_of(
                    #[inline(always)]
                    |at| F64::splat(from[at]),
                );
                state_space::run::<L, S, false>(
                    input.load_dealt(),
                    &mut state,
                    D::feeds,
                    #[inline(always)]
                    |_, state, sample| D::tick(&coefficients, state, sample),
                )
            };
            output.store_dealt(samples);
        }
        section.state = state.map(math::zap);
    }
}

/// A filter whose coefficients are its parameters, which all have audio rate.
pub(crate) struct Modulated<D, const P: usize, const C: usize, const S: usize>(Section<D, P, C, S>);

impl<D: Design<P, C, S>, const P: usize, const C: usize, const S: usize> Plain for Modulated<D, P, C, S> {
    const FIRST: First = D::FIRST;

    fn start(cx: &Cx) -> Started<Self> {
        Ok(Self(Section::new(cx)))
    }

    fn run(&mut self, cx: &Cx) {
        let (Section { state, design, .. }, len) = (&mut self.0, cx.len());
        let (signal, output) = (&cx.whole_block(SIGNAL).cells()[..len], cx.output(0).cells());
        let parameters: [_; P] = array_of(|at| &cx.whole_block(SIGNAL + 1 + at).cells()[..len]);
        let mut running = state.map(F64::<Scalar>::splat);
        for at in 0..len {
            let coefficients =
                design.coefficients(array_of(|number| parameters[number][at].get()), cx.timing());
            let sample = f64::from(signal[at].get()).into();
            output[at].set(D::tick(&coefficients.map(F64::splat), &mut running, sample).narrow().last());
        }
        *state = running.map(|number| math::zap(number.last()));
    }
}
