//! The buffers, as threads other than the audio thread see them.

use std::cell::Cell;
use std::collections::HashMap;
use std::ptr::NonNull;

use linac_dsp::Samples;
use linac_unit::Contents;

use super::{Change, Outcome, Refusal};
use crate::limits::MAX_BUFFER_SAMPLES;

/// A view of the samples that a buffer has, or is about to have.
///
/// As in scsynth, synths and slow commands may use the same samples at once. Either then sees old or new values.
#[derive(Clone, Copy, Debug)]
pub struct BufferView {
    samples: NonNull<[f32]>,
    /// Samples a frame.
    pub channels: usize,
    /// Frames a second.
    pub sample_rate: f64,
}

// SAFETY: a view points only to plain numbers, which outlive it: see `BufferView::samples`.
unsafe impl Send for BufferView {}

impl BufferView {
    /// All samples, interleaved.
    pub fn samples(&self) -> Samples<'_> {
        // SAFETY: contents are freed after a later change has replaced them, and the mirror and the shell drop their
        // views before that change is given out; or with the engine, which outlives both.
        unsafe { &*(self.samples.as_ptr() as *const [Cell<f32>]) }.into()
    }

    /// How many frames there are.
    pub fn frames(&self) -> usize {
        self.samples.len().checked_div(self.channels).unwrap_or(0)
    }

    /// The samples of as many of `count` frames from `start` on as exist.
    pub fn part(&self, start: usize, count: usize) -> Samples<'_> {
        self.samples().part(start * self.channels..(start + count) * self.channels)
    }
}

/// The buffers that hold something, as slow commands see them: each sees the work of those before it, even if the
/// audio thread has yet to.
pub struct BufferMirror {
    views: HashMap<usize, BufferView>,
    size: usize,
}

impl BufferMirror {
    pub(super) fn new(size: usize) -> Self {
        Self { views: HashMap::new(), size }
    }

    /// Checks that there is such a buffer.
    pub fn number(&self, number: i32) -> Outcome<usize> {
        let size = self.size;
        let refusal =
            || Refusal::warning(format!("index out of range: buffer {number}, where there are {size} (-b)"));
        usize::try_from(number).ok().filter(|&number| number < size).ok_or_else(refusal)
    }

    /// A buffer, if it holds something.
    pub fn get(&self, number: i32) -> Option<&BufferView> {
        self.views.get(&usize::try_from(number).ok()?)
    }

    /// The buffers that hold something, with their numbers.
    pub fn views(&self) -> impl Iterator<Item = (usize, &BufferView)> {
        self.views.iter().map(|(&number, view)| (number, view))
    }

    /// A buffer that has to hold something.
    pub fn allocated(&self, number: i32) -> Outcome<&BufferView> {
        self.number(number)?;
        self.get(number).ok_or_else(|| Refusal::warning(format!("buffer {number} is not allocated")))
    }

    /// Gives a buffer other contents.
    pub fn replace(&mut self, number: usize, mut contents: Contents) -> Change {
        let Contents { channels, sample_rate, .. } = contents;
        match channels {
            0 => self.views.remove(&number),
            _ => self.views.insert(
                number,
                BufferView { samples: NonNull::from(&mut *contents.samples), channels, sample_rate },
            ),
        };
        Change::Buffer { number, contents }
    }

    /// Gives a buffer another sample rate.
    pub fn set_rate(&mut self, number: usize, rate: f64) -> Change {
        self.views.entry(number).and_modify(|view| view.sample_rate = rate);
        Change::BufferRate { number, rate }
    }
}

/// Silent samples, with all their pages in memory so that the audio thread meets no page faults.
pub fn silence(frames: u64, channels: usize, sample_rate: f64) -> Result<Contents, String> {
    let size = format!("{frames} frames of {channels} channels");
    let count = usize::try_from(frames.saturating_mul(channels as u64)).ok();
    let count = count
        .filter(|&count| count <= MAX_BUFFER_SAMPLES)
        .ok_or_else(|| format!("{size} are too large a buffer: the limit is {MAX_BUFFER_SAMPLES} samples"))?;
    let mut samples = Vec::new();
    samples.try_reserve_exact(count).map_err(|_| format!("there is not enough memory for {size}"))?;
    samples.resize(count, 0.0);
    Ok(Contents { samples: samples.into(), channels, sample_rate })
}
