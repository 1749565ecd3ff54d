//! JACK, with scsynth's client and port names.

use std::ffi::{CString, c_char};
use std::sync::Arc;
use std::time::Duration;

use jack::jack_sys::{self, jack_client_t};
use jack::{
    AudioIn, AudioOut, Client, ClientOptions, ClientStatus, Control, LatencyType, NotificationHandler, Port,
    PortFlags, ProcessHandler, ProcessScope,
};

use super::{DeviceInfo, Found, Post, Stream};
use crate::blocks::Ports;
use crate::bridge::{Bridge, Period};
use crate::{Driver, Error, Request};

const NAME: &str = "JACK";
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

pub fn find(request: &Request) -> Result<Found, Error> {
    let client = open(request.input_device.as_ref().or(request.device.as_ref()).map_or("", String::as_str))?;
    let (inputs, outputs) = (request.inputs, request.outputs);
    Ok(Found {
        driver: Driver::Jack,
        name: NAME.into(),
        sample_rate: client.sample_rate(),
        start: Box::new(move |bridge, post| {
            start(client, inputs, outputs, bridge, post).map_err(|error| Error::refused(NAME, error))
        }),
    })
}

fn start(
    client: Client,
    inputs: usize,
    outputs: usize,
    bridge: Arc<Bridge>,
    post: &Post,
) -> Result<Stream, jack::Error> {
    post(&format!("JackDriver: client name is '{}'", client.name()));
    let input = |number| client.register_port(&format!("in_{number}"), AudioIn::default());
    let output = |number| client.register_port(&format!("out_{number}"), AudioOut::default());
    let process = Process {
        inputs: (1..=inputs).map(input).collect::<Result<_, _>>()?,
        outputs: (1..=outputs).map(output).collect::<Result<_, _>>()?,
        sample_rate: client.sample_rate().into(),
        bridge: bridge.clone(),
    };
    let notices = Notices { bridge, sample_rate: client.sample_rate() };
    let active = client.activate_async(notices, process)?;
    let client = active.as_client();
    let own = |stem, number| format!("{}:{stem}_{number}", client.name());
    for (peer, number) in peers(client, "SC_JACK_DEFAULT_INPUTS", PortFlags::IS_OUTPUT).iter().zip(1..=inputs)
    {
        connect(client, peer, &own("in", number), post);
    }
    for (peer, number) in
        peers(client, "SC_JACK_DEFAULT_OUTPUTS", PortFlags::IS_INPUT).iter().zip(1..=outputs)
    {
        connect(client, &own("out", number), peer, post);
    }
    Ok(Box::new(active))
}

/// The ports that an environment variable names: by one pattern, or in a list with commas.
fn peers(client: &Client, variable: &str, direction: PortFlags) -> Vec<String> {
    match std::env::var(variable).unwrap_or_default().as_str() {
        "" => Vec::new(),
        list if list.contains([',', ':']) => list.split(',').map(str::to_owned).collect(),
        pattern => client.ports(Some(pattern), AUDIO_PORTS, direction),
    }
}

fn connect(client: &Client, source: &str, target: &str, post: &Post) {
    let outcome = client.connect_ports_by_name(source, target).map_or("couldn't connect", |()| "connected");
    post(&format!("JackDriver: {outcome}  {source} to {target}"));
}

struct Notices {
    bridge: Arc<Bridge>,
    sample_rate: u32,
}

impl NotificationHandler for Notices {
    unsafe fn shutdown(&mut self, _: ClientStatus, _: &str) {
        self.bridge.report_loss();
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
