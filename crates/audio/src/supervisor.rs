//! Keeping the processor running, whatever becomes of the device.

use std::sync::Arc;
use std::sync::mpsc::{self, Receiver, RecvTimeoutError, Sender};
use std::thread::{self, JoinHandle};
use std::time::{Duration, Instant};

use crate::blocks::BlockAdapter;
use crate::bridge::Bridge;
use crate::drivers::{self, Prepared, Stream};
use crate::{Driver, Error, Meters, Post, Processor, Request};

const TICK: Duration = Duration::from_millis(100);
/// Ticks between attempts to open a device that is missing.
const RETRY_TICKS: u32 = 10;
/// Ticks without a callback after which a sound card counts as lost. JACK says so itself.
const STALL_TICKS: u32 = 30;

/// A device that has been found, and does not play yet.
pub struct Device {
    request: Request,
    prepared: Prepared,
    post: Post,
}

impl Device {
    /// Finds the device. `post` gets the lines that a user should see, never from the audio thread.
    pub fn open(request: Request, post: impl Fn(&str) + Send + Sync + 'static) -> Result<Self, Error> {
        let post: Post = Arc::new(post);
        let prepared =
            drivers::find(&request).or_else(|error| drivers::fall_silent(&request, error, &post))?;
        let Prepared { name, sample_rate, .. } = &prepared;
        if let Some(asked) = request.sample_rate.filter(|asked| asked != sample_rate) {
            post(&format!("The sample rate is {sample_rate} Hz, as {name:?} does not offer {asked} Hz."));
        }
        if let (Driver::None, Some(device)) = (request.driver, &request.device) {
            post(&format!("The device {device:?} is not used, as the driver is \"none\"."));
        }
        Ok(Self { request, prepared, post })
    }

    /// The rate at which the processor will run, on this device and on any later one.
    pub fn sample_rate(&self) -> u32 {
        self.prepared.sample_rate
    }

    /// Starts calling the processor.
    pub fn start(self, processor: impl Processor) -> Result<Running, Error> {
        let blocks = BlockAdapter::new(Box::new(processor), &self.request, self.sample_rate());
        self.supervise(blocks)
    }

    fn supervise(self, blocks: BlockAdapter) -> Result<Running, Error> {
        let Self { request, prepared, post } = self;
        let (meters, sample_rate) = (blocks.meters.clone(), blocks.sample_rate);
        let playing = Playing::start(prepared, &meters, &post).or_else(|error| {
            let silence = drivers::fall_silent(&request, error, &post)?;
            Playing::start(silence, &meters, &post)
        })?;
        playing.bridge.attach(blocks, playing.sample_rate);
        let wanted = playing.pin(Request { sample_rate: Some(sample_rate), ..request });
        let (commands, inbox) = mpsc::channel();
        let supervisor = Supervisor { wanted, playing, meters: meters.clone(), post };
        let thread = thread::Builder::new().name("linac-device".into()).spawn(|| supervisor.run(inbox));
        let thread = thread.map_err(|error| Error::refused("supervisor", error))?;
        Ok(Running { commands, thread: Some(thread), meters })
    }
}

enum Command {
    Switch(Driver, Option<String>, Sender<Result<String, Error>>),
    Describe(Sender<String>),
    Stop,
}

/// A processor that is being called. Dropping this stops it, and drops the processor off the audio thread.
pub struct Running {
    commands: Sender<Command>,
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
        self.ask(Command::Describe).unwrap_or_default()
    }

    /// Moves to another device, and gives its name. A device with another sample rate is resampled to.
    /// This can take seconds. If it fails, the present device plays on.
    pub fn switch(&self, driver: Driver, device: Option<String>) -> Result<String, Error> {
        self.ask(|reply| Command::Switch(driver, device, reply)).unwrap_or(Err(Error::NoDevice))
    }

    fn ask<T>(&self, command: impl FnOnce(Sender<T>) -> Command) -> Option<T> {
        let (reply, answer) = mpsc::channel();
        self.commands.send(command(reply)).ok()?;
        answer.recv().ok()
    }
}

impl Drop for Running {
    fn drop(&mut self) {
        let _ = self.commands.send(Command::Stop);
        let _ = self.thread.take().map(JoinHandle::join);
    }
}

