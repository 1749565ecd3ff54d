//! Writing a sound file as a stream of frames.

use std::path::{Path, PathBuf};

use crate::destination::Destination;
use crate::flac::{self, FlacSink};
use crate::pcm::PcmSink;
use crate::{Cause, Error, Format, Header, MAX_CHANNELS, libsndfile};

/// One way of getting frames into a file.
pub(crate) trait Sink: Send {
    /// Takes whole frames.
    fn write(&mut self, samples: &[f32]) -> Result<(), Cause>;
    /// Makes the file valid as it stands.
    fn flush(&mut self) -> Result<(), Cause>;
    fn finish(self: Box<Self>) -> Result<(), Cause>;
}

/// A sound file in the making. Integer formats clip.
///
/// Dropping it closes the file too, but only [`finish`](Self::finish) can tell whether that went well.
pub struct Writer {
    path: PathBuf,
    channels: usize,
    frames: u64,
    sink: Option<Box<dyn Sink>>,
    destination: Destination,
}

fn start(path: &Path, format: Format, channels: usize, rate: f64) -> Result<Writer, Cause> {
    let most = if format.header() == Header::Flac { flac::MAX_CHANNELS } else { MAX_CHANNELS };
    if !(1..=most).contains(&channels) {
        let name = format.header().name();
        return Err(Cause::Unsupported(format!(
            "the {name} format holds 1 to {most} channels, not {channels}"
        )));
    }
    if !(1.0..=f64::from(i32::MAX)).contains(&rate) {
        return Err(Cause::Unsupported(format!("a file cannot have the sample rate {rate}")));
    }
    let (destination, file) = Destination::open(path)?;
    let sink: Box<dyn Sink> = match format.header() {
        Header::Flac => Box::new(FlacSink::new(file, format.sample(), channels, rate as u32)?),
        Header::Other(code) => libsndfile::create(destination.path(), code, format, channels, rate as i32)?,
        _ => Box::new(PcmSink::new(file, format, channels, rate.trunc())?),
    };
    Ok(Writer { path: path.to_owned(), channels, frames: 0, sink: Some(sink), destination })
}

impl Writer {
    /// Starts a file that others can read as it grows, as for a recording. An old file of that name goes
    /// only once the new header has been written.
    pub fn create(
        path: impl AsRef<Path>,
        format: Format,
        channels: usize,
        sample_rate: f64,
    ) -> Result<Self, Error> {
        let mut writer = Self::stage(path, format, channels, sample_rate)?;
        // Windows cannot rename a file that libsndfile holds open, so it is begun again under its real name.
        if let (true, Header::Other(code)) = (cfg!(windows), format.header()) {
            writer.sink = None;
            writer.commit()?;
            let sink =
                libsndfile::create(writer.destination.path(), code, format, channels, sample_rate as i32);
            writer.sink = Some(sink.map_err(|cause| cause.at(&writer.path))?);
        }
        writer.commit()?;
        Ok(writer)
    }

    /// Starts a file that gets its name only from [`finish`](Self::finish). Dropped before that, it
    /// leaves no trace, and an old file of that name stays as it was.
    pub fn stage(
        path: impl AsRef<Path>,
        format: Format,
        channels: usize,
        sample_rate: f64,
    ) -> Result<Self, Error> {
        let path = path.as_ref();
        start(path, format, channels, sample_rate).map_err(|cause| cause.at(path))
    }

    /// The path that was asked for.
    pub fn path(&self) -> &Path {
        &self.path
    }

    /// Samples per frame.
    pub fn channels(&self) -> usize {
        self.channels
    }

    /// The frames taken so far.
    pub fn frames(&self) -> u64 {
        self.frames
    }

    /// Adds the whole frames in `samples`, which are interleaved. They may wait in memory until the next
    /// [`flush`](Self::flush). After an error, such as a full disk, what reached the file still opens.
    pub fn write(&mut self, samples: &[f32]) -> Result<(), Error> {
        let frames = samples.len() / self.channels;
        let whole = &samples[..frames * self.channels];
        self.with_sink(|sink| sink.write(whole))?;
        self.frames += frames as u64;
        Ok(())
    }

    /// Hands everything to the system and brings the header up to date, so that the file would survive
    /// the process being killed.
    pub fn flush(&mut self) -> Result<(), Error> {
        self.with_sink(|sink| sink.flush())
    }

    /// Completes the file.
    pub fn finish(mut self) -> Result<(), Error> {
        self.close().map_err(|cause| cause.at(&self.path))?;
        self.commit()
    }

    fn with_sink(&mut self, action: impl FnOnce(&mut dyn Sink) -> Result<(), Cause>) -> Result<(), Error> {
        self.sink.as_mut().map_or(Ok(()), |sink| action(sink.as_mut())).map_err(|cause| cause.at(&self.path))
    }

    fn commit(&mut self) -> Result<(), Error> {
        self.destination.commit().map_err(|error| Cause::Io(error).at(&self.path))
    }

    fn close(&mut self) -> Result<(), Cause> {
        self.sink.take().map_or(Ok(()), Sink::finish)
    }
}

impl Drop for Writer {
    fn drop(&mut self) {
        let _ = self.close();
    }
}

impl std::fmt::Debug for Writer {
    fn fmt(&self, formatter: &mut std::fmt::Formatter) -> std::fmt::Result {
        formatter.debug_struct("Writer").field("path", &self.path).finish_non_exhaustive()
    }
}
