//! The threads that do what the audio thread must not.

use std::sync::Arc;
use std::sync::atomic::Ordering::Relaxed;
use std::thread::{self, JoinHandle, Thread};
use std::time::{Duration, Instant};

use crossbeam_channel::{Receiver, Sender};
use linac_core::limits::MAX_BACKLOG_BYTES;
use linac_core::{
    Account, AsyncCommand, AsyncCommands, Charge, ClientId, EventBuffer, Failure, Observation, Output,
    Replies, RtCommands,
};
use linac_protocol::Time;
use linac_scorelog::{Recorder, SlowRecorder};
use ringbuf::traits::{Consumer, Producer};
use ringbuf::{HeapCons, HeapProd};

use super::intake::{Delivery, Intake};
use super::{score_log, spawn, wait_until};
use crate::Error;
use crate::native::{Native, Streams};

/// How often the disk is served, with and without open files.
const STREAMING_PERIOD: Duration = Duration::from_millis(2);
const IDLE_PERIOD: Duration = Duration::from_millis(10);
/// How much of a recording a killed server can lose.
const FLUSHING_PERIOD: Duration = Duration::from_millis(250);
/// How long an ending server waits for its threads. One may be stuck for good, as on a pipe that nobody reads.
const ENDING_TIMEOUT: Duration = Duration::from_secs(3);

/// Dropping this ends the threads, and so completes the recordings.
pub(super) struct Threads {
    pub running: Vec<JoinHandle<()>>,
    pub intake: Arc<Intake>,
    /// Keeps the engine, and so the samples of its buffers, alive after the player has gone.
    pub retired: Receiver<Box<RtCommands>>,
}

impl Threads {
    /// Starts work that ends once the intake is closed.
    pub fn start(
        &mut self,
        name: &str,
        work: impl FnOnce(&Intake) + Send + 'static,
    ) -> Result<Thread, Error> {
        let (intake, retired) = (self.intake.clone(), self.retired.clone());
        let thread = spawn(name, move || {
            work(&intake);
            drop(retired);
        })?;
        Ok(self.running.push_mut(thread).thread().clone())
    }
}

impl Drop for Threads {
    fn drop(&mut self) {
        self.intake.close();
        self.running.iter().for_each(|handle| handle.thread().unpark());
        wait_until(ENDING_TIMEOUT, || self.running.iter().all(JoinHandle::is_finished));
        for stuck in self.running.iter().filter(|handle| !handle.is_finished()) {
            let name = stuck.thread().name().unwrap_or_default();
            self.intake.console.post(&format!("WARNING: ending without the thread {name}, which is stuck\n"));
        }
    }
}

/// Delivers the audio thread's events.
pub(super) struct ReplyThread {
    pub replies: Replies,
    pub written: HeapCons<EventBuffer>,
    pub emptied: HeapProd<EventBuffer>,
    pub to_stage: Sender<(AsyncCommand, Charge)>,
    pub score_log: Option<Recorder>,
    /// Nothing is ever sent. It is dropped once a client has asked the server to quit.
    pub until_quit: Option<Sender<()>>,
}

impl ReplyThread {
    pub fn run(mut self, intake: &Intake) {
        let waiting = Account::default();
        while intake.is_open() {
            thread::park();
            intake.refill();
            while let Some(mut events) = self.written.try_pop() {
                self.deliver(&mut events, &waiting, intake);
                _ = self.emptied.try_push(events);
            }
        }
    }

    fn deliver(&mut self, events: &mut EventBuffer, waiting: &Account, intake: &Intake) {
        let stage = &mut |slow: AsyncCommand| {
            if waiting.bytes() > MAX_BACKLOG_BYTES {
                let reason =
                    format!("too many slow commands are waiting: the limit is {MAX_BACKLOG_BYTES} bytes");
                return intake.fail(&Failure::of(slow.origin.client, &slow.message, reason));
            }
            let charge = waiting.charge(slow.message.len());
            _ = self.to_stage.send((slow, charge));
        };
        self.replies.deliver(events, &|client| intake.clients.contains(client), stage, &mut |output| {
            match output {
                Output::Packet(client, packet) => intake.clients.send(client, &packet),
                Output::Post(text) => intake.console.post(&text),
                Output::Failure(failure) => intake.fail(&failure),
                Output::Performed(packet) => self.score_log.iter_mut().for_each(|log| {
                    let is_own = packet.value.origin.client == ClientId::NOBODY;
                    log.performed(Time(packet.time), is_own, packet.value.messages());
                }),
                Output::Observed(found) => match (&mut self.score_log, found) {
                    (Some(log), Observation::Block(time)) => log.begin_block(time),
                    (Some(log), Observation::Bus(bus, value)) => log.bus_changed(bus, value),
                    (None, _) => {}
                },
                Output::Registered(client, registered) => intake.clients.set_registered(client, registered),
                Output::DumpMode(mode) => intake.dump_mode.store(mode, Relaxed),
                Output::Quit => self.until_quit = None,
            }
        });
    }
}

/// Prepares slow commands, one after the other.
pub(super) fn stage(
    mut staging: AsyncCommands,
    mut shell: Native,
    mut log: Option<SlowRecorder>,
    commands: &Receiver<(AsyncCommand, Charge)>,
    intake: &Intake,
) {
    for (slow, _charge) in commands.iter().take_while(|_| intake.is_open()) {
        let mut prepared = staging.prepare(&slow, &mut shell);
        log.iter_mut().for_each(|log| score_log::add_receipt(log, &slow, &mut prepared, &staging, &shell));
        // A file that could not be closed is reported before the `/done` of its `/b_close`.
        shell.streams.lock().failures.drain(..).for_each(|failure| intake.fail(&failure));
        intake.push(Delivery::Prepared(prepared));
    }
}

/// Moves frames between open files and their buffers, and in the end closes the files.
pub(super) fn serve_disk(streams: &Streams, intake: &Intake) {
    let (mut flushed, mut is_open) = (Instant::now(), true);
    while is_open {
        thread::park_timeout(if streams.lock().is_empty() { IDLE_PERIOD } else { STREAMING_PERIOD });
        is_open = intake.is_open();
        let mut files = streams.lock();
        files.serve();
        if !is_open {
            files.close_all();
        } else if flushed.elapsed() > FLUSHING_PERIOD {
            files.flush();
            flushed = Instant::now();
        }
        files.failures.drain(..).for_each(|failure| intake.fail(&failure));
    }
}
