//! One handle for a server of any kind: remote, embedded, or a score.

mod inbox;
mod link;
mod message;
mod notification;
mod numbers;
mod requests;
mod score;
mod sockets;
mod timeline;

use std::collections::HashMap;
use std::fmt;
use std::net::ToSocketAddrs;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::thread::ThreadId;

pub use inbox::Inbox;
pub use link::{Link, connect_link};
pub use message::{Message, OscValue};
pub use notification::{NodeEvent, Notification};
pub(crate) use numbers::Kind;
pub use numbers::Numbers;
pub use requests::Status;
pub use score::Score;

use crate::SynthDef;
use crate::error::Result;
use link::Live;
use numbers::Allocator;
use timeline::{Batch, Timeline};

/// A server to play on: one across the network, one in this process, or a [`Score`].
///
/// A program that takes a `&Server` runs unchanged on all three. Clones share the connection, and may
/// be used from any thread.
///
/// Commands to nodes and buses return at once, and take effect at [`now`](Self::now) plus the
/// [`latency`](Self::latency). If the server refuses one, the next [`wait`](Self::wait),
/// [`sync`](Self::sync) or run of a clock returns that as an error.
///
/// ```
/// # use linac_client as linac;
/// use linac::prelude::*;
///
/// fn glide(server: &Server) -> linac::Result<()> {
///     let tone = SinOsc::ar(Lag::kr(Control::kr("freq", 220)));
///     let synth = server.synth(&SynthDef::new("tone", Out::ar(0, tone * 0.2))?).start()?;
///     server.wait(1.0)?;
///     synth.set("freq", 330)?;
///     server.wait(1.0)?;
///     synth.free()
/// }
///
/// let score = Score::new();
/// glide(score.server())?;
/// assert_eq!(score.duration(), 2.0);
/// # Ok::<(), linac::Error>(())
/// ```
#[derive(Clone)]
pub struct Server(Arc<Shared>);

struct Shared {
    /// A score has none.
    live: Option<Live>,
    state: Mutex<State>,
}

struct State {
    timeline: Timeline,
    /// What each thread is collecting inside [`Server::at`], innermost last.
    batches: HashMap<ThreadId, Vec<Batch>>,
    /// A score's bundles, in the order in which they were sent.
    recorded: Vec<Batch>,
    numbers: Allocator,
    defs: HashMap<String, SynthDef>,
}

impl Server {
    /// Connects to linac or scsynth over UDP, and waits for its answer.
    ///
    /// A datagram holds 65,507 bytes, which limits the size of a SynthDef, and a busy network may drop
    /// it. [`connect_tcp`](Self::connect_tcp) has neither limit.
    pub fn connect(address: impl ToSocketAddrs) -> Result<Self> {
        sockets::connect(address.to_socket_addrs()?.collect(), sockets::udp)
    }

    /// Connects to a server that was started with `-t`.
    pub fn connect_tcp(address: impl ToSocketAddrs) -> Result<Self> {
        sockets::connect(address.to_socket_addrs()?.collect(), sockets::tcp)
    }

    fn new(live: Option<Live>, latency: f64) -> Self {
        let state = State {
            timeline: Timeline::new(latency),
            batches: HashMap::new(),
            recorded: Vec::new(),
            numbers: Allocator::for_client(0, 1),
            defs: HashMap::new(),
        };
        Self(Arc::new(Shared { live, state: Mutex::new(state) }))
    }

    /// Sets the bus and buffer numbers that new handles are given. Call it before making any.
    pub fn set_numbers(&self, numbers: Numbers) {
        self.state().numbers.set(numbers);
    }

    pub(crate) fn next_node_id(&self) -> i32 {
        self.state().numbers.next_node_id()
    }

    /// Takes `count` numbers in a row, and gives the first.
    pub(crate) fn take_numbers(&self, kind: Kind, count: usize) -> Result<usize> {
        let now = self.now();
        self.state().numbers.take(kind, count, now)
    }

    /// Gives numbers back, for use from the moment at which commands sent now take effect.
    pub(crate) fn release_numbers(&self, kind: Kind, numbers: std::ops::Range<usize>) {
        let time = self.sending_time();
        self.state().numbers.release(kind, numbers, time);
    }

    fn state(&self) -> MutexGuard<'_, State> {
        lock(&self.0.state)
    }
}

impl fmt::Debug for Server {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(if self.0.live.is_some() { "Server(live)" } else { "Server(score)" })
    }
}

/// No user code runs under these locks, so one that is poisoned still guards whole values.
fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}
