//! The files that buffers leave open, for DiskIn and DiskOut.

use std::cell::RefCell;
use std::collections::HashMap;
use std::sync::atomic::AtomicU32;
use std::sync::atomic::Ordering::Relaxed;
use std::sync::{Arc, Mutex, MutexGuard};

use linac_core::{BufferView, ClientId, Failure};
use linac_soundfile::Writer;
use linac_ugens::devices::{Direction, Disk, FileState, Transfer};
use ringbuf::traits::{Consumer, Producer, Split};
use ringbuf::{HeapCons, HeapProd, HeapRb};

use super::files::{Source, append};

/// How many transfers can wait.
const REQUESTS: usize = 1 << 15;

/// A [`FileState`] for each buffer, which the audio thread can read.
#[derive(Clone)]
struct States(Arc<[AtomicU32]>);

impl States {
    fn get(&self, buffer: usize) -> FileState {
        match self.0.get(buffer).map_or(0, |state| state.load(Relaxed)) {
            0 => FileState::Closed,
            1 => FileState::Open,
            code => FileState::EndsAt(code as usize - 2),
        }
    }

    fn set(&self, buffer: usize, state: FileState) {
        let code = match state {
            FileState::Closed => 0,
            FileState::Open => 1,
            FileState::EndsAt(frame) => frame as u32 + 2,
        };
        self.0[buffer].store(code, Relaxed);
    }
}

/// What DiskIn and DiskOut ask for transfers through.
struct UGenSide {
    requests: RefCell<HeapProd<Transfer>>,
    states: States,
}

impl Disk for UGenSide {
    fn state(&self, buffer: usize) -> FileState {
        self.states.get(buffer)
    }

    fn request(&self, transfer: Transfer) -> bool {
        self.requests.try_borrow_mut().is_ok_and(|mut requests| requests.try_push(transfer).is_ok())
    }
}

pub(super) enum File {
    Reading(Source),
    Writing(Writer),
}

struct Stream {
    file: File,
    view: BufferView,
    /// Who opened it, and hears of its failures.
    owner: ClientId,
    /// The frames written since the requests last ran out.
    burst: usize,
}

impl Stream {
    /// Makes a transfer, and gives the frame at which the file has ended, if it has.
    fn transfer(&mut self, transfer: &Transfer) -> Result<Option<usize>, linac_soundfile::Error> {
        let (mut start, end) = (transfer.frames.start, transfer.frames.end.min(self.view.frames()));
        let rest = |start: usize| self.view.part(start, end.saturating_sub(start));
        match (&mut self.file, transfer.direction) {
            (File::Writing(writer), Direction::Write) => {
                self.burst += transfer.frames.len();
                append(writer, rest(start)).map(|()| None)
            }
            (File::Reading(source), Direction::Read | Direction::Loop) => {
                start += source.read(rest(start))?;
                while start < end && transfer.direction == Direction::Loop {
                    source.reader.seek(0)?;
                    match source.read(rest(start))? {
                        0 => break,
                        count => start += count,
                    }
                }
                rest(start).fill(0.0);
                Ok((start < end).then_some(start))
            }
            _ => Ok(None),
        }
    }

    fn failure(&self, reason: String) -> Failure {
        let address = if let File::Reading(_) = self.file { "/b_read" } else { "/b_write" };
        Failure { missing: true, ..Failure::new(self.owner, address, reason) }
    }
}

/// The open files. Slow commands open and close them, and whoever serves the requests moves their frames.
#[derive(Clone)]
pub(crate) struct Streams(Arc<Mutex<Files>>);

impl Streams {
    /// No open files, and the service to give to the world.
    pub fn new(buffers: usize) -> (Self, Box<dyn Disk>) {
        let (producer, requests) = HeapRb::new(REQUESTS).split();
        let states = States((0..buffers).map(|_| AtomicU32::new(0)).collect());
        let ugen_side = UGenSide { requests: producer.into(), states: states.clone() };
        let files = Files { requests, states, open: HashMap::new(), failures: Vec::new() };
        (Self(Arc::new(files.into())), Box::new(ugen_side))
    }

