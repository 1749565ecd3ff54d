//! Packets in memory of their own, on their way to the audio thread.

use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering};

use linac_engine::Timed;
use linac_protocol::{Message, Packet, Time, bundle};

/// Whom replies go to.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct ClientId(pub u32);

impl ClientId {
    /// The sender of a score, and of what the server does by itself.
    pub const NOBODY: Self = Self(0);
}

/// Where a command came from.
#[derive(Clone, Copy, Debug)]
pub struct Origin {
    /// Who sent it.
    pub client: ClientId,
    /// How many completion messages it lies within.
    pub depth: u16,
}

impl From<ClientId> for Origin {
    fn from(client: ClientId) -> Self {
        Self { client, depth: 0 }
    }
}

/// A message, or a bundle that holds no bundles.
#[derive(Debug)]
pub struct OwnedPacket {
    /// Where it came from.
    pub origin: Origin,
    bytes: Box<[u8]>,
    /// Counts its memory, if its queue has a limit.
    pub charge: Option<Charge>,
}

/// A packet with its time tag.
pub type TimedPacket = Box<Timed<OwnedPacket>>;

impl OwnedPacket {
    /// Splits a checked packet into owned ones. A nested bundle keeps its own time, and follows its parent.
    pub fn split(packet: &Packet<'_>, origin: Origin, take: &mut dyn FnMut(TimedPacket)) {
        let wrap = |time: Time, bytes| Timed::new(time.0, Self { origin, bytes, charge: None });
        let whole = match packet {
            Packet::Message(message) => return take(wrap(Time::IMMEDIATE, message.bytes.into())),
            Packet::Bundle(whole) => whole,
        };
        let mut nested = whole.elements().filter(|element| matches!(element, Packet::Bundle(_))).peekable();
        if nested.peek().is_none() {
            return take(wrap(whole.time, whole.bytes.into()));
        }
        let mut own = whole.elements().filter_map(only_message).map(|message| message.bytes).peekable();
        if own.peek().is_some() {
            take(wrap(whole.time, bundle(whole.time, own).into()));
        }
        nested.for_each(|inner| Self::split(&inner, origin, take));
    }

    /// Its length in bytes.
    pub fn size(&self) -> usize {
        self.bytes.len()
    }

    /// The messages in it, in order.
    #[inline]
    pub fn messages(&self) -> impl Iterator<Item = Message<'_>> {
        let (single, elements) = match Packet::peek(&self.bytes) {
            Ok(Packet::Bundle(whole)) => (None, Some(whole.elements())),
            other => (other.ok(), None),
        };
        single.into_iter().chain(elements.into_iter().flatten()).filter_map(only_message)
    }
}

#[inline]
fn only_message(packet: Packet<'_>) -> Option<Message<'_>> {
    match packet {
        Packet::Message(message) => Some(message),
        Packet::Bundle(_) => None,
    }
}

/// Counts the memory that a queue holds.
#[derive(Clone, Debug, Default)]
pub struct Account(Arc<AtomicUsize>);

impl Account {
    /// The sum of the charges that are alive.
    pub fn bytes(&self) -> usize {
        self.0.load(Ordering::Relaxed)
    }

    /// Counts `bytes` of payload, and what it takes to queue them, until the charge is dropped.
    pub fn charge(&self, bytes: usize) -> Charge {
        let bytes = bytes + size_of::<Timed<OwnedPacket>>();
        self.0.fetch_add(bytes, Ordering::Relaxed);
        Charge { account: self.clone(), bytes }
    }
}

/// One item's share of an [`Account`].
#[derive(Debug)]
pub struct Charge {
    account: Account,
    bytes: usize,
}

impl Drop for Charge {
    fn drop(&mut self) {
        self.account.0.fetch_sub(self.bytes, Ordering::Relaxed);
    }
}
