//! What a log holds beyond a plain score: notes, as the arguments of `/none` messages, which every server ignores.

use std::path::PathBuf;

use linac_protocol::{Arg, Args, Command, Message, Time, message};

use crate::Error;
use crate::rewrite::{path_from, path_text};

/// Version 1 was a plain score, with no notes.
pub(crate) const VERSION: i32 = 2;
/// The first argument of a log's first message.
const MARK: &str = "linac-log";

/// The server that wrote a log.
#[derive(Clone, Debug, PartialEq)]
#[allow(missing_docs, reason = "each is the server's option of that name")]
pub struct Header {
    pub sample_rate: f64,
    pub block_size: usize,
    pub inputs: usize,
    pub outputs: usize,
    pub audio_buses: usize,
    pub control_buses: usize,
    pub buffers: usize,
    pub generators: usize,
    pub nodes: usize,
    pub defs: usize,
    pub memory: usize,
    pub seed: i32,
    pub batching: bool,
    /// As `--compat` takes it.
    pub compat: String,
    /// The working folder.
    pub folder: PathBuf,
}

impl Header {
    pub(crate) fn encode(&self) -> Vec<u8> {
        let count = |count: usize| Arg::Long(count as i64);
        let settings = [
            ("rate", self.sample_rate.into()),
            ("block-size", count(self.block_size)),
            ("inputs", count(self.inputs)),
            ("outputs", count(self.outputs)),
            ("audio-buses", count(self.audio_buses)),
            ("control-buses", count(self.control_buses)),
            ("buffers", count(self.buffers)),
            ("generators", count(self.generators)),
            ("nodes", count(self.nodes)),
            ("defs", count(self.defs)),
            ("memory", count(self.memory)),
            ("seed", self.seed.into()),
            ("batching", i32::from(self.batching).into()),
            ("compat", self.compat.as_str().into()),
            ("folder", path_text(&self.folder)),
        ];
        let pairs = settings.into_iter().flat_map(|(name, value)| [name.into(), value]);
        message("/none", &[MARK.into(), VERSION.into()].into_iter().chain(pairs).collect::<Vec<_>>())
    }

    /// Gives `None` if the message is no header.
    pub(crate) fn decode(message: &Message<'_>) -> Result<Option<Self>, Error> {
        let Some((_, mut args)) = note_args(message).filter(|(kind, _)| *kind == MARK.as_bytes()) else {
            return Ok(None);
        };
        match args.int() {
            VERSION => {}
            other => return Err(Error::Version(other)),
        }
        let settings: Vec<_> = std::iter::from_fn(|| args.text().zip(args.next())).collect();
        let find =
            |name: &str| settings.iter().find(|(known, _)| *known == name.as_bytes()).map(|pair| pair.1);
        let count = |name| match find(name) {
            Some(Arg::Long(count @ 0..)) => Ok(count as usize),
            _ => Err(Error::Header(name)),
        };
        let int = |name| find(name).and_then(Arg::int).ok_or(Error::Header(name));
        let text =
            |name| if let Some(Arg::Text(text)) = find(name) { Ok(text) } else { Err(Error::Header(name)) };
        let Some(Arg::Double(sample_rate)) = find("rate") else { return Err(Error::Header("rate")) };
        Ok(Some(Self {
            sample_rate,
            block_size: count("block-size")?,
            inputs: count("inputs")?,
            outputs: count("outputs")?,
            audio_buses: count("audio-buses")?,
            control_buses: count("control-buses")?,
            buffers: count("buffers")?,
            generators: count("generators")?,
            nodes: count("nodes")?,
            defs: count("defs")?,
            memory: count("memory")?,
            seed: int("seed")?,
            batching: int("batching")? != 0,
            compat: String::from_utf8_lossy(text("compat")?).into(),
            folder: path_from(text("folder")?),
        }))
    }
}

/// A note after the header. A sound file has one number for as long as it stays the same on disk.
pub(crate) enum Note<'a> {
    /// The bundle was performed late, and this is the time that it was stamped with.
    Stamped(Time),
    /// The next message reads the sound file of this number.
    Source(i32),
    /// The next bytes of a sound file that has `size` in all.
    Piece { file: i32, size: u64, bytes: &'a [u8] },
}

impl<'a> Note<'a> {
    pub fn encode(&self) -> Vec<u8> {
        match *self {
            Self::Stamped(time) => message!("/none", "stamped", Arg::Long(time.0 as i64)),
            Self::Source(file) => message!("/none", "source", file),
            Self::Piece { file, size, bytes } => {
                message!("/none", "piece", file, Arg::Long(size as i64), bytes)
            }
        }
    }

    pub fn decode(message: &Message<'a>) -> Option<Self> {
        let (kind, mut args) = note_args(message)?;
        match (kind, args.next()?, args.next(), args.next()) {
            (b"stamped", Arg::Long(time), ..) => Some(Self::Stamped(Time(time as u64))),
            (b"source", Arg::Int(file), ..) => Some(Self::Source(file)),
            (b"piece", Arg::Int(file), Some(Arg::Long(size)), Some(Arg::Blob(bytes))) => {
                Some(Self::Piece { file, size: size as u64, bytes })
            }
            _ => None,
        }
    }
}

/// The kind of a note, and the arguments after it.
pub(crate) fn note_args<'a>(message: &Message<'a>) -> Option<(&'a [u8], Args<'a>)> {
    let mut args = (message.command()? == Command::None).then(|| message.args.clone())?;
    Some((args.text()?, args))
}
