//! All that leaves the audio thread: replies, text, slow commands and garbage, in order.
//!
//! It is written to a [`Page`] of reserved memory, which is handed over whole. Only as much of a page is ever
//! touched as the busiest moment needed.

use std::fmt::{self, Write};
use std::mem;
use std::ops::Range;

use linac_engine::{Change, Def, News, NodeKey, Observer, Schedule, Tree};
use linac_protocol::{MAX_PACKET_BYTES, MessageWriter, NodeInfo, NodeNews};

use crate::limits::MAX_REPLY_BYTES;
use crate::parcel::{ClientId, Origin, Parcel, TimedParcel};
use crate::stage::Staged;
use crate::text::Shown;

/// Enough for every node to end at once, beside what a crowded page holds.
const ENTRIES: usize = 3 << 19;
/// Entries that only garbage may take, as it must not be dropped on the audio thread.
const KEPT_FOR_GARBAGE: usize = 1 << 17;
/// From here on, commands wait until the page has been handed over.
const CROWDED: Fill = Fill { entries: 1 << 17, bytes: 8 << 20 };
/// From here on, what synths send is dropped, so that they cannot crowd out commands.
const NOISY: Fill = Fill { entries: 1 << 14, bytes: 4 << 20 };

struct Fill {
    entries: usize,
    bytes: usize,
}

/// Some of a page's bytes.
pub(crate) type Span = Range<u32>;

