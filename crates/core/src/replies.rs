//! Turning the audio thread's events into replies, notifications, text and failures.

use std::collections::VecDeque;
use std::fmt;

use linac_protocol::{Command, Message, MessageWriter, Shown, message, printable};

use crate::events::{Event, EventBuffer, Span};
use crate::packet::{ClientId, TimedPacket};
use crate::staging::{AsyncCommand, Change, Prepared};

/// What a server has for the world outside.
#[derive(Debug)]
pub enum Output {
    /// A reply or a notification for a client.
    Packet(ClientId, Vec<u8>),
    /// Text for the console, with its line ends.
    Post(String),
    /// A command has failed. Its client is owed [`Failure::to_packet`], and the console [`Failure::line`].
    Failure(Failure),
    /// A packet has been performed.
    Performed(TimedPacket),
    /// What the shell has seen on the audio thread, in its place among the packets.
    Observed(Observation),
    /// Whether a client is now registered for notifications.
    Registered(ClientId, bool),
    /// The argument of a `/dumpOSC`, for whoever receives packets.
    DumpMode(i32),
    /// A client has asked the server to end, and has been answered.
    Quit,
}

/// What a log of the performance needs to know beside the packets.
#[derive(Debug)]
pub enum Observation {
    /// A block begins, which stands for this time.
    Block(std::ops::Range<linac_protocol::Time>),
    /// A control bus has a new value.
    Bus(usize, f32),
}

/// A command that has failed.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Failure {
    /// Who sent it.
    pub client: ClientId,
    /// Its address, as the client spelled it.
    pub address: String,
    /// The cause, in words.
    pub reason: String,
    /// The buffer or the login that the `/fail` names.
    pub number: Option<i32>,
    /// Whether a def, a UGen or a sound file was lacking, so that a render is incomplete.
    pub missing: bool,
}

impl Failure {
    /// The failure of a command to this address.
    pub fn new(client: ClientId, address: impl ToString, reason: impl ToString) -> Self {
        Self {
            client,
            address: address.to_string(),
            reason: reason.to_string(),
            number: None,
            missing: false,
        }
    }

    /// The failure of a packet that will not be performed at all.
    pub fn of(client: ClientId, packet: &[u8], reason: impl ToString) -> Self {
        Self::new(client, Shown(Message::parse(packet).map_or(&[], |message| message.echo())), reason)
    }

    /// The `/fail` message.
    pub fn to_packet(&self) -> Vec<u8> {
        let (address, reason) = (self.address.as_str(), self.reason.as_str());
        match self.number {
            Some(number) => message!("/fail", address, reason, number),
            None => message!("/fail", address, reason),
        }
    }

    /// The line that scsynth would post.
    pub fn line(&self) -> String {
        format!("FAILURE IN SERVER {self}\n")
    }
}

impl fmt::Display for Failure {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{} {}", Shown(self.address.as_bytes()), Shown(self.reason.as_bytes()))
    }
}

type Sink<'a> = &'a mut dyn FnMut(Output);

/// Reads events off the audio thread, and knows which clients have registered for notifications.
pub struct Replies {
    /// The registered clients, with the login id of each.
    logins: Vec<(ClientId, i32)>,
    /// The login ids to give out, with the one freed last at the back.
    free_ids: VecDeque<i32>,
    notification: MessageWriter,
}

impl Replies {
    pub(crate) fn new(logins: usize) -> Self {
        Self { logins: Vec::new(), free_ids: (0..logins as i32).collect(), notification: Default::default() }
    }

    /// Empties a buffer of events, and drops the garbage in it. Slow commands go to `stage`. The logins of clients that
    /// are no longer connected are given to others.
    pub fn deliver(
        &mut self,
        buffer: &mut EventBuffer,
        is_connected: &dyn Fn(ClientId) -> bool,
        stage: &mut dyn FnMut(AsyncCommand),
        out: Sink<'_>,
    ) {
        let bytes = |span: Span| &buffer.bytes[span.start as usize..span.end as usize];
        let text = |span: Span| String::from_utf8_lossy(bytes(span));
        for event in buffer.events.drain(..) {
            match event {
                Event::Reply(client, span) => out(Output::Packet(client, bytes(span).into())),
                Event::Broadcast(span) => self.broadcast(bytes(span), out),
                Event::Node(news, info) => {
                    info.write(news, &mut self.notification);
                    self.broadcast(&self.notification.to_vec(), out);
                }
                Event::Post(span) => out(Output::Post(printable(&text(span)))),
                Event::Failure { client, address, reason } => {
                    out(Output::Failure(Failure::new(client, text(address), text(reason))))
                }
                Event::Notify { client, wanted_id } => {
                    let gone = self.logins.extract_if(.., |&mut (client, _)| !is_connected(client));
                    self.free_ids.extend(gone.map(|(_, id)| id));
                    self.notify(client, wanted_id, out);
                }
                Event::DumpMode(mode) => out(Output::DumpMode(mode)),
                Event::Stage { origin, message, quiet } => {
                    stage(AsyncCommand { origin, message: bytes(message).into(), quiet })
                }
                Event::Completed(prepared) => answer(*prepared, out),
                Event::Performed(packet) => out(Output::Performed(packet)),
                Event::Observed(found) => out(Output::Observed(found)),
                Event::Cleared(_) | Event::Retired(_) => {}
            }
        }
        buffer.bytes.clear();
        if let lost @ 1.. = std::mem::take(&mut buffer.lost) {
            out(Output::Post(format!(
                "WARNING: {lost} messages came faster than they could be sent, and were dropped\n"
            )));
        }
    }

    fn broadcast(&self, packet: &[u8], out: Sink<'_>) {
        self.logins.iter().for_each(|&(client, _)| out(Output::Packet(client, packet.into())));
    }

    /// Registers a client under the id that it wants, if that is free, or with `None` unregisters it.
    fn notify(&mut self, client: ClientId, wanted_id: Option<i32>, out: Sink<'_>) {
        // Clients compare these reasons word for word.
        let refused =
            |reason, number| Output::Failure(Failure { number, ..Failure::new(client, "/notify", reason) });
        let limit = (self.logins.len() + self.free_ids.len()) as i32;
        let done = match (wanted_id, self.logins.iter().position(|login| login.0 == client)) {
            (Some(_), Some(at)) => return out(refused("already registered", Some(self.logins[at].1))),
            (None, None) => return out(refused("not registered", None)),
            (Some(wanted), None) => {
                let at = self.free_ids.iter().position(|&id| id == wanted).unwrap_or(0);
                let Some(id) = self.free_ids.remove(at) else { return out(refused("too many users", None)) };
                self.logins.push((client, id));
                message!("/done", "/notify", id, limit)
            }
            (None, Some(at)) => {
                self.free_ids.push_back(self.logins.remove(at).1);
                message!("/done", "/notify")
            }
        };
        out(Output::Registered(client, wanted_id.is_some()));
        out(Output::Packet(client, done));
    }
}

/// Answers a slow command that has taken effect.
fn answer(prepared: Prepared, out: Sink<'_>) {
    let Prepared { client, command, change, refusals, answer, .. } = prepared;
    refusals.into_iter().for_each(|refusal| out(Output::Failure(refusal.into_failure(client, command))));
    answer.into_iter().for_each(|answer| out(Output::Packet(client, answer)));
    if let Change::Task(task) = change {
        task.conclude(client, out);
    }
    if command == Command::Quit {
        out(Output::Quit);
    }
}
