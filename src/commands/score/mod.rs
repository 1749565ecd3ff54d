//! Scores as the commands read them: binary, JSON or a live server's log, with a `default` def built in.

mod json;

use std::collections::BTreeSet;
use std::io::{Cursor, Read};
use std::path::{Path, PathBuf};

use linac::prelude::*;
use linac_protocol::{Message, Packet, ScoreReader, Time, bundle, framed, message};
use linac_scorelog::{Header, Log, first_version_to_score, relocate_sounds};
use tempfile::TempDir;

use super::Outcome;

/// Where a score's sound files are, if they have moved.
#[derive(clap::Args)]
pub struct Search {
    /// Look here for sound files that have moved, by the last parts of their paths; may be repeated
    #[arg(long, value_name = "FOLDER")]
    find_in: Vec<PathBuf>,
}

/// A binary score that has been read to its end.
pub struct ScoreFile {
    bytes: Vec<u8>,
    /// The time of the last bundle.
    pub seconds: f64,
    /// The server that logged it, if it is a log.
    pub logged_by: Option<Header>,
    /// The sound files that a log names, and that are not there.
    pub lost_sounds: BTreeSet<PathBuf>,
    /// Holds the sound files that were in a log, for as long as the score is in use.
    _unpacked: Option<TempDir>,
}

impl ScoreFile {
    /// Reads the `bytes` of the file at `path`, whichever form they have. The sound files that a log holds go to
    /// `unpack_to`, or else to a temporary folder.
    pub fn parse(bytes: Vec<u8>, path: &Path, search: &Search, unpack_to: Option<&Path>) -> Outcome<Self> {
        let absolute = |folder: &PathBuf| match folder.is_dir() {
            true => Ok(std::path::absolute(folder)?),
            false => Err(format!("--find-in {folder:?}: there is no such folder").into()),
        };
        let folders = search.find_in.iter().map(absolute).collect::<Outcome<Vec<_>>>()?;
        if let Some(log) = Log::read(&bytes)? {
            return Self::of_log(log, &folders, unpack_to);
        }
        let plain = if bytes.starts_with(b"SCgf") {
            return Err("this is a SynthDef file, not a score".into());
        } else if bytes.get(4..).is_some_and(|rest| rest.starts_with(b"#bundle\0")) {
            first_version_to_score(&bytes)?.unwrap_or(bytes)
        } else {
            json::to_binary(&bytes, path.parent().unwrap_or(path))?
        };
        Self::binary(if folders.is_empty() { plain } else { relocate_sounds(&plain, &folders)?.0 })
    }

    fn of_log(log: Log<'_>, folders: &[PathBuf], unpack_to: Option<&Path>) -> Outcome<Self> {
        let _unpacked = (unpack_to.is_none() && log.holds_sounds()).then(tempfile::tempdir).transpose()?;
        let folder = unpack_to.or(_unpacked.as_ref().map(TempDir::path)).unwrap_or(Path::new(""));
        let (bytes, lost_sounds) = relocate_sounds(&log.to_score(folder)?, folders)?;
        Ok(Self { logged_by: Some(log.header), lost_sounds, _unpacked, ..Self::binary(bytes)? })
    }

    pub fn binary(bytes: Vec<u8>) -> Outcome<Self> {
        let (mut reader, mut end) = (ScoreReader::new(&bytes[..]), None);
        while let Some(bundle) = reader.advance()? {
            end = end.max(Some(bundle.time));
        }
        let seconds = end.ok_or("the score is empty")?.seconds();
        Ok(Self { seconds, bytes, logged_by: None, lost_sounds: BTreeSet::new(), _unpacked: None })
    }

    /// Names each sound file that a log lacks, and fails if there is one.
    pub fn require_sounds(&self) -> Outcome {
        self.lost_sounds
            .iter()
            .for_each(|path| super::text::remark(format_args!("missing: {}", path.display())));
        match self.lost_sounds.len() {
            0 => Ok(()),
            count => {
                Err(format!("{count} sound files are missing: --find-in says where they have moved").into())
            }
        }
    }

    /// Shows `visit` each message, with its time in seconds.
    pub fn for_each(&self, visit: &mut dyn FnMut(f64, &Message<'_>)) -> Outcome {
        let mut reader = ScoreReader::new(&self.bytes[..]);
        while let Some(bundle) = reader.advance()? {
            for_each_in(Packet::Bundle(bundle), 0.0, visit);
        }
        Ok(())
    }

    /// What a renderer is to play: the events up to the time `last`, and then nothing up to the time `end`. The built-in
    /// def comes first, but for a log, which holds all that its server had.
    pub fn playable(&self, last: f64, end: f64) -> Outcome<impl Read> {
        let preamble = match self.logged_by {
            None => framed(&bundle(Time(0), [message!("/d_recv", default_def()?.as_bytes())])),
            Some(_) => Vec::new(),
        };
        let (mut reader, mut length) = (ScoreReader::new(&self.bytes[..]), self.bytes.len());
        if last < self.seconds {
            length = 0;
            while let Some(bundle) = reader.advance()?.filter(|bundle| bundle.time.seconds() <= last) {
                length += size_of::<u32>() + bundle.bytes.len();
            }
        }
        let ending = framed(&bundle(Time::from_seconds(end), [message!("/none")]));
        Ok(Cursor::new(preamble).chain(&self.bytes[..length]).chain(Cursor::new(ending)))
    }
}

/// Shows `visit` each message in `packet`, which is not performed before `time`.
pub fn for_each_in(packet: Packet<'_>, time: f64, visit: &mut dyn FnMut(f64, &Message<'_>)) {
    match packet {
        Packet::Message(message) => visit(time, &message),
        Packet::Bundle(bundle) => {
            bundle
                .elements()
                .for_each(|element| for_each_in(element, time.max(bundle.time.seconds()), visit));
        }
    }
}

/// The name of the built-in def.
pub const DEFAULT_DEF: &str = "default";

/// A soft, slightly chorused voice, with the controls that sclang's events set.
fn default_def() -> linac::Result<SynthDef> {
    let freq = Control::kr("freq", 440);
    let chorus = VarSaw::ar(&freq * [1.0, 0.9988, 1.0013]).width(0.25).mix() * 0.25;
    let tone = LPF::ar(chorus).freq((freq * XLine::kr(10, 6, 0.8)).min(SampleRate::ir() * 0.4));
    let envelope =
        EnvGen::kr(Env::asr(0.01, 1, 0.3)).gate(Control::kr("gate", 1)).done_action(DoneAction::FreeSelf);
    let placed = Pan2::ar(tone * envelope).pos(Control::kr("pan", 0)).level(Control::kr("amp", 0.1));
    SynthDef::new(DEFAULT_DEF, OffsetOut::ar(Control::ir("out", 0), placed))
}
