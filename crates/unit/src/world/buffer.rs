//! Sample buffers.

use std::cell::Cell;
use std::ffi::c_void;

use linac_dsp::Samples;

/// What a global buffer holds. It is made and dropped off the audio thread.
#[derive(Clone, Debug, Default)]
pub struct Contents {
    /// Interleaved samples; fewer than 2³¹.
    pub samples: Box<[f32]>,
    /// Samples a frame.
    pub channels: usize,
    /// Frames a second.
    pub sample_rate: f64,
}

/// A buffer as UGens see it, laid out as C++ plugins expect. One that was never allocated has no samples.
#[repr(C)]
pub struct Buffer {
    sample_rate: Cell<f64>,
    sample_duration: Cell<f64>,
    data: Cell<*mut f32>,
    channels: Cell<i32>,
    len: Cell<i32>,
    frames: Cell<i32>,
    mask: Cell<i32>,
    mask_less_one: Cell<i32>,
    /// How spectral data lies in it: 0 for none, 1 for complex and 2 for polar.
    pub coordinates: Cell<i32>,
    file: Cell<*mut c_void>,
}

impl Default for Buffer {
    fn default() -> Self {
        // SAFETY: every field is a number or a raw pointer.
        unsafe { std::mem::zeroed() }
    }
}

impl Buffer {
    /// Makes it describe other samples.
    ///
    /// # Safety
    /// `data` is null and `len` is 0, or it holds `len` samples for as long as the buffer describes them.
    #[doc(hidden)]
    pub unsafe fn describe(&self, data: *mut f32, len: usize, channels: usize, sample_rate: f64) {
        let len = len.min(i32::MAX as usize) as i32;
        let mask = len.checked_ilog2().map_or(0, |bits| (1 << bits) - 1);
        self.sample_rate.set(sample_rate);
        self.sample_duration.set(if sample_rate == 0.0 { 0.0 } else { 1.0 / sample_rate });
        self.data.set(data);
        self.channels.set(channels as i32);
        self.len.set(len);
        self.frames.set(len.checked_div(channels as i32).unwrap_or(0));
        self.mask.set(mask);
        self.mask_less_one.set(if len == 0 { 0 } else { mask - 1 });
        self.coordinates.set(0);
    }

    /// All its samples, interleaved.
    #[inline(always)]
    pub fn samples(&self) -> Samples<'_> {
        if self.data.get().is_null() {
            return Samples::default();
        }
        // SAFETY: by the promise made to `describe`. Samples are swapped only through `&mut World`.
        unsafe { std::slice::from_raw_parts(self.data.get().cast::<Cell<f32>>(), self.len.get() as usize) }
            .into()
    }

    /// Whether it has no samples.
    #[inline(always)]
    pub fn is_empty(&self) -> bool {
        self.len.get() == 0
    }

    /// Samples a frame.
    #[inline(always)]
    pub fn channels(&self) -> usize {
        self.channels.get() as usize
    }

    /// How many frames it has.
    #[inline(always)]
    pub fn frames(&self) -> usize {
        self.frames.get() as usize
    }

    /// Frames a second.
    #[inline(always)]
    pub fn sample_rate(&self) -> f64 {
        self.sample_rate.get()
    }

    /// One less than the largest power of two that its samples fill, as delay lines use.
    #[inline(always)]
    pub fn mask(&self) -> usize {
        self.mask.get() as usize
    }
}
