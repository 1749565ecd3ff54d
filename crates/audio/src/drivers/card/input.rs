//! A sound card's input. It has a thread of its own, which opens it again if it is lost, while the output plays on.

use std::sync::atomic::AtomicBool;
use std::sync::atomic::Ordering::Relaxed;
use std::sync::mpsc::{self, Receiver, RecvTimeoutError, Sender};
use std::sync::{Arc, Mutex};
use std::thread::{self, JoinHandle};
use std::time::Duration;

use cpal::traits::DeviceTrait;
use cpal::{Data, ErrorKind};
use ringbuf::traits::{Consumer, Observer, Split};
use ringbuf::{HeapCons, HeapProd, HeapRb};

use super::Endpoint;
use super::lookup::{self, Direction, name};
use crate::bridge::Bridge;
use crate::drivers::SERVER_TIMEOUT;
use crate::{Error, Post, Request};

/// Frames of input that can wait.
const RING_FRAMES: usize = 1 << 15;
/// How often the input is checked, and a lost one is looked for.
const CHECK_INTERVAL: Duration = Duration::from_secs(1);
/// Checks without a callback after which the input counts as lost.
const STALL_CHECKS: u32 = 3;

/// The input that goes with an output, whose rate is in the request.
pub fn find(request: &Request, output_is_on_server: bool) -> Result<Endpoint, Error> {
    let device = match (&request.input_device, &request.device) {
        // A sound server gives the two directions of one card different names.
        (None, Some(output)) if output_is_on_server => lookup::device(Some(output), Direction::In)
            .or_else(|_| lookup::device(Some(lookup::SOUND_SERVER_DEFAULT), Direction::In)),
        (input, output) => lookup::device(input.as_deref().or(output.as_deref()), Direction::In),
    };
    let input = Endpoint::new(device?, Direction::In, request)?;
    match request.sample_rate {
        Some(rate) if rate != input.config.sample_rate => {
            Err(Error::refused(name(&input.device), format!("it cannot record at {rate} Hz")))
        }
        _ => Ok(input),
    }
}

/// Makes the ring from an input to the output's callback, for frames of `channels` samples.
pub fn ring(channels: usize) -> (HeapProd<f32>, Capture) {
    let size = (RING_FRAMES * channels).max(1);
    let (producer, ring) = HeapRb::new(size).split();
    (producer, Capture { ring, channels, samples: vec![0.0; size].into(), is_flowing: false })
}

/// The input's thread. Dropping this closes the input.
pub struct Input {
    stop: Sender<()>,
    thread: Option<JoinHandle<()>>,
}

impl Input {
    /// Returns once the input runs or has failed. A sound server can keep that waiting, so there is a time limit.
    pub fn start(
        request: Request,
        output_is_on_server: bool,
        ring: HeapProd<f32>,
        bridge: Arc<Bridge>,
        post: Post,
    ) -> Result<Self, Error> {
        let recorder =
            Recorder { request, output_is_on_server, ring: Arc::new(Mutex::new(ring)), bridge, post };
        let ((stop, stopped), (opening, opened)) = (mpsc::channel(), mpsc::channel());
        let thread =
            thread::Builder::new().name("linac-input".into()).spawn(move || recorder.run(opening, &stopped));
        let thread = thread.map_err(|error| Error::refused("input", error))?;
        _ = opened.recv_timeout(SERVER_TIMEOUT);
        Ok(Self { stop, thread: Some(thread) })
    }
}

impl Drop for Input {
    fn drop(&mut self) {
        _ = self.stop.send(());
        _ = self.thread.take().map(JoinHandle::join);
    }
}

struct Recorder {
    request: Request,
    output_is_on_server: bool,
    /// Each stream in turn writes to the ring. The lock is only ever tried.
    ring: Arc<Mutex<HeapProd<f32>>>,
    bridge: Arc<Bridge>,
    post: Post,
}

/// What an input stream's callbacks tell its thread.
#[derive(Default)]
struct Health {
    has_run: AtomicBool,
    is_lost: AtomicBool,
}

impl Recorder {
    /// Drops `opening` after the first attempt to open the input.
    fn run(self, opening: Sender<()>, stopped: &Receiver<()>) {
        let mut recording = match self.open() {
            Ok(recording) => Some(recording),
            Err(error) => return (self.post)(&format!("The inputs are silent: {error}.")),
        };
        drop(opening);
        let mut checks_without_callback = 0;
        while stopped.recv_timeout(CHECK_INTERVAL) == Err(RecvTimeoutError::Timeout) {
            let Some((_, health)) = &recording else {
                recording = self.open().inspect(|_| (self.post)("The audio input is back.")).ok();
                checks_without_callback = 0;
                continue;
            };
            checks_without_callback =
                if health.has_run.swap(false, Relaxed) { 0 } else { checks_without_callback + 1 };
            if health.is_lost.load(Relaxed) || checks_without_callback >= STALL_CHECKS {
                (self.post)("The audio input is gone: the inputs are silent until it is back.");
                recording = None;
            }
        }
    }

    fn open(&self) -> Result<(cpal::Stream, Arc<Health>), Error> {
        let (input, health) = (find(&self.request, self.output_is_on_server)?, Arc::<Health>::default());
        let (codec, wanted, offered) = (input.codec, self.request.inputs, usize::from(input.config.channels));
        let stream = input.play(&|config| {
            let (ring, running) = (self.ring.clone(), health.clone());
            let on_data = move |data: &Data, _: &_| {
                running.has_run.store(true, Relaxed);
                if let Ok(mut ring) = ring.try_lock()
                    && ring.vacant_len() >= data.len() / offered * wanted
                {
                    (codec.queue)(data, offered, wanted, &mut ring);
                }
            };
            let (bridge, failing) = (self.bridge.clone(), health.clone());
            let on_error = move |error: cpal::Error| match error.kind() {
                ErrorKind::Xrun => bridge.count_dropout(),
                ErrorKind::DeviceNotAvailable | ErrorKind::StreamInvalidated => {
                    failing.is_lost.store(true, Relaxed)
                }
                _ => {}
            };
            input.device.build_input_stream_raw(config, codec.format, on_data, on_error, None)
        })?;
        Ok((stream, health))
    }
}

/// The output's end of the input ring.
pub struct Capture {
    ring: HeapCons<f32>,
    pub channels: usize,
    samples: Box<[f32]>,
    is_flowing: bool,
}

impl Capture {
    /// A period of interleaved input. Two devices drift apart, so now and then there is too little, and the
    /// period is empty, or too much, and the oldest is dropped.
    pub fn take(&mut self, frames: usize, bridge: &Bridge) -> &[f32] {
        let (wanted, waiting) = (frames * self.channels, self.ring.occupied_len());
        // Starting with a period to spare absorbs the jitter between the two callbacks.
        let has_enough = waiting >= if self.is_flowing { wanted } else { 2 * wanted };
        if std::mem::replace(&mut self.is_flowing, has_enough) && !has_enough {
            bridge.count_dropout();
        }
        if !has_enough {
            return &[];
        }
        if waiting > 4 * wanted + 2048 * self.channels {
            self.ring.skip((waiting / self.channels - 2 * frames) * self.channels);
        }
        let count = self.ring.pop_slice(&mut self.samples[..wanted]);
        &self.samples[..count]
    }
}
