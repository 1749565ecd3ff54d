//! The drivers, and the choice between them.

mod card;
mod jack;
mod silent;

use std::any::Any;
use std::sync::Arc;

pub use self::card::system::raise_priority;
use crate::bridge::Bridge;
use crate::{Driver, Error, Request};
pub use silent::silence;

/// Shows the user a line.
pub type Post = dyn Fn(&str) + Send + Sync;
/// Calls its bridge until it is dropped.
pub type Stream = Box<dyn Any + Send>;
type Start = dyn FnOnce(Arc<Bridge>, &Post) -> Result<Stream, Error> + Send;

/// A device that is ready to start.
pub struct Found {
    pub driver: Driver,
    pub name: String,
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

pub fn find(request: &Request, post: &Post) -> Result<Found, Error> {
    match request.driver {
        Driver::Jack => jack::find(request),
        Driver::Cpal => card::find(request),
        Driver::None => Ok(silence(request)),
        Driver::Auto => match jack::find(request) {
            Err(Error::NoJack) => card::find(request).or_else(|error| fall_silent(request, error, post)),
            found => found,
        },
    }
}

/// The silent clock in place of a device that failed, unless the user asked for that one.
pub fn fall_silent(request: &Request, error: Error, post: &Post) -> Result<Found, Error> {
    if request.driver != Driver::Auto || request.device.is_some() {
        return Err(error);
    }
    post(&format!("No sound: {}. Running on a silent clock.", error.to_string().trim_end_matches('.')));
    Ok(silence(request))
}
