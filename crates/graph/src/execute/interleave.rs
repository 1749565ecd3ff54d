//! Running several small batches step by step together, so that like filters of different defs fill the lanes of a vector.

use std::mem::MaybeUninit;

use linac_unit::raw::{Call, Part, ThreadContext, UnitLayout, VoiceRef};

use super::steps::{call, run_steps};
use super::{Pass, ThreadScratch};
use crate::compile::program::{BATCH_BYTES, Step};
use crate::schedule::{Batch, Placement};

/// The most batches that interleave.
pub const MAX_BATCHES: usize = 32;
const MAX_VOICES: usize = 4;
/// The most bytes of wires that each of them has.
const MAX_BYTES: usize = BATCH_BYTES / MAX_BATCHES;

/// If a batch gains from interleaving, a number that is the same for those that gain most from each other.
#[inline]
pub fn suits(batch: &Batch) -> Option<u32> {
    let (voices, program) = (batch.turns().len(), batch.program());
    let is_small = voices <= MAX_VOICES && voices * program.stride <= MAX_BYTES;
    program
        .lane_kinds
        .filter(|_| is_small && program.draws.is_empty() && batch.placement() != Placement::Prelude)
}

/// A batch on its way through its steps.
#[derive(Clone, Copy)]
struct Cursor<'a> {
    /// The steps that are still to run.
    steps: &'a [Step],
    units: &'a [UnitLayout],
    voices: &'a [VoiceRef],
}

impl<'a> Cursor<'a> {
    /// Runs so many steps, and then those before the next that runs in lanes.
    #[inline(always)]
    unsafe fn advance(&mut self, context: &ThreadContext, least: usize) {
        let count = least + self.steps.get(least).map_or(0, |step| step.before_lanes as usize);
        let steps;
        (steps, self.steps) = self.steps.split_at(count);
        // SAFETY: the steps are over these units, which were laid out for these voices.
        unsafe { run_steps(context, steps, self.units, self.voices) }
    }

    /// Its units of the next step, if that has the kernel of `step`.
    #[inline(always)]
    fn part_in(&self, step: &Step) -> Option<Part<'a>> {
        let own = self.steps.first().filter(|own| std::ptr::fn_addr_eq(own.drive, step.drive))?;
        Some(Part { seats: self.voices, sites: &self.units[own.units()] })
    }
}

/// Computes a block for at most [`MAX_BATCHES`] batches that [suit](suits), and do not affect each other.
#[inline(never)]
pub(super) unsafe fn run<'a>(
    scratch: &ThreadScratch,
    pass: Pass,
    context: &ThreadContext,
    batches: impl Iterator<Item = &'a Batch>,
) {
    let mut rooms = [[MaybeUninit::uninit(); MAX_VOICES]; MAX_BATCHES];
    let mut cursors = [MaybeUninit::<Cursor>::uninit(); MAX_BATCHES];
    let (mut offset, mut opened) = (0, 0);
    // SAFETY: each batch has wires of its own, and only the cursors and parts that have been written are read.
    unsafe {
        for (batch, room) in batches.zip(&mut rooms) {
            let (program, voices) = (batch.program(), scratch.open(pass, batch, context, offset, room));
            offset += voices.len() * program.stride;
            cursors[opened]
                .write(Cursor { steps: &program.steps, units: &program.units, voices })
                .advance(context, 0);
            opened += 1;
        }
        let mut cursors = cursors[..opened].assume_init_mut();
        while let Some(leader) = cursors.iter().position(|cursor| !cursor.steps.is_empty()) {
            cursors = &mut cursors[leader..];
            let step = &cursors[0].steps[0];
            let (mut parts, mut count) = ([MaybeUninit::uninit(); MAX_BATCHES], 0);
            for part in cursors.iter().filter_map(|cursor| cursor.part_in(step)) {
                parts[count].write(part);
                count += 1;
            }
            let (host, guests) = (parts[0].assume_init(), parts[1..count].assume_init_ref());
            // After a panic each batch runs the step again by itself, which finds the culprit.
            let has_run = call(step, &Call::new(context, host, guests, step.samples()));
            for cursor in cursors.iter_mut().filter(|cursor| cursor.part_in(step).is_some()) {
                cursor.steps = &cursor.steps[usize::from(has_run)..];
                cursor.advance(context, usize::from(!has_run));
            }
        }
    }
}
