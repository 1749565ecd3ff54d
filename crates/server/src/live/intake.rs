//! The way in to the audio thread, which all other threads share.

use std::collections::VecDeque;
use std::sync::atomic::Ordering::Relaxed;
use std::sync::atomic::{AtomicBool, AtomicI32};
use std::sync::{Arc, Mutex};
use std::time::Duration;

use linac_core::limits::{MAX_BACKLOG_BYTES, MAX_WAITING_BYTES};
use linac_core::{Account, ClientId, Failure, OwnedPacket, Prepared, TimedPacket};
use linac_plugins::Host;
use linac_protocol::{Dump, Packet, Time};
use ringbuf::traits::{Observer, Producer, Split};
use ringbuf::{HeapCons, HeapProd, HeapRb};

use super::clients::Clients;
use crate::{Console, Options, lock};

/// How many deliveries the audio thread can see. A flooding TCP client is never further ahead of others than this.
const RING: usize = 4096;

/// Something for the audio thread.
pub(super) enum Delivery {
    Packet(TimedPacket),
    Prepared(Box<Prepared>),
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
    pub clients: Clients,
    /// The argument of the last `/dumpOSC`.
    pub dump_mode: AtomicI32,
    pub console: Console,
    posts_failures: bool,
    host: Arc<Host>,
    queue: Mutex<Queue>,
    /// The memory of bundles that have a time.
    waiting: Account,
    /// The memory of all other packets.
    pending: Account,
    closed: AtomicBool,
}

impl Intake {
    pub fn new(options: &Options, host: Arc<Host>) -> (Arc<Self>, HeapCons<Delivery>) {
        let (ring, deliveries) = HeapRb::new(RING).split();
        let intake = Self {
            clients: Clients::default(),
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
    pub fn receive(&self, bytes: &[u8], client: ClientId) {
        if let Some(dump) = Dump::new(bytes, self.dump_mode.load(Relaxed)) {
            self.console.post(&dump.to_string());
        }
        let packet = match Packet::parse(bytes) {
            Ok(packet) => packet,
            Err(error) => return self.fail(&Failure::of(client, bytes, error)),
        };
        OwnedPacket::split(&packet, client.into(), &mut |mut packet| {
            let (account, limit, what) = match Time(packet.time).is_immediate() {
                true => (&self.pending, MAX_BACKLOG_BYTES, "commands"),
                false => (&self.waiting, MAX_WAITING_BYTES, "bundles"),
            };
            if account.bytes() > limit {
                let reason = format!("too many {what} are waiting: the limit is {limit} bytes");
                return self.fail(&Failure::of(client, bytes, reason));
            }
            packet.value.charge = Some(account.charge(packet.value.size()));
            self.host.load_for(&packet.value);
            self.push(Delivery::Packet(packet));
        });
    }

    /// Sends a `/fail`, and posts it.
    pub fn fail(&self, failure: &Failure) {
        self.clients.send(failure.client, &failure.to_packet());
        if self.posts_failures {
            self.console.post(&failure.line());
        }
    }

    pub fn push(&self, delivery: Delivery) {
        let mut queue = lock(&self.queue);
        queue.backlog.push_back(delivery);
        queue.refill();
    }

    /// Moves on what has been waiting for room.
    pub fn refill(&self) {
        lock(&self.queue).refill();
    }

    /// Holds back a client that can be held back, for as long as the audio thread is behind.
    pub fn await_room(&self) {
        while self.is_open()
            && (!lock(&self.queue).backlog.is_empty() || self.pending.bytes() > MAX_BACKLOG_BYTES / 2)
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
}
