//! Replies that wait to be read.

use std::collections::VecDeque;
use std::sync::{Condvar, Mutex, PoisonError};
use std::time::{Duration, Instant};

use linac_protocol::Packet;

use super::{Message, lock};
use crate::error::{Error, ErrorKind, Result};

/// How many unread messages of each sort are kept. Beyond it the oldest go.
const CAPACITY: usize = 16_384;

/// The addresses of the answers that this library asks for. All else is news, or a failure.
const ANSWERS: [&str; 7] =
    ["/done", "/synced", "/status.reply", "/b_info", "/b_setn", "/c_setn", "/g_queryTree.reply"];

/// Where a [`Link`](super::Link) leaves what the server says.
#[derive(Default)]
pub struct Inbox {
    unread: Mutex<Unread>,
    changed: Condvar,
}

#[derive(Default)]
struct Unread {
    failures: VecDeque<Message>,
    answers: VecDeque<Message>,
    news: VecDeque<Message>,
    /// Why nothing more will come.
    closed: Option<Error>,
}

impl Inbox {
    /// Takes in a packet. What is not OSC is ignored.
    pub fn deliver(&self, packet: &[u8]) {
        match Packet::parse(packet) {
            Ok(Packet::Message(message)) => self.keep(Message::decode(message)),
            Ok(Packet::Bundle(bundle)) => bundle.elements().for_each(|element| match element {
                Packet::Message(message) => self.keep(Message::decode(message)),
                Packet::Bundle(inner) => self.deliver(inner.bytes),
            }),
            Err(_) => {}
        }
    }

    /// Ends every wait, now and later, with this reason.
    pub fn close(&self, reason: impl std::fmt::Display) {
        let error = Error::new(ErrorKind::Io, format_args!("the server is not there: {reason}"));
        lock(&self.unread).closed = Some(error);
        self.changed.notify_all();
    }

    fn keep(&self, message: Message) {
        let mut unread = lock(&self.unread);
        let queue = match message.address.as_str() {
            "/fail" => &mut unread.failures,
            address if ANSWERS.contains(&address) => &mut unread.answers,
            _ => &mut unread.news,
        };
        if queue.len() == CAPACITY {
            queue.pop_front();
        }
        queue.push_back(message);
        self.changed.notify_all();
    }

    /// Waits for the answer that `wanted` picks, or for `command` to fail.
    pub(super) fn await_reply(
        &self,
        command: &str,
        patience: Duration,
        wanted: impl Fn(&Message) -> bool,
    ) -> Result<Message> {
        let refused = |failure: &Message| failure.starts_with("/fail", &[command.into()]);
        let outcome = self.watch(patience, |unread| {
            let failure = take(&mut unread.failures, refused).map(refusal);
            failure.map(Err).or_else(|| take(&mut unread.answers, &wanted).map(Ok))
        })?;
        outcome.unwrap_or_else(|| {
            let seconds = patience.as_secs();
            Err(Error::new(
                ErrorKind::Timeout,
                format_args!("no answer to {command} within {seconds} seconds"),
            ))
        })
    }

    /// Drops the answers that `stale` picks: those that nobody waited for.
    pub(super) fn forget(&self, stale: impl Fn(&Message) -> bool) {
        lock(&self.unread).answers.retain(|answer| !stale(answer));
    }

    /// Sleeps for `duration`, unless a failure comes first.
    pub(super) fn await_failure(&self, duration: Duration) -> Result<()> {
        let failure = self.watch(duration, |unread| unread.failures.pop_front())?;
        failure.map(refusal).map_or(Ok(()), Err)
    }

    /// Waits for a message with this address.
    pub(super) fn await_address(&self, address: &str, patience: Duration) -> Result<Option<Message>> {
        let wanted = |message: &Message| message.address == address;
        self.watch(patience, |unread| {
            [&mut unread.news, &mut unread.answers, &mut unread.failures]
                .into_iter()
                .find_map(|queue| take(queue, wanted))
        })
    }

    /// Waits for a message that is neither an answer to this library nor a failure.
    pub(super) fn await_news(&self, patience: Duration) -> Result<Option<Message>> {
        self.watch(patience, |unread| unread.news.pop_front())
    }

    fn watch<T>(
        &self,
        patience: Duration,
        mut look: impl FnMut(&mut Unread) -> Option<T>,
    ) -> Result<Option<T>> {
        let start = Instant::now();
        let mut unread = lock(&self.unread);
        loop {
            if let Some(found) = look(&mut unread) {
                return Ok(Some(found));
            }
            if let Some(reason) = &unread.closed {
                return Err(reason.clone());
            }
            let left = patience.saturating_sub(start.elapsed());
            if left.is_zero() {
                return Ok(None);
            }
            unread = self.changed.wait_timeout(unread, left).unwrap_or_else(PoisonError::into_inner).0;
        }
    }
}

fn take(queue: &mut VecDeque<Message>, wanted: impl Fn(&Message) -> bool) -> Option<Message> {
    queue.remove(queue.iter().position(wanted)?)
}

fn refusal(failure: Message) -> Error {
    let words: Vec<_> = failure.args.iter().take(2).map(ToString::to_string).collect();
    Error::new(ErrorKind::Refused, words.join(": "))
}
