//! Reading sound files into buffers, and writing buffers to them.

use std::path::PathBuf;

use linac_core::{BufferMirror, BufferView, Change, ClientId, Outcome, Refusal, silence};
use linac_dsp::Samples;
use linac_protocol::Args;
use linac_soundfile::{Format, Reader, Writer};

use super::streams::File;
use super::{Native, paths};

/// About how many samples pass between a file and a buffer at once.
const CHUNK_SAMPLES: usize = 1 << 14;

/// A sound file, and which of its channels are wanted.
pub(super) struct Source {
    pub reader: Reader,
    /// Empty for all of them.
    picked: Vec<usize>,
}

impl Source {
    pub fn channels(&self) -> usize {
        if self.picked.is_empty() { self.reader.channels() } else { self.picked.len() }
    }

    /// Fills `target` with whole frames for as long as the file lasts, and counts them.
    pub fn read(&mut self, target: Samples<'_>) -> Result<usize, linac_soundfile::Error> {
        let (stored, channels) = (self.reader.channels(), self.channels());
        let (wanted, chunk_frames) = (target.len() / channels, CHUNK_SAMPLES.div_ceil(stored));
        let (mut chunk, mut done) = (vec![0.0; wanted.min(chunk_frames) * stored], 0);
        while done < wanted {
            let count = self.reader.read(&mut chunk[..(wanted - done).min(chunk_frames) * stored])?;
            let (fresh, place) = (&chunk[..count * stored], target.part(done * channels..target.len()));
            match self.picked.as_slice() {
                _ if count == 0 => break,
                [] => place.write(fresh.iter().copied()),
                picked => {
                    place.write(fresh.chunks(stored).flat_map(|frame| picked.iter().map(|&at| frame[at])))
                }
            }
            done += count;
        }
        Ok(done)
    }

    fn frames_left(&self) -> u64 {
        self.reader.frames().saturating_sub(self.reader.position())
    }
}

/// Appends whole frames to a file.
pub(super) fn append(writer: &mut Writer, samples: Samples<'_>) -> Result<(), linac_soundfile::Error> {
    let mut chunk = Vec::new();
    samples.cells().chunks(CHUNK_SAMPLES.next_multiple_of(writer.channels())).try_for_each(|cells| {
        chunk.clear();
        chunk.extend(cells.iter().map(|cell| cell.get()));
        writer.write(&chunk)
    })
}

/// The list of channels that ends the arguments, if the command has one.
fn picked_channels(mut args: Args<'_>, has_list: bool) -> Vec<i32> {
    std::iter::from_fn(|| {
        (has_list && matches!(args.next_tag(), Some(b'i' | b'T' | b'F'))).then(|| args.int())
    })
    .collect()
}

pub(super) fn path_argument(args: &mut Args<'_>) -> Outcome<PathBuf> {
    args.text().map(paths::from_bytes).ok_or_else(|| Refusal::wrong_type("the path", "string"))
}

fn unusable(buffer: i32) -> impl Fn(linac_soundfile::Error) -> Refusal {
    move |error| {
        Refusal::file(
            format!("File '{}' could not be opened: {}", error.path.display(), error.cause),
            Some(buffer),
        )
    }
}

impl Native {
    pub(super) fn load(
        &mut self,
        buffers: &mut BufferMirror,
        mut args: Args<'_>,
        picks_channels: bool,
    ) -> Outcome {
        let (buffer, path, start, count) = (args.int(), path_argument(&mut args)?, args.int(), args.int());
        let number = buffers.number(buffer)?;
        let mut source = self.open(path, start, &picked_channels(args, picks_channels), buffer)?;
        let frames = source.frames_left().min(if count > 0 { count as u64 } else { u64::MAX });
        let mut contents = silence(frames, source.channels(), source.reader.sample_rate())
            .map_err(|reason| Refusal::file(reason, Some(buffer)))?;
        source.read((&mut *contents.samples).into()).map_err(unusable(buffer))?;
        Ok(buffers.replace(number, contents))
    }

