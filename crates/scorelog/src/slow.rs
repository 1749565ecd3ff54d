//! Logging slow commands, while the files that they read are still there.

use std::collections::{HashMap, HashSet};
use std::fs::File;
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::sync::mpsc::Sender;
use std::time::{Instant, SystemTime};

use linac_protocol::{Arg, Command, Message, message};

use crate::format::{Note, note_args};
use crate::rewrite::{completion, path_from, reads_a_sound, sound_path, with_args, with_path};
use crate::writer::{Entry, MAX_WATCHED, Sound, Watched};

/// The largest sound file that a log holds. A larger one is only named.
const MAX_HELD_BYTES: u64 = 1 << 30;
const RECEIPT: &str = "receipt";

/// The part of a log for the thread that prepares slow commands.
pub struct SlowRecorder {
    entries: Sender<Entry>,
    /// The number of each sound file that has been read, by its path, size and time of change.
    numbers: HashMap<(PathBuf, u64, Option<SystemTime>), i32>,
    /// The files that the server has written.
    written: HashSet<PathBuf>,
    /// Each file that is kept open holds a clone.
    open_files: Arc<()>,
}

impl SlowRecorder {
    pub(crate) fn new(entries: Sender<Entry>) -> Self {
        Self { entries, numbers: HashMap::new(), written: HashSet::new(), open_files: Arc::default() }
    }

    /// Logs the defs that were loaded before the first block. Each is a SynthDef file.
    pub fn loaded_at_boot(&self, defs: impl Iterator<Item = Vec<u8>>) {
        defs.for_each(|def| _ = self.entries.send(Entry::Untimed(message!("/d_recv", &def))));
    }

    /// The receipt for a slow command that has succeeded: a message that does nothing, and carries what a render must do
    /// in the command's place. The audio thread performs it ahead of the completion message, which gives the command its
    /// place among all others.
    ///
    /// `defs` are those that the command has loaded, and `locate` gives the file that a path in a command means.
    pub fn receipt(
        &mut self,
        command: &[u8],
        defs: &[Vec<u8>],
        locate: &dyn Fn(PathBuf) -> Option<PathBuf>,
    ) -> Option<Vec<u8>> {
        let whole = Message::parse(command).ok()?;
        let at = completion(&whole).map(|(index, _)| index);
        let alone = with_args(&whole, |index, arg| if Some(index) == at { Arg::Blob(&[]) } else { arg });
        let path = || std::path::absolute(locate(path_from(sound_path(&whole)?))?).ok();
        let effects: Vec<_> = match whole.command().filter(|&command| is_slow(command))? {
            Command::DefReceive | Command::DefLoad | Command::DefLoadDir => {
                defs.iter().map(|def| message!("/d_recv", def)).collect()
            }
            Command::BufferWrite => {
                self.written.extend(path());
                return None;
            }
            command if reads_a_sound(command) => {
                let path = path()?;
                let source = self.keep(&path).map(|number| Note::Source(number).encode());
                source.into_iter().chain([with_path(&Message::parse(&alone).ok()?, &path)]).collect()
            }
            _ => vec![alone],
        };
        let blobs = effects.iter().map(Arg::from);
        Some(message("/none", &[RECEIPT.into()].into_iter().chain(blobs).collect::<Vec<_>>()))
    }

    /// Numbers a sound file, and sees to it that the log holds the file if it will not stay on disk.
    fn keep(&mut self, path: &Path) -> Option<i32> {
        let file = File::open(path).ok()?;
        let about = file.metadata().ok().filter(|about| about.len() <= MAX_HELD_BYTES)?;
        let fresh = self.numbers.len() as i32;
        let number = *self.numbers.entry((path.into(), about.len(), about.modified().ok())).or_insert(fresh);
        if number != fresh {
            return Some(number);
        }
        let sound = Sound { number, file, size: about.len() };
        // A live looper writes each take over the last.
        if is_temporary(path) || self.written.contains(path) {
            sound.pieces().for_each(|piece| _ = self.entries.send(Entry::Untimed(piece)));
        } else if Arc::strong_count(&self.open_files) <= 2 * MAX_WATCHED {
            let (path, since, _count) = (path.into(), Instant::now(), self.open_files.clone());
            _ = self.entries.send(Entry::Watch(Watched { sound, path, since, _count }));
        }
        Some(number)
    }
}

/// Whether a file lies in the system's temporary folder, or right in one such as sclang has on macOS and Windows.
fn is_temporary(path: &Path) -> bool {
    let folder = path.parent().and_then(Path::file_name).unwrap_or_default();
    path.starts_with(std::env::temp_dir())
        || ["tmp", "temp"].iter().any(|name| folder.eq_ignore_ascii_case(name))
}

/// Whether a command is logged by its receipt.
pub(crate) fn is_slow(command: Command) -> bool {
    use Command::*;
    reads_a_sound(command)
        || matches!(command, DefReceive | DefLoad | DefLoadDir)
        || matches!(
            command,
            BufferAlloc | BufferFree | BufferZero | BufferGenerate | BufferWrite | BufferClose
        )
}

/// The messages that a receipt carries, if this is one.
pub(crate) fn read_receipt(message: &Message<'_>) -> Option<Vec<Vec<u8>>> {
    let (_, mut args) = note_args(message).filter(|(kind, _)| *kind == RECEIPT.as_bytes())?;
    Some(std::iter::from_fn(|| args.blob().map(Vec::from)).collect())
}
