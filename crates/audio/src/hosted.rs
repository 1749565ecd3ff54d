//! A device that is somebody else's audio callback.

use linac_protocol::Time;

use crate::blocks::{BlockAdapter, Ports, Timing};
use crate::{Processor, Request};

/// Runs a processor for a host that asks for interleaved frames. Time passes only as frames are asked for.
pub struct Hosted {
    blocks: BlockAdapter,
    origin: Time,
    frames: u64,
}

impl Hosted {
    /// Takes the channels and the block size from `request`.
    pub fn new(processor: impl Processor, request: &Request, sample_rate: u32) -> Self {
        Self {
            blocks: BlockAdapter::new(Box::new(processor), request, sample_rate),
            origin: Time::now(),
            frames: 0,
        }
    }

    /// The time of the next frame.
    pub fn now(&self) -> Time {
        self.origin.after(self.frames as f64 / f64::from(self.blocks.sample_rate))
    }

    /// Fills the whole frames of `output`. Where `input` is too short, silence is heard.
    pub fn run(&mut self, input: &[f32], output: &mut [f32]) {
        let (inputs, outputs) = self.blocks.channels();
        let frames = output.len().checked_div(outputs).unwrap_or(input.len() / inputs.max(1));
        let seconds_per_frame = 1.0 / f64::from(self.blocks.sample_rate);
        let timing = Timing { start: self.now(), seconds_per_frame, is_continuous: true };
        self.blocks.run(&mut Interleaved { input, inputs, output, outputs }, frames, timing);
        self.frames += frames as u64;
    }
}

struct Interleaved<'a> {
    input: &'a [f32],
    inputs: usize,
    output: &'a mut [f32],
    outputs: usize,
}

impl Ports for Interleaved<'_> {
    fn read(&mut self, channel: usize, at: usize, samples: &mut [f32]) {
        let mut source = self.input.iter().skip(at * self.inputs + channel).step_by(self.inputs);
        samples.fill_with(|| source.next().copied().unwrap_or(0.0));
    }

    fn write(&mut self, channel: usize, at: usize, samples: &[f32]) {
        let target = self.output.iter_mut().skip(at * self.outputs + channel).step_by(self.outputs);
        target.zip(samples).for_each(|(target, &sample)| *target = sample);
    }
}
