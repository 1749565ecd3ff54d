//! The load, the dropouts and the measured rate, which the audio thread records for other threads.

use std::sync::atomic::AtomicU64;
use std::sync::atomic::Ordering::Relaxed;

use crate::Levels;

#[derive(Debug, Default)]
pub(crate) struct AtomicF64(AtomicU64);

impl AtomicF64 {
    pub fn get(&self) -> f64 {
        f64::from_bits(self.0.load(Relaxed))
    }

    pub fn set(&self, value: f64) {
        self.0.store(value.to_bits(), Relaxed);
    }
}

/// How well the processor keeps up with the device. Any thread may read these.
#[derive(Debug, Default)]
pub struct Meters {
    average_load: AtomicF64,
    peak_load: AtomicF64,
    /// Seconds of sound since the peak was set.
    peak_age: AtomicF64,
    sample_rate: AtomicF64,
    dropouts: AtomicU64,
    /// How loud the output is.
    pub levels: Levels,
}

impl Meters {
    /// The time spent on a period, in percent of its length, smoothed.
    pub fn average_load(&self) -> f32 {
        self.average_load.get() as f32
    }

    /// The highest load of about the last second.
    pub fn peak_load(&self) -> f32 {
        self.peak_load.get() as f32
    }

    /// The processor's frames per second of the system's clock.
    pub fn actual_sample_rate(&self) -> f64 {
        self.sample_rate.get()
    }

    /// How often a device has run dry, since the start.
    pub fn dropouts(&self) -> u64 {
        self.dropouts.load(Relaxed)
    }

    pub(crate) fn count_dropout(&self) {
        self.dropouts.fetch_add(1, Relaxed);
    }

    pub(crate) fn set_sample_rate(&self, rate: f64) {
        self.sample_rate.set(rate);
    }

    /// Notes that `period` seconds of sound took `busy` seconds to make.
    pub(crate) fn note_load(&self, busy: f64, period: f64) {
        let (load, average, age) = (100.0 * busy / period, self.average_load.get(), self.peak_age.get());
        self.average_load.set(average + 0.1 * (load - average));
        let is_new_peak = load > self.peak_load.get() || age > 1.0;
        if is_new_peak {
            self.peak_load.set(load);
        }
        self.peak_age.set(if is_new_peak { 0.0 } else { age + period });
    }
}
