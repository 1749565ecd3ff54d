//! The scheduler: tasks are futures, polled in the order of their beats.

use std::cell::{Cell, RefCell};
use std::cmp::Ordering;
use std::collections::BTreeMap;
use std::future::poll_fn;
use std::pin::Pin;
use std::rc::Rc;
use std::task::{Context, Poll, Waker};

use super::{Grid, TempoMap};
use crate::Server;
use crate::error::{Error, Result, finite};

/// Runs tasks on a grid of beats, and stamps what they send with the time of their beat.
///
/// Tasks run on the thread that calls [`run`](Self::run) or [`run_until`](Self::run_until), and beat 0
/// is the moment of the first such call. They may borrow whatever was declared before the clock.
///
/// ```
/// # use linac_client as linac;
/// # use linac::prelude::*;
/// # let score = Score::new();
/// # let server = score.server();
/// let blip = SinOsc::ar(880) * EnvGen::kr(Env::perc(0.001, 0.1)).done_action(DoneAction::FreeSelf);
/// let blip = SynthDef::new("blip", Out::ar(0, blip))?;
///
/// let clock = TempoClock::new(server, 2.0)?;
/// clock.play((4, 1), async |task| {
///     for _ in 0..3 {
///         server.synth(&blip).start()?;
///         task.wait(1).await;
///     }
///     Ok(())
/// })?;
/// clock.run()?;
/// assert_eq!((clock.beat(), server.now()), (4.0, 2.0));
/// # Ok::<(), linac::Error>(())
/// ```
pub struct TempoClock<'a> {
    shared: Rc<Shared<'a>>,
    /// Tasks hold the clock too, so the one that the user holds has to drop them.
    owns_tasks: bool,
}

/// What a task is given: its place in time, and the means to wait.
pub struct Task<'a> {
    clock: TempoClock<'a>,
    timing_offset: f64,
}

/// Names a task, for [`TempoClock::stop`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct TaskId(u64);

struct Shared<'a> {
    server: Server,
    map: RefCell<TempoMap>,
    /// The server's time at the map's 0 seconds, once the clock has run.
    origin: Cell<Option<f64>>,
    /// The beat of the running task, or the one at which the last run ended.
    beat: Cell<f64>,
    queue: RefCell<BTreeMap<Due, Waiting<'a>>>,
    tickets: Cell<u64>,
    running: Cell<Option<Running>>,
}

struct Waiting<'a> {
    id: TaskId,
    timing_offset: f64,
    body: Pin<Box<dyn Future<Output = Result<()>> + 'a>>,
}

#[derive(Clone, Copy)]
struct Running {
    id: TaskId,
    wait: Option<f64>,
    stopped: bool,
}

/// A place in the queue: by beat, and then first come, first served.
#[derive(Clone, Copy, PartialEq)]
struct Due {
    beat: f64,
    ticket: u64,
}

impl Eq for Due {}

impl Ord for Due {
    fn cmp(&self, other: &Self) -> Ordering {
        // Beats are finite, and -0 has to equal 0.
        self.beat.partial_cmp(&other.beat).unwrap_or(Ordering::Equal).then(self.ticket.cmp(&other.ticket))
    }
}

impl PartialOrd for Due {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl<'a> TempoClock<'a> {
    /// A clock at `tempo` beats per second, with four beats to the bar.
    pub fn new(server: &Server, tempo: f64) -> Result<Self> {
        let shared = Shared {
            server: server.clone(),
            map: RefCell::new(TempoMap::new(tempo)?),
            origin: Cell::default(),
            beat: Cell::default(),
            queue: RefCell::default(),
            tickets: Cell::default(),
            running: Cell::default(),
        };
        Ok(Self { shared: Rc::new(shared), owns_tasks: true })
    }

    /// The current beat. Inside a task it is the beat that the task was due at, however late it woke.
    pub fn beat(&self) -> f64 {
        let Shared { server, map, origin, beat, running, .. } = &*self.shared;
        if let (Some(origin), None) = (origin.get(), running.get()) {
            let (map, now) = (map.borrow(), server.now() - origin);
            if now > map.seconds(beat.get()) + ROUNDING {
                beat.set(map.beats(now));
            }
        }
        beat.get()
    }

    /// The tempo and the meter as they stand.
    pub fn map(&self) -> TempoMap {
        self.shared.map.borrow().clone()
    }

    /// Changes the tempo at the current beat. Tasks wait in beats, so they move with it.
    pub fn set_tempo(&self, tempo: f64) -> Result<()> {
        let beat = self.beat();
        self.shared.map.borrow_mut().set_tempo(tempo, beat)
    }

    /// Changes the meter at the current beat, which becomes a bar line.
    pub fn set_meter(&self, beats_per_bar: f64) -> Result<()> {
        let beat = self.beat();
        self.shared.map.borrow_mut().set_meter(beats_per_bar, beat)
    }

