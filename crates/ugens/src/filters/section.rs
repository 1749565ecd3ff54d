//! What the recursive filters share: parameters become coefficients, which move to their new values within a block.

use linac_unit::prelude::*;
use linac_unit::{Flock, USUAL_BLOCK};

/// The input that every such filter filters. Its parameters follow.
pub(crate) const SIGNAL: usize = 0;

/// When coefficients move on their way through a block.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Moves {
    BeforeEachSample,
    AfterEachSample,
    AfterEachTriple,
}

/// The quickest way through a block, for coefficients that rest.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Pace {
    /// Sample by sample, in a crowd.
    Steps,
    /// With vectors along time.
    Leaps,
    /// As a flock if there is company, and otherwise in leaps.
    Strides,
}

/// A filter of `P` parameters, `C` coefficients and `S` numbers of state.
pub(crate) trait Design<const P: usize, const C: usize, const S: usize>: Sized + 'static {
    const MOVES: Moves;
    const FIRST: First = First::Advance;
    /// Whether its units ever flock.
    const FLOCKS: bool = false;

    /// The design for a unit, and its first state.
    fn new(cx: &Cx) -> (Self, [f64; S]);

    /// The coefficients that the first sample has, if those are not yet the right ones.
    fn first_coefficients(&self) -> Option<[f64; C]> {
        None
    }

    /// Whether new coefficients count at once in a block of one sample.
    fn is_prompt(&self) -> bool {
        false
    }

    /// Whether, with parameters of audio rate, each change uses up their next sample too, and is compared with that.
    fn skips_after_changes(&self) -> bool {
        false
    }

    /// Whether a block with these coefficients leaves no state behind.
    fn forgets(&self, _coefficients: &[f64; C]) -> bool {
        false
    }

    /// Gets ready for blocks with these coefficients, and returns its pace. Unless that is in steps, it may keep the
    /// state in a form of its own until it is [woken](Self::wake).
    #[inline(always)]
    fn rest(&mut self, _coefficients: &[f64; C], _state: &mut [f64; S]) -> Pace {
        Pace::Steps
    }

    /// Stops leaping with these coefficients.
    #[inline(always)]
    fn wake(&self, _coefficients: &[f64; C], _state: &mut [f64; S]) {}

    /// Filters a block with vectors along time, which have been [dealt](Samples::load_dealt).
    #[inline(always)]
    fn leap<L: Lanes>(&self, _state: &mut [f64; S], input: [F32<L>; 4]) -> [F32<L>; 4] {
        input
    }

    /// Gets ready to go from some coefficients to others in a flock, and returns whether it can.
    #[inline(always)]
    fn may_glide(&mut self, _from: &[f64; C], _to: &[f64; C], _state: &[f64; S]) -> bool {
        false
    }

    /// After a glide, gets ready for the next without working out its coefficients, and returns whether it can.
    #[inline(always)]
    fn may_glide_on<L: Lanes>(&mut self, _parameters: [f32; P], _state: &[f64; S], _: &Timing) -> bool {
        false
    }

    /// Filters a block for each of a flock.
    #[inline(always)]
    fn run_flock<L: Lanes>(_kind: Flock, _flock: &mut LaneGroup<Section<Self, P, C, S>, L>) {}

    fn coefficients(&self, parameters: [f32; P], timing: &Timing) -> [f64; C];

    /// Filters one sample.
    fn tick<L: Lanes>(coefficients: &[F64<L>; C], state: &mut [F64<L>; S], sample: F64<L>) -> F64<L>;
}

/// A unit of some [`Design`].
#[repr(C)]
pub(crate) struct Section<D, const P: usize, const C: usize, const S: usize> {
    parameters: [f32; P],
    moving: bool,
    /// Whether it moves in a flock.
    glides: bool,
    /// Whether it has glided on, so that the coefficients are behind the parameters.
    is_stale: bool,
    /// That of the present coefficients, once the design has been asked.
    pace: Option<Pace>,
    pub(super) state: [f64; S],
    /// The coefficients at the start of this block.
    from: [f64; C],
    to: [f64; C],
    pub(super) design: D,
}

impl<D: Design<P, C, S>, const P: usize, const C: usize, const S: usize> Section<D, P, C, S> {
    #[inline(always)]
    fn forget_after(&mut self, coefficients: [f64; C]) {
        if self.design.forgets(&coefficients) {
            self.state = [0.0; S];
        }
    }

    /// The parameters, if any has changed.
    #[inline(always)]
    fn new_parameters(&self, cx: &Cx) -> Option<[f32; P]> {
        let parameters: [f32; P] = array_of(
            #[inline(always)]
            |at| cx.value(SIGNAL + 1 + at),
        );
        (0..P).any(|at| parameters[at].to_bits() != self.parameters[at].to_bits()).then_some(parameters)
    }

    /// Its pace in a block of the usual size.
    #[inline(always)]
    fn pace(&mut self, cx: &Cx) -> Pace {
        if self.moving || cx.needs_exactness() || !cx.is_audio(SIGNAL) {
            return Pace::Steps;
        }
        *self.pace.get_or_insert_with(
            #[inline(always)]
            || self.design.rest(&self.from, &mut self.state),
        )
    }
}

impl<D: Design<P, C, S>, const P: usize, const C: usize, const S: usize> Recursive for Section<D, P, C, S> {
    const FIRST: First = D::FIRST;
    const DOUBLES: bool = true;
    const FLOCKS: bool = D::FLOCKS;

    fn start(cx: &Cx) -> Started<Self> {
        let ((design, state), parameters) = (D::new(cx), array_of(|at| cx.value(SIGNAL + 1 + at)));
        let to = design.coefficients(parameters, cx.timing());
        let from = design.first_coefficients().unwrap_or(to);
        Ok(Self {
            parameters,
            moving: false,
            glides: false,
            is_stale: false,
            pace: None,
            state,
            from,
            to,
            design,
        })
    }

