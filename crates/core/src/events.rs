//! All that leaves the audio thread, in order: replies, text, slow commands and garbage.
//!
//! Events are written to an [`EventBuffer`] of reserved memory, which is handed over whole. Only as much of it is ever
//! touched as the busiest moment needed.

use std::fmt::{self, Write};
use std::ops::Range;

use linac_engine::{BundleQueue, Change, Def, News, NodeKey, Observer, Tree};
use linac_memory::prefaulted_vec;
use linac_protocol::{MessageWriter, NodeInfo, NodeNews, Shown};

use crate::packet::{ClientId, Origin, OwnedPacket, TimedPacket};
use crate::staging::Prepared;
use crate::{Observation, Reservations};

/// Once one part in so many of a buffer is used, commands wait until it has been handed over. The rest is for what
/// the commands so far can still set off.
const BUSY: Parts = Parts { events: 12, bytes: 9 };
/// Once one part in so many is used, what synths send is dropped, so that they cannot crowd out commands.
const FLOODED: Parts = Parts { events: 96, bytes: 18 };
/// One part in so many of the events is kept for garbage, which must not be dropped on the audio thread.
const KEPT_FOR_GARBAGE: usize = 12;

struct Parts {
    events: usize,
    bytes: usize,
}

/// Some of a buffer's bytes.
pub(crate) type Span = Range<u32>;

