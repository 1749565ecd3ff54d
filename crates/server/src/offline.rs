//! Rendering a score as fast as it can be computed.

use std::io::Read;
use std::time::{Duration, Instant};

use linac_dsp::NoDenormals;
use linac_protocol::{Bundle, Packet, ScoreReader, Time};
use linac_soundfile::Reader;
use linac_unit::World;

use crate::courier::Courier;
use crate::journal::{Journal, Page};
use crate::parcel::{ClientId, Parcel};
use crate::perform::{BlockTime, Performer};
use crate::stage::{Job, Stager};
use crate::text::General;
use crate::{Error, Options};

/// About how many samples are handed over at once: few enough to stay in the cache.
const CHUNK_SAMPLES: usize = 1 << 14;
/// How long posted text may wait, so that a dense score does not pay a system call for each bundle.
const POSTING_PERIOD: Duration = Duration::from_millis(50);

/// How a render went.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Summary {
    /// The length of the sound.
    pub frames: u64,
    /// How many commands failed.
    pub failures: usize,
    /// How many of those failed for want of a SynthDef, a UGen or a sound file.
    pub missing: usize,
}

/// A server for one score.
pub struct Renderer {
    /// Comes before the performer, as it looks into that one's buffers.
    stager: Stager,
    performer: Performer,
    courier: Courier,
    input: Option<Reader>,
    block: BlockTime,
    shows_progress: bool,
}

impl Renderer {
    /// Makes ready to render. All channels of `input` are heard, whatever the options say.
    pub fn new(options: &Options, sample_rate: f64, input: Option<Reader>) -> Result<Self, Error> {
        let inputs = input.as_ref().map_or(options.inputs, Reader::channels);
        let options = &Options { inputs, ..options.clone() };
        let settings = options.settings(sample_rate)?;
        if options.outputs == 0 {
            return Err(Error::Options("a render needs at least one output channel (-o)".into()));
        }
        let mut world = World::new(&settings).ok_or(Error::Memory)?;
        let mut renderer = Self {
            stager: Stager::new(options, &mut world)?,
            performer: Performer::new(options.engine(world)?, Journal::new(Page::new())),
            courier: Courier::new(options),
            input,
            block: BlockTime::new(Time(0), settings.block_size, sample_rate),
            shows_progress: options.verbosity >= 0,
        };
        if let Some(rate) =
            renderer.input.as_ref().map(Reader::sample_rate).filter(|&rate| rate != sample_rate)
        {
            renderer
                .courier
                .post(format_args!("WARNING: the input file is at {rate} Hz, and is not resampled\n"));
        }
        renderer.performer.complete(renderer.stager.load_at_boot(options));
        renderer.settle();
        Ok(renderer)
    }

    /// Plays a binary score up to the block of its last bundle, and gives the interleaved frames to `sink`.
    /// If the score turns out to be damaged, `sink` has had the sound up to there.
    pub fn render(
        mut self,
        score: &mut dyn Read,
        sink: &mut dyn FnMut(&[f32]) -> Result<(), Error>,
    ) -> Result<Summary, Error> {
        let _mode = NoDenormals::enter();
        let frames = self.render_chunks(&mut ScoreReader::new(score), sink);
        self.performer.free_all();
        self.stager.streams.lock().close_all();
        self.serve_disk();
        self.settle();
        self.courier.flush();
        let missing = self.performer.missing_defs + self.courier.missing;
        Ok(Summary { frames: frames?, failures: self.courier.failures, missing })
    }

    fn render_chunks(
        &mut self,
        score: &mut ScoreReader<&mut dyn Read>,
        sink: &mut dyn FnMut(&[f32]) -> Result<(), Error>,
    ) -> Result<u64, Error> {
        let mut next = Some(score.advance()?.ok_or(Error::EmptyScore)?.time);
        self.show_progress("start time", next);
        let settings = self.performer.engine.world().settings();
        let (block_size, outputs) = (settings.block_size, settings.outputs);
        let inputs = self.input.as_ref().map_or(0, Reader::channels);
        let blocks = CHUNK_SAMPLES.div_ceil(block_size * outputs);
        let [mut heard, mut made] =
            [inputs, outputs].map(|channels| vec![0.0; blocks * block_size * channels]);
        let (mut frames, mut posted, mut damage) = (0, Instant::now(), None);
        while next.is_some() {
            if let Some(input) = &mut self.input {
                let count = input.read(&mut heard)?;
                heard[count * inputs..].fill(0.0);
            }
            let mut filled = 0;
            while filled < blocks * block_size && next.is_some() {
                if next <= Some(self.block.end()) {
                    next = self.perform_due(score).unwrap_or_else(|error| damage.replace(error).and(None));
                }
                let within = |channels: usize| filled * channels..(filled + block_size) * channels;
                self.run_block(&heard[within(inputs)], &mut made[within(outputs)]);
                filled += block_size;
            }
            sink(&made[..filled * outputs])?;
            frames += filled as u64;
            if posted.elapsed() > POSTING_PERIOD {
                self.courier.flush();
                posted = Instant::now();
            }
        }
        damage.map_or(Ok(frames), Err)
    }

