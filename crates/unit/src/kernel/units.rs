//! The same unit in several synths.

use std::marker::PhantomData;

use linac_dsp::Lanes;

use crate::frame::{Batch, Running, Seat};
use crate::site::Wiring;
use crate::{Cx, USUAL_BLOCK, Vector};

/// One unit of a def, in each of the synths that run side by side.
pub struct Units<'a, U> {
    first: Cx<'a>,
    seats: &'a [Seat],
    running: &'a Running,
    kind: PhantomData<&'a mut U>,
}

impl<'a, U> Units<'a, U> {
    /// Has `run` run a batch of the kernel of `U`, and compiles it again for control rate if `short`.
    #[inline(always)]
    pub(super) fn run_singly(batch: &Batch<'a>, short: bool, run: impl Fn(Self)) {
        let running = batch.desk.running;
        batch.each_site(
            false,
            #[inline(always)]
            |first, seats| {
                if short && first.wiring == Wiring::CONTROL {
                    let first = Cx { wiring: Wiring::CONTROL, len: 1, ..first };
                    return run(Self { first, seats, running, kind: PhantomData });
                }
                run(Self { first, seats, running, kind: PhantomData });
            },
        );
    }

    /// Has `run` run a batch of audio rate of the kernel of `U`, and compiles it again for a filter's usual wiring.
    #[inline(always)]
    pub(super) fn run_filters(batch: &Batch<'a>, mut run: impl FnMut(Self)) {
        let (running, wiring) = (batch.desk.running, Wiring::audio(1));
        batch.each_site(
            true,
            #[inline(always)]
            |first, seats| {
                if (first.wiring, first.len) == (wiring, USUAL_BLOCK) {
                    let first = Cx { wiring, len: USUAL_BLOCK, block: USUAL_BLOCK, ..first };
                    return run(Self { first, seats, running, kind: PhantomData });
                }
                run(Self { first, seats, running, kind: PhantomData });
            },
        );
    }

    /// The view of the first. All have the same rates, and as many inputs and outputs.
    #[inline(always)]
    pub fn first(&self) -> Cx<'a> {
        self.first
    }

    /// Visits each, in order. Mark the closure `#[inline(always)]`.
    #[inline(always)]
    pub fn each(&mut self, mut visit: impl FnMut(&mut U, &Cx<'a>)) {
        for &seat in self.seats {
            let cx = Cx { seat, ..self.first };
            self.running.synth.set(Some(seat.synth));
            // SAFETY: a batch is given only to the kernel of its sites, and this lends one state at a time.
            visit(unsafe { cx.state::<U>().as_mut() }, &cx);
        }
    }
}

impl<'a, U: Vector> Units<'a, U> {
    /// Runs a batch of the kernel of `U` in vectors.
    #[inline(always)]
    pub(super) fn run_wide<L: Lanes>(batch: &Batch<'a>) {
        const { assert!(U::USUAL.len() <= 3) };
        let running = batch.desk.running;
        batch.each_site(
            true,
            #[inline(always)]
            |first, seats| {
                macro_rules! if_usual {
                    ($($at:literal)*) => {$(
                        if const { $at < U::USUAL.len() }
                            && let wiring = Wiring::audio(U::USUAL[$at])
                            && (first.wiring, first.len) == (wiring, USUAL_BLOCK)
                        {
                            let first = Cx { wiring, len: USUAL_BLOCK, block: USUAL_BLOCK, ..first };
                            return U::run_each::<L>(Self { first, seats, running, kind: PhantomData });
                        }
                    )*};
                }
                if_usual!(0 1 2);
                U::run_each::<L>(Self { first, seats, running, kind: PhantomData });
            },
        );
    }
}
