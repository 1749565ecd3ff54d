//! The core in the caller's hands, with no thread or clock.

use std::fmt;

use linac_core::{Channels, ClientId, Core, Output};
use linac_protocol::bundle;
use linac_server::{Console, Native};

use super::{Options, public_error};
use crate::{Error, ErrorKind, Message, Notification, Result, SynthDef};

const CLIENT: ClientId = ClientId(1);

/// A server that starts no thread and reads no clock, for plugins, games and tests. The same commands and input give
/// the same samples, however they are cut into calls of [`process`](Self::process).
///
/// Only `process` is free of allocation. Between its calls, give commands and [`poll`](Self::poll).
///
/// ```
/// use linac::prelude::*;
/// use linac::{Message, Renderer};
///
/// let mut renderer = Renderer::new(&Options::new().outputs(1))?;
/// renderer.load(&SynthDef::new("step", OffsetOut::ar(0, DC::ar(0.5)))?)?;
/// renderer.send_at(100, Message::new("/s_new").arg("step").args([1000, 0, 0]))?;
/// let mut sound = [0.0; 256];
/// renderer.process(&[], &mut [&mut sound]);
/// assert_eq!(sound.iter().position(|&sample| sample == 0.5), Some(100 + renderer.latency()));
/// # Ok::<(), linac::Error>(())
/// ```
pub struct Renderer {
    core: Core<Native>,
    console: Console,
    block_size: usize,
    /// The block of input that is being gathered, and the last block of output. Both are planar.
    heard: Vec<f32>,
    made: Vec<f32>,
    frame: u64,
}

impl Renderer {
    /// A server at frame 0. Unless the options give a seed, that is 0.
    pub fn new(options: &Options) -> Result<Self> {
        let seed = options.server.seed.or(Some(0));
        let server = linac_server::Options { threads: 1, seed, ..options.server.clone() };
        let core = server.core(options.rate().into()).map_err(public_error)?;
        let linac_server::Options { inputs, outputs, block_size, console, .. } = server;
        let [heard, made] = [inputs, outputs].map(|channels| vec![0.0; channels * block_size]);
        let mut renderer = Self { core, console, block_size, heard, made, frame: 0 };
        renderer.send(Message::new("/notify").arg(1))?;
        while renderer.poll()?.is_some() {}
        Ok(renderer)
    }

    /// Compiles a def, which can then be played at once.
    pub fn load(&mut self, def: &SynthDef) -> Result<()> {
        self.send(Message::new("/d_recv").arg(def.as_bytes()))
    }

    /// Performs a command now, even a slow one. Its answer, or its refusal, comes from [`poll`](Self::poll).
    pub fn send(&mut self, message: Message) -> Result<()> {
        message.into_bytes().map(|packet| self.core.send(CLIENT, &packet))
    }

    /// Performs a command at the start of the block in which a frame lies, or of the next block if that has passed.
    ///
    /// A synth that ends in `OffsetOut` starts at that very frame. With a [block size](Options::block_size) of 1,
    /// every command takes effect there. A slow command, such as `/b_alloc`, then waits for [`poll`](Self::poll).
    pub fn send_at(&mut self, frame: u64, message: Message) -> Result<()> {
        let block_start = self.frame - self.frame % self.block_size as u64;
        let time = self.core.block.time_of(frame.saturating_sub(block_start));
        message.into_bytes().map(|packet| self.core.send(CLIENT, &bundle(time, [packet])))
    }

    /// Hears one slice for each input channel and fills one for each output channel, for as many frames as the longest
    /// of them all has. What is lacking is silence. It never allocates, locks or waits.
    pub fn process(&mut self, inputs: &[&[f32]], outputs: &mut [&mut [f32]]) {
        let lengths = inputs.iter().map(|input| input.len()).chain(outputs.iter().map(|output| output.len()));
        let (frames, size) = (lengths.max().unwrap_or(0), self.block_size);
        let mut done = 0;
        while done < frames {
            let at = (self.frame % size as u64) as usize;
            let count = (size - at).min(frames - done);
            for (channel, block) in self.heard.chunks_mut(size).enumerate() {
                copy(inputs.get(channel).and_then(|input| input.get(done..)), &mut block[at..at + count]);
            }
            // A block's first frame goes out as its last frame comes in, and the others during the next block.
            let completes_block = at + count == size;
            self.emit(at + 1, count - usize::from(completes_block), outputs, done);
            if completes_block {
                self.core.process(&self.heard, &mut self.made, Channels::Planar);
                self.emit(0, 1, outputs, done + count - 1);
            }
            done += count;
            self.frame += count as u64;
        }
    }

    /// Copies `count` frames of the last block, from `from` on, to the outputs, from `to` on.
    fn emit(&self, from: usize, count: usize, outputs: &mut [&mut [f32]], to: usize) {
        for (channel, output) in outputs.iter_mut().enumerate() {
            let place = to.min(output.len())..(to + count).min(output.len());
            copy(self.made.get(channel * self.block_size + from..), &mut output[place]);
        }
    }

    /// Does the slow work that is waiting, frees garbage, serves files that are streamed, and gives the next thing that
    /// the server says. A refused command is an error, after which it goes on as before.
    pub fn poll(&mut self) -> Result<Option<Notification>> {
        while let Some(output) = self.core.poll() {
            match output {
                Output::Packet(_, packet) => return Ok(Some(Message::from_bytes(&packet)?.into())),
                Output::Failure(failure) => return Err(Error::new(ErrorKind::Refused, failure)),
                Output::Post(text) => self.console.post(&text),
                _ => {}
            }
        }
        Ok(None)
    }

    /// How many frames have been processed.
    pub fn frame(&self) -> u64 {
        self.frame
    }

    /// By how many frames the output follows the input and the commands: one less than the block size.
    pub fn latency(&self) -> usize {
        self.block_size - 1
    }
}

/// Fills `target` from the start of `source`, and with silence after its end.
fn copy(source: Option<&[f32]>, target: &mut [f32]) {
    let source = source.unwrap_or_default();
    let (filled, rest) = target.split_at_mut(source.len().min(target.len()));
    filled.copy_from_slice(&source[..filled.len()]);
    rest.fill(0.0);
}

impl fmt::Debug for Renderer {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Renderer").field("frame", &self.frame).finish_non_exhaustive()
    }
}
