//! What a driver's callback calls, and how the processor is lent to it.

use std::sync::atomic::Ordering::Relaxed;
use std::sync::atomic::{AtomicBool, AtomicU64};
use std::sync::{Arc, Mutex, MutexGuard, TryLockError};
use std::time::{Duration, Instant};

use linac_protocol::Time;

use crate::Meters;
use crate::blocks::{Blocks, Ports, Timing};
use crate::clock::Clock;
use crate::resample::Converter;

/// A callback, as its driver describes it.
pub struct Period {
    pub frames: usize,
    /// Seconds by which the callback is known to be late.
    pub lateness: f64,
    /// Seconds from a punctual callback until its first frame is heard.
    pub latency: f64,
}

struct Loan {
    blocks: Blocks,
    converter: Option<Converter>,
    device_rate: f64,
    /// The clock counts from here, which keeps the precision of its floats.
    origin: Time,
    clock: Clock,
    /// The end of the last period, its latency, and the dropouts until then.
    last: (f64, f64, u64),
}

impl Loan {
    fn run(&mut self, ports: &mut dyn Ports, Period { frames, lateness, latency }: Period) {
        let began = Instant::now();
        let now = Time::now().0.wrapping_sub(self.origin.0) as i64 as f64 * Time(1).seconds();
        let dropouts = self.blocks.meters.dropouts();
        if dropouts != self.last.2 {
            self.clock.reset();
        }
        let (start, end) = self.clock.advance(now - lateness, frames);
        let timing = Timing {
            start: self.origin.after(start + latency),
            seconds_per_frame: (end - start) / frames as f64,
            is_continuous: (start, latency, dropouts) == self.last,
        };
        self.last = (end, latency, dropouts);
        match &mut self.converter {
            Some(converter) => converter.run(&mut self.blocks, ports, frames, timing),
            None => self.blocks.run(ports, frames, timing),
        }
        let (meters, own_rate) = (&self.blocks.meters, f64::from(self.blocks.sample_rate));
        meters.set_sample_rate(self.clock.sample_rate() * own_rate / self.device_rate);
        meters.note_load(began.elapsed().as_secs_f64(), frames as f64 / self.device_rate);
    }
}

/// Joins one stream to the processor. The processor is lent once the stream runs, and taken back before
/// it closes, so it outlives whatever happens to the device's thread.
pub struct Bridge {
    /// Nobody ever waits for this lock: both sides only try it.
    loan: Mutex<Option<Loan>>,
    meters: Arc<Meters>,
    is_open: AtomicBool,
    is_lost: AtomicBool,
    callbacks: AtomicU64,
}

impl Bridge {
    pub fn new(meters: Arc<Meters>) -> Arc<Self> {
        let (loan, is_open, is_lost, callbacks) = Default::default();
        Arc::new(Self { loan, meters, is_open, is_lost, callbacks })
    }

    /// Serves a callback. Without the processor it leaves the outputs alone, so they must start silent.
    pub fn run(&self, ports: &mut dyn Ports, period: Period) {
        self.callbacks.fetch_add(1, Relaxed);
        if period.frames > 0
            && self.is_open.load(Relaxed)
            && let Ok(mut loan) = self.loan.try_lock()
            && let Some(loan) = &mut *loan
        {
            loan.run(ports, period);
        }
    }

    pub fn count_dropout(&self) {
        if self.is_open.load(Relaxed) {
            self.meters.count_dropout();
        }
    }

    /// Tells the supervisor that the stream is dead.
    pub fn report_loss(&self) {
        self.is_lost.store(true, Relaxed);
    }

    pub fn is_lost(&self) -> bool {
        self.is_lost.load(Relaxed)
    }

    /// The callbacks so far.
    pub fn callbacks(&self) -> u64 {
        self.callbacks.load(Relaxed)
    }

    pub fn lend(&self, mut blocks: Blocks, device_rate: u32) {
        blocks.realign();
        let converter = (device_rate != blocks.sample_rate).then(|| Converter::new(&blocks, device_rate));
        let device_rate = f64::from(device_rate);
        let (origin, clock, last) = (Time::now(), Clock::new(device_rate), (f64::NAN, 0.0, 0));
        *self.between_callbacks() = Some(Loan { blocks, converter, device_rate, origin, clock, last });
        self.is_open.store(true, Relaxed);
    }

    pub fn take_back(&self) -> Option<Blocks> {
        self.is_open.store(false, Relaxed);
        self.between_callbacks().take().map(|loan| loan.blocks)
    }

    fn between_callbacks(&self) -> MutexGuard<'_, Option<Loan>> {
        loop {
            match self.loan.try_lock() {
                Ok(loan) => return loan,
                Err(TryLockError::Poisoned(poisoned)) => return poisoned.into_inner(),
                Err(TryLockError::WouldBlock) => std::thread::sleep(Duration::from_micros(200)),
            }
        }
    }
}