    pub fn lock(&self) -> MutexGuard<'_, Files> {
        crate::lock(&self.0)
    }
}

pub(crate) struct Files {
    requests: HeapCons<Transfer>,
    states: States,
    open: HashMap<usize, Stream>,
    /// Failures that have yet to be reported to the files' owners.
    pub failures: Vec<Failure>,
}

impl Drop for Files {
    fn drop(&mut self) {
        self.close_all();
    }
}

impl Files {
    #[cfg(feature = "live")]
    pub fn is_empty(&self) -> bool {
        self.open.is_empty()
    }

    /// Makes the transfers that have been asked for. A file that fails is closed.
    pub fn serve(&mut self) {
        for _ in 0..REQUESTS {
            let Some(transfer) = self.requests.try_pop() else { break };
            match self.open.get_mut(&transfer.buffer).map(|stream| stream.transfer(&transfer)) {
                Some(Ok(Some(end))) => self.states.set(transfer.buffer, FileState::EndsAt(end)),
                Some(Ok(None)) => self.states.set(transfer.buffer, FileState::Open),
                Some(Err(error)) => self.abandon(transfer.buffer, &error),
                None => {}
            }
        }
        for (buffer, stream) in &mut self.open {
            if std::mem::take(&mut stream.burst) > stream.view.frames() {
                let reason = format!(
                    "the disk fell behind buffer {buffer}, so its recording has a flaw: use a larger one"
                );
                self.failures.push(stream.failure(reason));
            }
        }
    }

    /// Brings the recordings up to date on the disk, headers and all.
    #[cfg(feature = "live")]
    pub fn flush(&mut self) {
        let flush = |(&buffer, stream): (&usize, &mut Stream)| match &mut stream.file {
            File::Writing(writer) => writer.flush().err().map(|error| (buffer, error)),
            File::Reading(_) => None,
        };
        let failed: Vec<_> = self.open.iter_mut().filter_map(flush).collect();
        failed.iter().for_each(|(buffer, error)| self.abandon(*buffer, error));
    }

    /// Gives a buffer a file. Any other must have been closed.
    pub(super) fn open(&mut self, buffer: usize, file: File, view: BufferView, owner: ClientId) {
        self.open.insert(buffer, Stream { file, view, owner, burst: 0 });
        self.states.set(buffer, FileState::Open);
    }

    /// Has a buffer's file, if there is one, go on with other samples. With other channels it is closed.
    pub(super) fn follow(&mut self, buffer: usize, view: Option<BufferView>) {
        self.serve();
        match (self.open.get_mut(&buffer), view) {
            (Some(stream), Some(view)) if view.channels == stream.view.channels => stream.view = view,
            _ => self.close(buffer),
        }
    }

    /// Closes a buffer's file, if there is one, after all that has been asked for.
    pub fn close(&mut self, buffer: usize) {
        self.serve();
        self.states.set(buffer, FileState::Closed);
        if let Some(Stream { file: File::Writing(writer), owner, .. }) = self.open.remove(&buffer)
            && let Err(error) = writer.finish()
        {
            let failure = Failure::new(owner, "/b_close", format!("cannot write {error}"));
            self.failures.push(Failure { missing: true, ..failure });
        }
    }

    pub fn close_all(&mut self) {
        let buffers: Vec<_> = self.open.keys().copied().collect();
        buffers.into_iter().for_each(|buffer| self.close(buffer));
    }

    fn abandon(&mut self, buffer: usize, error: &linac_soundfile::Error) {
        self.states.set(buffer, FileState::Closed);
        if let Some(stream) = self.open.remove(&buffer) {
            let verb = if let File::Reading(_) = stream.file { "read" } else { "write" };
            self.failures
                .push(stream.failure(format!("buffer {buffer} has closed its file: cannot {verb} {error}")));
        }
    }
}
