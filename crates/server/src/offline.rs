//! Rendering a score as fast as it can be computed.

use std::fmt::Write;
use std::io::Read;
use std::time::{Duration, Instant};

use linac_core::{Channels, Core, Failure, Output};
use linac_dsp::NoDenormals;
use linac_protocol::{General, ScoreReader, Time};
use linac_soundfile::Reader;

use crate::{Console, Error, Native, Options};

/// About how many samples are handed over at once: few enough to stay in the cache.
const CHUNK_SAMPLES: usize = 1 << 14;
/// How long posted text may wait, so that a dense score does not pay a system call for each bundle.
const POSTING_PERIOD: Duration = Duration::from_millis(50);

/// How a render went.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Summary {
    /// The length of the sound.
    pub frames: u64,
    /// How many commands failed.
    pub failures: usize,
    /// How many of those failed for want of a SynthDef, a UGen or a sound file.
    pub missing: usize,
    /// How many of those in turn were synths of a def that was not loaded.
    pub unknown_defs: usize,
    /// The first of the failures.
    pub first_failure: Option<Failure>,
}

/// Fills interleaved frames of the input for as long as that lasts, and counts them.
type Input = Box<dyn FnMut(&mut [f32]) -> Result<usize, Error> + Send>;

/// A server for one score.
pub struct Renderer {
    core: Core<Native>,
    input: Option<Input>,
    summary: Summary,
    console: Console,
    /// Text that has yet to be posted.
    text: String,
    verbosity: i32,
}

impl Renderer {
    /// Makes ready to render. All channels of `input` are heard, whatever the options say.
    pub fn new(options: &Options, sample_rate: f64, input: Option<Reader>) -> Result<Self, Error> {
        let inputs = input.as_ref().map_or(options.inputs, Reader::channels);
        let options = Options { inputs, ..options.clone() };
        let core = options.core(sample_rate)?;
        if options.outputs == 0 {
            return Err(Error::Options("a render needs at least one output channel (-o)".into()));
        }
        let text = match input.as_ref().map(Reader::sample_rate).filter(|&rate| rate != sample_rate) {
            Some(rate) => format!("WARNING: the input file is at {rate} Hz, and is not resampled\n"),
            None => String::new(),
        };
        let input = input.map(|mut file| Box::new(move |frames: &mut [f32]| Ok(file.read(frames)?)) as Input);
        let Options { console, verbosity, .. } = options;
        Ok(Self { core, input, summary: Summary::default(), console, text, verbosity })
    }

    /// Has the input buses play interleaved frames from memory.
    pub fn hear(&mut self, samples: std::sync::Arc<[f32]>) {
        let (channels, mut read) = (self.core.rt.engine.world().settings().inputs.max(1), 0);
        self.input = Some(Box::new(move |frames| {
            let count = frames.len().min((samples.len() - read) / channels * channels);
            frames[..count].copy_from_slice(&samples[read..read + count]);
            read += count;
            Ok(count / channels)
        }));
    }

    /// Plays a binary score up to the block of its last bundle, and gives the interleaved frames to `sink`.
    /// If the score turns out to be damaged, `sink` has had the sound up to there.
    pub fn render(
        mut self,
        score: &mut dyn Read,
        sink: &mut dyn FnMut(&[f32]) -> Result<(), Error>,
    ) -> Result<Summary, Error> {
        let _mode = NoDenormals::enter();
        self.poll();
        let outcome = self.render_chunks(&mut ScoreReader::new(score), sink);
        self.core.rt.free_all();
        self.core.shell.streams.lock().close_all();
        self.poll();
        self.post();
        self.summary.unknown_defs = self.core.rt.missing_defs;
        self.summary.missing += self.summary.unknown_defs;
        outcome.map(|()| self.summary)
    }

    fn render_chunks(
        &mut self,
        score: &mut ScoreReader<&mut dyn Read>,
        sink: &mut dyn FnMut(&[f32]) -> Result<(), Error>,
    ) -> Result<(), Error> {
        let mut next = Some(score.advance()?.ok_or(Error::EmptyScore)?.time);
        self.show_progress("start time", next);
        let settings = self.core.rt.engine.world().settings();
        let (block_size, outputs) = (settings.block_size, settings.outputs);
        let inputs = if self.input.is_some() { settings.inputs } else { 0 };
        let blocks = CHUNK_SAMPLES.div_ceil(block_size * outputs);
        let [mut heard, mut made] =
            [inputs, outputs].map(|channels| vec![0.0; blocks * block_size * channels]);
        let (mut posted, mut damage) = (Instant::now(), None);
        while next.is_some() {
            if let Some(input) = &mut self.input {
                let count = input(&mut heard)?;
                heard[count * inputs..].fill(0.0);
            }
            let mut filled = 0;
            while filled < blocks * block_size && next.is_some() {
                if next <= Some(self.core.block.end()) {
                    next = self.perform_due(score).unwrap_or_else(|error| damage.replace(error).and(None));
                }
                let within = |channels: usize| filled * channels..(filled + block_size) * channels;
                self.core.process_offline(
                    &heard[within(inputs)],
                    &mut made[within(outputs)],
                    Channels::Interleaved,
                );
                self.poll();
                filled += block_size;
            }
            sink(&made[..filled * outputs])?;
            self.summary.frames += filled as u64;
            if posted.elapsed() > POSTING_PERIOD {
                self.post();
                posted = Instant::now();
            }
        }
        damage.map_or(Ok(()), Err)
    }

    /// Performs the bundles of the coming block, and gives the time of the first after them.
    fn perform_due(&mut self, score: &mut ScoreReader<&mut dyn Read>) -> Result<Option<Time>, Error> {
        while let Some(bundle) = score.current() {
            let time = bundle.time;
            if time > self.core.block.end() {
                return Ok(Some(time));
            }
            self.core.perform_scored(bundle);
            self.poll();
            let next = score.advance()?.map(|bundle| bundle.time);
            self.show_progress("nextOSCPacket", next);
            if let Some(early) = next.filter(|&next| next < time) {
                let [early, time] = [early, time].map(|time| General::short(time.seconds()));
                _ = writeln!(self.text, "WARNING: the score is out of order: {early} s follows {time} s");
            }
        }
        Ok(None)
    }

    /// Takes what the core has to say.
    #[inline]
    fn poll(&mut self) {
        while let Some(output) = self.core.poll() {
            match output {
                Output::Post(text) => self.text += &text,
                Output::Failure(failure) => self.count(failure),
                _ => {}
            }
        }
    }

    fn count(&mut self, failure: Failure) {
        if self.verbosity >= -1 {
            self.text += &failure.line();
        }
        self.summary.failures += 1;
        self.summary.missing += usize::from(failure.missing);
        self.summary.first_failure.get_or_insert(failure);
    }

    fn post(&mut self) {
        if !self.text.is_empty() {
            self.console.post(&self.text);
            self.text.clear();
        }
    }

    fn show_progress(&mut self, label: &str, time: Option<Time>) {
        if let Some(time) = time.filter(|_| self.verbosity >= 0) {
            _ = writeln!(self.text, "{label} {}", General::short(time.seconds()));
        }
    }
}
