//! Whether to use the workers at all.
//!
//! Live, they join in only when one thread could not safely hold the load. Offline, both ways are timed and the slower
//! is tried again now and then, because light blocks take about as long as handing them over, and what that costs
//! depends on which cores the threads are on.

use std::time::{Duration, Instant};

use linac_unit::Settings;

/// Live, the share of a block's time from which its work is shared.
const HEAVY_LOAD: f64 = 0.55;
/// Live, after waiting for a worker for a whole block's time, so many blocks are not shared.
const PAUSE_AFTER_LATE_WORKER: u32 = 256;
/// Offline, the blocks between two looks at the clock.
const SPAN: u32 = 16;
/// So many spans make a trial, whose time is their median.
const SPANS: usize = 3;
/// With each trial of the other way, so much is kept of a way's time: alone, and shared.
const MEMORY: [f32; 2] = [0.997, 0.985];
/// Blocks of so many nanoseconds always gain.
const ALWAYS_GAINS: u64 = 200_000;

pub enum ThreadingTuner {
    Live {
        block_time: Duration,
        /// The nanoseconds of work in the last block, and so far in this one.
        loads: [u64; 2],
        block: i32,
        /// For how many more blocks nothing is shared.
        pause: u32,
    },
    Offline {
        race: Race,
        block: i32,
        /// When the present span began, and how many blocks it has had.
        span: (Instant, u32),
    },
}

impl ThreadingTuner {
    pub fn new(settings: &Settings) -> Self {
        if settings.realtime {
            let block_time = Duration::from_secs_f64(settings.block_size as f64 / settings.sample_rate);
            Self::Live { block_time, loads: [0; 2], block: 0, pause: 0 }
        } else {
            Self::Offline { race: Race::default(), block: 0, span: (Instant::now(), 0) }
        }
    }

    /// Whether work of the block with this number is to be shared.
    pub fn favours_sharing(&mut self, now: i32) -> bool {
        match self {
            Self::Live { block_time, loads, block, pause } => {
                if std::mem::replace(block, now) != now {
                    (*loads, *pause) = ([loads[1], 0], pause.saturating_sub(1));
                }
                let load = loads[0] as f64 / block_time.as_nanos() as f64;
                // An overload is heard anyway, so then even late workers are better than none.
                load > HEAVY_LOAD && (*pause == 0 || load > 1.0)
            }
            Self::Offline { race, block, span } => {
                span.1 += u32::from(std::mem::replace(block, now) != now);
                if span.1 == SPAN {
                    let (began, _) = std::mem::replace(span, (Instant::now(), 0));
                    race.learn((span.0 - began).as_nanos() as u64);
                }
                !race.is_alone
            }
        }
    }

    /// Notes nanoseconds of work in the present block.
    pub fn note_load(&mut self, cost: impl FnOnce() -> u64) {
        if let Self::Live { loads, .. } = self {
            loads[1] += cost();
        }
    }

    /// Notes how long the audio thread has waited for a worker's job.
    pub fn note_wait(&mut self, wait: Duration) {
        if let Self::Live { block_time, pause, .. } = self
            && wait > *block_time
        {
            *pause = PAUSE_AFTER_LATE_WORKER;
        }
    }
}

/// The times of both ways.
#[derive(Default)]
pub struct Race {
    /// Of a span: alone, and shared.
    times: [f32; 2],
    trial: [u64; SPANS],
    count: usize,
    is_alone: bool,
}

impl Race {
    /// Notes how many nanoseconds a span has taken.
    fn learn(&mut self, time: u64) {
        self.trial[self.count] = time;
        self.count = (self.count + 1) % SPANS;
        if self.count == 0 {
            self.trial.sort_unstable();
            let (time, way) = (self.trial[SPANS / 2], usize::from(!self.is_alone));
            self.times[way] = time as f32;
            self.times[1 - way] *= MEMORY[1 - way];
            self.is_alone = self.times[0] < self.times[1] && time < ALWAYS_GAINS * u64::from(SPAN);
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// How many of 3000 spans are shared, when a block takes so long alone and shared.
    fn shared(race: &mut Race, times: [u64; 2]) -> usize {
        let mut span = |number: u64| {
            let (way, interruption) = (!race.is_alone, u64::from(number.is_multiple_of(8)) * 5_000_000);
            race.learn(times[usize::from(way)] * u64::from(SPAN) + interruption);
            way
        };
        (0..3000).filter(|&number| span(number)).count()
    }

    #[test]
    fn offline_the_quicker_way_is_found_again_when_it_changes() {
        let mut race = Race::default();
        assert!(shared(&mut race, [15_000, 10_000]) > 2950);
        assert!(shared(&mut race, [15_000, 30_000]) < 150);
        assert!(shared(&mut race, [15_000, 10_000]) > 2800);
        assert!(shared(&mut race, [900_000, 500_000]) > 2995);
    }

    #[test]
    fn live_only_a_heavy_load_is_shared_and_not_after_a_late_worker() {
        let mut tuner = ThreadingTuner::new(&Settings { realtime: true, ..Settings::default() });
        let mut blocks = 1..;
        let mut shared = |tuner: &mut ThreadingTuner, load: u64| {
            let mut block = |number| {
                let is_shared = tuner.favours_sharing(number);
                tuner.note_load(|| load);
                is_shared
            };
            blocks.by_ref().take(300).filter(|&number| block(number)).count()
        };
        assert_eq!(shared(&mut tuner, 600_000), 0);
        assert_eq!(shared(&mut tuner, 1_000_000), 299);
        tuner.note_wait(Duration::from_millis(2));
        assert_eq!(shared(&mut tuner, 1_000_000), 301 - PAUSE_AFTER_LATE_WORKER as usize);
    }
}
