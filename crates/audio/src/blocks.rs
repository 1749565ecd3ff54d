//! Cutting periods of any length into the processor's blocks.

use std::sync::Arc;

use linac_protocol::Time;

use crate::protect::Protection;
use crate::{Block, Meters, Processor, Request};

/// A period's channels, as a driver holds them. Channels that it lacks are silent, and take anything.
pub trait Ports {
    /// Fills `samples` from an input, starting at frame `at` of the period.
    fn read(&mut self, channel: usize, at: usize, samples: &mut [f32]);
    /// Gives `samples` to an output, starting at frame `at` of the period.
    fn write(&mut self, channel: usize, at: usize, samples: &[f32]);
}

/// When the frames of a period are heard.
#[derive(Clone, Copy)]
pub struct Timing {
    pub start: Time,
    pub seconds_per_frame: f64,
    /// Whether this period follows the last one without a gap.
    pub is_continuous: bool,
}

/// The processor with its current block. When the device changes, this moves to the new one.
pub struct BlockAdapter {
    processor: Box<dyn Processor>,
    pub meters: Arc<Meters>,
    pub sample_rate: u32,
    size: usize,
    clip: f32,
    protection: Option<Protection>,
    input: Box<[f32]>,
    output: Box<[f32]>,
    /// Frames of the block that the device has had.
    used: usize,
    /// Set once a period has split a block. Input is then gathered during one block, for the next.
    input_is_late: bool,
    last_end: Option<Time>,
}

impl BlockAdapter {
    pub fn new(processor: Box<dyn Processor>, request: &Request, sample_rate: u32) -> Self {
        let (size, meters) = (request.block_size.max(1), Arc::<Meters>::default());
        meters.set_sample_rate(sample_rate.into());
        Self {
            processor,
            meters,
            sample_rate,
            size,
            clip: request.clip.filter(|&level| level > 0.0).unwrap_or(f32::MAX),
            protection: request.protect.then(|| Protection::new(request.outputs, sample_rate.into())),
            input: vec![0.0; request.inputs * size].into(),
            output: vec![0.0; request.outputs * size].into(),
            used: size,
            input_is_late: false,
            last_end: None,
        }
    }

    /// The numbers of inputs and outputs.
    pub fn channels(&self) -> (usize, usize) {
        (self.input.len() / self.size, self.output.len() / self.size)
    }

    /// Drops the rest of the current block, so that a new device starts on a block's edge.
    pub fn realign(&mut self) {
        (self.used, self.input_is_late) = (self.size, false);
    }

    /// Exchanges a period of `frames` with the device.
    pub fn run(&mut self, ports: &mut dyn Ports, frames: usize, timing: Timing) {
        self.input_is_late |= !frames.is_multiple_of(self.size);
        self.last_end = self.last_end.filter(|_| timing.is_continuous);
        let mut at = 0;
        while at < frames {
            if self.used == self.size {
                self.used = 0;
                if !self.input_is_late {
                    self.gather(ports, at, self.size);
                }
                self.process(at, timing);
            }
            let count = (self.size - self.used).min(frames - at);
            if self.input_is_late {
                self.gather(ports, at, count);
            }
            for (channel, samples) in self.output.chunks_exact(self.size).enumerate() {
                ports.write(channel, at, &samples[self.used..][..count]);
            }
            self.used += count;
            at += count;
        }
    }

    fn gather(&mut self, ports: &mut dyn Ports, at: usize, count: usize) {
        for (channel, samples) in self.input.chunks_exact_mut(self.size).enumerate() {
            ports.read(channel, at, &mut samples[self.used..][..count]);
        }
    }

    fn process(&mut self, at: usize, timing: Timing) {
        let time_of = |frame: usize| timing.start.after(frame as f64 * timing.seconds_per_frame);
        let end = time_of(at + self.size);
        let start = self.last_end.replace(end).filter(|&last| last < end).unwrap_or(time_of(at));
        let (input, output, meters) = (&*self.input, &mut *self.output, &*self.meters);
        self.processor.process(Block { input, output, start, end, meters });
        self.output.iter_mut().for_each(|sample| *sample = if sample.is_finite() { *sample } else { 0.0 });
        let gain = self.protection.as_mut().map(|protection| protection.apply(&mut self.output));
        self.output.iter_mut().for_each(|sample| *sample = sample.max(-self.clip).min(self.clip));
        self.meters.levels.note(&self.output, self.size, self.sample_rate, gain);
    }
}

/// Channels in memory, each a stride after the last.
#[derive(Default)]
pub struct Planar<'a> {
    pub input: &'a [f32],
    pub output: &'a mut [f32],
    pub input_stride: usize,
    pub output_stride: usize,
}

impl Ports for Planar<'_> {
    fn read(&mut self, channel: usize, at: usize, samples: &mut [f32]) {
        let start = channel * self.input_stride + at;
        match self.input.get(start..start + samples.len()) {
            Some(source) => samples.copy_from_slice(source),
            None => samples.fill(0.0),
        }
    }

    fn write(&mut self, channel: usize, at: usize, samples: &[f32]) {
        let start = channel * self.output_stride + at;
        if let Some(target) = self.output.get_mut(start..start + samples.len()) {
            target.copy_from_slice(samples);
        }
    }
}

#[cfg(test)]
pub mod tests {
    use super::*;

    pub const STEADY: Timing = Timing { start: Time(0), seconds_per_frame: 1.0, is_continuous: true };

    /// A processor at 48 kHz, with blocks of 8 frames, that copies its one input to its one output.
    pub fn wire(clip: Option<f32>) -> BlockAdapter {
        let request = Request { inputs: 1, outputs: 1, block_size: 8, clip, ..Request::default() };
        BlockAdapter::new(Box::new(|block: Block| block.output.copy_from_slice(block.input)), &request, 48000)
    }

    fn through(mut blocks: BlockAdapter, input: &[f32], period: usize) -> Vec<f32> {
        let mut output = vec![9.0; input.len()];
        for (input, output) in input.chunks(period).zip(output.chunks_mut(period)) {
            blocks.run(&mut Planar { input, output, ..Planar::default() }, input.len(), STEADY);
        }
        output
    }

    #[test]
    fn only_periods_that_split_a_block_delay_the_input() {
        let ramp: Vec<f32> = (1..=96u8).map(f32::from).collect();
        assert_eq!(through(wire(None), &ramp, 16), ramp);
        for period in [1, 5, 12, 31] {
            assert_eq!(through(wire(None), &ramp, period), [&[0.0; 8], &ramp[..88]].concat());
        }
    }

    #[test]
    fn the_output_is_finite_and_clipped() {
        let wild = [f32::NAN, f32::INFINITY, f32::NEG_INFINITY, 3.0, -3.0, 0.5, 0.0, 0.0];
        assert_eq!(through(wire(None), &wild, 8)[..6], [0.0, 0.0, 0.0, 3.0, -3.0, 0.5]);
        assert_eq!(through(wire(Some(1.25)), &wild, 8)[3..6], [1.25, -1.25, 0.5]);
    }
}
