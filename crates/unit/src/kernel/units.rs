//! The same unit in several synths.

use std::marker::PhantomData;

use linac_dsp::Lanes;

use crate::raw::{Call, Running, VoiceRef, Wiring};
use crate::{Cx, USUAL_BLOCK, Vector};

/// One unit of a def, in each of the synths that run side by side.
pub struct Units<'a, U> {
    first: Cx<'a>,
    voices: &'a [VoiceRef],
    running: &'a Running,
    kind: PhantomData<&'a mut U>,
}

impl<'a, U> Units<'a, U> {
    /// Has `run` run each layout of a call of the kernel of `U`. With `whole_block`, all have audio rate.
    #[inline(always)]
    pub(super) fn run_any(call: &Call<'a>, whole_block: bool, mut run: impl FnMut(Self)) {
        call.each_layout(
            whole_block,
            #[inline(always)]
            |first| run(Self::new(first, call.voices)),
        );
    }

    /// As [`run_any`](Self::run_any), where all layouts have one wiring, and at audio rate blocks of the usual size.
    #[inline(always)]
    pub(super) fn run_wired(call: &Call<'a>, wiring: Wiring, mut run: impl FnMut(Self)) {
        call.each_layout(
            true,
            #[inline(always)]
            |first| run(Self::new(first.wired(wiring.as_exact_as(first.wiring)), call.voices)),
        );
    }

    /// As [`run_any`](Self::run_any) at audio rate. It is compiled again for a filter's usual wiring.
    #[inline(always)]
    pub(super) fn run_filters(call: &Call<'a>, mut run: impl FnMut(Self)) {
        call.each_layout(
            true,
            #[inline(always)]
            |first| {
                if (first.wiring, first.len) == (Wiring::audio(1), USUAL_BLOCK) {
                    return run(Self::new(first.wired(Wiring::audio(1)), call.voices));
                }
                run(Self::new(first, call.voices));
            },
        );
    }

    #[inline(always)]
    fn new(first: Cx<'a>, voices: &'a [VoiceRef]) -> Self {
        Self { first, voices, running: first.thread.running, kind: PhantomData }
    }

    /// The view of the first. All have the same rates, and as many inputs and outputs.
    #[inline(always)]
    pub fn first(&self) -> Cx<'a> {
        self.first
    }

    /// Whether the first is the only one.
    #[inline(always)]
    pub fn is_alone(&self) -> bool {
        self.voices.len() == 1
    }

    /// How many there are.
    #[inline(always)]
    pub fn count(&self) -> usize {
        self.voices.len()
    }

    /// Visits each, in order. Mark the closure `#[inline(always)]`.
    #[inline(always)]
    pub fn each(&mut self, mut visit: impl FnMut(&mut U, &Cx<'a>)) {
        for &voice in self.voices {
            let cx = Cx { voice, ..self.first };
            self.running.synth.set(Some(voice.synth));
            // SAFETY: a call is given only to the kernel of its layouts, and this lends one state at a time.
            visit(unsafe { cx.state::<U>().as_mut() }, &cx);
        }
    }
}

impl<U: Vector> Units<'_, U> {
    /// Runs a call of the kernel of `U`, with blocks of the usual size.
    #[inline(always)]
    pub(super) fn run_in_twos<L: Lanes>(call: &Call) {
        // SAFETY: a call is given only to the kernel of its layouts, and holds no unit twice.
        let (unit, mut waiting) = (|cx: &Cx| unsafe { cx.state::<U>().as_mut() }, None);
        call.each(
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
            block: if wiring.is_audio() { len } else { self.thread.world.settings().block_size },
            ..self
        }
    }
}
