//! JACK, with scsynth's client and port names.

mod connections;

use std::ffi::{CString, c_char, c_void};
use std::sync::Arc;
use std::sync::atomic::AtomicBool;
use std::sync::atomic::Ordering::Relaxed;
use std::time::Duration;

use jack::jack_sys::{self, jack_client_t};
use jack::{
    AsyncClient, AudioIn, AudioOut, Client, ClientOptions, ClientStatus, Control, LatencyType,
    NotificationHandler, Port, PortFlags, ProcessHandler, ProcessScope,
};

use super::{DeviceInfo, Prepared, Stream};
use crate::blocks::Ports;
use crate::bridge::{Bridge, Period};
use crate::{Driver, Error, Post, Request};

pub const NAME: &str = "JACK";
const DEFAULT_CLIENT: &str = "SuperCollider";
/// A running server turns a client away while another of its name opens, even on another server.
const ATTEMPTS: u32 = 15;
const PAUSE: Duration = Duration::from_millis(100);
const AUDIO_PORTS: Option<&str> = Some("audio");

/// Opens a client through libjack itself, as the `jack` crate cannot name a server.
fn try_open(server: &CString, client: &CString) -> Result<Client, ClientStatus> {
    type Open = unsafe extern "C" fn(*const c_char, u32, *mut u32, ...) -> *mut jack_client_t;
    let library = jack_sys::library().map_err(|_| ClientStatus::SERVER_FAILED)?;
    jack::set_logger(jack::LoggerType::None);
    let mut options = ClientOptions::NO_START_SERVER;
    options.set(ClientOptions::SERVER_NAME, !server.is_empty());
    let mut status = 0;
    // SAFETY: `Open` is the type in `jack.h`, which reads the server's name only if the options say so.
    // The client is checked for null and has no other owner.
    unsafe {
        let open = library.get::<Open>(b"jack_client_open\0").map_err(|_| ClientStatus::SERVER_FAILED)?;
        let raw = open(client.as_ptr(), options.bits(), &mut status, server.as_ptr());
        if raw.is_null() { Err(ClientStatus::from_bits_truncate(status)) } else { Ok(Client::from_raw(raw)) }
    }
}

/// Opens `CLIENT` or `SERVER:CLIENT`, either of which may be empty.
fn open(name: &str) -> Result<Client, Error> {
    let (server, client) = name.split_once(':').unwrap_or(("", name));
    let text = |name| CString::new(name).map_err(|error| Error::refused(NAME, error));
    let (server, client) = (text(server)?, text(if client.is_empty() { DEFAULT_CLIENT } else { client })?);
    let mut attempts = 0;
    loop {
        attempts += 1;
        match try_open(&server, &client) {
            Ok(client) => return Ok(client),
            Err(status) if status.contains(ClientStatus::SERVER_FAILED) => return Err(Error::NoJack),
            Err(status) if attempts == ATTEMPTS => return Err(Error::refused(NAME, format!("{status:?}"))),
            Err(_) => std::thread::sleep(PAUSE),
        }
    }
}

pub fn describe() -> Option<DeviceInfo> {
    let client = open("linac-devices").ok()?;
    let count = |flags| client.ports(None, AUDIO_PORTS, flags | PortFlags::IS_PHYSICAL).len();
    Some(DeviceInfo {
        driver: Driver::Jack,
        name: NAME.into(),
        description: format!("the running server, with a period of {} frames", client.buffer_size()),
        inputs: count(PortFlags::IS_OUTPUT),
        outputs: count(PortFlags::IS_INPUT),
        sample_rate: client.sample_rate(),
        is_default: true,
    })
}

pub fn find(request: &Request) -> Result<Prepared, Error> {
    let client = open(request.input_device.as_ref().or(request.device.as_ref()).map_or("", String::as_str))?;
    let request = request.clone();
    Ok(Prepared {
        driver: Driver::Jack,
        name: NAME.into(),
        pinned_device: None,
        sample_rate: client.sample_rate(),
        start: Box::new(move |bridge, post| {
            start(client, &request, bridge, post).map_err(|error| Error::refused(NAME, error))
        }),
    })
}

