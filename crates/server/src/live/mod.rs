//! The live server: the threads around the audio thread, and their start and end.
//!
//! ```text
//! network, connections ─▶ intake ─▶ player ─▶ reply thread ─▶ clients, console
//!                            ▲                     │
//!                            └── staging thread ◀──┘
//! ```

mod clients;
mod console;
mod intake;
mod network;
mod player;
mod score_log;
mod system;
mod threads;

use std::path::PathBuf;
use std::sync::{Arc, OnceLock};
use std::time::{Duration, Instant};

use crossbeam_channel::{Receiver, RecvTimeoutError};
use linac_audio::{Block, Device, Priority, Request, Running};
use linac_core::{ClientId, Core, EventBuffer, LoadStats, Sizes};
use linac_scorelog::BusWatch;
use linac_ugens::devices::Pointer;
use linac_unit::{Settings, Standing, World};
use ringbuf::HeapRb;
use ringbuf::traits::{Producer, Split};

use self::console::ConsoleThread;
use self::intake::Intake;
use self::network::{Listener, Sockets};
pub use self::network::{Network, Ports};
pub use self::player::Player;
use self::threads::{ReplyThread, Threads};
use crate::{Error, Options, native};

/// How long an ending server waits for its last text and its last replies to go out.
const FLUSH_TIMEOUT: Duration = Duration::from_millis(500);

/// The options that only a live server has.
#[derive(Clone, Debug, Default)]
pub struct LiveOptions {
    /// Where it listens. By default that is nowhere, and only [`LiveServer::connect`] reaches it.
    pub network: Network,
    /// Whether its memory is kept from being swapped out (`-L`).
    pub lock_memory: bool,
    /// A file in which to write what it performs, as a score.
    pub score_log: Option<PathBuf>,
}

/// A running server. Dropping it completes its recordings and ends its threads.
pub struct LiveServer {
    // Fields drop in this order, so that the last replies go out before the connections close.
    threads: Threads,
    listener: Listener,
    device: Arc<OnceLock<Running>>,
    _segment: Option<system::SegmentFile>,
    _console: ConsoleThread,
    /// Disconnected once a client has asked the server to quit.
    serving: Receiver<()>,
    sample_rate: f64,
}