/// A device whose stream runs.
struct Playing {
    driver: Driver,
    name: String,
    pinned_device: Option<String>,
    sample_rate: u32,
    bridge: Arc<Bridge>,
    stream: Box<dyn Stream>,
    callbacks_at_last_tick: u64,
    ticks_without_callback: u32,
}

impl Playing {
    fn start(prepared: Prepared, meters: &Arc<Meters>, post: &Post) -> Result<Self, Error> {
        let Prepared { driver, name, pinned_device, sample_rate, start } = prepared;
        let bridge = Bridge::new(meters.clone());
        let stream = start(bridge.clone(), post)?;
        let (callbacks_at_last_tick, ticks_without_callback) = (0, 0);
        Ok(Self {
            driver,
            name,
            pinned_device,
            sample_rate,
            bridge,
            stream,
            callbacks_at_last_tick,
            ticks_without_callback,
        })
    }

    /// Narrows a request to this device, so that after a loss no other takes its place. The silent clock only
    /// stands in, and so leaves the request as it is.
    fn pin(&self, request: Request) -> Request {
        match self.driver {
            Driver::None => request,
            driver => Request { driver, device: request.device.or(self.pinned_device.clone()), ..request },
        }
    }

    /// To be asked once a tick.
    fn is_lost(&mut self) -> bool {
        let callbacks = self.bridge.callbacks();
        let has_run = std::mem::replace(&mut self.callbacks_at_last_tick, callbacks) != callbacks;
        self.ticks_without_callback = if has_run { 0 } else { self.ticks_without_callback + 1 };
        self.bridge.is_lost() || (self.driver == Driver::Cpal && self.ticks_without_callback > STALL_TICKS)
    }
}

struct Supervisor {
    /// What should be playing. While that is missing, the silent clock plays.
    wanted: Request,
    playing: Playing,
    meters: Arc<Meters>,
    post: Post,
}

impl Supervisor {
    fn run(mut self, inbox: Receiver<Command>) {
        let (mut ticks, mut last_tick) = ((1..=RETRY_TICKS).cycle(), Instant::now());
        loop {
            match inbox.recv_timeout(TICK.saturating_sub(last_tick.elapsed())) {
                Ok(Command::Switch(driver, device, reply)) => drop(reply.send(self.switch(driver, device))),
                Ok(Command::Describe(reply)) => drop(reply.send(self.playing.name.clone())),
                Ok(Command::Stop) | Err(RecvTimeoutError::Disconnected) => break,
                Err(RecvTimeoutError::Timeout) => {
                    self.tick(ticks.next() == Some(RETRY_TICKS));
                    last_tick = Instant::now();
                }
            }
        }
        drop(self.playing.bridge.detach());
        drivers::close(self.playing.stream);
    }

    fn tick(&mut self, may_retry: bool) {
        if self.playing.is_lost() {
            let name = &self.playing.name;
            (self.post)(&format!("The audio device {name:?} is gone: running silently until it is back."));
            self.meters.count_dropout();
            // If not even a thread can be started, the next tick tries again.
            let _ = self.move_to(drivers::silence(&self.wanted));
        } else if may_retry && self.playing.driver == self.wanted.driver {
            self.playing.stream.maintain(&self.post);
        } else if may_retry && drivers::find(&self.wanted).and_then(|device| self.move_to(device)).is_ok() {
            let news = if self.wanted.driver == Driver::Auto { "has appeared" } else { "is back" };
            (self.post)(&format!("The audio device {:?} {news}.", self.playing.name));
            self.wanted = self.playing.pin(self.wanted.clone());
        }
    }

    fn switch(&mut self, driver: Driver, device: Option<String>) -> Result<String, Error> {
        let request =
            drivers::as_listed(Request { driver, device, input_device: None, ..self.wanted.clone() });
        // A device that is open already could not be opened again.
        if request != self.wanted || request.driver != self.playing.driver {
            let prepared =
                drivers::find(&request).or_else(|error| drivers::fall_silent(&request, error, &self.post))?;
            self.move_to(prepared)?;
            self.wanted = self.playing.pin(request);
        }
        Ok(self.playing.name.clone())
    }

    fn move_to(&mut self, prepared: Prepared) -> Result<(), Error> {
        let next = Playing::start(prepared, &self.meters, &self.post)?;
        if let Some(blocks) = self.playing.bridge.detach() {
            next.bridge.attach(blocks, next.sample_rate);
        }
        drivers::close(std::mem::replace(&mut self.playing, next).stream);
        Ok(())
    }
}