    /// Starts `task` at the next beat of `grid`. The task may await [`Task::wait`] and nothing else.
    pub fn play(
        &self,
        mut grid: impl Grid,
        task: impl AsyncFnOnce(Task<'a>) -> Result<()> + 'a,
    ) -> Result<TaskId> {
        let beat = finite("the grid's next beat", grid.next_beat(&self.map(), self.beat()))?;
        let timing_offset = finite("the timing offset", grid.timing_offset())?;
        let clock = Self { shared: Rc::clone(&self.shared), owns_tasks: false };
        let body = Box::pin(async move { task(Task { clock, timing_offset }).await });
        let id = TaskId(self.ticket());
        self.enqueue(beat, Waiting { id, timing_offset, body });
        Ok(id)
    }

    /// Ends a task at its wait. A task that has already ended is left alone.
    pub fn stop(&self, id: TaskId) {
        let running = &self.shared.running;
        running.set(running.get().map(|task| Running { stopped: task.stopped || task.id == id, ..task }));
        // Dropped only once the queue is free again, as a task's values may use the clock as they go.
        let _stopped = self.shared.queue.borrow_mut().extract_if(.., |_, task| task.id == id).next();
    }

    /// Runs until every task has ended.
    ///
    /// Returns early with the error of a task, which ends that task alone, or with a `/fail` from the
    /// server. Running again carries on from there.
    pub fn run(&self) -> Result<()> {
        self.run_tasks_before(f64::INFINITY)
    }

    /// Like [`run`](Self::run), but returns at `beat`. Tasks due at or after it stay waiting.
    pub fn run_until(&self, beat: f64) -> Result<()> {
        self.run_tasks_before(finite("the beat", beat)?)?;
        self.shared.server.wait_until(self.server_time(beat))?;
        self.shared.beat.set(self.shared.beat.get().max(beat));
        Ok(())
    }

    fn run_tasks_before(&self, end: f64) -> Result<()> {
        let Shared { server, origin, queue, running, .. } = &*self.shared;
        if running.get().is_some() {
            return Err(Error::invalid("a task cannot run its own clock"));
        }
        origin.set(origin.get().or_else(|| Some(server.now())));
        loop {
            let first = queue.borrow().keys().next().copied();
            let Some(due) = first.filter(|due| due.beat < end) else { return Ok(()) };
            server.wait_until(self.server_time(due.beat))?;
            let task = queue.borrow_mut().remove(&due);
            task.map_or(Ok(()), |task| self.resume(task, due.beat))?;
        }
    }

    /// Runs `task` up to its next wait.
    fn resume(&self, mut task: Waiting<'a>, due: f64) -> Result<()> {
        let Shared { server, beat, running, .. } = &*self.shared;
        let reached = beat.replace(due).max(due);
        running.set(Some(Running { id: task.id, wait: None, stopped: false }));
        let step = server.at(self.server_time(due + task.timing_offset), || {
            Ok(task.body.as_mut().poll(&mut Context::from_waker(Waker::noop())))
        });
        beat.set(reached);
        let state = running.take();
        match (step?, state) {
            (Poll::Ready(result), _) => return result,
            (_, Some(Running { stopped: true, .. })) => {}
            (_, Some(Running { wait: Some(beats), .. })) => {
                self.enqueue(finite("a task's wait", due + beats)?, task)
            }
            _ => return Err(Error::invalid("a task awaited something other than Task::wait")),
        }
        Ok(())
    }

    fn server_time(&self, beat: f64) -> f64 {
        self.shared.origin.get().unwrap_or_default() + self.shared.map.borrow().seconds(beat)
    }

    fn enqueue(&self, beat: f64, task: Waiting<'a>) {
        self.shared.queue.borrow_mut().insert(Due { beat, ticket: self.ticket() }, task);
    }

    fn ticket(&self) -> u64 {
        self.shared.tickets.replace(self.shared.tickets.get() + 1)
    }
}

/// Seconds that count as no time, lest a beat that went through seconds and back miss its grid line.
const ROUNDING: f64 = 1e-7;

impl Drop for TempoClock<'_> {
    fn drop(&mut self) {
        if self.owns_tasks {
            drop(self.shared.queue.take());
        }
    }
}

impl<'a> Task<'a> {
    /// The beat that this task was due at.
    pub fn beat(&self) -> f64 {
        self.clock.beat()
    }

    /// By how many beats this task runs ahead of its sound. It is added to all that the task sends.
    pub fn timing_offset(&self) -> f64 {
        self.timing_offset
    }

    /// The clock, for changing its tempo or meter and for starting other tasks.
    pub fn clock(&self) -> &TempoClock<'a> {
        &self.clock
    }

    /// Resumes exactly `beats` after the beat that this task was due at, so lateness never builds up.
    pub async fn wait(&self, beats: impl Into<f64>) {
        let mut beats = Some(beats.into());
        let running = &self.clock.shared.running;
        poll_fn(|_| match beats.take() {
            None => Poll::Ready(()),
            wait => {
                running.set(running.get().map(|task| Running { wait, ..task }));
                Poll::Pending
            }
        })
        .await;
    }
}
