//! The way in to the audio thread, which all other threads share.

use std::collections::VecDeque;
use std::sync::atomic::Ordering::Relaxed;
use std::sync::atomic::{AtomicBool, AtomicI32};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::time::Duration;

use linac_plugins::Host;
use linac_protocol::{Message, Packet, Time, message};
use ringbuf::traits::{Observer, Producer, Split};
use ringbuf::{HeapCons, HeapProd, HeapRb};

use super::dump::Dump;
use crate::courier::{Link, Peers, failure_line};
use crate::limits::{MAX_BACKLOG_BYTES, MAX_WAITING_BYTES};
use crate::parcel::{Account, ClientId, Parcel, TimedParcel};
use crate::stage::Staged;
use crate::text::Shown;
use crate::{Console, Options};

/// How many deliveries the audio thread can see. A flooding TCP client is never further ahead of others than this.
const RING: usize = 4096;

/// Something for the audio thread.
pub(super) enum Delivery {
    Packet(TimedParcel),
    Prepared(Box<Staged>),
}

struct Queue {
    ring: HeapProd<Delivery>,
    /// What has found no room in the ring.
    backlog: VecDeque<Delivery>,
}

impl Queue {
    fn refill(&mut self) {
        let count = self.ring.vacant_len().min(self.backlog.len());
        self.ring.push_iter(self.backlog.drain(..count));
        if self.backlog.is_empty() {
            self.backlog.shrink_to(RING);
        }
    }
}

/// Checks packets, and queues them in the order of their arrival.
pub(super) struct Intake {
    pub peers: Peers,
    /// The argument of the last `/dumpOSC`.
    pub dump_mode: AtomicI32,
    pub console: Console,
    posts_failures: bool,
    host: Arc<Host>,
    queue: Mutex<Queue>,
    /// Bundles with a time, and all other commands.
    waiting: Account,
    pending: Account,
    closed: AtomicBool,
}

impl Intake {
    pub fn new(options: &Options, peers: Peers, host: Arc<Host>) -> (Arc<Self>, HeapCons<Delivery>) {
        let (ring, deliveries) = HeapRb::new(RING).split();
        let intake = Self {
            peers,
            dump_mode: AtomicI32::new(0),
            console: options.console.clone(),
            posts_failures: options.verbosity >= -1,
            host,
            queue: Mutex::new(Queue { ring, backlog: VecDeque::new() }),
            waiting: Account::default(),
            pending: Account::default(),
            closed: AtomicBool::new(false),
        };
        (Arc::new(intake), deliveries)
    }

    /// Takes a packet from a client, or tells that client why not.
    pub fn receive(&self, bytes: &[u8], client: ClientId, link: &dyn Link) {
        if let Some(dump) = Dump::new(bytes, self.dump_mode.load(Relaxed)) {
            self.console.post(&dump.to_string());
        }
        let packet = match Packet::parse(bytes) {
            Ok(packet) => packet,
            Err(error) => return self.refuse(link, bytes, &error.to_string()),
        };
        Parcel::split(&packet, client.into(), &mut |mut parcel| {
            let (account, limit, what) = match Time(parcel.time).is_immediate() {
                true => (&self.pending, MAX_BACKLOG_BYTES, "commands"),
                false => (&self.waiting, MAX_WAITING_BYTES, "bundles"),
            };
            if account.bytes() > limit {
                return self.refuse(
                    link,
                    bytes,
                    &format!("too many {what} are waiting: the limit is {limit} bytes"),
                );
            }
            parcel.value.charge = Some(account.charge(parcel.value.bytes.len()));
            parcel.value.load_plugins(&self.host);
            self.push(Delivery::Packet(parcel));
        });
    }

    /// Sends and posts a `/fail` for a packet that will not be performed.
    pub fn refuse(&self, link: &dyn Link, packet: &[u8], reason: &str) {
        let address = Shown(Message::parse(packet).map_or(&[], |message| message.echo())).to_string();
        link.send(&message!("/fail", address.as_str(), reason));
        if self.posts_failures {
            self.console.post(&failure_line(&address, reason));
        }
    }

    pub fn push(&self, delivery: Delivery) {
        let mut queue = self.queue();
        queue.backlog.push_back(delivery);
        queue.refill();
    }

    /// Moves on what has been waiting for room.
    pub fn refill(&self) {
        self.queue().refill();
    }

    /// Holds back a client that can be held back, for as long as the audio thread is behind.
    pub fn await_room(&self) {
        while self.is_open()
            && (!self.queue().backlog.is_empty() || self.pending.bytes() > MAX_BACKLOG_BYTES / 2)
        {
            std::thread::sleep(Duration::from_millis(1));
        }
    }

    /// Whether the server is still at work.
    pub fn is_open(&self) -> bool {
        !self.closed.load(Relaxed)
    }

    /// Tells all threads that the server is ending.
    pub fn close(&self) {
        self.closed.store(true, Relaxed);
    }

    fn queue(&self) -> MutexGuard<'_, Queue> {
        self.queue.lock().unwrap_or_else(PoisonError::into_inner)
    }
}