/// One thing for the courier to do.
pub(crate) enum Entry {
    /// Send a message to one client.
    Reply(ClientId, Span),
    /// Send a message to every registered client.
    Broadcast(Span),
    /// Tell registered clients of a node.
    Node(NodeNews, NodeInfo),
    /// Post text.
    Post(Span),
    /// Send a `/fail`, and post it.
    Failure { client: ClientId, address: Span, reason: Span },
    /// Register a client under the id that it wishes for, or drop it.
    Notify { client: ClientId, wish: Option<i32> },
    /// Change how incoming packets are posted.
    DumpMode(i32),
    /// Have a slow command prepared. If `quiet`, bad arguments are not reported.
    Stage { origin: Origin, message: Span, quiet: bool },
    /// Answer a slow command that has taken effect.
    Finished(Box<Staged>),
    /// Drop a parcel. Its time is now that at which it was performed, counted from the start.
    Spent(TimedParcel),
    /// Drop bundles that will never run.
    Cleared(#[expect(dead_code, reason = "held only to be dropped")] Schedule<Parcel>),
    /// Drop a def.
    Retired(#[expect(dead_code, reason = "held only to be dropped")] Box<Def>),
}

/// Entries, and the bytes that they refer to.
pub(crate) struct Page {
    pub entries: Vec<Entry>,
    pub bytes: Vec<u8>,
    /// How many entries found no room.
    pub lost: usize,
}

impl Page {
    pub fn new() -> Self {
        let bytes = Vec::with_capacity(CROWDED.bytes + MAX_PACKET_BYTES);
        Self { entries: Vec::with_capacity(ENTRIES), bytes, lost: 0 }
    }

    /// Touches the memory that ordinary use needs, so that the audio thread meets no page faults there.
    pub fn warmed(mut self) -> Self {
        self.bytes.resize(1 << 16, 1);
        self.entries.resize_with(1 << 11, || Entry::DumpMode(1));
        std::hint::black_box(&mut self);
        self.bytes.clear();
        self.entries.clear();
        self
    }

    fn exceeds(&self, fill: &Fill) -> bool {
        self.entries.len() >= fill.entries || self.bytes.len() >= fill.bytes
    }

    /// Keeps what `write` appends, unless it gives up for lack of room.
    fn span(&mut self, write: impl FnOnce(&mut Self) -> bool) -> Option<Span> {
        let start = self.bytes.len();
        if write(self) {
            return Some(start as u32..self.bytes.len() as u32);
        }
        self.bytes.truncate(start);
        None
    }

    fn fits(&self, size: usize) -> bool {
        size <= self.bytes.capacity() - self.bytes.len()
    }

    fn append(&mut self, bytes: &[u8]) -> bool {
        self.fits(bytes.len()).then(|| self.bytes.extend_from_slice(bytes)).is_some()
    }
}

impl Write for Page {
    fn write_str(&mut self, text: &str) -> fmt::Result {
        if self.append(text.as_bytes()) { Ok(()) } else { Err(fmt::Error) }
    }
}

/// The audio thread's end.
pub(crate) struct Journal {
    pub page: Page,
    /// The message being built.
    pub message: MessageWriter,
    /// Whether a client has ever asked for notifications. Until then, none are made.
    listened_to: bool,
}

impl Journal {
    pub fn new(page: Page) -> Self {
        Self { page, message: MessageWriter::bounded(MAX_REPLY_BYTES), listened_to: false }
    }

    #[inline]
    pub fn is_empty(&self) -> bool {
        self.page.entries.is_empty() && self.page.lost == 0
    }

    /// Whether commands should wait for a fresh page.
    pub fn is_crowded(&self) -> bool {
        self.page.exceeds(&CROWDED)
    }

    /// Adds an entry that owns no memory. `None` counts as lost.
    pub fn note(&mut self, entry: impl Into<Option<Entry>>) {
        match entry.into().filter(|_| self.page.entries.len() < ENTRIES - KEPT_FOR_GARBAGE) {
            Some(entry) => self.page.entries.push(entry),
            None => self.page.lost += 1,
        }
    }

    /// Adds an entry that owns memory. With no room at all, that is leaked rather than freed here.
    pub fn discard(&mut self, entry: Entry) {
        if self.page.entries.len() < ENTRIES {
            self.page.entries.push(entry);
        } else {
            self.page.lost += 1;
            mem::forget(entry);
        }
    }

    /// Sends the message that was built.
    pub fn reply(&mut self, client: ClientId) {
        let span = self.keep_message();
        self.note(span.map(|span| Entry::Reply(client, span)));
    }

    /// Posts text, which brings its own line ends.
    pub fn post(&mut self, text: impl fmt::Display) {
        let span = self.keep_text(&text);
        if let (Some(span), Some(Entry::Post(last))) = (&span, self.page.entries.last_mut())
            && last.end == span.start
        {
            last.end = span.end;
        } else {
            self.note(span.map(Entry::Post));
        }
    }

    pub fn fail(&mut self, client: ClientId, address: &[u8], reason: &dyn fmt::Display) {
        let spans = self.keep_text(&Shown(address)).zip(self.keep_text(reason));
        self.note(spans.map(|(address, reason)| Entry::Failure { client, address, reason }));
    }

    pub fn notify(&mut self, client: ClientId, wish: Option<i32>) {
        self.listened_to = true;
        self.note(Entry::Notify { client, wish });
    }

    pub fn stage(&mut self, origin: Origin, message: &[u8], quiet: bool) {
        let span = self.page.span(|page| page.append(message));
        self.note(span.map(|message| Entry::Stage { origin, message, quiet }));
    }

    /// Tells registered clients where a node stands.
    pub fn tell(&mut self, news: NodeNews, tree: &Tree, key: NodeKey) {
        if !self.listened_to || (tree[key].id() < 0 && news != NodeNews::Info) {
            return;
        }
        let (node, id) = (&tree[key], |key: Option<NodeKey>| key.map_or(-1, |key| tree[key].id()));
        let (parent, previous, next) = (id(node.parent()), id(node.previous()), id(node.next()));
        let ends = node.is_group().then(|| (id(node.head()), id(node.tail())));
        self.note(Entry::Node(news, NodeInfo { id: node.id(), parent, previous, next, ends }));
    }

    fn broadcast(&mut self, build: impl FnOnce(&mut MessageWriter)) {
        if self.listened_to {
            build(&mut self.message);
            let span = self.keep_message();
            self.note(span.map(Entry::Broadcast));
        }
    }

    fn keep_message(&mut self) -> Option<Span> {
        let message = &self.message;
        let fits = !message.overflowed() && self.page.fits(message.size());
        self.page.span(|page| fits.then(|| message.write_to(&mut page.bytes)).is_some())
    }

    fn keep_text(&mut self, text: &dyn fmt::Display) -> Option<Span> {
        self.page.span(|page| write!(page, "{text}").is_ok())
    }
}

impl Observer for Journal {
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
        self.discard(Entry::Retired(def));
    }

    fn hear(&mut self, news: News<'_>) {
        match news {
            News::Failed { node, def, owner, ugen, reason } => {
                let def = Shown(def.as_bytes());
                let reason = format_args!("synth {node} ({def}) has ended: {ugen}: {reason}");
                self.fail(ClientId(owner), b"/s_new", &reason);
            }
            _ if self.page.exceeds(&NOISY) => self.page.lost += 1,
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
