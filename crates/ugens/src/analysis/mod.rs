//! Machine listening: pitch, timbre, loudness, key, onsets and beats.

mod beats;
mod changes;
mod key;
mod loudness;
mod mfcc;
mod onsets;
mod pitch;
mod statistics;

use linac_unit::prelude::*;

use crate::spectral::frame::Frame;

pub const FILES: crate::Files = &[
    beats::features::UGENS,
    beats::spectra::UGENS,
    changes::UGENS,
    key::UGENS,
    loudness::UGENS,
    mfcc::UGENS,
    onsets::UGENS,
    pitch::UGENS,
    statistics::UGENS,
];

/// The input at which every listener has its FFT chain.
const CHAIN: usize = 0;

/// The form of a unit that turns the frames of its chain polar or complex, in place.
fn converting<U: Plain>(_: &Shape) -> Form {
    Form::plain::<U>().writes(Resource::Buffer(CHAIN)).takes_chains()
}

/// The chain's frame, if it has a new one.
fn frame<'a>(cx: &Cx<'a>) -> Option<Frame<'a>> {
    Frame::at(cx, CHAIN)
}

/// The power in a bin of a complex frame, or 0 if there is no such bin. Bin 0 is the offset.
fn power(frame: Frame, bin: usize) -> f32 {
    let samples = frame.buffer.samples();
    let (real, imaginary) = (samples.get(2 * bin), if bin == 0 { 0.0 } else { samples.get(2 * bin + 1) });
    real * real + imaginary * imaginary
}

/// The sample rate, or half of a high one, at which chains are meant to have twice the size.
fn folded_rate(cx: &Cx) -> f64 {
    let rate = cx.audio_timing().sample_rate;
    if rate > 66_150.0 { rate / 2.0 } else { rate }
}

/// The rate that filter banks are laid out for. scsynth knows only two.
fn bank_rate(cx: &Cx) -> f64 {
    if (folded_rate(cx) + 0.01).trunc() == 44_100.0 { 44_100.0 } else { 48_000.0 }
}

/// The latest values of a series, for their median.
#[derive(Default)]
struct Recent {
    values: Memory<f32>,
    sorted: Memory<f32>,
    oldest: usize,
}

impl Recent {
    /// Starts with `count` times `value`, and at least once.
    fn new(cx: &Cx, count: usize, value: f32) -> Started<Self> {
        let count = count.max(1);
        Ok(Self { values: cx.allocate_with(count, |_| value)?, sorted: cx.allocate(count)?, oldest: 0 })
    }

    /// Replaces the oldest value, and returns the two in the middle. Of an odd count, they are the same one.
    fn push(&mut self, value: f32) -> [f32; 2] {
        let count = self.values.len();
        self.values[self.oldest] = value;
        self.oldest = (self.oldest + 1) % count;
        self.sorted.copy_from_slice(&self.values);
        self.sorted.sort_unstable_by(f32::total_cmp);
        [self.sorted[(count - 1) / 2], self.sorted[count / 2]]
    }
}
