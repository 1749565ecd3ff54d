//! Buffers.

use std::path::Path;

use crate::error::{Error, Result};
use crate::server::Kind;
use crate::{Message, OscValue, Server, Signal};

/// Samples in one message: few enough for the datagrams of every system.
const CHUNK: usize = 1600;

/// Samples on a server. As a signal or a control's value it stands for its number.
///
/// Making, generating and saving a buffer wait for the server, so do them before a piece starts.
/// Paths are the server's.
#[derive(Debug)]
pub struct Buffer {
    server: Server,
    number: usize,
}

/// The shape of a [`Buffer`].
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct BufferInfo {
    /// Samples in each channel.
    pub frames: usize,
    /// Channels, which are interleaved.
    pub channels: usize,
    /// Frames per second.
    pub sample_rate: f64,
}

impl Server {
    /// Makes a buffer of zeros.
    pub fn buffer(&self, frames: usize, channels: usize) -> Result<Buffer> {
        if frames == 0 || channels == 0 {
            return Err(Error::invalid(format_args!(
                "a buffer of {frames} frames of {channels} channels is empty"
            )));
        }
        Buffer::new(self, "/b_alloc", vec![frames.into(), channels.into()])
    }

    /// Makes a buffer of these interleaved samples.
    pub fn buffer_from(&self, samples: &[f32], channels: usize) -> Result<Buffer> {
        let count = samples.len();
        if channels == 0 || !count.is_multiple_of(channels) {
            return Err(Error::invalid(format_args!(
                "{count} samples are not whole frames of {channels} channels"
            )));
        }
        let buffer = self.buffer(count / channels, channels)?;
        buffer.chunks(0, samples).try_for_each(|chunk| self.perform(chunk))?;
        Ok(buffer)
    }

    /// Makes a buffer of a whole sound file.
    pub fn read_buffer(&self, path: impl AsRef<Path>) -> Result<Buffer> {
        Buffer::new(self, "/b_allocRead", vec![text_of(path.as_ref())?.into()])
    }
}

impl Buffer {
    fn new(server: &Server, address: &str, args: Vec<OscValue>) -> Result<Self> {
        let buffer = Self { server: server.clone(), number: server.take_numbers(Kind::Buffer, 1)? };
        server.perform(buffer.command(address).args(args)).inspect_err(|_| buffer.release_number())?;
        Ok(buffer)
    }

    /// The number that the server knows it by.
    pub fn number(&self) -> usize {
        self.number
    }

    /// Asks for its shape.
    pub fn info(&self) -> Result<BufferInfo> {
        let reply = self.server.ask(self.command("/b_query"), "/b_info", &[self.number.into()])?;
        let mut numbers = reply.numbers(1);
        let [frames, channels, sample_rate] = [(); 3].map(|()| numbers.next().unwrap_or(0.0));
        Ok(BufferInfo { frames: frames as usize, channels: channels as usize, sample_rate })
    }

    /// Overwrites samples from index `start` on. Up to 1600 are sent like a command to a node, and so
    /// suit a task; for more, the server is waited for.
    pub fn set(&self, start: usize, samples: &[f32]) -> Result<()> {
        if samples.len() <= CHUNK {
            return self.server.send_together(self.chunks(start, samples));
        }
        self.chunks(start, samples).try_for_each(|chunk| self.server.perform(chunk))
    }

    /// Asks for all its samples, interleaved.
    pub fn get(&self) -> Result<Vec<f32>> {
        let BufferInfo { frames, channels, .. } = self.info()?;
        let (total, mut samples) = (frames.saturating_mul(channels), Vec::new());
        for start in (0..total).step_by(CHUNK) {
            let query = self.command("/b_getn").arg(start).arg(CHUNK.min(total - start));
            let reply = self.server.ask(query.clone(), "/b_setn", &query.args)?;
            samples.extend(reply.numbers(3).map(|sample| sample as f32));
        }
        Ok(samples)
    }

    /// Fills it with one of `/b_gen`'s generators, such as `sine1` or `window`. The first of `args` is
    /// a sum of flags: 1 normalizes, 2 makes a wavetable, and 4 clears first.
    pub fn generate(&self, generator: &str, args: impl Into<Signal>) -> Result<()> {
        let args = super::numbers(generator, &args.into())?;
        self.server.perform(self.command("/b_gen").arg(generator).args(args))
    }

    /// Writes it to a sound file, with a header format such as `wav` and a sample format such as `int24`.
    pub fn save(&self, path: impl AsRef<Path>, header: &str, samples: &str) -> Result<()> {
        self.server.perform(self.command("/b_write").args([text_of(path.as_ref())?, header, samples]))
    }

    /// Frees its memory and its number. Dropping the handle does not, as synths may still use them.
    pub fn free(self) -> Result<()> {
        self.release_number();
        self.server.send(self.command("/b_free"))
    }

    fn release_number(&self) {
        self.server.release_numbers(Kind::Buffer, self.number..self.number + 1);
    }

    fn chunks(&self, start: usize, samples: &[f32]) -> impl Iterator<Item = Message> {
        samples.chunks(CHUNK).enumerate().map(move |(index, chunk)| {
            let start = start.saturating_add(index * CHUNK);
            self.command("/b_setn").arg(start).arg(chunk.len()).args(chunk.iter().copied())
        })
    }

    fn command(&self, address: &str) -> Message {
        Message::new(address).arg(self.number)
    }
}

fn text_of(path: &Path) -> Result<&str> {
    path.to_str().ok_or_else(|| Error::invalid(format_args!("the path {path:?} is not UTF-8")))
}

impl From<&Buffer> for Signal {
    fn from(buffer: &Buffer) -> Self {
        buffer.number.into()
    }
}
