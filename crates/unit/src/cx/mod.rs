//! A unit's view of its synth and of the world.

mod demand;
mod memory;
mod messages;
mod shared;
mod wires;

use std::any::Any;
use std::cell::Cell;
use std::ptr::NonNull;

pub(crate) use demand::FUEL;
pub(crate) use memory::{Link, Locals};
pub use memory::{Memory, SCRATCH_SAMPLES};
pub use shared::{LocalBus, Mapping};
pub use wires::Input;

use crate::raw::{Call, Header, ThreadContext, UnitLayout, VoiceRef, Wiring};
use crate::{Rate, Timing, World};

/// One unit of one synth, as it starts, runs or finishes.
#[derive(Clone, Copy)]
pub struct Cx<'a> {
    pub(crate) thread: &'a ThreadContext<'a>,
    pub(crate) voice: VoiceRef,
    pub(crate) layout: &'a UnitLayout,
    /// The layout's.
    pub(crate) wiring: Wiring,
    /// The length of the outputs.
    pub(crate) len: usize,
    /// The length of the inputs that are wires.
    pub(crate) block: usize,
}

impl<'a> Cx<'a> {
    /// The view of the unit at `layout`, which computes `len` samples.
    ///
    /// # Safety
    /// The layout, and those that the header names, were laid out for the voice's synth and wires, which are alive and
    /// used by no other thread. `len` is the world's block size if the outputs are wires, and otherwise 1.
    #[doc(hidden)]
    #[inline(always)]
    pub unsafe fn new(
        thread: &'a ThreadContext<'a>,
        voice: VoiceRef,
        layout: &'a UnitLayout,
        len: usize,
    ) -> Self {
        Self { thread, voice, layout, wiring: layout.wiring, len, block: thread.world.settings().block_size }
    }

    #[inline(always)]
    pub(crate) fn header(&self) -> &'a Header {
        // SAFETY: the synth outlives the view.
        unsafe { self.voice.header() }
    }

    #[inline(always)]
    pub(crate) fn state<U>(&self) -> NonNull<U> {
        // SAFETY: the layout's offsets lie within the synth.
        unsafe { self.voice.synth.byte_add(self.layout.state as usize).cast() }
    }

    /// The flags at this offset, which is a unit's or a port's source's.
    #[inline(always)]
    fn flags_at(&self, offset: u32) -> &'a Cell<u8> {
        // SAFETY: the offsets of a unit and of its ports lie within the synth.
        unsafe { self.voice.synth.byte_add(offset as usize).cast().as_ref() }
    }

    #[inline(always)]
    fn flags(&self) -> &'a Cell<u8> {
        self.flags_at(self.layout.flags)
    }

    /// The layout of the unit that feeds an input.
    #[inline(always)]
    fn source(&self, input: usize) -> Option<&'a UnitLayout> {
        // SAFETY: the header's layouts outlive the view.
        unsafe { &*self.header().layouts.get() }.get(self.layout.inputs.get(input)?.source as usize)
    }

    /// Runs this unit alone with `drive`, which must be its own kernel's.
    #[inline(always)]
    pub(crate) unsafe fn run_with(&self, drive: fn(&Call)) {
        drive(&Call {
            thread: self.thread,
            layouts: std::slice::from_ref(self.layout),
            voices: &[self.voice],
            len: self.len,
        });
    }

    /// A copy to lend to a rare call that is not inlined, so that this view can stay in registers.
    #[doc(hidden)]
    #[inline(always)]
    pub fn aside(&self) -> Self {
        *self
    }

    /// How many samples to compute: a block at audio rate, and otherwise, or at the start, one.
    #[inline(always)]
    #[allow(clippy::len_without_is_empty, reason = "it is never empty")]
    pub fn len(&self) -> usize {
        self.len
    }

    /// Whether the unit is starting, so that each input and output is one sample long.
    #[inline(always)]
    pub fn is_starting(&self) -> bool {
        self.header().starting.get()
    }

    /// The unit's rate.
    #[inline(always)]
    pub fn rate(&self) -> Rate {
        if self.wiring.is_audio() { Rate::Audio } else { self.layout.rate }
    }

    /// The unit's class name.
    pub fn name(&self) -> &'static str {
        self.layout.name
    }

    /// The unit's place in its def file.
    #[doc(hidden)]
    pub fn index(&self) -> usize {
        self.layout.index as usize
    }

    /// The unit's special index.
    #[inline(always)]
    pub fn special(&self) -> i16 {
        self.layout.special
    }

    /// Whether it has audio rate, and [needs exactness](crate::Shape::needs_exactness).
    #[inline(always)]
    pub fn needs_exactness(&self) -> bool {
        self.wiring.needs_exactness()
    }

    /// Whether a kernel may take a short cut that rounds in its own way. Scalar code never may: it is the reference.
    #[doc(hidden)]
    #[inline(always)]
    pub fn may_round<L: linac_dsp::Lanes>(&self) -> bool {
        L::COUNT > 1 && !self.needs_exactness()
    }

    /// The figures of the unit's rate.
    #[inline(always)]
    pub fn timing(&self) -> &'a Timing {
        self.thread.world.timing(if self.wiring.is_audio() { Rate::Audio } else { Rate::Control })
    }

    /// The figures of audio rate, whatever the unit's.
    #[inline(always)]
    pub fn audio_timing(&self) -> &'a Timing {
        self.thread.world.timing(Rate::Audio)
    }

    /// The world, for its settings and services. Reach buses, buffers and generators through the view instead.
    #[inline(always)]
    pub fn world(&self) -> &'a World {
        self.thread.world
    }

    /// The release of SuperCollider whose sound is followed.
    #[doc(hidden)]
    #[inline(always)]
    pub fn compat(&self) -> crate::Compat {
        self.world().settings().compat
    }

    /// The synth's node id.
    #[inline(always)]
    pub fn node(&self) -> i32 {
        self.header().node.get()
    }

    /// The sample of its first block at which the synth was meant to start, and the fraction of a sample beyond.
    #[inline(always)]
    pub fn start_offset(&self) -> (usize, f32) {
        let (sample, fraction) = self.header().offset.get();
        (sample as usize, fraction)
    }

    /// What the unit's form prepared, if it has this type.
    #[inline]
    pub fn prepared<T: Any>(&self) -> Option<&'a T> {
        self.layout.prepared.as_ref()?.downcast_ref()
    }
}
