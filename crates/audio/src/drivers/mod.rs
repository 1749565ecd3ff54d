//! The drivers, and the choice between them.

mod card;
mod jack;
mod silent;

use std::sync::{Arc, mpsc};
use std::time::Duration;

use crate::bridge::Bridge;
use crate::{Driver, Error, Post, Request};
pub use silent::silence;

/// The longest wait for a sound server to open or close a stream.
const SERVER_TIMEOUT: Duration = Duration::from_secs(3);

/// Calls its bridge until it is dropped.
pub trait Stream: Send {
    /// Does the work that must be kept off the audio thread. It is called about once a second.
    fn maintain(&mut self, _: &Post) {}
}

type Start = dyn FnOnce(Arc<Bridge>, &Post) -> Result<Box<dyn Stream>, Error> + Send;

/// A device that is ready to start.
pub struct Prepared {
    pub driver: Driver,
    pub name: String,
    /// The name that finds it again, if the driver's default could be another device by then.
    pub pinned_device: Option<String>,
    pub sample_rate: u32,
    pub start: Box<Start>,
}

/// A device that could be asked for.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct DeviceInfo {
    /// How it is reached.
    pub driver: Driver,
    /// What to ask for.
    pub name: String,
    /// What the system says of it.
    pub description: String,
    /// The most input channels.
    pub inputs: usize,
    /// The most output channels.
    pub outputs: usize,
    /// The rate that it prefers.
    pub sample_rate: u32,
    /// Whether its driver takes it when none is named.
    pub is_default: bool,
}

/// The running JACK server, if there is one, and the sound cards that can be opened.
pub fn devices() -> Vec<DeviceInfo> {
    jack::describe().into_iter().chain(card::describe()).collect()
}

/// Settles the driver of a request that names a device as [`devices`] lists it. Any other name is left to be
/// that of a JACK client.
pub fn as_listed(request: Request) -> Request {
    match (request.driver, request.device.as_deref()) {
        (Driver::Auto | Driver::Jack, Some(jack::NAME)) => {
            Request { driver: Driver::Jack, device: None, ..request }
        }
        (Driver::Auto, Some(name)) if card::exists(name) => Request { driver: Driver::Cpal, ..request },
        _ => request,
    }
}

pub fn find(request: &Request) -> Result<Prepared, Error> {
    let request = &if request.jack_as_scsynth { request.clone() } else { as_listed(request.clone()) };
    match request.driver {
        Driver::Jack => jack::find(request),
        Driver::Cpal => card::find(request),
        Driver::None => Ok(silence(request)),
        Driver::Auto => match jack::find(request) {
            Err(Error::NoJack) => card::find(request),
            found => found,
        },
    }
}

/// The silent clock in place of a device that failed, unless the user asked for that one.
pub fn fall_silent(request: &Request, error: Error, post: &Post) -> Result<Prepared, Error> {
    if request.driver != Driver::Auto || request.device.is_some() {
        return Err(error);
    }
    post(&format!("No sound: {}. Running on a silent clock.", error.to_string().trim_end_matches('.')));
    Ok(silence(request))
}

/// Closes a stream. That takes an answer from the sound server, so for one that hangs it is left unfinished.
pub fn close(stream: Box<dyn Stream>) {
    let (closing, closed) = mpsc::channel::<()>();
    if std::thread::Builder::new().name("linac-close".into()).spawn(|| drop((stream, closing))).is_ok() {
        _ = closed.recv_timeout(SERVER_TIMEOUT);
    }
}
