//! Reading any sound file as a stream of frames.

use std::fs::File;
use std::path::{Path, PathBuf};

use crate::{Cause, Error, MAX_CHANNELS, compressed, libsndfile, pcm};

/// What a file holds.
#[derive(Clone, Copy)]
pub(crate) struct Shape {
    pub channels: usize,
    pub rate: f64,
    pub frames: u64,
}

impl Shape {
    pub fn check(self) -> Result<Self, Cause> {
        if !(1..=MAX_CHANNELS).contains(&self.channels) {
            Err(Cause::damaged(format!("{} channels (1 to {MAX_CHANNELS} can be read)", self.channels)))
        } else if !(1.0..=f64::from(i32::MAX)).contains(&self.rate) {
            Err(Cause::damaged(format!("a sample rate of {:e} Hz", self.rate)))
        } else {
            // libsndfile keeps whole rates, and so scsynth's buffers have them.
            Ok(Self { rate: self.rate.round(), ..self })
        }
    }
}

/// One way of getting frames out of a file.
pub(crate) trait Source: Send {
    /// Moves to a frame within the file.
    fn seek(&mut self, frame: u64) -> Result<(), Cause>;
    /// Fills some of `samples`, which holds whole frames, and counts the samples. 0 means the end.
    fn read(&mut self, samples: &mut [f32]) -> Result<usize, Cause>;
}

pub(crate) type Opened = Result<(Shape, Box<dyn Source>), Cause>;

/// An open sound file. Its format is told by its contents, never by its name.
pub struct Reader {
    path: PathBuf,
    shape: Shape,
    position: u64,
    source: Box<dyn Source>,
}

fn open(path: &Path) -> Opened {
    // Opening a pipe would wait for a writer, perhaps for ever.
    if !path.metadata()?.is_file() {
        return Err(Cause::Unsupported("not a regular file".into()));
    }
    let own = match pcm::open(File::open(path)?) {
        Err(Cause::Unrecognised) => compressed::open(path),
        other => other,
    };
    match own {
        Err(cause @ (Cause::Unrecognised | Cause::Unsupported(_))) => libsndfile::open(path).ok_or(cause)?,
        other => other,
    }
}

impl Reader {
    /// Opens a file at its first frame.
    pub fn open(path: impl AsRef<Path>) -> Result<Self, Error> {
        let path = path.as_ref();
        let (shape, source) = open(path).map_err(|cause| cause.at(path))?;
        Ok(Self { path: path.to_owned(), shape, position: 0, source })
    }

    /// The path that was opened.
    pub fn path(&self) -> &Path {
        &self.path
    }

    /// Samples per frame, at least 1.
    pub fn channels(&self) -> usize {
        self.shape.channels
    }

    /// Frames per second, at least 1.
    pub fn sample_rate(&self) -> f64 {
        self.shape.rate
    }

    /// The frames that the file really holds, whatever its header promises.
    pub fn frames(&self) -> u64 {
        self.shape.frames
    }

    /// The frame that will be read next.
    pub fn position(&self) -> u64 {
        self.position
    }

    /// Moves to a frame, or to the end if the file is shorter.
    pub fn seek(&mut self, frame: u64) -> Result<(), Error> {
        let frame = frame.min(self.shape.frames);
        if frame != self.position && frame < self.shape.frames {
            self.source.seek(frame).map_err(|cause| cause.at(&self.path))?;
        }
        self.position = frame;
        Ok(())
    }

    /// Reads as many interleaved frames as fit in `samples`, and returns how many there were.
    /// Fewer means that the file has ended; the rest of `samples` is then left alone.
    pub fn read(&mut self, samples: &mut [f32]) -> Result<usize, Error> {
        let channels = self.shape.channels;
        let wanted = ((samples.len() / channels) as u64).min(self.shape.frames - self.position) as usize;
        let mut done = 0;
        while done < wanted {
            let room = &mut samples[done * channels..wanted * channels];
            let frames = self.source.read(room).map_err(|cause| cause.at(&self.path))? / channels;
            if frames == 0 {
                break;
            }
            done += frames;
            self.position += frames as u64;
        }
        Ok(done)
    }
}

impl std::fmt::Debug for Reader {
    fn fmt(&self, formatter: &mut std::fmt::Formatter) -> std::fmt::Result {
        formatter.debug_struct("Reader").field("path", &self.path).finish_non_exhaustive()
    }
}
