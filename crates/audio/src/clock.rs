//! Telling the time of each frame from the jittery times of callbacks.
//!
//! This is a second-order delay-locked loop, after Fons Adriaensen's "Using a DLL to filter time".

use std::f64::consts::{SQRT_2, TAU};

/// In Hz: low enough that jitter is not heard, high enough to follow a crystal as it warms.
const BANDWIDTH: f64 = 0.01;
/// An error beyond this many seconds and a few periods is a step of the clock, not jitter.
const LARGEST_JITTER: f64 = 0.05;
/// The most by which a period is stretched to make up for an error.
const LARGEST_STRETCH: f64 = 0.02;

/// Seconds for which the device must keep time before its rate is learned. One that runs as fast as it can, such
/// as JACK when it freewheels, steps the clock much more often, and so leaves the rate alone.
const SETTLING_TIME: f64 = 1.0;

/// Maps a device's frames to seconds of the system's clock.
pub struct Clock {
    seconds_per_frame: f64,
    /// When the next period is expected.
    next: Option<f64>,
    /// Periods since the clock was set.
    count: f64,
}

impl Clock {
    pub fn new(sample_rate: f64) -> Self {
        Self { seconds_per_frame: sample_rate.recip(), next: None, count: 0.0 }
    }

    /// The device's rate by the system's clock.
    pub fn sample_rate(&self) -> f64 {
        self.seconds_per_frame.recip()
    }

    /// Has the next period start when it is seen, as frames have gone missing.
    pub fn reset(&mut self) {
        self.next = None;
    }

    /// The start and end of a period of `frames` whose callback came at `seen`.
    pub fn advance(&mut self, seen: f64, frames: usize) -> (f64, f64) {
        let period = frames as f64 * self.seconds_per_frame;
        let expected = self.next.filter(|next| (seen - next).abs() < LARGEST_JITTER + 4.0 * period);
        self.count = if expected.is_some() { self.count + 1.0 } else { 1.0 };
        let start = expected.unwrap_or(seen);
        let (error, speed) = (seen - start, TAU * BANDWIDTH * period);
        // At first this is the mean of all errors, so that one late callback does not set the time for long.
        let gain = (SQRT_2 * speed).max(self.count.recip());
        let end = start + period + (gain * error).clamp(-LARGEST_STRETCH * period, LARGEST_STRETCH * period);
        if self.count * period > SETTLING_TIME {
            self.seconds_per_frame += speed * speed * error / frames as f64;
        }
        self.next = Some(end);
        (start, end)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn follows_a_drifting_device_for_an_hour() {
        // The crystal is 100 ppm fast, a third of a second in the hour, and callbacks are up to 2 ms late.
        let (true_rate, mut clock) = (48004.8, Clock::new(48000.0));
        let mut random = fastrand::Rng::with_seed(1);
        let (mut now, mut last_end) = (0.0, None);
        while now < 3600.0 {
            let frames = random.usize(200..600);
            let (start, end) = clock.advance(now + 0.002 * random.f64(), frames);
            assert!(last_end.replace(end).is_none_or(|last| last == start));
            let allowed = if now < 180.0 { 2e-3 } else { 1e-4 };
            assert!((start - now - 0.001).abs() < allowed, "{start} at {now}");
            now += frames as f64 / true_rate;
        }
        assert!((clock.sample_rate() - true_rate).abs() < 0.2);
    }

    #[test]
    fn a_device_that_freewheels_leaves_the_rate_alone() {
        let mut clock = Clock::new(48000.0);
        for period in 0..100_000 {
            clock.advance(f64::from(period) * 1e-4, 1024);
        }
        assert!((clock.sample_rate() - 48000.0).abs() < 0.01, "{}", clock.sample_rate());
    }

    #[test]
    fn takes_a_step_of_the_system_clock_at_once() {
        let mut clock = Clock::new(1000.0);
        clock.advance(0.0, 10);
        assert_eq!(clock.advance(0.012, 10).0, 0.01);
        assert_eq!(clock.advance(-3600.0, 10).0, -3600.0);
    }
}
