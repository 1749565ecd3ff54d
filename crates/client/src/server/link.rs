//! The way to a live server.

use std::io;
use std::sync::Arc;
use std::time::Duration;

use linac_protocol::{MAX_PACKET_BYTES, Time, bundle, message};

use super::numbers::Allocator;
use super::{Inbox, OscValue, Server};
use crate::error::{Error, Result};

/// Seconds between sending a command and hearing it, unless the user sets another.
const DEFAULT_LATENCY: f64 = 0.1;
/// What a bundle adds to its elements, and to each of them.
const BUNDLE_HEAD: usize = 16;
const ELEMENT_HEAD: usize = 4;

/// Carries packets to a server. Its replies go to an [`Inbox`].
pub trait Link: Send + Sync {
    /// Sends one packet.
    fn send(&self, packet: &[u8]) -> io::Result<()>;

    /// The size of the largest packet.
    fn packet_limit(&self) -> usize {
        MAX_PACKET_BYTES
    }

    /// The clock that the server compares time tags with.
    fn now(&self) -> Time {
        Time::now()
    }
}

/// A server at the other end of `link`, whose replies arrive in `inbox`.
///
/// Nothing is awaited, so the server need not be running yet.
pub fn connect_link(link: Box<dyn Link>, inbox: Arc<Inbox>) -> Result<Server> {
    link.send(&message!("/notify", 1))?;
    Ok(Server::new(Some(Live { origin: link.now(), link, inbox }), DEFAULT_LATENCY))
}

impl Server {
    /// Waits to be registered, and moves to the numbers that belong to this client.
    pub(super) fn await_registration(&self, patience: Duration) -> Result<()> {
        let inbox = &self.live("a connection")?.inbox;
        let done = inbox
            .await_reply("/notify", patience, |reply| reply.starts_with("/done", &["/notify".into()]))?;
        let number = |index| done.args.get(index).and_then(OscValue::number).map(|number| number as usize);
        self.state().numbers = Allocator::for_client(number(1).unwrap_or(0), number(2).unwrap_or(1));
        Ok(())
    }

    /// The connection, for `what` a score cannot give.
    pub(super) fn live(&self, what: &str) -> Result<&Live> {
        self.0
            .live
            .as_ref()
            .ok_or_else(|| Error::invalid(format_args!("{what} needs a live server, not a score")))
    }
}

pub(super) struct Live {
    link: Box<dyn Link>,
    pub inbox: Arc<Inbox>,
    origin: Time,
}

impl Live {
    /// Seconds since the connection was made.
    pub fn elapsed(&self) -> f64 {
        Time(self.link.now().0.saturating_sub(self.origin.0)).seconds()
    }

    /// Sends messages for a time, or for their arrival, in as few bundles as will hold them.
    pub fn send(&self, time: Option<f64>, mut messages: &[Vec<u8>]) -> Result<()> {
        let time = time.map_or(Time::IMMEDIATE, |time| self.origin.after(time));
        let limit = self.link.packet_limit();
        while let Some(first) = messages.first() {
            let mut size = BUNDLE_HEAD;
            let fitting = messages.iter().take_while(|message| {
                size += ELEMENT_HEAD + message.len();
                size <= limit
            });
            let count = fitting.count();
            if count == 0 {
                let size = first.len();
                return Err(Error::invalid(format_args!(
                    "a message of {size} bytes does not fit in this connection's packets of {limit}"
                )));
            }
            self.link.send(&bundle(time, &messages[..count]))?;
            messages = &messages[count..];
        }
        Ok(())
    }
}

impl Drop for Live {
    fn drop(&mut self) {
        // Frees our place among the server's clients. If it cannot be told, it has no places left to free.
        let _ = self.link.send(&message!("/notify", 0));
    }
}
