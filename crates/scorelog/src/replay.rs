//! Reading a log, and making a plain score of it.

use std::collections::HashMap;
use std::collections::hash_map::Entry;
use std::fs::File;
use std::io::Write;
use std::path::{Path, PathBuf};

use linac_protocol::{
    Bundle, Command, Message, Packet, ScoreError, ScoreReader, Time, bundle, framed, message,
};

use crate::format::Note;
use crate::rewrite::{completion, path_from, rewrite, sound_path, with_path};
use crate::{Error, Header};

/// The rates by which a log of version 1 is recognised.
const USUAL_RATES: [u32; 12] =
    [8000, 11025, 16000, 22050, 24000, 32000, 44100, 48000, 88200, 96000, 176400, 192000];

/// A log that has been read.
pub struct Log<'a> {
    /// The server that wrote it.
    pub header: Header,
    bundles: Vec<Bundle<'a>>,
    /// The pieces of each sound file that it holds whole.
    sounds: HashMap<i32, Vec<&'a [u8]>>,
}

impl<'a> Log<'a> {
    /// Gives `None` for bytes that do not begin with a log's header.
    pub fn read(bytes: &'a [u8]) -> Result<Option<Self>, Error> {
        let first = whole_bundles(bytes).next().and_then(Result::ok).and_then(|first| messages(first).next());
        let Some(header) = first.as_ref().map(Header::decode).transpose()?.flatten() else { return Ok(None) };
        let bundles = whole_bundles(bytes).collect::<Result<Vec<_>, _>>()?;
        let mut sounds: HashMap<_, (u64, Vec<_>)> = HashMap::new();
        for note in
            bundles.iter().flat_map(|&bundle| messages(bundle)).filter_map(|message| Note::decode(&message))
        {
            if let Note::Piece { file, size, bytes } = note {
                sounds.entry(file).or_insert((size, Vec::new())).1.push(bytes);
            }
        }
        sounds
            .retain(|_, (size, pieces)| pieces.iter().map(|piece| piece.len() as u64).sum::<u64>() == *size);
        let sounds = sounds.into_iter().map(|(file, (_, pieces))| (file, pieces)).collect();
        Ok(Some(Self { header, bundles, sounds }))
    }

    /// Whether [`to_score`](Self::to_score) has any file to write.
    pub fn holds_sounds(&self) -> bool {
        !self.sounds.is_empty()
    }

    /// A score with no notes, in which late bundles have their stamps. The sound files that the log holds are written
    /// to `folder`, from where the score reads them.
    pub fn to_score(&self, folder: &Path) -> Result<Vec<u8>, Error> {
        let (mut events, mut source, mut unpacked) = (Vec::new(), None, HashMap::new());
        for &whole in &self.bundles {
            let (mut time, mut commands) = (whole.time, Vec::new());
            for message in messages(whole) {
                match (Note::decode(&message), source.take()) {
                    (Some(Note::Stamped(stamp)), _) => time = stamp,
                    (Some(Note::Source(file)), _) => source = self.sounds.contains_key(&file).then_some(file),
                    _ if message.command() == Some(Command::None) => {}
                    (_, Some(file)) => {
                        if let Entry::Vacant(path) = unpacked.entry(file) {
                            path.insert(self.unpack(file, &message, folder)?);
                        }
                        commands.push(with_path(&message, &unpacked[&file]));
                    }
                    (_, None) => commands.push(message.bytes.into()),
                }
            }
            events.push((time, commands));
        }
        let end = self.bundles.last().map_or(Time(0), |last| last.time);
        events.push((end, vec![message!("/none")]));
        // What was performed before a late bundle moves back with it, as the bundle may depend on that.
        let mut earliest = end;
        for (time, _) in events.iter_mut().rev() {
            earliest = earliest.min(*time);
            *time = earliest;
        }
        events.retain(|(_, commands)| !commands.is_empty());
        Ok(events.into_iter().flat_map(|(time, commands)| framed(&bundle(time, commands))).collect())
    }

    fn unpack(&self, file: i32, reader: &Message<'_>, folder: &Path) -> Result<PathBuf, Error> {
        let original = path_from(sound_path(reader).unwrap_or_default());
        let path = folder.join(format!("{file}-{}", original.file_name().unwrap_or_default().display()));
        File::create_new(&path)
            .and_then(|mut out| self.sounds[&file].iter().try_for_each(|piece| out.write_all(piece)))
            .map_err(|error| Error::Unpack(path.clone(), error))?;
        Ok(path)
    }
}

/// Gives `None` unless the bytes are a log of version 1, and otherwise its score without the writing of files.
///
/// Such a log has no header. It is known by its times: all but the last lie a quarter of a sample after a frame.
pub fn first_version_to_score(bytes: &[u8]) -> Result<Option<Vec<u8>>, Error> {
    let heard =
        || whole_bundles(bytes).map_while(Result::ok).filter(|bundle| bundle.elements().next().is_some());
    let is_at = |rate: u32| {
        heard().all(|bundle| ((bundle.time.seconds() * f64::from(rate)).fract() - 0.25).abs() < 1e-3)
    };
    // A score that was composed may have such times by chance, but then they are round.
    let is_round = |bundle: Bundle<'_>| ((bundle.time.seconds() * 1e3 + 0.5).fract() - 0.5).abs() < 1e-5;
    if heard().all(is_round) || !USUAL_RATES.into_iter().any(is_at) {
        return Ok(None);
    }
    let whole: usize =
        whole_bundles(bytes).map(|bundle| Ok(4 + bundle?.bytes.len())).sum::<Result<_, Error>>()?;
    // `/b_close` does the rest of what `/b_write` does: it closes the buffer's file, and runs the completion message.
    let without_writing = &mut |command: &Message<'_>| {
        let (buffer, completion) =
            (command.args.clone().int(), completion(command).map_or(&[][..], |found| found.1));
        (command.command() == Some(Command::BufferWrite)).then(|| message!("/b_close", buffer, completion))
    };
    Ok(Some(rewrite(&bytes[..whole], without_writing)?))
}

/// The bundles of a score, without a last one that was cut short by a kill or a full disk.
fn whole_bundles(mut bytes: &[u8]) -> impl Iterator<Item = Result<Bundle<'_>, ScoreError>> {
    let mut reader = ScoreReader::new(bytes);
    std::iter::from_fn(move || match reader.advance() {
        Ok(None) | Err(ScoreError::Truncated(_)) => None,
        Err(error) => Some(Err(error)),
        // The reader has checked a copy. What is given out borrows from the score instead.
        Ok(Some(copy)) => match Packet::peek(&bytes.split_off(..4 + copy.bytes.len())?[4..]) {
            Ok(Packet::Bundle(bundle)) => Some(Ok(bundle)),
            _ => None,
        },
    })
}

fn messages(bundle: Bundle<'_>) -> impl Iterator<Item = Message<'_>> {
    bundle
        .elements()
        .filter_map(|element| if let Packet::Message(message) = element { Some(message) } else { None })
}