/// One thing to do off the audio thread.
pub(crate) enum Event {
    /// Send a message to one client.
    Reply(ClientId, Span),
    /// Send a message to every registered client.
    Broadcast(Span),
    /// Tell registered clients of a node.
    Node(NodeNews, NodeInfo),
    /// Post text.
    Post(Span),
    /// Report that a command has failed.
    Failure { client: ClientId, address: Span, reason: Span },
    /// Register a client, or with `None` unregister it.
    Notify { client: ClientId, wanted_id: Option<i32> },
    /// Change how incoming packets are posted.
    DumpMode(i32),
    /// Have a slow command prepared. If `quiet`, bad arguments are not reported.
    Stage { origin: Origin, message: Span, quiet: bool },
    /// Answer a slow command that has taken effect.
    Completed(Box<Prepared>),
    /// Drop a packet that has been performed.
    Performed(TimedPacket),
    /// Pass on what a shell has seen.
    Observed(Observation),
    /// Drop bundles that will never run.
    Cleared(#[expect(dead_code, reason = "held only to be dropped")] BundleQueue<OwnedPacket>),
    /// Drop a def.
    Retired(#[expect(dead_code, reason = "held only to be dropped")] Box<Def>),
}

/// Events, and the bytes that they refer to. It never grows.
pub struct EventBuffer {
    pub(crate) events: Vec<Event>,
    pub(crate) bytes: Vec<u8>,
    /// How many events found no room.
    pub(crate) lost: usize,
}

impl EventBuffer {
    /// Touches the memory that ordinary use needs, so that the audio thread meets no page faults there.
    pub fn new(reservations: &Reservations) -> Self {
        let events = prefaulted_vec(reservations.events, size_of::<[Event; 1 << 11]>());
        Self { events, bytes: prefaulted_vec(reservations.event_bytes, 1 << 16), lost: 0 }
    }

    fn is_fuller_than(&self, one_in: Parts) -> bool {
        self.events.len() >= self.events.capacity() / one_in.events
            || self.bytes.len() >= self.bytes.capacity() / one_in.bytes
    }

    /// Keeps the `size` bytes that `write` appends, if there is room.
    fn keep(&mut self, size: usize, write: impl FnOnce(&mut Vec<u8>)) -> Option<Span> {
        let start = self.bytes.len();
        (size <= self.bytes.capacity() - start).then(|| write(&mut self.bytes))?;
        Some(start as u32..self.bytes.len() as u32)
    }

    fn keep_text(&mut self, text: &dyn fmt::Display) -> Option<Span> {
        let start = self.bytes.len();
        write!(self, "{text}").inspect_err(|_| self.bytes.truncate(start)).ok()?;
        Some(start as u32..self.bytes.len() as u32)
    }
}

impl Write for EventBuffer {
    fn write_str(&mut self, text: &str) -> fmt::Result {
        self.keep(text.len(), |bytes| bytes.extend_from_slice(text.as_bytes())).map(drop).ok_or(fmt::Error)
    }
}

/// The audio thread's end.
pub(crate) struct EventWriter {
    pub buffer: EventBuffer,
    /// The message being built.
    pub message: MessageWriter,
    /// Whether a client has ever asked for notifications. Until then, none are made.
    has_listeners: bool,
}

impl EventWriter {
    pub fn new(reservations: &Reservations) -> Self {
        let message = MessageWriter::bounded(reservations.reply_bytes);
        Self { buffer: EventBuffer::new(reservations), message, has_listeners: false }
    }

    /// Whether commands should wait for an empty buffer.
    pub fn is_busy(&self) -> bool {
        self.buffer.is_fuller_than(BUSY)
    }

    /// Adds an event that owns no memory. `None` counts as lost.
    pub fn push(&mut self, event: impl Into<Option<Event>>) {
        let room = self.buffer.events.capacity();
        match event.into().filter(|_| self.buffer.events.len() < room - room / KEPT_FOR_GARBAGE) {
            Some(event) => self.buffer.events.push(event),
            None => self.buffer.lost += 1,
        }
    }

    /// Adds an event that owns memory. With no room at all, that is leaked rather than freed here.
    pub fn push_garbage(&mut self, event: Event) {
        if self.buffer.events.len() < self.buffer.events.capacity() {
            self.buffer.events.push(event);
        } else {
            self.buffer.lost += 1;
            std::mem::forget(event);
        }
    }

    /// Sends the message that was built.
    pub fn reply(&mut self, client: ClientId) {
        let span = self.keep_message();
        self.push(span.map(|span| Event::Reply(client, span)));
    }

    /// Posts text, which brings its own line ends.
    pub fn post(&mut self, text: impl fmt::Display) {
        match (self.buffer.keep_text(&text), self.buffer.events.last_mut()) {
            (Some(span), Some(Event::Post(last))) if last.end == span.start => last.end = span.end,
            (span, _) => self.push(span.map(Event::Post)),
        }
    }

    pub fn fail(&mut self, client: ClientId, address: &[u8], reason: &dyn fmt::Display) {
        let spans = self.buffer.keep_text(&Shown(address)).zip(self.buffer.keep_text(reason));
        self.push(spans.map(|(address, reason)| Event::Failure { client, address, reason }));
    }

    pub fn notify(&mut self, client: ClientId, wanted_id: Option<i32>) {
        self.has_listeners = true;
        self.push(Event::Notify { client, wanted_id });
    }

    pub fn stage(&mut self, origin: Origin, message: &[u8], quiet: bool) {
        let span = self.buffer.keep(message.len(), |bytes| bytes.extend_from_slice(message));
        self.push(span.map(|message| Event::Stage { origin, message, quiet }));
    }

    /// Tells registered clients where a node stands.
    pub fn tell(&mut self, news: NodeNews, tree: &Tree, key: NodeKey) {
        if !self.has_listeners || (tree[key].id() < 0 && news != NodeNews::Info) {
            return;
        }
        let (node, id) = (&tree[key], |key: Option<NodeKey>| key.map_or(-1, |key| tree[key].id()));
        let (parent, previous, next) = (id(node.parent()), id(node.previous()), id(node.next()));
        let ends = node.is_group().then(|| (id(node.head()), id(node.tail())));
        self.push(Event::Node(news, NodeInfo { id: node.id(), parent, previous, next, ends }));
    }

    fn broadcast(&mut self, build: impl FnOnce(&mut MessageWriter)) {
        if self.has_listeners {
            build(&mut self.message);
            let span = self.keep_message();
            self.push(span.map(Event::Broadcast));
        }
    }

    fn keep_message(&mut self) -> Option<Span> {
        let message = Some(&self.message).filter(|message| !message.overflowed())?;
        self.buffer.keep(message.size(), |bytes| message.write_to(bytes))
    }
}

impl Observer for EventWriter {
    fn node_changed(&mut self, change: Change, tree: &Tree, key: NodeKey) {
        let news = match change {
            Change::Made => NodeNews::Go,
            Change::Ended => NodeNews::End,
            Change::Paused => NodeNews::Off,
            Change::Resumed => NodeNews::On,
        };
        self.tell(news, tree, key);
    }

    fn def_retired(&mut self, def: Box<Def>, announce: bool) {
        if announce {
            self.broadcast(|message| _ = message.begin("/d_removed").arg(def.name()));
        }
        self.push_garbage(Event::Retired(def));
    }

    fn hear(&mut self, news: News<'_>) {
        match news {
            News::Failed { node, def, owner, ugen, reason } => {
                let def = Shown(def.as_bytes());
                let reason = format_args!("synth {node} ({def}) has ended: {ugen}: {reason}");
                self.fail(ClientId(owner), b"/s_new", &reason);
            }
            _ if self.buffer.is_fuller_than(FLOODED) => self.buffer.lost += 1,
            News::Trigger { node, id, value } => {
                self.broadcast(|message| _ = message.begin("/tr").arg(node).arg(id).arg(value));
            }
            News::Reply { node, address, id, values } => self.broadcast(|message| {
                message.begin(address).arg(node).arg(id);
                values.iter().for_each(|&value| _ = message.arg(value));
            }),
            News::Text(text) => self.post(text),
        }
    }
}
