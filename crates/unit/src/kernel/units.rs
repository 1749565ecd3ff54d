//! The same unit in several synths.

use std::marker::PhantomData;

use linac_dsp::Lanes;

use crate::frame::{Batch, Seat};
use crate::{Cx, Vector};

/// One unit of a def, in each of the synths that run side by side.
pub struct Units<'a, U> {
    first: Cx<'a>,
    seats: &'a [Seat],
    kind: PhantomData<&'a mut U>,
}

impl<'a, U: Vector> Units<'a, U> {
    /// Runs a batch of the kernel of `U`.
    #[inline(always)]
    pub(super) fn run_all<L: Lanes>(batch: &Batch<'a>) {
        batch.each_site(
            L::COUNT > 1,
            #[inline(always)]
            |first, seats| U::run_each::<L>(Units { first, seats, kind: PhantomData }),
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
            cx.desk.running.synth.set(Some(seat.synth));
            // SAFETY: a batch is given only to the kernel of its sites, and this lends one state at a time.
            visit(unsafe { cx.state::<U>().as_mut() }, &cx);
        }
    }
}
