//! Keeping the processor running, whatever becomes of the device.

use std::sync::Arc;
use std::sync::mpsc::{self, Receiver, RecvTimeoutError, Sender};
use std::thread::{self, JoinHandle};
use std::time::{Duration, Instant};

use crate::blocks::Blocks;
use crate::bridge::Bridge;
use crate::drivers::{self, Found, Post, Stream};
use crate::{Driver, Error, Meters, Processor, Request};

const TICK: Duration = Duration::from_millis(100);
/// Ticks between attempts to get a lost device back.
const RETRY_TICKS: u32 = 10;
/// Ticks without a callback after which a sound card counts as lost. JACK says so itself.
const STALL_TICKS: u32 = 30;

/// A device that has been found, and does not play yet.
pub struct Device {
    request: Request,
    found: Found,
    post: Arc<Post>,
}

impl Device {
    /// Finds the device. `post` gets the lines that a user should see, never from the audio thread.
    pub fn open(request: Request, post: impl Fn(&str) + Send + Sync + 'static) -> Result<Self, Error> {
        let found = drivers::find(&request, &post)?;
        Ok(Self { request, found, post: Arc::new(post) })
    }

    /// The rate at which the processor will run, on this device and on any later one.
    pub fn sample_rate(&self) -> u32 {
        self.found.sample_rate
    }

    /// Starts calling the processor.
    pub fn start(self, processor: impl Processor) -> Result<Running, Error> {
        let blocks = Blocks::new(Box::new(processor), &self.request, self.sample_rate());
        self.supervise(blocks)
    }

    fn supervise(self, blocks: Blocks) -> Result<Running, Error> {
        let Self { request, found, post } = self;
        let (meters, sample_rate) = (blocks.meters.clone(), blocks.sample_rate);
        let playing = Playing::start(found, &meters, &*post).or_else(|error| {
            let silence = drivers::fall_silent(&request, error, &*post)?;
            Playing::start(silence, &meters, &*post)
        })?;
        playing.bridge.lend(blocks, playing.sample_rate);
        let wanted = Request { driver: playing.driver, sample_rate: Some(sample_rate), ..request };
        let (orders, inbox) = mpsc::channel();
        let supervisor = Supervisor { wanted, playing, meters: meters.clone(), post };
        let thread = thread::Builder::new().name("linac-device".into()).spawn(|| supervisor.run(inbox));
        let thread = thread.map_err(|error| Error::refused("supervisor", error))?;
        Ok(Running { orders, thread: Some(thread), meters })
    }
}

enum Order {
    Switch(Driver, Option<String>, Sender<Result<String, Error>>),
    Describe(Sender<String>),
    Stop,
}

/// A processor that is being called. Dropping this stops it, and drops the processor off the audio thread.
pub struct Running {
    orders: Sender<Order>,
    thread: Option<JoinHandle<()>>,
    meters: Arc<Meters>,
}

impl Running {
    /// Load, dropouts and the measured sample rate.
    pub fn meters(&self) -> &Arc<Meters> {
        &self.meters
    }

    /// The name of the device that plays at present.
    pub fn device_name(&self) -> String {
        self.ask(Order::Describe).unwrap_or_default()
    }

    /// Moves to another device, and gives its name. A device with another sample rate is resampled to.
    /// This can take seconds. If it fails, the present device plays on.
    pub fn switch(&self, driver: Driver, device: Option<String>) -> Result<String, Error> {
        self.ask(|reply| Order::Switch(driver, device, reply)).unwrap_or(Err(Error::NoDevice))
    }

    fn ask<T>(&self, order: impl FnOnce(Sender<T>) -> Order) -> Option<T> {
        let (reply, answer) = mpsc::channel();
        self.orders.send(order(reply)).ok()?;
        answer.recv().ok()
    }
}

impl Drop for Running {
    fn drop(&mut self) {
        let _ = self.orders.send(Order::Stop);
        let _ = self.thread.take().map(JoinHandle::join);
    }
}

struct Playing {
    driver: Driver,
    name: String,
    sample_rate: u32,
    bridge: Arc<Bridge>,
    _stream: Stream,
    /// The callbacks at the last tick, and for how many ticks that count has stood.
    progress: (u64, u32),
}

impl Playing {
    fn start(found: Found, meters: &Arc<Meters>, post: &Post) -> Result<Self, Error> {
        let (Found { driver, name, sample_rate, start }, bridge) = (found, Bridge::new(meters.clone()));
        let stream = start(bridge.clone(), post)?;
        Ok(Self { driver, name, sample_rate, bridge, _stream: stream, progress: (0, 0) })
    }

    /// To be asked once a tick.
    fn is_lost(&mut self) -> bool {
        let callbacks = self.bridge.callbacks();
        self.progress = (callbacks, if callbacks == self.progress.0 { self.progress.1 + 1 } else { 0 });
        self.bridge.is_lost() || (self.driver == Driver::Cpal && self.progress.1 > STALL_TICKS)
    }
}

struct Supervisor {
    /// What should be playing, with the driver settled.
    wanted: Request,
    playing: Playing,
    meters: Arc<Meters>,
    post: Arc<Post>,
}

impl Supervisor {
    fn run(mut self, inbox: Receiver<Order>) {
        let (mut ticks, mut last_tick) = ((0..RETRY_TICKS).cycle(), Instant::now());
        loop {
            match inbox.recv_timeout(TICK.saturating_sub(last_tick.elapsed())) {
                Ok(Order::Switch(driver, device, reply)) => drop(reply.send(self.switch(driver, device))),
                Ok(Order::Describe(reply)) => drop(reply.send(self.playing.name.clone())),
                Ok(Order::Stop) | Err(RecvTimeoutError::Disconnected) => break,
                Err(RecvTimeoutError::Timeout) => {
                    self.watch(ticks.next() == Some(0));
                    last_tick = Instant::now();
                }
            }
        }
        drop(self.playing.bridge.take_back());
    }

    fn watch(&mut self, may_retry: bool) {
        if self.playing.is_lost() {
            let name = &self.playing.name;
            (self.post)(&format!("The audio device {name:?} is gone: running silently until it is back."));
            self.meters.count_dropout();
            // If not even a thread can be started, the next tick tries again.
            let _ = self.move_to(drivers::silence(&self.wanted));
        } else if may_retry
            && self.playing.driver != self.wanted.driver
            && drivers::find(&self.wanted, &*self.post).and_then(|found| self.move_to(found)).is_ok()
        {
            (self.post)(&format!("The audio device {:?} is back.", self.playing.name));
        }
    }

    fn switch(&mut self, driver: Driver, device: Option<String>) -> Result<String, Error> {
        let request = Request { driver, device, input_device: None, ..self.wanted.clone() };
        // A device that is open already could not be opened again.
        if request != self.wanted || driver != self.playing.driver {
            self.move_to(drivers::find(&request, &*self.post)?)?;
            self.wanted = Request { driver: self.playing.driver, ..request };
        }
        Ok(self.playing.name.clone())
    }

    fn move_to(&mut self, found: Found) -> Result<(), Error> {
        let next = Playing::start(found, &self.meters, &*self.post)?;
        if let Some(blocks) = self.playing.bridge.take_back() {
            next.bridge.lend(blocks, next.sample_rate);
        }
        self.playing = next;
        Ok(())
    }
}
