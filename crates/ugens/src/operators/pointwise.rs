//! Units whose every sample is a formula of the same sample of their inputs.

use std::marker::PhantomData;

use linac_unit::prelude::*;

/// A function of the first `N` inputs.
pub(crate) trait Formula<const N: usize>: 'static {
    /// See [`Vector::USUAL`]. It counts where no input is ramped.
    const USUAL: &'static [u16] = &[];
    /// The same where some input may be ramped.
    const USUAL_WITH_RAMPS: &'static [u16] = &[];

    /// `special` is the unit's special index.
    fn apply<L: Lanes>(special: i16, inputs: [F32<L>; N]) -> F32<L>;
}

/// The form of a formula, in which control inputs are ramped at audio rate.
pub(crate) fn form<F: Formula<N>, const N: usize>(shape: &Shape) -> Form {
    if shape.rate == Rate::Audio { Form::vector::<Ramped<F, N>>() } else { once::<F, N>() }
}

/// The form of a formula below audio rate.
pub(crate) fn once<F: Formula<N>, const N: usize>() -> Form {
    Form::plain::<Once<F, N>>().pure()
}

/// The form of a formula at audio rate, in which no input is ramped.
pub(crate) fn stepped<F: Formula<N>, const N: usize>() -> Form {
    Form::vector::<Stepped<F, N>>().pure()
}

/// Whether no input has to be ramped.
pub(crate) fn has_no_ramps(shape: &Shape) -> bool {
    shape.inputs.iter().all(|&(rate, _)| rate != Rate::Control)
}

/// Sets `output` to the next steps of a ramp, with the very bits that adding them up one by one gives.
#[inline(always)]
pub(crate) fn fill_steps<L: Lanes>(ramp: &mut Ramp, output: Samples) {
    match ramp.even_steps(output.len()).filter(|_| L::COUNT > 1) {
        Some(Ramp { value: second, slope }) => {
            let first = std::mem::replace(&mut ramp.value, second + slope * (output.len() - 1) as i32 as f32);
            output.fill_vectors(
                #[inline(always)]
                |at| {
                    let steps = F32::<L>::count() + (at as i32 - 1) as f32;
                    steps.lt(0.0).select(first, steps * slope + second)
                },
            );
        }
        None => output.fill_vectors(
            #[inline(always)]
            |_| ramp.steps::<L>(),
        ),
    }
}

/// The vector of a signal from sample `at` on, for a kernel that [may round](Cx::may_round) its ramps.
#[inline(always)]
pub(crate) fn roughly<L: Lanes>(signal: Signal, at: usize) -> F32<L> {
    match signal {
        Signal::Wire(input) => input.load(at),
        Signal::Ramp(ramp) => ramp.at(at),
    }
}

/// A formula below audio rate.
struct Once<F, const N: usize>(PhantomData<F>);

impl<F: Formula<N>, const N: usize> Plain for Once<F, N> {
    const SHORT: bool = true;

    fn start(_: &Cx) -> Started<Self> {
        Ok(Self(PhantomData))
    }

    #[inline(always)]
    fn run(&mut self, cx: &Cx) {
        cx.output(0)
            .set(0, F::apply::<Scalar>(cx.special(), array_of(|input| cx.value(input).into())).lane(0));
    }
}

/// A formula that takes each control as it is for the whole block.
struct Stepped<F, const N: usize>(PhantomData<F>);

impl<F: Formula<N>, const N: usize> Vector for Stepped<F, N> {
    const USUAL: &'static [u16] = F::USUAL;

    fn start(_: &Cx) -> Started<Self> {
        Ok(Self(PhantomData))
    }

    #[inline(always)]
    fn run<L: Lanes>(&mut self, cx: &Cx) {
        let special = cx.special();
        cx.map_vectors::<L, N>(
            array_of(|input| input),
            #[inline(always)]
            |inputs| F::apply(special, inputs),
        );
    }
}

/// A formula whose controls are ramped through each block in which they move.
struct Ramped<F, const N: usize>([Slewed; N], PhantomData<F>);

impl<F: Formula<N>, const N: usize> Vector for Ramped<F, N> {
    const USUAL: &'static [u16] = F::USUAL_WITH_RAMPS;

    fn start(cx: &Cx) -> Started<Self> {
        Ok(Self(array_of(|input| Slewed::new(cx, input)), PhantomData))
    }

    #[inline(always)]
    fn run<L: Lanes>(&mut self, cx: &Cx) {
        if (0..N).all(|input| cx.is_audio(input) || self.0[input].value == cx.value(input)) {
            Stepped::<F, N>(PhantomData).run::<L>(cx);
        } else {
            self.run_moving::<L>(*cx);
        }
    }
}

impl<F: Formula<N>, const N: usize> Ramped<F, N> {
    #[inline(never)]
    fn run_moving<L: Lanes>(&mut self, cx: Cx) {
        L::enter(
            #[inline(always)]
            || self.run_ramps::<L>(&cx),
        );
    }

    #[inline(always)]
    fn run_ramps<L: Lanes>(&mut self, cx: &Cx) {
        let signals: [Signal; N] = array_of(
            #[inline(always)]
            |input| self.0[input].signal(cx, input),
        );
        if cx.may_round::<L>() {
            return cx.produce_vectors(
                #[inline(always)]
                |at| {
                    let inputs = array_of(
                        #[inline(always)]
                        |input| roughly::<L>(signals[input], at),
                    );
                    F::apply(cx.special(), inputs)
                },
            );
        }
        let mut feeds: [Feed<L>; N] = array_of(
            #[inline(always)]
            |input| signals[input].feed(),
        );
        let special = cx.special();
        cx.produce_vectors(
            #[inline(always)]
            |at| {
                F::apply(
                    special,
                    array_of(
                        #[inline(always)]
                        |input| feeds[input].step(at),
                    ),
                )
            },
        );
    }
}
