//! The sound files of one render: one for all channels, or one for each pair.

use std::ops::Range;
use std::path::{Path, PathBuf};

use linac_soundfile::{Error, Format, Writer};

/// Files that get their names only from [`finish`](Self::finish).
pub struct Files {
    /// Each file, with the channels that go into it.
    parts: Vec<(Writer, Range<usize>)>,
    channels: usize,
    picked: Vec<f32>,
}

impl Files {
    /// In pairs, `set.wav` stands for `set-1-2.wav`, `set-3-4.wav` and so on.
    pub fn stage(
        out: &Path,
        format: Format,
        channels: usize,
        rate: f64,
        in_pairs: bool,
    ) -> Result<Self, Error> {
        let width = if in_pairs { 2 } else { channels };
        let part = |first: usize| {
            let own = first..channels.min(first + width);
            let path = if in_pairs { numbered(out, &own) } else { out.into() };
            Ok((Writer::stage(path, format, own.len(), rate)?, own))
        };
        let parts = (0..channels).step_by(width).map(part).collect::<Result<_, Error>>()?;
        Ok(Self { parts, channels, picked: Vec::new() })
    }

    /// Adds interleaved frames of all channels.
    pub fn write(&mut self, samples: &[f32]) -> Result<(), Error> {
        if let [(only, _)] = &mut self.parts[..] {
            return only.write(samples);
        }
        self.parts.iter_mut().try_for_each(|(writer, own)| {
            self.picked.clear();
            self.picked.extend(samples.chunks_exact(self.channels).flat_map(|frame| &frame[own.clone()]));
            writer.write(&self.picked)
        })
    }

    /// Completes the files, and gives their paths.
    pub fn finish(self) -> Result<Vec<PathBuf>, Error> {
        let finish = |(writer, _): (Writer, _)| {
            let path = writer.path().to_owned();
            writer.finish().map(|()| path)
        };
        self.parts.into_iter().map(finish).collect()
    }
}

fn numbered(out: &Path, channels: &Range<usize>) -> PathBuf {
    let mut stem = out.file_stem().unwrap_or_default().to_owned();
    channels.clone().for_each(|channel| stem.push(format!("-{}", channel + 1)));
    out.with_file_name(stem).with_added_extension(out.extension().unwrap_or_default())
}
