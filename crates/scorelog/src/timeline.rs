//! From the clock of the time tags to the time of a score.
//!
//! A score's time is counted in blocks, so that a render performs each bundle in the block and at the sample at which
//! the live server did, however the device's crystal drifted. Blocks that a dropout lost are counted too.

use std::ops::Range;

use linac_protocol::Time;

/// The most of one dropout that is counted. A longer one is a computer that slept, or a clock that was set.
const LONGEST_DROPOUT: Time = Time(60 << 32);
/// A bundle that is later than this, dropouts aside, comes from a wrong clock: its stamp means nothing.
const GREATEST_LATENESS: Time = Time(1 << 32);

/// When a packet was performed.
#[derive(Debug, PartialEq)]
pub struct Moment {
    pub performed: Time,
    /// The time that it should have had, if it was late.
    pub stamped: Option<Time>,
}

pub struct Timeline {
    /// The length of a block in a score, rounded down as a render does.
    block_ticks: u64,
    /// The present block, by the clock of the time tags.
    block: Option<Range<Time>>,
    /// Where the present block starts in the score.
    start: u64,
    /// The latest dropout, in the score.
    dropout: Range<u64>,
    /// The time of the latest bundle that had a stamp. No later one is moved before it, so the order is kept.
    last_stamp: u64,
}

impl Timeline {
    pub fn new(block_size: usize, sample_rate: f64) -> Self {
        let block_ticks = (block_size as f64 / (sample_rate * Time(1).seconds())) as u64;
        Self { block_ticks, block: None, start: 0, dropout: 0..0, last_stamp: 0 }
    }

    pub fn begin_block(&mut self, block: Range<Time>) {
        let start = block.start;
        let Some(last) = self.block.replace(block) else { return };
        self.start += self.block_ticks;
        let gap = start.0.saturating_sub(last.end.0).min(LONGEST_DROPOUT.0);
        let lost = (gap + self.block_ticks / 2) / self.block_ticks * self.block_ticks;
        if lost > 0 {
            self.dropout = self.start..self.start + lost;
            self.start += lost;
        }
    }

    /// The first time that a render takes to lie in the present block.
    pub fn now(&self) -> Time {
        Time(self.start + 1)
    }

    /// Places a packet with this time tag, which has been performed in the present block.
    pub fn place(&mut self, tag: Time) -> Moment {
        let untimed = Moment { performed: self.now(), stamped: None };
        let Some(block) = self.block.as_ref().filter(|_| !tag.is_immediate()) else { return untimed };
        if let Some(ahead) = tag.0.checked_sub(block.start.0) {
            let share = ahead as f64 / block.end.0.saturating_sub(block.start.0) as f64;
            self.last_stamp =
                self.start + ((share * self.block_ticks as f64) as u64).clamp(1, self.block_ticks);
            return Moment { performed: Time(self.last_stamp), stamped: None };
        }
        let follows_dropout = self.start - self.dropout.end < GREATEST_LATENESS.0;
        let excused = if follows_dropout { self.start - self.dropout.start } else { 0 };
        let lateness = block.start.0 - tag.0;
        if lateness > GREATEST_LATENESS.0 + excused {
            return untimed;
        }
        self.last_stamp = self.last_stamp.max(self.start.saturating_sub(lateness));
        Moment { stamped: Some(Time(self.last_stamp)), ..untimed }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// The clock of the time tags, some seconds after the server started.
    fn clock(seconds: f64) -> Time {
        Time(1 << 60).after(seconds)
    }

    /// Blocks of a quarter of a second.
    fn after_blocks(starts: &[f64], length: f64) -> Timeline {
        let mut timeline = Timeline::new(256, 1024.0);
        starts.iter().for_each(|&start| timeline.begin_block(clock(start)..clock(start + length)));
        timeline
    }

    #[test]
    fn a_slow_crystal_moves_no_bundle_within_its_block() {
        let length = 0.25 + 1.0 / 1024.0;
        let mut timeline = after_blocks(&[0.0, length, 2.0 * length], length);
        assert_eq!(timeline.place(clock(2.5 * length)).performed.seconds(), 0.625);
    }

    #[test]
    fn late_bundles_keep_their_stamps_and_their_order() {
        let mut timeline = after_blocks(&[0.0, 0.25, 5.0], 0.25);
        let mut stamped = |seconds| timeline.place(clock(seconds)).stamped.map(Time::seconds);
        assert_eq!([stamped(0.75), stamped(3.0), stamped(2.0)], [Some(0.75), Some(3.0), Some(3.0)]);
        assert_eq!(stamped(-3600.0), None);
    }

    #[test]
    fn a_step_of_the_clock_adds_a_minute_at_most() {
        assert_eq!(after_blocks(&[0.0, 9000.0], 0.25).now().seconds().round(), 60.0);
        assert_eq!(after_blocks(&[0.0, -9000.0], 0.25).now(), Time((1 << 30) + 1));
    }
}
