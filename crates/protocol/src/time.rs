//! OSC time tags.

use std::time::{SystemTime, UNIX_EPOCH};

const TICKS_PER_SECOND: f64 = 4_294_967_296.0;
const SECONDS_FROM_1900_TO_1970: u64 = 2_208_988_800;

/// Seconds as a 32.32 fixed-point number: since 1900 when live, since the start in a score.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Time(pub u64);

impl Time {
    /// The tag of a bundle that runs on arrival.
    pub const IMMEDIATE: Self = Self(1);

    /// The system's clock.
    pub fn now() -> Self {
        let since = SystemTime::now().duration_since(UNIX_EPOCH).unwrap_or_default();
        let fraction = (u64::from(since.subsec_nanos()) << 32) / 1_000_000_000;
        Self((since.as_secs() + SECONDS_FROM_1900_TO_1970) << 32 | fraction)
    }

    /// The time that many seconds after zero, rounded down.
    pub fn from_seconds(seconds: f64) -> Self {
        Self((seconds * TICKS_PER_SECOND) as u64)
    }

    /// Seconds since zero.
    pub fn seconds(self) -> f64 {
        self.0 as f64 / TICKS_PER_SECOND
    }

    /// This time moved by `seconds`, which may be negative.
    pub fn after(self, seconds: f64) -> Self {
        Self(self.0.wrapping_add_signed((seconds * TICKS_PER_SECOND) as i64))
    }

    /// Whether a live server runs such a bundle on arrival. scsynth takes 0 like 1.
    pub fn is_immediate(self) -> bool {
        self <= Self::IMMEDIATE
    }
}
