//! The threads that do what the audio thread must not.

use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::Arc;
use std::sync::atomic::Ordering::Relaxed;
use std::thread::{self, JoinHandle};
use std::time::{Duration, Instant};

use crossbeam_channel::{Receiver, Sender};
use linac_ugens::devices::Pointer;
use linac_unit::Region;
use ringbuf::traits::{Consumer, Producer, Split};
use ringbuf::{HeapCons, HeapProd, HeapRb};

use super::intake::{Delivery, Intake};
use super::player::Pages;
use super::{spawn, system};
use crate::Error;
use crate::courier::Courier;
use crate::journal::Page;
use crate::limits::MAX_BACKLOG_BYTES;
use crate::parcel::{Account, Charge};
use crate::stage::{Job, Stager, Streams};

/// How often the disk is served, with and without open files.
const STREAMING_PERIOD: Duration = Duration::from_millis(2);
const IDLE_PERIOD: Duration = Duration::from_millis(10);
/// How much of a recording a killed server can lose.
const FLUSHING_PERIOD: Duration = Duration::from_millis(250);

/// What the threads work with.
pub(super) struct Duties {
    pub courier: Courier,
    pub stager: Stager,
    pub pool: Arc<Region>,
    pub pointer: Arc<Pointer>,
}

/// The threads. Dropping this ends them, and then closes the files that are still open.
pub(super) struct Workers {
    /// Nothing is ever sent: it is disconnected once a client has asked the server to quit.
    pub serving: Receiver<()>,
    threads: Vec<JoinHandle<()>>,
    intake: Arc<Intake>,
    streams: Streams,
}

impl Workers {
    pub fn start(duties: Duties, intake: &Arc<Intake>) -> Result<(Self, Pages), Error> {
        let Duties { courier, stager, pool, pointer } = duties;
        let (written, to_read) = HeapRb::new(2).split();
        let (mut to_blank, blank) = HeapRb::new(2).split();
        _ = to_blank.try_push(Page::new().warmed());
        let (to_stage, jobs) = crossbeam_channel::unbounded();
        let (until_quit, serving) = crossbeam_channel::bounded(0);
        let streams = stager.streams.clone();
        let mut workers =
            Self { serving, threads: Vec::new(), intake: intake.clone(), streams: streams.clone() };

        let round = Round { courier, to_read, to_blank, to_stage, staging: Account::default() };
        let courier = workers.hire("courier", |intake| round.run(intake, until_quit))?;
        workers.hire("stager", move |intake| stage(stager, &jobs, intake))?;
        workers.hire("disk", move |intake| serve_disk(&streams, intake))?;
        workers.hire("memory", move |intake| system::fetch_pages(&pool, intake))?;
        // A display can stop answering, so nobody waits for this thread.
        let intake = intake.clone();
        spawn("pointer", move || system::follow_pointer(&pointer, &intake))?;
        Ok((workers, Pages { written, blank, courier }))
    }

    fn hire(
        &mut self,
        name: &str,
        work: impl FnOnce(&Intake) + Send + 'static,
    ) -> Result<thread::Thread, Error> {
        let intake = self.intake.clone();
        Ok(self.threads.push_mut(spawn(name, move || work(&intake))?).thread().clone())
    }
}

impl Drop for Workers {
    fn drop(&mut self) {
        self.intake.close();
        self.threads.iter().for_each(|worker| worker.thread().unpark());
        self.threads.drain(..).for_each(|worker| _ = worker.join());
        let mut files = self.streams.lock();
        files.close_all();
        for refusal in files.troubles.iter().flat_map(|trouble| &trouble.refusals) {
            self.intake.console.post(&format!("ERROR: {}\n", refusal.reason));
        }
    }
}

/// The courier, with its ways to the audio thread and to the stager.
struct Round {
    courier: Courier,
    to_read: HeapCons<Page>,
    to_blank: HeapProd<Page>,
    to_stage: Sender<(Job, Charge)>,
    staging: Account,
}

impl Round {
    fn run(mut self, intake: &Intake, until_quit: Sender<()>) {
        let mut until_quit = Some(until_quit);
        while intake.is_open() {
            thread::park();
            intake.refill();
            while let Some(mut page) = self.to_read.try_pop() {
                self.read(&mut page, intake);
                _ = self.to_blank.try_push(page);
            }
            self.courier.flush();
            until_quit.take_if(|_| self.courier.quitting);
        }
    }

    fn read(&mut self, page: &mut Page, intake: &Intake) {
        let Self { courier, to_stage, staging, .. } = self;
        courier.deliver(page, &mut |job| {
            if staging.bytes() <= MAX_BACKLOG_BYTES {
                let charge = staging.charge(job.message.len());
                _ = to_stage.send((job, charge));
            } else if let Some(link) = intake.peers.find(job.origin.client) {
                let reason =
                    format!("too many slow commands are waiting: the limit is {MAX_BACKLOG_BYTES} bytes");
                intake.refuse(&*link, &job.message, &reason);
            }
        });
        if let Some(mode) = courier.dump_mode.take() {
            intake.dump_mode.store(mode, Relaxed);
        }
    }
}

fn stage(mut stager: Stager, jobs: &Receiver<(Job, Charge)>, intake: &Intake) {
    for (job, _charge) in jobs.iter().take_while(|_| intake.is_open()) {
        let prepared = catch_unwind(AssertUnwindSafe(|| stager.prepare(&job)));
        let troubles = std::mem::take(&mut stager.streams.lock().troubles);
        troubles.into_iter().for_each(|trouble| intake.push(Delivery::Prepared(trouble)));
        match (prepared, intake.peers.find(job.origin.client)) {
            (Ok(staged), _) => intake.push(Delivery::Prepared(staged)),
            (Err(_), Some(link)) => {
                intake.refuse(&*link, &job.message, "the command has met a defect in linac")
            }
            (Err(_), None) => {}
        }
    }
}

fn serve_disk(streams: &Streams, intake: &Intake) {
    let mut flushed = Instant::now();
    while intake.is_open() {
        let mut files = streams.lock();
        files.serve();
        if flushed.elapsed() > FLUSHING_PERIOD {
            files.flush();
            flushed = Instant::now();
        }
        files.troubles.drain(..).for_each(|trouble| intake.push(Delivery::Prepared(trouble)));
        let period = if files.is_empty() { IDLE_PERIOD } else { STREAMING_PERIOD };
        drop(files);
        thread::park_timeout(period);
    }
}
