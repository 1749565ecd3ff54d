//! What a kernel is given when it is called.

use std::cell::{Cell, RefCell};
use std::ptr::NonNull;

use super::{BusAlias, Header, UnitLayout, VoiceRef};
use crate::{Cx, FastPathCounts, Outbox, World};

/// What a thread needs to run units.
#[derive(Clone, Copy)]
pub struct ThreadContext<'a> {
    /// What all synths share.
    pub world: &'a World,
    /// Where this thread's effects go.
    pub outbox: &'a Outbox,
    /// Where this thread's additions to audio buses go.
    pub sums: &'a [BusAlias],
    /// Room for a unit's passing needs.
    pub scratch: &'a RefCell<Box<[f32]>>,
    /// Whom to blame for a panic.
    pub running: &'a Running,
    /// For tests: says whether a synth has declared what one of its units touches.
    pub audit: Option<fn(NonNull<Header>, Touch) -> bool>,
}

/// Something shared that a unit reaches for, by its number.
#[derive(Clone, Copy)]
#[allow(missing_docs, reason = "each is named for the method of `Cx` that gives it")]
pub enum Touch {
    AudioBus(usize),
    AudioSum(usize),
    ControlBus(usize),
    Buffer(usize),
    Generator,
}

/// The unit that a thread is running.
#[derive(Default)]
pub struct Running {
    /// Its synth, or `None` while a lane group runs.
    pub synth: Cell<Option<NonNull<Header>>>,
    /// Its layout, which is only ever compared.
    pub layout: Cell<*const UnitLayout>,
    /// The fast paths that the thread's units have taken.
    pub fast_paths: FastPathCounts,
}

/// Like units of one def, in each voice of a batch.
pub struct Call<'a> {
    pub(crate) thread: &'a ThreadContext<'a>,
    /// In order. If their kernel runs in lanes, none depends on another.
    pub(crate) layouts: &'a [UnitLayout],
    pub(crate) voices: &'a [VoiceRef],
    pub(crate) len: usize,
}

impl<'a> Call<'a> {
    /// A call in which each unit computes `len` samples.
    ///
    /// # Safety
    /// As for [`Cx::new`], for each layout in each voice. The units have started, none appears twice, and the call is
    /// given only to the code that their kernel has chosen for these layouts.
    #[inline(always)]
    pub unsafe fn new(
        thread: &'a ThreadContext<'a>,
        layouts: &'a [UnitLayout],
        voices: &'a [VoiceRef],
        len: usize,
    ) -> Self {
        Self { thread, layouts, voices, len }
    }

    /// Visits each unit of the first voice. `whole_block` promises audio rate, which spares the loops some checks.
    #[inline(always)]
    pub(crate) fn each_layout(&self, whole_block: bool, mut visit: impl FnMut(Cx<'a>)) {
        let (thread, len) = (self.thread, self.len);
        let block = if whole_block { len } else { thread.world.settings().block_size };
        let Some(&voice) = self.voices.first() else { return };
        for layout in self.layouts {
            thread.running.layout.set(layout);
            visit(Cx { thread, voice, layout, wiring: layout.wiring, len, block });
        }
    }

    /// Visits each unit of each voice.
    #[inline(always)]
    pub(crate) fn each(&self, whole_block: bool, mut visit: impl FnMut(&Cx<'a>)) {
        self.each_layout(
            whole_block,
            #[inline(always)]
            |first| {
                for &voice in self.voices {
                    self.thread.running.synth.set(Some(voice.synth));
                    visit(&Cx { voice, ..first });
                }
            },
        );
    }
}
