//! Running bundles at their sample.

use std::mem;

use linac_engine::Offset;
use linac_protocol::Time;

use super::Performer;
use crate::journal::Entry;
use crate::parcel::TimedParcel;

/// The stretch of time that one block covers.
#[derive(Clone, Copy, Debug)]
pub(crate) struct BlockTime {
    pub start: Time,
    /// Its length, in the units of a time tag.
    ticks: u64,
    frames_per_tick: f64,
    frames: usize,
}

impl BlockTime {
    /// The length is rounded down, as scsynth's is, so that a score's bundles fall in the same blocks.
    pub fn new(start: Time, frames: usize, sample_rate: f64) -> Self {
        let frames_per_tick = sample_rate * Time(1).seconds();
        Self { start, ticks: (frames as f64 / frames_per_tick) as u64, frames_per_tick, frames }
    }

    /// The block that a device's clock gives this stretch of time.
    pub fn spanning(time: std::ops::Range<Time>, frames: usize) -> Self {
        let ticks = time.end.0.saturating_sub(time.start.0).max(1);
        Self { start: time.start, ticks, frames_per_tick: frames as f64 / ticks as f64, frames }
    }

    /// The last time that is due in this block.
    #[inline]
    pub fn end(&self) -> Time {
        Time(self.start.0.saturating_add(self.ticks))
    }

    pub fn advance(&mut self) {
        self.start = self.end();
    }

    /// Where in the block a time lies, in scsynth's precision. A late one lies at the start.
    #[inline]
    pub fn offset(&self, time: Time) -> Offset {
        let ticks = time.0.wrapping_sub(self.start.0) as i64 as f32;
        let frames = (f64::from(ticks) * self.frames_per_tick + 0.5) as f32;
        // A cast is much quicker than `floor`, and the same but for late times.
        let whole = if frames >= 0.0 { frames as u32 as f32 } else { frames.floor() };
        let sample = if time < self.start { 0 } else { (whole as usize).min(self.frames - 1) };
        Offset { sample, subsample: frames - whole }
    }
}

impl Performer {
    /// Takes the next bundle that is due in `block`, and has new synths start at its sample.
    #[inline]
    pub fn next_due(&mut self, block: &BlockTime) -> Option<TimedParcel> {
        let parcel = self.schedule.pop_due(block.end().0);
        let offset = parcel.as_ref().map(|parcel| block.offset(Time(parcel.time)));
        self.engine.set_offset(offset.unwrap_or_default());
        parcel
    }

    pub(super) fn clear_schedule(&mut self) {
        if !self.schedule.is_empty() {
            self.journal.discard(Entry::Cleared(mem::take(&mut self.schedule)));
        }
    }
}
