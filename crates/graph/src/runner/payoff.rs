//! Whether a render is quicker on several threads than on one.
//!
//! Light blocks take about as long as handing them over, and what that costs depends on which cores the threads are on,
//! which can change at any moment. So both ways are timed, and the slower is tried again now and then.

/// The blocks between two looks at the clock.
pub const SPAN: u32 = 16;
/// So many spans make a spell, whose time is that of the middling one.
const SPANS: usize = 3;
/// With each spell of the other way, so much is kept of a way's time: alone, and shared.
const MEMORY: [f32; 2] = [0.997, 0.97];
/// Blocks of so many nanoseconds always gain.
const HEAVY: u64 = 100_000;

/// The times of both ways.
#[derive(Default)]
pub struct Payoff {
    /// Of a span: alone, and shared.
    times: [f32; 2],
    spell: [u64; SPANS],
    count: usize,
    is_alone: bool,
}

impl Payoff {
    /// Whether the next span is to be shared.
    pub fn favours_sharing(&self) -> bool {
        !self.is_alone
    }

    /// Notes how many nanoseconds a span has taken.
    pub fn learn(&mut self, time: u64) {
        self.spell[self.count] = time;
        self.count = (self.count + 1) % SPANS;
        if self.count == 0 {
            self.spell.sort_unstable();
            let (time, way) = (self.spell[SPANS / 2], usize::from(!self.is_alone));
            self.times[way] = time as f32;
            self.times[1 - way] *= MEMORY[1 - way];
            self.is_alone = self.times[0] < self.times[1] && time < HEAVY * u64::from(SPAN);
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// How many of 3000 spans are shared, when a block takes so long alone and shared.
    fn shared(payoff: &mut Payoff, times: [u64; 2]) -> usize {
        let mut span = |number: u64| {
            let (way, interruption) =
                (payoff.favours_sharing(), u64::from(number.is_multiple_of(8)) * 5_000_000);
            payoff.learn(times[usize::from(way)] * u64::from(SPAN) + interruption);
            way
        };
        (0..3000).filter(|&number| span(number)).count()
    }

    #[test]
    fn the_quicker_way_is_found_again_when_it_changes() {
        let mut payoff = Payoff::default();
        assert!(shared(&mut payoff, [15_000, 10_000]) > 2950);
        assert!(shared(&mut payoff, [15_000, 30_000]) < 150);
        assert!(shared(&mut payoff, [15_000, 10_000]) > 2880);
        assert!(shared(&mut payoff, [900_000, 500_000]) > 2995);
    }
}
