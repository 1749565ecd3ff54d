//! The same unit in several synths.

use std::marker::PhantomData;

use linac_dsp::Lanes;

use crate::frame::{Batch, Part, Running, Seat};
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
    /// Has `run` run each site of a batch of the kernel of `U`. With `whole_block`, all have audio rate.
    #[inline(always)]
    pub(super) fn run_any(batch: &Batch<'a>, whole_block: bool, mut run: impl FnMut(Self)) {
        batch.each_site(
            batch.part,
            whole_block,
            #[inline(always)]
            |first, seats| run(Self::new(first, seats)),
        );
    }

    /// As [`run_any`](Self::run_any), where all sites have one wiring, and at audio rate blocks of the usual size.
    #[inline(always)]
    pub(super) fn run_wired(batch: &Batch<'a>, wiring: Wiring, mut run: impl FnMut(Self)) {
        batch.each_site(
            batch.part,
            true,
            #[inline(always)]
            |first, seats| run(Self::new(first.wired(wiring.as_exact_as(first.wiring)), seats)),
        );
    }

    /// As [`run_any`](Self::run_any) for one part of a batch. It is compiled again for a filter's usual wiring.
    #[inline(always)]
    pub(super) fn run_filters(batch: &Batch<'a>, part: Part<'a>, mut run: impl FnMut(Self)) {
        batch.each_site(
            part,
            true,
            #[inline(always)]
            |first, seats| {
                if (first.wiring, first.len) == (Wiring::audio(1), USUAL_BLOCK) {
                    return run(Self::new(first.wired(Wiring::audio(1)), seats));
                }
                run(Self::new(first, seats));
            },
        );
    }

    #[inline(always)]
    fn new(first: Cx<'a>, seats: &'a [Seat]) -> Self {
        Self { first, seats, running: first.desk.running, kind: PhantomData }
    }

    /// The view of the first. All have the same rates, and as many inputs and outputs.
    #[inline(always)]
    pub fn first(&self) -> Cx<'a> {
        self.first
    }

    /// Whether the first is the only one.
    #[inline(always)]
    pub fn is_alone(&self) -> bool {
        self.seats.len() == 1
    }

    /// How many there are.
    #[inline(always)]
    pub fn count(&self) -> usize {
        self.seats.len()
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

impl<U: Vector> Units<'_, U> {
    /// Runs a batch of the kernel of `U`, with blocks of the usual size.
    #[inline(always)]
    pub(super) fn run_in_twos<L: Lanes>(batch: &Batch) {
        // SAFETY: a batch is given only to the kernel of its sites, and holds no unit twice.
        let (unit, mut waiting) = (|cx: &Cx| unsafe { cx.state::<U>().as_mut() }, None);
        batch.each(
            true,
            #[inline(always)]
            |cx| match waiting.take() {
                Some(first) => U::run_two::<L>([unit(&first), unit(cx)], [&first, cx]),
                None => waiting = Some(*cx),
            },
        );
        if let Some(last) = waiting {
            unit(&last).run::<L>(&last);
        }
    }
}

impl Cx<'_> {
    /// The same view, where the compiler can see its wiring and its lengths.
    #[inline(always)]
    fn wired(self, wiring: Wiring) -> Self {
        let len = if wiring.is_audio() { USUAL_BLOCK } else { 1 };
        Self {
            wiring,
            len,
            block: if wiring.is_audio() { len } else { self.desk.world.settings().block_size },
            ..self
        }
    }
}
