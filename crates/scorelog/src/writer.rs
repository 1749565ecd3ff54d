//! The log's file, and the thread that writes it.

use std::collections::VecDeque;
use std::fs::{self, File};
use std::io::{self, BufWriter, Read, Write};
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::sync::mpsc::{Receiver, RecvTimeoutError};
use std::time::{Duration, Instant};

use linac_protocol::{Time, bundle, framed};

use crate::Header;
use crate::format::Note;

/// How many sound files are kept open in case their client deletes them, and for how long.
pub(crate) const MAX_WATCHED: usize = 32;
const WATCHING_TIME: Duration = Duration::from_secs(10);
const WATCHING_PERIOD: Duration = Duration::from_millis(250);
/// The most bytes of a sound file in one bundle, and about the most bytes of messages.
const PIECE_BYTES: usize = 1 << 20;

/// Something for the file.
pub(crate) enum Entry {
    Bundle(Time, Vec<Vec<u8>>),
    /// A message for the time of the latest bundle.
    Untimed(Vec<u8>),
    Watch(Watched),
}

/// An open sound file. It can still be read once it has been deleted.
pub(crate) struct Sound {
    pub number: i32,
    pub file: File,
    pub size: u64,
}

impl Sound {
    /// The notes that hold the file. If it cannot be read to its end, a render finds them short and uses its path.
    pub fn pieces(self) -> impl Iterator<Item = Vec<u8>> {
        let mut rest = self.file.take(self.size);
        std::iter::from_fn(move || {
            let mut bytes = Vec::new();
            rest.by_ref().take(PIECE_BYTES as u64).read_to_end(&mut bytes).ok().filter(|&count| count > 0)?;
            Some(Note::Piece { file: self.number, size: self.size, bytes: &bytes }.encode())
        })
    }
}

/// A sound file that goes into the log if it is deleted soon.
pub(crate) struct Watched {
    pub sound: Sound,
    pub path: PathBuf,
    pub since: Instant,
    pub _count: Arc<()>,
}

/// The part of a log that waits for the disk, and so needs a thread of its own.
pub struct Writer {
    /// The new name of an older file that was in the way.
    pub older: Option<PathBuf>,
    file: BufWriter<File>,
    entries: Receiver<Entry>,
    /// The time of the latest bundle. A score's times never go back.
    latest: Time,
    watched: VecDeque<Watched>,
}

impl Writer {
    pub(crate) fn create(path: &Path, header: &Header, entries: Receiver<Entry>) -> io::Result<Self> {
        let older = move_aside(path)?;
        let file = BufWriter::new(File::create(path)?);
        let mut writer = Self { older, file, entries, latest: Time(0), watched: VecDeque::new() };
        writer.write(&[header.encode()])?;
        writer.file.flush().map(|()| writer)
    }

    /// Writes until both recorders have been dropped. Whatever came before a failure can still be read.
    pub fn run(mut self) -> io::Result<()> {
        let mut looked = Instant::now();
        loop {
            match self.entries.recv_timeout(WATCHING_PERIOD) {
                Ok(entry) => self.take(entry)?,
                Err(RecvTimeoutError::Timeout) => {}
                Err(RecvTimeoutError::Disconnected) => break,
            }
            while let Ok(entry) = self.entries.try_recv() {
                self.take(entry)?;
            }
            if looked.elapsed() > WATCHING_PERIOD {
                self.hold_deleted()?;
                looked = Instant::now();
            }
            self.file.flush()?;
        }
        self.hold_deleted()?;
        self.file.flush()
    }

    fn take(&mut self, entry: Entry) -> io::Result<()> {
        match entry {
            Entry::Bundle(time, messages) => {
                self.latest = self.latest.max(time);
                // A folder of defs may be more than one bundle can hold.
                if messages.iter().map(Vec::len).sum::<usize>() > PIECE_BYTES {
                    return messages.chunks(1).try_for_each(|message| self.write(message));
                }
                self.write(&messages)
            }
            Entry::Untimed(message) => self.write(&[message]),
            Entry::Watch(watched) => {
                self.watched.push_back(watched);
                let oldest = (self.watched.len() > MAX_WATCHED).then(|| self.watched.pop_front()).flatten();
                oldest.filter(|oldest| !oldest.path.exists()).map_or(Ok(()), |gone| self.hold(gone.sound))
            }
        }
    }

    fn hold_deleted(&mut self) -> io::Result<()> {
        for watched in std::mem::take(&mut self.watched) {
            if !watched.path.exists() {
                self.hold(watched.sound)?;
            } else if watched.since.elapsed() < WATCHING_TIME {
                self.watched.push_back(watched);
            }
        }
        Ok(())
    }

    fn hold(&mut self, sound: Sound) -> io::Result<()> {
        sound.pieces().try_for_each(|piece| self.write(&[piece]))
    }

    fn write(&mut self, messages: &[Vec<u8>]) -> io::Result<()> {
        self.file.write_all(&framed(&bundle(self.latest, messages)))
    }
}

/// Renames `set.osc`, if it holds anything, to the first of `set-1.osc`, `set-2.osc` and so on that is free.
fn move_aside(path: &Path) -> io::Result<Option<PathBuf>> {
    if !path.metadata().is_ok_and(|about| about.is_file() && about.len() > 0) {
        return Ok(None);
    }
    let numbered = |number: u32| {
        let mut stem = path.file_stem().unwrap_or_default().to_owned();
        stem.push(format!("-{number}"));
        path.with_file_name(stem).with_added_extension(path.extension().unwrap_or_default())
    };
    let free = (1..).map(numbered).find(|name| name.symlink_metadata().is_err());
    free.map(|free| fs::rename(path, &free).map(|()| free)).transpose()
}