    #[inline(always)]
    fn prepare(&mut self, cx: &Cx) {
        if cx.len() == 1 && cx.is_starting() {
            return self.moving = true;
        }
        if self.moving {
            if const { D::FLOCKS } && std::mem::take(&mut self.is_stale) {
                self.to = self.design.coefficients(self.parameters, cx.timing());
            }
            self.forget_after(self.from);
            (self.from, self.glides) = (self.to, false);
        }
        let parameters = self.new_parameters(cx);
        self.moving = parameters.is_some();
        if let Some(parameters) = parameters {
            if self.pace.take().is_some_and(|pace| pace != Pace::Steps) {
                self.design.wake(&self.from, &mut self.state);
            }
            self.forget_after(self.from);
            (self.parameters, self.to) = (parameters, self.design.coefficients(parameters, cx.timing()));
            if cx.len() == 1 && self.design.is_prompt() {
                self.from = self.to;
            }
        }
    }

    #[inline(always)]
    fn run_apart<L: Lanes>(&mut self, cx: &Cx) -> bool {
        let input = cx.input(SIGNAL).block(USUAL_BLOCK).filter(
            #[inline(always)]
            |_| self.pace(cx) != Pace::Steps,
        );
        let Some(input) = input else { return false };
        cx.took(FastPath::BiquadAlongTime);
        cx.output(0).store_dealt(self.design.leap::<L>(&mut self.state, input.load_dealt()));
        true
    }

    #[inline(always)]
    fn prepare_to_flock<L: Lanes>(&mut self, cx: &Cx) -> Option<Flock> {
        if self.glides
            && let Some(parameters) = self.new_parameters(cx)
            && self.design.may_glide_on::<L>(parameters, &self.state, cx.timing())
        {
            (self.parameters, self.is_stale) = (parameters, true);
            return Some(Flock::Moving);
        }
        self.prepare(cx);
        if self.moving {
            self.glides = !cx.needs_exactness() && self.design.may_glide(&self.from, &self.to, &self.state);
            return self.glides.then_some(Flock::Moving);
        }
        (self.pace(cx) == Pace::Strides).then_some(Flock::Resting)
    }

    #[inline(always)]
    fn run_flock<L: Lanes>(kind: Flock, flock: &mut LaneGroup<Self, L>) {
        D::run_flock(kind, flock);
    }

    #[inline(always)]
    fn run<L: Lanes>(crowd: &mut LaneGroup<Self, L>) {
        let (mut coefficients, mut state) = (crowd.get(|unit| &unit.from), crowd.get(|unit| &unit.state));
        if crowd.any(|unit| unit.moving) {
            let (to, timing, mut count) = (crowd.get(|unit| &unit.to), crowd.timing(), 0);
            let share = if D::MOVES == Moves::AfterEachTriple { timing.per_triple } else { timing.per_block };
            let slopes: [F64<L>; C] = array_of(
                #[inline(always)]
                |at| (to[at] - coefficients[at]) * share,
            );
            crowd.process(
                #[inline(always)]
                |sample| {
                    let moves = match D::MOVES {
                        Moves::BeforeEachSample => true,
                        Moves::AfterEachSample => count > 0,
                        Moves::AfterEachTriple => count == 3,
                    };
                    if moves {
                        (coefficients, count) = (
                            array_of(
                                #[inline(always)]
                                |at| coefficients[at] + slopes[at],
                            ),
                            0,
                        );
                    }
                    count += 1;
                    [D::tick(&coefficients, &mut state, sample.widen()).narrow()]
                },
            );
        } else {
            crowd.process(
                #[inline(always)]
                |sample| [D::tick(&coefficients, &mut state, sample.widen()).narrow()],
            );
        }
        crowd.put(
            |unit| &mut unit.state,
            array_of(
                #[inline(always)]
                |at| state[at].zap(),
            ),
        );
    }
}

/// A unit of some [`Design`] whose parameters have audio rate. It takes the next of their samples every `EVERY`.
pub(crate) struct Modulated<D, const P: usize, const C: usize, const S: usize, const EVERY: usize>(
    Section<D, P, C, S>,
);

impl<D: Design<P, C, S>, const P: usize, const C: usize, const S: usize, const EVERY: usize> Plain
    for Modulated<D, P, C, S, EVERY>
{
    const FIRST: First = D::FIRST;

    fn start(cx: &Cx) -> Started<Self> {
        Section::start(cx).map(Self)
    }

    fn run(&mut self, cx: &Cx) {
        let Section { parameters, state, to, design, .. } = &mut self.0;
        let (signal, inputs) = (cx.input(SIGNAL), array_of::<_, P>(|at| cx.input(SIGNAL + 1 + at)));
        let (mut lanes, mut taken) = (state.map(F64::<Scalar>::splat), 0);
        let mut take = || {
            taken += 1;
            inputs.map(|input| input.at(taken - 1))
        };
        cx.produce(|at| {
            if at % EVERY == 0 && at + EVERY <= cx.len() {
                let present = take();
                if present != *parameters {
                    *to = design.coefficients(present, cx.timing());
                    *parameters = if design.skips_after_changes() { take() } else { present };
                }
            }
            D::tick(&to.map(F64::splat), &mut lanes, f64::from(signal.at(at)).into()).narrow().last()
        });
        *state = lanes.map(|lane| lane.zap().last());
    }
}

/// Whether the unit and all `count` of its parameters have audio rate.
pub(crate) fn is_modulated(shape: &Shape, count: usize) -> bool {
    shape.block_len() > 1 && (1..=count).all(|parameter| shape.is_audio(SIGNAL + parameter))
}
