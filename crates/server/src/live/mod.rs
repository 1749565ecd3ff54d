//! The live server: the threads around the audio thread, and their start and end.
//!
//! ```text
//! network, connections ─▶ intake ─▶ player ─▶ courier ─▶ clients, console
//!                            ▲                   │
//!                            └───── stager ◀─────┘
//! ```

mod dump;
mod intake;
mod network;
mod player;
mod poster;
mod score_log;
mod system;
mod workers;

use std::path::PathBuf;
use std::sync::{Arc, OnceLock};
use std::time::Duration;

use crossbeam_channel::{Receiver, RecvTimeoutError};
use linac_audio::{Block, Device, Request, Running};
use linac_ugens::devices::Pointer;
use linac_unit::{Settings, World};

use self::intake::Intake;
use self::network::{Listening, Sockets};
pub use self::network::{Network, Ports};
pub use self::player::Player;
use self::poster::Poster;
use self::score_log::ScoreLog;
use self::workers::{Duties, Workers};
use crate::courier::{Courier, Link};
use crate::journal::{Journal, Page};
use crate::parcel::ClientId;
use crate::perform::{Performer, Vitals};
use crate::stage::Stager;
use crate::{Error, Options};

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
    // The fields end in this order: the last replies go out before the connections close, and nothing looks into
    // the buffers by the time that the performer goes.
    workers: Workers,
    listening: Listening,
    intake: Arc<Intake>,
    device: Arc<OnceLock<Running>>,
    _retired_performer: Receiver<Box<Performer>>,
    _segment: Option<system::SegmentFile>,
    _poster: Poster,
    sample_rate: f64,
}

impl LiveServer {
    /// Starts a server on an audio device. The request's channels and block size are taken from `options`.
    pub fn start(options: &Options, live: &LiveOptions, request: Request) -> Result<Self, Error> {
        options.check()?;
        let sockets = Sockets::bind(&live.network)?;
        let (options, poster) = Poster::take_over(options)?;
        let Options { inputs, outputs, block_size, verbosity, .. } = options;
        let console = options.console.clone();
        let post = move |line: &str| {
            if verbosity >= -1 {
                console.post(&format!("{line}\n"));
            }
        };
        let device = Device::open(Request { inputs, outputs, block_size, ..request }, post)?;
        let (server, mut player) =
            Self::assemble(&options, live, device.sample_rate().into(), sockets, poster)?;
        let running = device.start(move |block: Block<'_>| {
            let (average_load, peak_load) = (block.meters.average_load(), block.meters.peak_load());
            player.set_vitals(Vitals {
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
        let (options, poster) = Poster::take_over(options)?;
        Self::assemble(&options, live, sample_rate, sockets, poster)
    }

    fn assemble(
        options: &Options,
        live: &LiveOptions,
        sample_rate: f64,
        sockets: Sockets,
        poster: Poster,
    ) -> Result<(Self, Player), Error> {
        let prepare_thread = linac_audio::raise_priority;
        let settings = Settings { realtime: true, prepare_thread, ..options.settings(sample_rate)? };
        let mut world = World::new(&settings).ok_or(Error::Memory)?;
        let segment = sockets.ports().main().and_then(|port| system::share(&mut world, port, options));
        let (pool, pointer) = (world.pool.region().clone(), Arc::new(Pointer::default()));
        world.provide(pointer.clone());
        let stager = Stager::new(options, &mut world)?;
        let mut performer =
            Box::new(Performer::new(options.engine(world)?, Journal::new(Page::new().warmed())));
        performer.engine.watch_outputs();
        performer.complete(stager.load_at_boot(options));

        let mut courier = Courier::new(options);
        let (intake, deliveries) = Intake::new(options, courier.peers.clone(), stager.host.clone());
        if let Some(log) = live.score_log.as_deref().map(ScoreLog::create).transpose()? {
            courier.witness = Some(Box::new(log));
        }
        let device = stager.device.clone();
        let (workers, pages) = Workers::start(Duties { courier, stager, pool, pointer }, &intake)?;
        let (player, _retired_performer) = Player::new(performer, deliveries, pages, options.verbosity >= 0);
        let listening = sockets.listen(&live.network, &intake)?;
        if live.lock_memory {
            system::lock_memory(options);
        }
        let (_segment, _poster) = (segment, poster);
        Ok((
            Self { workers, listening, intake, device, _retired_performer, _segment, _poster, sample_rate },
            player,
        ))
    }

    /// The ports that it listens on.
    pub fn ports(&self) -> Ports {
        self.listening.ports
    }

    /// Samples a second.
    pub fn sample_rate(&self) -> f64 {
        self.sample_rate
    }

    /// Makes a client within this process. `receive` gets its replies, on a thread that all replies wait for.
    pub fn connect(&self, receive: impl Fn(&[u8]) + Send + Sync + 'static) -> Connection {
        let link = Arc::new(network::Direct::new(receive));
        Connection { client: self.intake.peers.add(link.clone()), link, intake: self.intake.clone() }
    }

    /// Waits up to `patience` for a client's `/quit`, and returns whether there has been one.
    pub fn has_quit(&self, patience: Duration) -> bool {
        self.workers.serving.recv_timeout(patience) == Err(RecvTimeoutError::Disconnected)
    }
}

/// A client within the server's process.
pub struct Connection {
    client: ClientId,
    link: Arc<network::Direct>,
    intake: Arc<Intake>,
}

impl Connection {
    /// Sends an OSC packet, without waiting for it to be performed. Returns whether the server still runs.
    pub fn send(&self, packet: &[u8]) -> bool {
        self.intake
            .is_open()
            .then(|| self.intake.receive(packet, self.client, &*self.link as &dyn Link))
            .is_some()
    }
}

impl Drop for Connection {
    fn drop(&mut self) {
        self.link.close();
        self.intake.peers.remove(self.client);
    }
}

/// Starts a named thread.
fn spawn(name: &str, work: impl FnOnce() + Send + 'static) -> Result<std::thread::JoinHandle<()>, Error> {
    std::thread::Builder::new().name(format!("linac-{name}")).spawn(work).map_err(Error::Thread)
}
