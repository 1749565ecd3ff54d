//! Audio drivers: JACK, sound cards and sound servers through cpal, and a silent clock.
//!
//! [`Device::open`] finds a device and so the sample rate. [`Device::start`] then calls a [`Processor`] for
//! one whole block at a time, whatever the device's period. The processor keeps running, at that rate, when
//! the device is lost, returns or is exchanged for another.
//!
//! Internal to `linac`: this API may change in any release.

mod blocks;
mod bridge;
mod clock;
mod drivers;
mod hosted;
mod levels;
mod meters;
mod priority;
mod protect;
mod request;
mod resample;
mod supervisor;

use linac_protocol::Time;

pub use drivers::{DeviceInfo, devices};
pub use hosted::Hosted;
pub use levels::Levels;
pub use meters::Meters;
pub use priority::Priority;
pub use request::{Driver, Request};
pub use supervisor::{Device, Running};

/// Why a device cannot be used.
#[derive(Clone, Debug, thiserror::Error)]
pub enum Error {
    /// There is no JACK server to be a client of.
    #[error("no JACK server is running")]
    NoJack,
    /// The system has no default output.
    #[error("there is no audio device")]
    NoDevice,
    /// No device has the name.
    #[error("no audio device is called {name:?} (there are: {known:?})")]
    UnknownDevice {
        /// What was asked for.
        name: String,
        /// The names that would do.
        known: Vec<String>,
    },
    /// The device is there, but refused.
    #[error("cannot use the audio device {device:?}: {reason}")]
    Refused {
        /// Its name.
        device: String,
        /// What the driver said.
        reason: String,
    },
}

impl Error {
    fn refused(device: impl ToString, reason: impl ToString) -> Self {
        Self::Refused { device: device.to_string(), reason: reason.to_string() }
    }
}

/// Shows the user a line. It is never called on the audio thread.
type Post = std::sync::Arc<dyn Fn(&str) + Send + Sync>;

/// One block of sound. Each channel's frames lie together, one channel after the other.
pub struct Block<'a> {
    /// The requested input channels, silent where the device has fewer.
    pub input: &'a [f32],
    /// The requested output channels, all to be written. NaN and infinity reach the device as 0.
    pub output: &'a mut [f32],
    /// When the first frame will be heard, by the system's clock, with jitter and drift taken out.
    /// This is the last block's `end`, but after a dropout or a step of the system's clock.
    pub start: Time,
    /// When the next block starts.
    pub end: Time,
    /// Load, dropouts and the measured sample rate.
    pub meters: &'a Meters,
}

/// What makes the sound. It runs on the audio thread, which is another one after a change of device.
pub trait Processor: Send + 'static {
    /// Makes one block.
    fn process(&mut self, block: Block<'_>);
}

impl<F: FnMut(Block<'_>) + Send + 'static> Processor for F {
    fn process(&mut self, block: Block<'_>) {
        self(block);
    }
}
