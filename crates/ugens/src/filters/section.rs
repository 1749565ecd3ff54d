//! What the recursive filters share: parameters become coefficients, which ramp to their new values within a block.
//!
//! A [`Design`] is one filter's equation. A [`Section`] is its state, and runs it one sample after another, which is
//! what every fast path must agree with. [`forms`](super::forms) makes units of it.

use std::borrow::BorrowMut;

use linac_unit::prelude::*;

/// The input that every such filter filters. Its parameters follow.
pub(crate) const SIGNAL: usize = 0;

/// When ramping coefficients take a step.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Moves {
    BeforeEachSample,
    AfterEachSample,
    AfterEachTriple,
}

/// A filter of `P` parameters, `C` coefficients and `S` numbers of state.
pub(crate) trait Design<const P: usize, const C: usize, const S: usize>: Sized + 'static {
    const MOVES: Moves;
    const FIRST: First = First::Advance;

    /// The design for a unit, and its first state.
    fn new(cx: &Cx) -> (Self, [f64; S]);

    fn coefficients(&self, parameters: [f32; P], timing: &Timing) -> [f64; C];

    /// Filters one sample.
    fn tick<L: Lanes>(coefficients: &[F64<L>; C], state: &mut [F64<L>; S], sample: F64<L>) -> F64<L>;

    /// Whether a tick's new `state[to]` can depend on the old `state[from]`.
    #[inline(always)]
    fn feeds(from: usize, to: usize) -> bool {
        from <= to
    }

    /// The coefficients of the sample that the unit gives as it starts, if the parameters do not count for that.
    fn first_coefficients(&self) -> Option<[f64; C]> {
        None
    }

    /// Whether new coefficients count at once in a block of one sample, rather than in the next.
    fn is_prompt(&self) -> bool {
        false
    }

    /// Whether the state is cleared after a block with these coefficients.
    fn forgets(&self, _coefficients: &[f64; C]) -> bool {
        false
    }
}

/// The state of a filter of some [`Design`]. What every block needs comes first, to share a cache line.
#[repr(C)]
pub(crate) struct Section<D, const P: usize, const C: usize, const S: usize> {
    pub(super) parameters: [f32; P],
    /// Whether the coefficients ramp in this block.
    pub(super) moving: bool,
    pub(super) state: [f64; S],
    pub(super) design: D,
    /// The coefficients at the start of this block.
    pub(super) from: [f64; C],
    /// Those of the present parameters.
    pub(super) to: [f64; C],
}

impl<D: Design<P, C, S>, const P: usize, const C: usize, const S: usize> Section<D, P, C, S> {
    pub fn new(cx: &Cx) -> Self {
        let (design, state) = D::new(cx);
        let parameters = array_of(|at| cx.value(SIGNAL + 1 + at));
        let to = design.coefficients(parameters, cx.timing());
        let from = design.first_coefficients().unwrap_or(to);
        Self { parameters, moving: false, state, from, to, design }
    }

    /// The parameters, if any has changed.
    #[inline(always)]
    pub(super) fn new_parameters(&self, cx: &Cx) -> Option<[f32; P]> {
        let parameters: [f32; P] = array_of(
            #[inline(always)]
            |at| cx.value(SIGNAL + 1 + at),
        );
        (0..P).any(|at| parameters[at].to_bits() != self.parameters[at].to_bits()).then_some(parameters)
    }

    /// Ends the last block's ramp, and begins another if the parameters have changed.
    #[inline(always)]
    pub fn prepare(&mut self, cx: &Cx) {
        if cx.len() == 1 && cx.is_starting() {
            return self.moving = true;
        }
        let parameters = self.new_parameters(cx);
        if self.moving {
            self.forget();
            self.from = self.to;
        }
        self.moving = parameters.is_some();
        if let Some(parameters) = parameters {
            self.forget();
            self.parameters = parameters;
            self.to = self.design.coefficients(parameters, cx.timing());
            if cx.len() == 1 && self.design.is_prompt() {
                self.from = self.to;
            }
        }
    }

    #[inline(always)]
    fn forget(&mut self) {
        if self.design.forgets(&self.from) {
            self.state = [0.0; S];
        }
    }