    /// Performs the bundles of the coming block, and gives the time of the first after them.
    fn perform_due(&mut self, score: &mut ScoreReader<&mut dyn Read>) -> Result<Option<Time>, Error> {
        while let Some(bundle) = score.current() {
            let time = bundle.time;
            if time > self.block.end() {
                return Ok(Some(time));
            }
            self.performer.engine.set_offset(self.block.offset(time));
            self.perform_bundle(bundle);
            self.performer.end_packet();
            let next = score.advance()?.map(|bundle| bundle.time);
            self.show_progress("nextOSCPacket", next);
            if let Some(early) = next.filter(|&next| next < time) {
                let [early, time] = [early, time].map(|time| General::short(time.seconds()));
                self.courier
                    .post(format_args!("WARNING: the score is out of order: {early} s follows {time} s\n"));
            }
        }
        Ok(None)
    }

    fn perform_bundle(&mut self, bundle: Bundle<'_>) {
        let origin = ClientId::NOBODY.into();
        for element in bundle.elements() {
            match element {
                Packet::Message(message) => self.performer.perform(&message, origin),
                Packet::Bundle(inner) if inner.time <= bundle.time.max(Time::IMMEDIATE) => {
                    self.perform_bundle(inner)
                }
                later => Parcel::split(&later, origin, &mut |parcel| self.performer.admit(parcel)),
            }
            self.settle();
        }
    }

    fn run_block(&mut self, heard: &[f32], made: &mut [f32]) {
        while let Some(parcel) = self.performer.next_due(&self.block) {
            self.performer.perform_parcel(parcel);
            self.settle();
        }
        let Performer { engine, journal, .. } = &mut self.performer;
        spread(heard, engine.world());
        engine.run_block(journal);
        gather(engine.world(), made);
        engine.end_block();
        self.performer.serve_plugins();
        self.block.advance();
        if self.stager.has_streamed {
            self.serve_disk();
        }
        self.settle();
    }

    fn serve_disk(&mut self) {
        let mut files = self.stager.streams.lock();
        files.serve();
        files.troubles.drain(..).for_each(|trouble| self.performer.complete(trouble));
    }

    /// Does at once all that a live server leaves to other threads.
    #[inline]
    fn settle(&mut self) {
        while !self.performer.journal.is_empty() {
            self.deliver();
        }
    }

    fn deliver(&mut self) {
        let mut jobs: Vec<Job> = Vec::new();
        self.courier.deliver(&mut self.performer.journal.page, &mut |job| jobs.push(job));
        for job in jobs {
            self.performer.complete(self.stager.prepare(&job));
        }
    }

    fn show_progress(&mut self, label: &str, time: Option<Time>) {
        if let Some(time) = time.filter(|_| self.shows_progress) {
            self.courier.post(format_args!("{label} {}\n", General::short(time.seconds())));
        }
    }
}

/// Puts a block of interleaved frames on the input buses.
fn spread(frames: &[f32], world: &World) {
    let settings = world.settings();
    let channels = if frames.is_empty() { 0 } else { settings.inputs };
    for channel in 0..channels {
        if let Some(bus) = world.audio_bus(settings.outputs + channel) {
            bus.touch();
            bus.samples.write(frames.chunks_exact(channels).map(|frame| frame[channel]));
        }
    }
}

/// Interleaves the output buses. One that nothing has written in this block is silent.
fn gather(world: &World, frames: &mut [f32]) {
    let channels = world.settings().outputs;
    let written = |channel| world.audio_bus(channel).filter(|bus| bus.age() == 0).map(|bus| bus.samples);
    if let (2, Some(left), Some(right)) = (channels, written(0), written(1)) {
        let pairs = left.cells().iter().zip(right.cells());
        let frames = frames.as_chunks_mut().0.iter_mut();
        return frames.zip(pairs).for_each(|(frame, (left, right))| *frame = [left.get(), right.get()]);
    }
    frames.fill(0.0);
    for (channel, samples) in (0..channels).filter_map(|channel| Some((channel, written(channel)?))) {
        frames.chunks_exact_mut(channels).zip(samples.iter()).for_each(|(frame, x)| frame[channel] = x);
    }
}
