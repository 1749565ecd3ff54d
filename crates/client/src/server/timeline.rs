//! Logical time, and the stamping of commands with it.

use std::thread;
use std::time::Duration;

use super::{Message, Server};
use crate::error::{Error, Result, finite};

/// A server performs a bundle within about this many seconds of its time.
const DELIVERY_MARGIN: f64 = 0.02;
/// A wait looks at the link's clock this often, in seconds, as a host may run it at any speed.
const CLOCK_POLL: f64 = 0.05;

pub(super) struct Timeline {
    /// The logical time.
    pub position: f64,
    latency: f64,
    /// The stamp that a request needs in order to follow all that came before it.
    horizon: Option<f64>,
}

impl Timeline {
    pub fn new(latency: f64) -> Self {
        Self { position: 0.0, latency, horizon: None }
    }

    /// Notes that something was sent for the logical time, or that the time was waited for.
    fn mark(&mut self) {
        self.horizon = Some(self.position + self.latency);
    }
}

/// Encoded messages for one time.
pub(super) struct Batch {
    pub time: f64,
    pub messages: Vec<Vec<u8>>,
}

/// Closes the innermost batch of this thread, even if the user's code panics.
struct OpenBatch<'a>(&'a Server);

impl Drop for OpenBatch<'_> {
    fn drop(&mut self) {
        let (batches, thread) = (&mut self.0.state().batches, thread::current().id());
        if batches.get_mut(&thread).is_some_and(|open| open.pop().is_some() && open.is_empty()) {
            batches.remove(&thread);
        }
    }
}

impl Server {
    /// The logical time, in seconds since the connection was made or the score began.
    ///
    /// Waiting moves it by exactly the time asked for. Between waits it stands still, so that commands
    /// in a row sound together; live, it catches up once it is half the latency behind.
    pub fn now(&self) -> f64 {
        let timeline = &mut self.state().timeline;
        if let Some(elapsed) = self.0.live.as_ref().map(|live| live.elapsed())
            && elapsed > timeline.position + timeline.latency / 2.0
        {
            timeline.position = elapsed;
        }
        timeline.position
    }

    /// The seconds that commands are given to arrive: 0.1 at first. A score ignores it.
    pub fn latency(&self) -> f64 {
        self.state().timeline.latency
    }

    /// Sets the latency. At 0, commands take effect as they arrive.
    pub fn set_latency(&self, seconds: f64) -> Result<()> {
        self.state().timeline.latency = not_negative("the latency", seconds)?;
        Ok(())
    }

    /// Lets `seconds` pass. A score only moves its time on.
    ///
    /// Returns early, with an error, if the server refuses a command.
    pub fn wait(&self, seconds: f64) -> Result<()> {
        self.wait_until(self.now() + not_negative("the time to wait", seconds)?)
    }

    pub(crate) fn wait_until(&self, time: f64) -> Result<()> {
        finite("the time to wait for", time)?;
        while let Some(live) = &self.0.live {
            let left = time - live.elapsed();
            live.inbox.await_failure(Duration::from_secs_f64(left.clamp(0.0, CLOCK_POLL)))?;
            if left <= 0.0 {
                break;
            }
        }
        let timeline = &mut self.state().timeline;
        timeline.position = timeline.position.max(time);
        timeline.mark();
        Ok(())
    }

    /// Makes the commands that `send` gives take effect together at `time`, on the scale of
    /// [`now`](Self::now). A time that has passed means at once.
    ///
    /// What waits for an answer, such as making a buffer, is not put off.
    pub fn at<T>(&self, time: f64, send: impl FnOnce() -> Result<T>) -> Result<T> {
        let batch = Batch { time: finite("the time of a bundle", time)?, messages: Vec::new() };
        self.state().batches.entry(thread::current().id()).or_default().push(batch);
        let _open = OpenBatch(self);
        let outcome = send();
        self.flush().and(outcome)
    }

    /// Sends any command, at the same time as the library's own.
    pub fn send(&self, message: Message) -> Result<()> {
        self.send_together([message])
    }

    pub(crate) fn send_together(&self, messages: impl IntoIterator<Item = Message>) -> Result<()> {
        let mut messages = messages.into_iter().map(Message::into_bytes).collect::<Result<Vec<_>>>()?;
        if self.in_batch(|batch| batch.messages.append(&mut messages)).is_some() {
            return Ok(());
        }
        match &self.0.live {
            Some(live) if self.latency() == 0.0 => live.send(None, &messages),
            _ => self.dispatch(Batch { time: self.now(), messages }),
        }
    }

    /// The time for which this thread's commands are meant.
    pub(super) fn sending_time(&self) -> f64 {
        self.in_batch(|batch| batch.time).unwrap_or_else(|| self.now())
    }

    /// Sends what this thread has collected so far.
    pub(super) fn flush(&self) -> Result<()> {
        match self.in_batch(|batch| Batch { time: batch.time, messages: std::mem::take(&mut batch.messages) })
        {
            Some(batch) if !batch.messages.is_empty() => self.dispatch(batch),
            _ => Ok(()),
        }
    }

    pub(super) fn dispatch(&self, mut batch: Batch) -> Result<()> {
        let mut state = self.state();
        let Some(live) = &self.0.live else {
            batch.time = batch.time.max(state.timeline.position);
            state.recorded.push(batch);
            return Ok(());
        };
        state.timeline.mark();
        let stamp = batch.time + state.timeline.latency;
        drop(state);
        live.send(Some(stamp), &batch.messages)
    }

    /// The stamp with which a request follows the commands so far, if some may still be waiting.
    pub(super) fn stamp_after_commands(&self, elapsed: f64) -> Option<f64> {
        let horizon = self.state().timeline.horizon?;
        (elapsed < horizon + DELIVERY_MARGIN).then_some(horizon.max(elapsed + DELIVERY_MARGIN))
    }

    fn in_batch<T>(&self, act: impl FnOnce(&mut Batch) -> T) -> Option<T> {
        self.state().batches.get_mut(&thread::current().id())?.last_mut().map(act)
    }
}

pub(super) fn not_negative(what: &str, seconds: f64) -> Result<f64> {
    if finite(what, seconds)? >= 0.0 {
        Ok(seconds)
    } else {
        Err(Error::invalid(format_args!("{what} cannot be negative, but is {seconds}")))
    }
}
