//! Buses.

use super::numbers;
use crate::error::{Error, Result};
use crate::server::Kind;
use crate::{Message, Rate, Server, Signal};

/// Adjacent audio or control buses. As a signal or a control's value it stands for its first index.
#[derive(Debug)]
pub struct Bus {
    server: Server,
    rate: Rate,
    index: usize,
    channels: usize,
}

impl Server {
    /// Reserves audio buses that no output or input uses.
    pub fn audio_bus(&self, channels: usize) -> Result<Bus> {
        Bus::new(self, Rate::Audio, channels)
    }

    /// Reserves control buses.
    pub fn control_bus(&self, channels: usize) -> Result<Bus> {
        Bus::new(self, Rate::Control, channels)
    }
}

impl Bus {
    fn new(server: &Server, rate: Rate, channels: usize) -> Result<Self> {
        if channels == 0 {
            return Err(Error::invalid("a bus needs at least one channel"));
        }
        Ok(Self { server: server.clone(), rate, index: server.take_numbers(kind(rate), channels)?, channels })
    }

    /// The number of the first channel.
    pub fn index(&self) -> usize {
        self.index
    }

    /// How many channels it has.
    pub fn channels(&self) -> usize {
        self.channels
    }

    /// Audio or control rate.
    pub fn rate(&self) -> Rate {
        self.rate
    }

    /// Sets a control bus to a number, or its first channels to a list.
    pub fn set(&self, values: impl Into<Signal>) -> Result<()> {
        let (command, values) = (self.command("/c_setn")?, numbers("a bus", &values.into())?);
        let (count, channels) = (values.len(), self.channels);
        if count > channels {
            return Err(Error::invalid(format_args!("{count} values do not fit in a bus of {channels}")));
        }
        self.server.send(command.arg(count).args(values))
    }

    /// Asks for the value of each channel of a control bus.
    pub fn get(&self) -> Result<Vec<f32>> {
        let query = self.command("/c_getn")?.arg(self.channels);
        let reply = self.server.ask(query, "/c_setn", &[self.index.into(), self.channels.into()])?;
        Ok(reply.numbers(2).map(|value| value as f32).collect())
    }

    /// Lets the numbers be used again. Dropping the handle does not, as synths may still use them.
    pub fn free(self) {
        self.server.release_numbers(kind(self.rate), self.index..self.index + self.channels);
    }

    fn command(&self, address: &str) -> Result<Message> {
        if self.rate == Rate::Audio {
            return Err(Error::invalid(format_args!("audio bus {} has no value to set or get", self.index)));
        }
        Ok(Message::new(address).arg(self.index))
    }
}

fn kind(rate: Rate) -> Kind {
    if rate == Rate::Audio { Kind::AudioBus } else { Kind::ControlBus }
}

impl From<&Bus> for Signal {
    fn from(bus: &Bus) -> Self {
        bus.index.into()
    }
}