impl LiveServer {
    /// Starts a server on an audio device. The request's channels and block size are taken from `options`.
    pub fn start(options: &Options, live: &LiveOptions, request: Request) -> Result<Self, Error> {
        options.check()?;
        let sockets = Sockets::bind(&live.network)?;
        let (options, console_thread) = ConsoleThread::take_over(options)?;
        let Options { inputs, outputs, block_size, .. } = options;
        let device = Device::open(Request { inputs, outputs, block_size, ..request }, line_poster(&options))?;
        let (server, mut player) =
            Self::assemble(&options, live, device.sample_rate().into(), sockets, console_thread)?;
        let running = device.start(move |block: Block<'_>| {
            let (average_load, peak_load) = (block.meters.average_load(), block.meters.peak_load());
            player.set_load(LoadStats {
                average_load,
                peak_load,
                actual_rate: block.meters.actual_sample_rate(),
            });
            player.play(block.input, block.output, block.start..block.end);
        })?;
        server.device.get_or_init(|| running);
        Ok(server)
    }

    /// Starts a server whose blocks the caller asks for, from the player.
    pub fn hosted(options: &Options, live: &LiveOptions, sample_rate: f64) -> Result<(Self, Player), Error> {
        let sockets = Sockets::bind(&live.network)?;
        let (options, console_thread) = ConsoleThread::take_over(options)?;
        Self::assemble(&options, live, sample_rate, sockets, console_thread)
    }

    fn assemble(
        options: &Options,
        live: &LiveOptions,
        sample_rate: f64,
        sockets: Sockets,
        _console: ConsoleThread,
    ) -> Result<(Self, Player), Error> {
        let priority = Priority::new(line_poster(options));
        let for_workers = priority.clone();
        let worker_standing = Some(Standing(Arc::new(move || for_workers.adopt())));
        let settings = Settings { realtime: true, worker_standing, ..options.settings(sample_rate)? };
        let Sizes { settings, reservations, .. } = options.sizes(settings);
        let mut world = World::new(&settings).ok_or(Error::Memory)?;
        let _segment = sockets.ports().main().and_then(|port| system::share(&mut world, port, options));
        let (pool, pointer) = (world.pool.region().clone(), Arc::new(Pointer::default()));
        world.provide(pointer.clone());
        let Core { shell, staging, replies, mut rt, .. } =
            native::boot(options, world, &reservations, live.score_log.is_some())?;
        rt.engine.watch_outputs();

        let (intake, deliveries) = Intake::new(options, shell.host.clone());
        let (send_written, written) = HeapRb::new(2).split();
        let (mut emptied, receive_emptied) = HeapRb::new(2).split();
        _ = emptied.try_push(EventBuffer::new(&reservations));
        let (to_stage, slow_commands) = crossbeam_channel::unbounded();
        let (until_quit, serving) = crossbeam_channel::bounded(0);
        let (retirement, retired) = crossbeam_channel::bounded(1);
        let (device, streams) = (shell.device.clone(), shell.streams.clone());

        let mut threads = Threads { running: Vec::new(), intake: intake.clone(), retired };
        let log =
            live.score_log.as_ref().map(|path| score_log::start(path, options, &rt, &staging, &mut threads));
        let (score_log, slow_log) = log.transpose()?.unzip();
        let shared_buses = if _segment.is_some() { options.control_buses } else { 0 };
        let replier =
            ReplyThread { replies, written, emptied, to_stage, score_log, until_quit: Some(until_quit) };
        let player = Player {
            rt: Some(Box::new(rt)),
            retirement,
            deliveries,
            written: send_written,
            emptied: receive_emptied,
            reply_thread: threads.start("replies", |intake| replier.run(intake))?,
            log_watch: slow_log.is_some().then(|| BusWatch::new(shared_buses)),
            priority,
            posts_lateness: options.verbosity >= 0,
        };
        threads.start("staging", move |intake| {
            threads::stage(staging, shell, slow_log, &slow_commands, intake)
        })?;
        threads.start("disk", move |intake| threads::serve_disk(&streams, intake))?;
        threads.start("memory", move |intake| system::fetch_pages(&pool, intake))?;
        let listener = sockets.listen(&live.network, &intake)?;
        // A display can stop answering, so nobody waits for this thread.
        spawn("pointer", move || system::follow_pointer(&pointer, &intake))?;
        if let Some(Err(cause)) = live.lock_memory.then(linac_system::lock_memory) {
            options.console.post(&format!("WARNING: cannot lock memory (-L): {cause}\n"));
        }
        Ok((Self { threads, listener, device, _segment, _console, serving, sample_rate }, player))
    }

    /// The ports that it listens on.
    pub fn ports(&self) -> Ports {
        self.listener.ports
    }

    /// Samples a second.
    pub fn sample_rate(&self) -> f64 {
        self.sample_rate
    }

    /// Makes a client within this process. `receive` gets its replies, on a thread that all replies wait for.
    pub fn connect(&self, receive: impl Fn(&[u8]) + Send + Sync + 'static) -> Connection {
        let intake = self.threads.intake.clone();
        Connection { client: intake.clients.add(receive), intake }
    }

    /// Waits up to `timeout` for a client's `/quit`, and returns whether there has been one.
    pub fn has_quit(&self, timeout: Duration) -> bool {
        self.serving.recv_timeout(timeout) == Err(RecvTimeoutError::Disconnected)
    }
}

/// A client within the server's process.
pub struct Connection {
    client: ClientId,
    intake: Arc<Intake>,
}

impl Connection {
    /// Sends an OSC packet, without waiting for it to be performed. Returns whether the server still runs.
    pub fn send(&self, packet: &[u8]) -> bool {
        self.intake.is_open().then(|| self.intake.receive(packet, self.client)).is_some()
    }
}

impl Drop for Connection {
    fn drop(&mut self) {
        self.intake.clients.remove(self.client);
    }
}

fn wait_until(timeout: Duration, is_done: impl Fn() -> bool) {
    let began = Instant::now();
    while !is_done() && began.elapsed() < timeout {
        std::thread::sleep(Duration::from_millis(1));
    }
}

/// Posts the lines of the audio drivers, unless failures are hidden.
fn line_poster(options: &Options) -> impl Fn(&str) + use<> {
    let (console, verbosity) = (options.console.clone(), options.verbosity);
    move |line| {
        if verbosity >= -1 {
            console.post(&format!("{line}\n"));
        }
    }
}

/// Starts a named thread.
fn spawn(name: &str, work: impl FnOnce() + Send + 'static) -> Result<std::thread::JoinHandle<()>, Error> {
    std::thread::Builder::new().name(format!("linac-{name}")).spawn(work).map_err(Error::Thread)
}
