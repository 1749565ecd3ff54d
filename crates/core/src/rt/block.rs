//! One block: the bundles that are due in it, its input and its output.

use linac_engine::Offset;
use linac_protocol::Time;
use linac_unit::World;

use super::RtCommands;

/// The most bundles that run in one block. The others are late.
const DUE_PER_BLOCK: usize = 1 << 13;

/// How a block's channels lie in one slice.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Channels {
    /// Each channel's samples follow those of the channel before.
    Planar,
    /// Frame by frame.
    Interleaved,
}

/// The stretch of time that one block covers.
#[derive(Clone, Copy, Debug)]
pub struct BlockTime {
    /// The time of its first frame.
    pub start: Time,
    /// Its length, in the units of a time tag.
    ticks: u64,
    frames_per_tick: f64,
    frames: usize,
}

impl BlockTime {
    /// The length is rounded down, as scsynth's is, so that a score's bundles fall in the same blocks.
    pub fn new(start: Time, frames: usize, sample_rate: f64) -> Self {
        let frames_per_tick = sample_rate * Time(1).seconds();
        Self { start, ticks: (frames as f64 / frames_per_tick) as u64, frames_per_tick, frames }
    }

    /// The block that a device's clock gives this stretch of time.
    pub fn spanning(time: std::ops::Range<Time>, frames: usize) -> Self {
        let ticks = time.end.0.saturating_sub(time.start.0).max(1);
        Self { start: time.start, ticks, frames_per_tick: frames as f64 / ticks as f64, frames }
    }

    /// The last time that is due in this block.
    #[inline]
    pub fn end(&self) -> Time {
        Time(self.start.0.saturating_add(self.ticks))
    }

    /// Moves on to the next block.
    pub fn advance(&mut self) {
        self.start = self.end();
    }

    /// A time tag for the frame that many after this block's first.
    pub fn time_of(&self, frame: u64) -> Time {
        let (blocks, within) = (frame / self.frames as u64, frame % self.frames as u64);
        // A block's last time is the next one's first, so the tag lies a little after the frame.
        let ticks = (within as f64 / self.frames_per_tick) as u64 + 2;
        Time(self.start.0.saturating_add(blocks.saturating_mul(self.ticks)).saturating_add(ticks))
    }

    /// Where in the block a time lies, in scsynth's precision. A late one lies at the start.
    #[inline]
    pub(crate) fn offset(&self, time: Time) -> Offset {
        let ticks = time.0.wrapping_sub(self.start.0) as i64 as f32;
        let frames = (f64::from(ticks) * self.frames_per_tick + 0.5) as f32;
        // A cast is much quicker than `floor`, and the same but for late times.
        let whole = if frames >= 0.0 { frames as u32 as f32 } else { frames.floor() };
        let sample = if time < self.start { 0 } else { (whole as usize).min(self.frames - 1) };
        Offset { sample, subsample: frames - whole }
    }
}

impl RtCommands {
    /// Performs the bundles that are due in `block`, as many as a block has time for, and then computes it. `input` may
    /// be empty. The caller chooses how denormal numbers are treated.
    pub fn process(&mut self, block: &BlockTime, input: &[f32], output: &mut [f32], channels: Channels) {
        for _ in 0..DUE_PER_BLOCK {
            if self.is_busy() || !self.perform_next_due(block) {
                break;
            }
        }
        self.compute(input, output, channels);
    }

    /// Performs the next bundle that is due in `block`, so that new synths start at its sample. Returns whether there
    /// was one.
    #[inline]
    pub(crate) fn perform_next_due(&mut self, block: &BlockTime) -> bool {
        let Some(packet) = self.schedule.pop_due(block.end().0) else { return false };
        self.engine.set_offset(block.offset(Time(packet.time)));
        self.perform_packet(packet);
        true
    }

    pub(crate) fn compute(&mut self, input: &[f32], output: &mut [f32], channels: Channels) {
        self.engine.set_offset(Offset::default());
        write_inputs(self.engine.world(), input, channels);
        self.engine.run_block(&mut self.events);
        read_outputs(self.engine.world(), output, channels);
        self.engine.end_block();
        self.block_steps = 0;
        self.serve_plugins();
    }
}

/// Copies a block to the input buses, which follow the output buses.
fn write_inputs(world: &World, input: &[f32], channels: Channels) {
    let settings = world.settings();
    for (channel, planar) in input.chunks(settings.block_size).take(settings.inputs).enumerate() {
        let Some(bus) = world.audio_bus(settings.outputs + channel) else { return };
        bus.touch();
        match channels {
            Channels::Planar => bus.samples.write(planar.iter().copied()),
            Channels::Interleaved => {
                bus.samples.write(input.chunks_exact(settings.inputs).map(|frame| frame[channel]))
            }
        }
    }
}

/// Copies the output buses to a block. A bus that nothing has written in this block is silent.
fn read_outputs(world: &World, output: &mut [f32], channels: Channels) {
    let (count, frames) = (world.settings().outputs, world.settings().block_size);
    let written = |channel| world.audio_bus(channel).filter(|bus| bus.age() == 0).map(|bus| bus.samples);
    // Most renders are stereo, and this loop becomes vector code.
    if let (Channels::Interleaved, 2, Some(left), Some(right)) = (channels, count, written(0), written(1)) {
        let pairs = left.cells().iter().zip(right.cells());
        let frames = output.as_chunks_mut().0.iter_mut();
        return frames.zip(pairs).for_each(|(frame, (left, right))| *frame = [left.get(), right.get()]);
    }
    let channels = if count == 1 { Channels::Planar } else { channels };
    output.fill(0.0);
    for (channel, samples) in (0..count).filter_map(|channel| Some((channel, written(channel)?))) {
        let copy = |(target, sample): (&mut f32, f32)| *target = sample;
        match channels {
            Channels::Planar => output.iter_mut().skip(channel * frames).zip(samples.iter()).for_each(copy),
            Channels::Interleaved => {
                output.iter_mut().skip(channel).step_by(count).zip(samples.iter()).for_each(copy)
            }
        }
    }
}
