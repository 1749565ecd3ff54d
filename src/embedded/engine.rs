//! A live server in this process.

use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering};
use std::{fmt, io};

use linac_audio::{Block, Hosted, Request};
use linac_client::{Inbox, Link, connect_link};
use linac_protocol::Time;
use linac_server::{Connection, LiveOptions, LiveServer};

use super::{Options, public_error};
use crate::{Result, Server};

/// A server that plays within this process, and opens no socket. Dropping it stops the sound.
///
/// ```
/// use linac::prelude::*;
///
/// let engine = Engine::start(&Options::new().without_device())?;
/// let server = engine.server();
/// server.synth(&SynthDef::new("hum", Out::ar(0, SinOsc::ar([110, 111]) * 0.1))?).start()?;
/// assert_eq!(server.status()?.synths, 1);
/// # Ok::<(), linac::Error>(())
/// ```
pub struct Engine {
    server: Server,
    inbox: Arc<Inbox>,
    live: LiveServer,
}

impl Engine {
    /// Plays through JACK if that is running, or else on a sound card, or else on a silent clock.
    pub fn start(options: &Options) -> Result<Self> {
        let live = LiveServer::start(&options.server, &LiveOptions::default(), options.request());
        Self::connect(live.map_err(public_error)?, options, None)
    }

    /// Plays through a host's own audio callback, which calls the [`Processor`].
    ///
    /// The server's time passes, and its answers come, only as frames are pulled. So pull them on another
    /// thread than the one that gives commands.
    pub fn hosted(options: &Options) -> Result<(Self, Processor)> {
        let linac_server::Options { inputs, outputs, block_size, .. } = options.server;
        let (live, mut player) =
            LiveServer::hosted(&options.server, &LiveOptions::default(), options.rate().into())
                .map_err(public_error)?;
        let play = move |block: Block<'_>| player.play(block.input, block.output, block.start..block.end);
        let request = Request { inputs, outputs, block_size, ..Request::default() };
        let hosted = Hosted::new(play, &request, options.rate());
        let clock = Arc::new(AtomicU64::new(hosted.now().0));
        Ok((Self::connect(live, options, Some(clock.clone()))?, Processor { hosted, clock }))
    }

    fn connect(live: LiveServer, options: &Options, clock: Option<Arc<AtomicU64>>) -> Result<Self> {
        let inbox = Arc::<Inbox>::default();
        let replies = inbox.clone();
        let connection = live.connect(move |packet| replies.deliver(packet));
        let server = connect_link(Box::new(Direct { connection, clock }), inbox.clone())?;
        server.set_numbers(options.numbers());
        Ok(Self { server, inbox, live })
    }

    /// What to play on.
    pub fn server(&self) -> &Server {
        &self.server
    }

    /// Frames a second.
    pub fn sample_rate(&self) -> f64 {
        self.live.sample_rate()
    }
}

impl Drop for Engine {
    fn drop(&mut self) {
        // Clones of the server may be waiting on other threads.
        self.inbox.close("the engine has stopped");
    }
}

impl fmt::Debug for Engine {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Engine").field("sample_rate", &self.sample_rate()).finish_non_exhaustive()
    }
}

/// The end of a [hosted](Engine::hosted) engine that belongs in the audio callback.
pub struct Processor {
    hosted: Hosted,
    clock: Arc<AtomicU64>,
}

impl Processor {
    /// Fills `output` with any number of interleaved frames, while hearing as many from `input`, which may be
    /// empty. It never allocates, locks or waits.
    ///
    /// Once a call has ended within a block, the input is heard one block late.
    pub fn process(&mut self, input: &[f32], output: &mut [f32]) {
        self.hosted.run(input, output);
        self.clock.store(self.hosted.now().0, Ordering::Relaxed);
    }
}

impl fmt::Debug for Processor {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Processor").finish_non_exhaustive()
    }
}

struct Direct {
    connection: Connection,
    /// The time that a host has reached. A device follows the wall clock.
    clock: Option<Arc<AtomicU64>>,
}

impl Link for Direct {
    fn send(&self, packet: &[u8]) -> io::Result<()> {
        self.connection.send(packet).then_some(()).ok_or_else(|| io::Error::other("the engine has stopped"))
    }

    fn now(&self) -> Time {
        self.clock.as_ref().map_or_else(Time::now, |clock| Time(clock.load(Ordering::Relaxed)))
    }
}
