//! Doing what the audio thread has written in its journal.

mod logins;
mod peers;

use std::fmt::{self, Write};

use linac_protocol::{MessageWriter, message};

use self::logins::Logins;
pub(crate) use self::peers::{Link, Peers};
use crate::journal::{Entry, Page, Span};
use crate::parcel::{ClientId, TimedParcel};
use crate::stage::{Change, Job, Staged};
use crate::text::{Shown, push_printable};
use crate::{Console, Options};

/// Takes note of what has been performed.
pub(crate) trait Witness: Send {
    fn performed(&mut self, parcel: &TimedParcel);

    fn flush(&mut self) -> std::io::Result<()>;
}

/// How a `/fail` is posted.
pub(crate) fn failure_line(address: &str, reason: &str) -> String {
    format!("FAILURE IN SERVER {} {}\n", Shown(address.as_bytes()), Shown(reason.as_bytes()))
}

/// Sends replies and notifications, posts text and drops garbage.
pub(crate) struct Courier {
    pub peers: Peers,
    /// How many commands have failed.
    pub failures: usize,
    /// How many of those lacked a def, a UGen or a sound file.
    pub missing: usize,
    /// How incoming packets are to be posted, if a client has just said so.
    pub dump_mode: Option<i32>,
    /// Whether a client has asked the server to end.
    pub quitting: bool,
    pub witness: Option<Box<dyn Witness>>,
    logins: Logins,
    console: Console,
    posts_failures: bool,
    /// Text that waits for [`flush`](Self::flush).
    text: String,
    notification: MessageWriter,
}

impl Courier {
    pub fn new(options: &Options) -> Self {
        Self {
            peers: Peers::default(),
            failures: 0,
            missing: 0,
            dump_mode: None,
            quitting: false,
            witness: None,
            logins: Logins::new(options.logins),
            console: options.console.clone(),
            posts_failures: options.verbosity >= -1,
            text: String::new(),
            notification: MessageWriter::default(),
        }
    }

    /// Empties a page. Slow commands go to `stage`.
    pub fn deliver(&mut self, page: &mut Page, stage: &mut dyn FnMut(Job)) {
        let bytes = |span: Span| &page.bytes[span.start as usize..span.end as usize];
        let text = |span: Span| String::from_utf8_lossy(bytes(span));
        for entry in page.entries.drain(..) {
            match entry {
                Entry::Reply(client, span) => self.send(client, bytes(span)),
                Entry::Broadcast(span) => self.logins.broadcast(bytes(span)),
                Entry::Node(news, info) => {
                    info.write(news, &mut self.notification);
                    self.logins.broadcast(&self.notification.to_vec());
                }
                Entry::Post(span) => push_printable(&mut self.text, &text(span)),
                Entry::Failure { client, address, reason } => {
                    self.fail(client, &text(address), &text(reason), None)
                }
                Entry::Notify { client, wish } => self.notify(client, wish),
                Entry::DumpMode(mode) => self.dump_mode = Some(mode),
                Entry::Stage { origin, message, quiet } => {
                    stage(Job { origin, message: bytes(message).into(), quiet })
                }
                Entry::Finished(staged) => self.finish(*staged),
                Entry::Spent(parcel) => {
                    self.witness.iter_mut().for_each(|witness| witness.performed(&parcel))
                }
                Entry::Cleared(_) | Entry::Retired(_) => {}
            }
        }
        page.bytes.clear();
        if let lost @ 1.. = std::mem::take(&mut page.lost) {
            self.post(format_args!(
                "WARNING: {lost} messages came faster than they could be sent, and were dropped\n"
            ));
        }
    }

    /// Posts text at the next [`flush`](Self::flush). It brings its own line ends.
    pub fn post(&mut self, text: fmt::Arguments<'_>) {
        _ = self.text.write_fmt(text);
    }

    /// Hands the waiting text to the console.
    pub fn flush(&mut self) {
        if let Some(Err(error)) = self.witness.as_mut().map(|witness| witness.flush()) {
            self.witness = None;
            self.post(format_args!("WARNING: the score is no longer written: {error}\n"));
        }
        if !self.text.is_empty() {
            self.console.post(&self.text);
            self.text.clear();
        }
    }

    /// Sends a `/fail`, and posts it.
    pub fn fail(&mut self, client: ClientId, address: &str, reason: &str, number: Option<i32>) {
        self.failures += 1;
        if self.posts_failures {
            self.text += &failure_line(address, reason);
        }
        match number {
            Some(number) => self.send(client, &message!("/fail", address, reason, number)),
            None => self.send(client, &message!("/fail", address, reason)),
        }
    }

    fn send(&mut self, client: ClientId, packet: &[u8]) {
        if let Some(link) = self.peers.find(client) {
            link.send(packet);
        }
    }

    fn notify(&mut self, client: ClientId, wish: Option<i32>) {
        let Some(link) = self.peers.find(client) else { return };
        let reply = match wish {
            Some(wish) => self.logins.register(&link, wish),
            None => self.logins.unregister(&link),
        };
        match reply {
            Ok(done) => link.send(&done),
            Err((reason, id)) => self.fail(client, "/notify", reason, id),
        }
    }

    fn finish(&mut self, staged: Staged) {
        for refusal in &staged.refusals {
            self.missing += usize::from(refusal.missing);
            self.fail(staged.client, staged.command.address(), &refusal.reason, refusal.buffer);
        }
        if let Some(answer) = &staged.answer {
            self.send(staged.client, answer);
        }
        if let Change::Errand(errand) = staged.change
            && let Some(name) = errand.conclude()
        {
            self.send(staged.client, &message!("/done", name.as_str()));
        }
        self.quitting |= staged.command == linac_protocol::Command::Quit;
    }
}