fn start(
    client: Client,
    request: &Request,
    bridge: Arc<Bridge>,
    post: &Post,
) -> Result<Box<dyn Stream>, jack::Error> {
    post(&format!("JackDriver: client name is '{}'", client.name()));
    if let Some(asked) = request.period.filter(|&asked| asked > 0 && asked != client.buffer_size()) {
        post(&format!("The buffer size is {} frames, not {asked}, as JACK sets it.", client.buffer_size()));
    }
    if let (Some(_), Some(second)) = (&request.input_device, &request.device) {
        post(&format!("The second name {second:?} is not used, as one JACK client has all ports."));
    }
    let input = |number| client.register_port(&format!("in_{number}"), AudioIn::default());
    let output = |number| client.register_port(&format!("out_{number}"), AudioOut::default());
    let process = Process {
        inputs: (1..=request.inputs).map(input).collect::<Result<_, _>>()?,
        outputs: (1..=request.outputs).map(output).collect::<Result<_, _>>()?,
        sample_rate: client.sample_rate().into(),
        bridge: bridge.clone(),
    };
    let shutdown = Arc::new(Shutdown { has_happened: AtomicBool::new(false), bridge: bridge.clone() });
    // SAFETY: the client is not active yet, and `JackStream` keeps `shutdown` for as long as the client is open.
    unsafe {
        jack_sys::jack_on_shutdown(client.raw(), Some(on_shutdown), Arc::as_ptr(&shutdown).cast_mut().cast())
    };
    let notices = Notices { bridge, sample_rate: client.sample_rate(), shutdown: shutdown.clone() };
    let active = client.activate_async(notices, process)?;
    let is_heard = connections::make(active.as_client(), request, post);
    let unconnected = (!is_heard && request.outputs > 0).then(|| request.clone());
    Ok(Box::new(JackStream { active: Some(active), shutdown, unconnected }))
}

/// The end of a client's server.
struct Shutdown {
    has_happened: AtomicBool,
    bridge: Arc<Bridge>,
}

impl Shutdown {
    fn report(&self) {
        self.has_happened.store(true, Relaxed);
        self.bridge.report_loss();
    }
}

/// PipeWire 0.3.65 calls only this older one of JACK's two shutdown callbacks, which the `jack` crate does not set.
unsafe extern "C" fn on_shutdown(shutdown: *mut c_void) {
    // SAFETY: `start` has registered a `Shutdown` that outlives the client.
    unsafe { &*shutdown.cast::<Shutdown>() }.report();
}

struct JackStream {
    /// `None` only while this is dropped.
    active: Option<AsyncClient<Notices, Process>>,
    shutdown: Arc<Shutdown>,
    /// The request, while the ports that it should be connected to are missing.
    unconnected: Option<Request>,
}

impl Stream for JackStream {
    fn maintain(&mut self, post: &Post) {
        if let Some(client) = self.active.as_ref().map(AsyncClient::as_client)
            && let Some(request) =
                self.unconnected.take_if(|request| connections::can_be_heard(client, request))
        {
            connections::make(client, &request, post);
        }
    }
}

impl Drop for JackStream {
    /// A client whose server has gone is not closed: PipeWire's libjack would hang (0.3.65) or abort (1.4.2).
    fn drop(&mut self) {
        if self.shutdown.has_happened.load(Relaxed) {
            std::mem::forget((self.active.take(), self.shutdown.clone()));
        }
    }
}

struct Notices {
    bridge: Arc<Bridge>,
    sample_rate: u32,
    shutdown: Arc<Shutdown>,
}

impl NotificationHandler for Notices {
    unsafe fn shutdown(&mut self, _: ClientStatus, _: &str) {
        self.shutdown.report();
    }

    fn freewheel(&mut self, _: &Client, _: bool) {
        self.bridge.reset_clock();
    }

    /// PipeWire can change its rate. The device is then opened anew, with resampling.
    fn sample_rate(&mut self, _: &Client, rate: jack::Frames) -> Control {
        if rate != self.sample_rate {
            self.bridge.report_loss();
        }
        Control::Continue
    }

    fn xrun(&mut self, _: &Client) -> Control {
        self.bridge.count_dropout();
        Control::Continue
    }
}

struct Process {
    inputs: Vec<Port<AudioIn>>,
    outputs: Vec<Port<AudioOut>>,
    sample_rate: f64,
    bridge: Arc<Bridge>,
}

impl ProcessHandler for Process {
    fn process(&mut self, _: &Client, scope: &ProcessScope) -> Control {
        let latencies = self.outputs.iter().map(|port| port.get_latency_range(LatencyType::Playback).1);
        let period = Period {
            frames: scope.n_frames() as usize,
            lateness: f64::from(scope.frames_since_cycle_start()) / self.sample_rate,
            latency: f64::from(latencies.max().unwrap_or(0)) / self.sample_rate,
        };
        self.outputs.iter_mut().for_each(|port| port.as_mut_slice(scope).fill(0.0));
        self.bridge.run(&mut Cycle { inputs: &self.inputs, outputs: &mut self.outputs, scope }, period);
        Control::Continue
    }
}

struct Cycle<'a> {
    inputs: &'a [Port<AudioIn>],
    outputs: &'a mut [Port<AudioOut>],
    scope: &'a ProcessScope,
}

impl Ports for Cycle<'_> {
    fn read(&mut self, channel: usize, at: usize, samples: &mut [f32]) {
        samples.copy_from_slice(&self.inputs[channel].as_slice(self.scope)[at..][..samples.len()]);
    }

    fn write(&mut self, channel: usize, at: usize, samples: &[f32]) {
        self.outputs[channel].as_mut_slice(self.scope)[at..][..samples.len()].copy_from_slice(samples);
    }
}
