//! The link between a driver's callback and the processor.

use std::sync::atomic::Ordering::Relaxed;
use std::sync::atomic::{AtomicBool, AtomicU64};
use std::sync::{Arc, Mutex, MutexGuard, TryLockError};
use std::time::{Duration, Instant};

use linac_protocol::Time;

use crate::Meters;
use crate::blocks::{BlockAdapter, Ports, Timing};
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

/// Where a period ended. The next one is continuous with it if it starts in the same place.
#[derive(Clone, Copy, PartialEq)]
struct Boundary {
    seconds: f64,
    latency: f64,
    gaps: u64,
}

/// The processor, with what it needs to run on one device.
struct Renderer {
    blocks: BlockAdapter,
    converter: Option<Converter>,
    device_rate: f64,
    /// The clock counts from here, which keeps the precision of its floats.
    origin: Time,
    clock: Clock,
    last_end: Option<Boundary>,
}

impl Renderer {
    /// `gaps` counts the breaks in the device's time so far.
    fn run(&mut self, ports: &mut dyn Ports, Period { frames, lateness, latency }: Period, gaps: u64) {
        let began = Instant::now();
        let now = Time::now().0.wrapping_sub(self.origin.0) as i64 as f64 * Time(1).seconds();
        if self.last_end.is_some_and(|last| last.gaps != gaps) {
            self.clock.reset();
        }
        let (start, end) = self.clock.advance(now - lateness, frames);
        let timing = Timing {
            start: self.origin.after(start + latency),
            seconds_per_frame: (end - start) / frames as f64,
            is_continuous: self.last_end == Some(Boundary { seconds: start, latency, gaps }),
        };
        self.last_end = Some(Boundary { seconds: end, latency, gaps });
        match &mut self.converter {
            Some(converter) => converter.run(&mut self.blocks, ports, frames, timing),
            None => self.blocks.run(ports, frames, timing),
        }
        let (meters, own_rate) = (&self.blocks.meters, f64::from(self.blocks.sample_rate));
        meters.set_sample_rate(self.clock.sample_rate() * own_rate / self.device_rate);
        meters.note_load(began.elapsed().as_secs_f64(), frames as f64 / self.device_rate);
    }
}

/// Joins one stream to the processor. The processor is attached once the stream runs, and detached before the
/// stream closes, so it outlives whatever happens to the device's thread.
#[derive(Default)]
pub struct Bridge {
    /// Nobody ever waits for this lock: both sides only try it.
    renderer: Mutex<Option<Renderer>>,
    meters: Arc<Meters>,
    is_attached: AtomicBool,
    is_lost: AtomicBool,
    callbacks: AtomicU64,
    gaps: AtomicU64,
}

impl Bridge {
    pub fn new(meters: Arc<Meters>) -> Arc<Self> {
        Arc::new(Self { meters, ..Self::default() })
    }

    /// Serves a callback. Without the processor it leaves the outputs alone, so they must start silent.
    pub fn run(&self, ports: &mut dyn Ports, period: Period) {
        self.callbacks.fetch_add(1, Relaxed);
        if period.frames > 0
            && self.is_attached.load(Relaxed)
            && let Ok(mut renderer) = self.renderer.try_lock()
            && let Some(renderer) = &mut *renderer
        {
            renderer.run(ports, period, self.gaps.load(Relaxed));
        }
    }

    pub fn count_dropout(&self) {
        if self.is_attached.load(Relaxed) {
            self.meters.count_dropout();
            self.reset_clock();
        }
    }

    /// Says that the next period does not follow the last one in time.
    pub fn reset_clock(&self) {
        self.gaps.fetch_add(1, Relaxed);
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

    pub fn attach(&self, mut blocks: BlockAdapter, device_rate: u32) {
        blocks.realign();
        let converter = (device_rate != blocks.sample_rate).then(|| Converter::new(&blocks, device_rate));
        let device_rate = f64::from(device_rate);
        let (origin, clock) = (Time::now(), Clock::new(device_rate));
        *self.between_callbacks() =
            Some(Renderer { blocks, converter, device_rate, origin, clock, last_end: None });
        self.is_attached.store(true, Relaxed);
    }

    pub fn detach(&self) -> Option<BlockAdapter> {
        self.is_attached.store(false, Relaxed);
        self.between_callbacks().take().map(|renderer| renderer.blocks)
    }

    fn between_callbacks(&self) -> MutexGuard<'_, Option<Renderer>> {
        loop {
            match self.renderer.try_lock() {
                Ok(renderer) => return renderer,
                Err(TryLockError::Poisoned(poisoned)) => return poisoned.into_inner(),
                Err(TryLockError::WouldBlock) => std::thread::sleep(Duration::from_micros(200)),
            }
        }
    }
}
