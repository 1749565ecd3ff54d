//! Levels from a server that does not tell them, such as scsynth: a small synth at the tail of the root group
//! sends them, to a connection that has a login.

use linac::prelude::*;
use linac::{Message, OscValue, Result};

use crate::commands::connection::Address;

/// The meter's def, and the address of its messages.
pub const METER: &str = "/linac_top";
/// The seconds after which a meter that nobody keeps alive frees itself.
const METER_LIFE: f64 = 10.0;
/// The add action of the meter.
const AT_TAIL: i32 = 1;
/// The seconds that the meter has to be heard from.
const PATIENCE: f64 = 2.0;

pub struct Meter {
    server: Server,
    def: SynthDef,
    /// It lies far from the ids that people type, which no server knows to be taken.
    pub node: i32,
    /// Whether the synth is thought to be there. A user may free it at any time.
    pub is_playing: bool,
}

impl Meter {
    /// Fails if the server has no login to spare.
    pub fn new(at: &Address, channels: usize) -> Result<Self> {
        let server = if at.tcp { Server::connect_tcp(&at.server) } else { Server::connect(&at.server) }?;
        server.set_latency(0.0)?;
        let levels = SendPeakRMS::kr(In::ar(0).num_channels(channels), METER).reply_rate(8).peak_lag(2);
        let abandoned = Sweep::kr(Control::tr("alive", 0)).gt(METER_LIFE);
        let def = SynthDef::new(METER, (levels, FreeSelf::kr(abandoned)))?;
        Ok(Self { server, def, node: i32::MAX - (std::process::id() % (1 << 24)) as i32, is_playing: false })
    }

    /// The peak and the RMS of each channel.
    pub fn levels(&mut self) -> Result<Vec<[f32; 2]>> {
        if !std::mem::replace(&mut self.is_playing, true) {
            self.server.load(&self.def)?;
            self.server.send(Message::new("/s_new").arg(METER).args([self.node, AT_TAIL, 0]))?;
        }
        self.server.send(Message::new("/n_set").arg(self.node).arg("alive").arg(1))?;
        let is_ours = |message: &Message| message.args.first() == Some(&self.node.into());
        let next = |seconds| self.server.receive(METER, seconds).ok()?;
        let waiting = std::iter::from_fn(|| next(0.0)).filter(is_ours).last();
        let latest = waiting.or_else(|| std::iter::from_fn(|| next(PATIENCE)).take(64).find(is_ours));
        let numbers: Vec<_> =
            latest.iter().flat_map(|message| &message.args).skip(2).filter_map(OscValue::number).collect();
        Ok(numbers.as_chunks().0.iter().map(|pair| pair.map(|level| level as f32)).collect())
    }
}

impl Drop for Meter {
    fn drop(&mut self) {
        // If the server cannot be told, the meter frees itself.
        if self.is_playing {
            _ = self.server.send(Message::new("/n_free").arg(self.node));
        }
    }
}
