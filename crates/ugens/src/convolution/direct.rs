//! Convolution sample by sample.

use linac_unit::prelude::*;

use super::{frame_size, kernel};

inputs! {
    In {
        /// The signal to process.
        IN "in",
        /// The buffer with the kernel.
        KERNEL "kernel",
        /// Loads the kernel again.
        exact TRIGGER "trigger" = 0.0,
        /// How much of the kernel to use, in samples, or 0 for all. It is read once.
        FRAME_SIZE "framesize" = 2048.0,
    }
}

ugens! {
    /// Adds a kernel, scaled by each sample of a signal, into a loop. As in scsynth, the loop is never cleared.
    "Convolution3"(In) [ar, kr] -> 1 => |_| Form::plain::<Direct>().reads(Resource::Buffer(In::KERNEL));
}

struct Direct {
    kernel: Memory<f32>,
    sums: Memory<f32>,
    position: usize,
    trigger: Edge,
}

impl Direct {
    fn load(&mut self, cx: &Cx) {
        if let Some(buffer) = kernel(cx, cx.value(In::KERNEL)) {
            self.kernel.fill(0.0);
            Samples::from(&mut *self.kernel).copy_from(buffer.samples());
        }
    }
}

fn add_scaled(sums: &mut [f32], terms: &[f32], scale: f32) {
    sums.iter_mut().zip(terms).for_each(|(sum, term)| *sum += term * scale);
}

impl Plain for Direct {
    const FIRST: First = First::Written;

    fn start(cx: &Cx) -> Started<Self> {
        let len = frame_size(cx, In::FRAME_SIZE, In::KERNEL).max(1);
        let (kernel, sums) = (cx.allocate(len)?, cx.allocate(len)?);
        let mut unit = Self { kernel, sums, position: 0, trigger: Edge::default() };
        unit.load(cx);
        cx.output(0).set(0, if cx.is_done() { 0.0 } else { cx.value(In::IN) });
        Ok(unit)
    }

    fn run(&mut self, cx: &Cx) {
        if self.trigger.rises(cx.value(In::TRIGGER)) {
            self.load(cx);
        }
        if cx.is_done() {
            return cx.silence();
        }
        let (input, len) = (cx.input(In::IN).samples(), self.sums.len());
        for (at, sample) in input.iter().enumerate() {
            let (before, after) = self.sums.split_at_mut((self.position + at) % len);
            add_scaled(before, &self.kernel[after.len()..], sample);
            add_scaled(after, &self.kernel, sample);
        }
        cx.produce(|at| self.sums[(self.position + at.min(input.len() - 1)) % len]);
        // With an input of control rate, scsynth's loop is a step longer than its kernel.
        self.position = (self.position + input.len()) % (len + usize::from(!cx.is_audio(In::IN)));
    }
}
