//! The voices that wait to be run.
//!
//! Most blocks have the voices of the last, with the same buses and buffers. So their [batches](super::lineup) are kept,
//! and are formed anew only when a voice turns out to be another or to have changed.

use linac_unit::{Settings, World};

use super::batch::Batch;
use super::lineup::{CAPACITY, Lineup};
use crate::MAX_SEATS;
use crate::voice::Handle;

/// A flaw costs in each block about as much as placing so many voices.
const VOICES_PER_WASTE: usize = 4;
/// With more flaws, mending the batches costs more than forming them anew.
const MOST_FLAWS: usize = 16;

/// The voices that have yet to run.
pub struct Queue {
    lineup: Lineup,
    /// The voices as they came: those since the last drain, and then the rest of those before it.
    order: Vec<Handle>,
    /// How many have come since the last drain.
    count: usize,
    /// Whether those are the first voices of the lineup, and use what they did when it was formed.
    repeats: bool,
    /// How many voices have started or gone since then. The lineup still holds, but a new one could be quicker.
    flaws: usize,
    /// Those of each block since then, summed up.
    waste: usize,
}

impl Queue {
    pub fn new(settings: &Settings) -> Self {
        let order = Vec::with_capacity(CAPACITY * MAX_SEATS);
        Self { lineup: Lineup::new(settings), order, count: 0, repeats: false, flaws: 0, waste: 0 }
    }

    pub fn is_empty(&self) -> bool {
        self.count == 0
    }

    #[inline(always)]
    pub fn is_full(&self) -> bool {
        self.count == self.order.capacity()
    }

    /// Queues a voice to be run. Unless it uses what it did in its last turn, [stop repeating](Self::stop_repeating) too.
    #[inline(always)]
    pub fn add(&mut self, voice: Handle) {
        match self.order.get_mut(self.count) {
            Some(old) if *old == voice => {}
            Some(old) => (*old, self.repeats) = (voice, false),
            None => {
                self.order.push(voice);
                self.repeats = false;
            }
        }
        self.count += 1;
    }

    /// Queues a voice to be finished.
    pub fn add_leaving(&mut self, voice: Handle) {
        voice.body().leaving.set(true);
        self.add(voice);
        self.stop_repeating();
    }

    /// Has the next drain form the batches anew.
    #[inline(always)]
    pub fn stop_repeating(&mut self) {
        self.repeats = false;
    }

    /// Notes that a voice has started since it was placed.
    pub fn note_started(&mut self) {
        self.flaws += 1;
    }

    /// Notes that a voice which is not queued will never come again.
    pub fn forget(&mut self, voice: Handle) {
        if self.repeats && self.order.get(self.count) == Some(&voice) {
            self.flaws += 1;
            self.repeats = self.flaws <= MOST_FLAWS
                && self.lineup.remove(voice, self.order[..self.count].last().copied());
            if self.repeats {
                self.order.remove(self.count);
            }
        }
    }

    /// Queues the voices of the last drain again.
    pub fn repeat(&mut self) {
        self.count = self.order.len();
    }

    /// Has `run` run the voices in batches, level by level.
    pub fn drain(&mut self, world: &World, mut run: impl FnMut(&[Batch])) {
        let count = std::mem::take(&mut self.count);
        self.waste += self.flaws;
        if self.repeats && count == self.order.len() && self.waste * VOICES_PER_WASTE <= count {
            return self.lineup.run(world, run);
        }
        self.order.truncate(count);
        (self.flaws, self.waste) = (0, 0);
        let mut rest = &self.order[..];
        while !rest.is_empty() {
            let placed = self.lineup.form(rest, world);
            self.repeats = placed == count && !self.lineup.is_cramped();
            self.lineup.run(world, &mut run);
            rest = &rest[placed..];
        }
    }
}