    /// Writes zeros if the state and the signal are zero, and returns whether they are.
    #[inline(always)]
    pub fn skip_silence<L: Lanes>(&self, cx: &Cx) -> bool {
        self.state.iter().all(|&number| number == 0.0)
            && (0..C).all(|at| (self.from[at] + self.to[at]).is_finite())
            && super::pass_silence::<L>(cx, SIGNAL)
    }

    /// Filters a block one sample after another. `L` has one lane.
    #[inline(always)]
    pub fn run_serially<L: Lanes>(&mut self, cx: &Cx) {
        let mut running = Running::<L, C, S>::new(self.from.map(F64::splat), self.state.map(F64::splat));
        let (input, output) = (cx.whole_block(SIGNAL).cells(), cx.output(0).cells());
        if self.moving {
            running.aim::<D, P>(self.to.map(F64::splat), cx.timing());
            // Going by triples lets the compiler see when the coefficients move.
            let ((inputs, last_inputs), (outputs, last_outputs)) =
                (input.as_chunks::<3>(), output.as_chunks::<3>());
            for (inputs, outputs) in inputs.iter().zip(outputs) {
                running.phase = 0;
                for at in 0..3 {
                    outputs[at].set(running.tick_ramped::<D, P>(inputs[at].get().into()).last());
                }
            }
            for (input, output) in last_inputs.iter().zip(last_outputs) {
                output.set(running.tick_ramped::<D, P>(input.get().into()).last());
            }
        } else {
            for (input, output) in input.iter().zip(output) {
                output.set(running.tick::<D, P>(input.get().into()).last());
            }
        }
        self.state = running.state.map(|number| math::zap(number.last()));
    }

    /// Filters a block for a unit in each lane.
    #[inline(always)]
    pub fn run_in_lanes<U: Recursive + BorrowMut<Self>, L: Lanes>(group: &mut LaneGroup<U, L>) {
        let mut running = Running::<L, C, S>::new(
            group.get(|unit| &unit.borrow().from),
            group.get(|unit| &unit.borrow().state),
        );
        if group.any(|unit| unit.borrow().moving) {
            running.aim::<D, P>(group.get(|unit| &unit.borrow().to), group.timing());
            group.process(
                #[inline(always)]
                |sample| [running.tick_ramped::<D, P>(sample)],
            );
        } else {
            group.process(
                #[inline(always)]
                |sample| [running.tick::<D, P>(sample)],
            );
        }
        let state = array_of(
            #[inline(always)]
            |at| running.state[at].zap(),
        );
        group.put(|unit| &mut unit.borrow_mut().state, state);
    }
}

/// A filter in each lane, on its way through a block.
struct Running<L: Lanes, const C: usize, const S: usize> {
    coefficients: [F64<L>; C],
    slopes: [F64<L>; C],
    state: [F64<L>; S],
    /// How many samples of the present triple are over.
    phase: u8,
}

impl<L: Lanes, const C: usize, const S: usize> Running<L, C, S> {
    #[inline(always)]
    fn new(coefficients: [F64<L>; C], state: [F64<L>; S]) -> Self {
        Self { coefficients, slopes: [F64::splat(0.0); C], state, phase: 0 }
    }

    #[inline(always)]
    fn aim<D: Design<P, C, S>, const P: usize>(&mut self, to: [F64<L>; C], timing: &Timing) {
        let share = if D::MOVES == Moves::AfterEachTriple { timing.per_triple } else { timing.per_block };
        self.slopes = array_of(
            #[inline(always)]
            |at| (to[at] - self.coefficients[at]) * share,
        );
    }

    #[inline(always)]
    fn tick<D: Design<P, C, S>, const P: usize>(&mut self, sample: F32<L>) -> F32<L> {
        D::tick(&self.coefficients, &mut self.state, sample.widen()).narrow()
    }

    #[inline(always)]
    fn tick_ramped<D: Design<P, C, S>, const P: usize>(&mut self, sample: F32<L>) -> F32<L> {
        if D::MOVES == Moves::BeforeEachSample {
            self.step();
        }
        let output = self.tick::<D, P>(sample);
        self.phase = if self.phase == 2 { 0 } else { self.phase + 1 };
        if D::MOVES == Moves::AfterEachSample || D::MOVES == Moves::AfterEachTriple && self.phase == 0 {
            self.step();
        }
        output
    }

    #[inline(always)]
    fn step(&mut self) {
        for at in 0..C {
            self.coefficients[at] += self.slopes[at];
        }
    }
}