    pub(super) fn read(
        &mut self,
        buffers: &mut BufferMirror,
        mut args: Args<'_>,
        picks_channels: bool,
        client: ClientId,
    ) -> Outcome {
        let (buffer, path, start, count) =
            (args.int(), path_argument(&mut args)?, args.int(), args.int_or(-1));
        let (at, leave_open) = (args.int(), args.int() != 0);
        let view = *buffers.allocated(buffer)?;
        let at = usize::try_from(at).ok().filter(|&at| at < view.frames()).ok_or_else(|| {
            Refusal::warning(format!("index out of range: frame {at}, where there are {}", view.frames()))
        })?;
        let mut source = self.open(path, start, &picked_channels(args, picks_channels), buffer)?;
        if source.channels() != view.channels {
            let (path, stored, held) = (source.reader.path().display(), source.channels(), view.channels);
            let reason =
                format!("Channel mismatch. File '{path}' has {stored} channels. Buffer has {held} channels.");
            return Err(Refusal::file(reason, Some(buffer)));
        }
        self.streams.lock().close(buffer as usize);
        let asked = view.part(at, usize::try_from(count).unwrap_or(view.frames()));
        let frames = source.read(asked).map_err(unusable(buffer))?;
        let rate = source.reader.sample_rate();
        if leave_open {
            // A file that is shorter than the buffer must not be followed by the end of the last one.
            asked.part(frames * view.channels..asked.len()).fill(0.0);
            self.leave_open(buffer, File::Reading(source), view, client);
        }
        Ok(buffers.set_rate(buffer as usize, rate))
    }

    pub(super) fn write(
        &mut self,
        buffers: &mut BufferMirror,
        mut args: Args<'_>,
        client: ClientId,
    ) -> Outcome {
        let (buffer, path) = (args.int(), path_argument(&mut args)?);
        let [header, sample] =
            ["aiff", "int16"].map(|usual| args.text().map_or(usual.into(), String::from_utf8_lossy));
        let (count, start, leave_open) = (args.int_or(-1), args.int().max(0) as usize, args.int() != 0);
        let failed = |reason: String| Refusal { missing: false, ..Refusal::file(reason, Some(buffer)) };
        let header = linac_soundfile::Header::from_name(&header).map_err(Refusal::error)?;
        let sample = linac_soundfile::Sample::from_name(&sample).map_err(Refusal::error)?;
        let format = Format::new(header, sample).map_err(|error| failed(error.to_string()))?;
        let view = *buffers.allocated(buffer).map_err(|refusal| failed(refusal.reason))?;
        let path = self.paths.resolve(path).map_err(failed)?;
        let samples = view.part(start, usize::try_from(count).unwrap_or(view.frames()));
        let unwritable = |error| failed(format!("cannot write {error}"));
        self.streams.lock().close(buffer as usize);
        let begin = if leave_open { Writer::create } else { Writer::stage };
        let mut writer = begin(path, format, view.channels, view.sample_rate).map_err(unwritable)?;
        append(&mut writer, samples).map_err(unwritable)?;
        if leave_open {
            writer.flush().map_err(unwritable)?;
            self.leave_open(buffer, File::Writing(writer), view, client);
        } else {
            writer.finish().map_err(unwritable)?;
        }
        Ok(Change::Nothing)
    }

    fn leave_open(&mut self, buffer: i32, file: File, view: BufferView, client: ClientId) {
        self.has_streamed = true;
        self.streams.lock().open(buffer as usize, file, view, client);
    }

    fn open(&self, path: PathBuf, start: i32, picked: &[i32], buffer: i32) -> Outcome<Source> {
        let path = self.paths.resolve(path).map_err(|reason| Refusal::file(reason, Some(buffer)))?;
        let mut reader = Reader::open(path).map_err(unusable(buffer))?;
        let stored = reader.channels();
        let check = |&channel: &i32| {
            usize::try_from(channel).ok().filter(|&at| at < stored).ok_or_else(|| {
                let reason = format!("Channel index out of range: {channel}, where the file has {stored}");
                Refusal::file(reason, Some(buffer))
            })
        };
        let picked = picked.iter().map(check).collect::<Outcome<_>>()?;
        if start > 0 {
            reader.seek(start as u64).map_err(unusable(buffer))?;
        }
        Ok(Source { reader, picked })
    }
}
