//! Commands that wait for the server's answer.

use std::sync::atomic::{AtomicI32, Ordering};
use std::time::Duration;

use super::timeline::{Batch, not_negative};
use super::{Message, Notification, OscValue, Server};
use crate::SynthDef;
use crate::error::Result;

/// How long a server has to answer. Reading a large sound file is the slowest thing asked of it.
const PATIENCE: Duration = Duration::from_secs(30);

/// What a server says about itself.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Status {
    /// UGens in all synths.
    pub ugens: usize,
    /// Synths, paused or not.
    pub synths: usize,
    /// Groups, the root among them.
    pub groups: usize,
    /// SynthDefs.
    pub defs: usize,
    /// Smoothed load, in percent of the time available.
    pub average_load: f64,
    /// Recent peak load, in percent.
    pub peak_load: f64,
    /// Samples per second.
    pub sample_rate: f64,
}

/// When a request is performed.
#[derive(Clone, Copy, PartialEq)]
enum Turn {
    OnArrival,
    AfterCommands,
}

impl Server {
    /// Sends a SynthDef, unless the server has it from this connection, and waits until it can be played.
    ///
    /// Starting a synth does this too. Do it beforehand to keep the wait out of a task.
    pub fn load(&self, def: &SynthDef) -> Result<()> {
        let known = self.state().defs.get(def.name()).map(|known| known == def);
        let turn = match known {
            Some(true) => return Ok(()),
            // Synths of the old def may still be waiting to start.
            Some(false) => Turn::AfterCommands,
            None => Turn::OnArrival,
        };
        self.perform_in(turn, Message::new("/d_recv").arg(def.as_bytes()))?;
        self.state().defs.insert(def.name().to_owned(), def.clone());
        Ok(())
    }

    /// Waits until the server has caught up with [`now`](Self::now), and returns the first command
    /// that it has refused. A score has nothing to wait for.
    pub fn sync(&self) -> Result<()> {
        let Some(live) = &self.0.live else { return Ok(()) };
        let (sync, id) = sync_message();
        self.request(Turn::AfterCommands, vec![sync], "/synced", &[id]).map(drop)?;
        live.inbox.await_failure(Duration::ZERO)
    }

    /// Asks for the server's counts and load.
    pub fn status(&self) -> Result<Status> {
        let reply = self.ask(Message::new("/status"), "/status.reply", &[])?;
        let mut numbers = reply.numbers(1);
        let [ugens, synths, groups, defs] = [(); 4].map(|()| numbers.next().unwrap_or(0.0) as usize);
        let [average_load, peak_load, sample_rate] = [(); 3].map(|()| numbers.next().unwrap_or(0.0));
        Ok(Status { ugens, synths, groups, defs, average_load, peak_load, sample_rate })
    }

    /// The oldest unread message with this address, such as `/tr` or `/n_end`, waiting up to `seconds`
    /// for one. The last 16,384 are kept.
    pub fn receive(&self, address: &str, seconds: f64) -> Result<Option<Message>> {
        self.live("receiving")?.inbox.await_address(address, patience(seconds)?)
    }

    /// The oldest unread notification, waiting up to `seconds` for one. [`receive`](Self::receive) reads the same
    /// messages.
    pub fn notification(&self, seconds: f64) -> Result<Option<Notification>> {
        Ok(self.live("receiving")?.inbox.await_news(patience(seconds)?)?.map(Notification::from))
    }

    /// Has a slow command performed, and waits until it is done.
    pub(crate) fn perform(&self, command: Message) -> Result<()> {
        self.perform_in(Turn::AfterCommands, command)
    }

    fn perform_in(&self, turn: Turn, command: Message) -> Result<()> {
        if self.0.live.is_none() {
            self.flush()?;
            return self.dispatch(Batch { time: self.now(), messages: vec![command.into_bytes()?] });
        }
        let (sync, id) = sync_message();
        self.request(turn, vec![command, sync], "/synced", &[id]).map(drop)
    }

    /// Sends a query, and waits for the reply that has this address and these first arguments.
    pub(crate) fn ask(&self, query: Message, address: &str, args: &[OscValue]) -> Result<Message> {
        self.request(Turn::AfterCommands, vec![query], address, args)
    }

    fn request(
        &self,
        turn: Turn,
        messages: Vec<Message>,
        address: &str,
        args: &[OscValue],
    ) -> Result<Message> {
        let command = messages[0].address.clone();
        let live = self.live(&command)?;
        let mut stamp = None;
        if turn == Turn::AfterCommands {
            self.flush()?;
            stamp = self.stamp_after_commands(live.elapsed());
        }
        let wanted = |reply: &Message| reply.starts_with(address, args);
        live.inbox.forget(wanted);
        let messages = messages.into_iter().map(Message::into_bytes).collect::<Result<Vec<_>>>()?;
        live.send(stamp, &messages).map_err(|error| error.within(&command))?;
        let latency = Duration::try_from_secs_f64(self.latency()).unwrap_or(Duration::MAX);
        live.inbox.await_reply(&command, PATIENCE.saturating_add(latency), wanted)
    }
}

fn patience(seconds: f64) -> Result<Duration> {
    Ok(Duration::try_from_secs_f64(not_negative("the time to wait", seconds)?).unwrap_or(Duration::MAX))
}

/// A `/sync`, and the number that its answer will carry.
fn sync_message() -> (Message, OscValue) {
    static NEXT_ID: AtomicI32 = AtomicI32::new(1);
    let id = NEXT_ID.fetch_add(1, Ordering::Relaxed);
    (Message::new("/sync").arg(id), id.into())
}
