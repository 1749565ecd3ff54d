//! Windowed Fourier transforms, in scsynth's packed format.

use std::cell::Cell;
use std::f64::consts::PI;
use std::ffi::c_int;
use std::ptr::null_mut;
use std::slice;

use linac_dsp::Samples;
use linac_dsp::fft::Fft;

use crate::abi::Allocator;

const SINE_WINDOW: c_int = 0;
const HANN_WINDOW: c_int = 1;
const BACKWARD: c_int = 0;

/// What a plugin's `scfft*` leads to. Its window and its scratch follow it, in memory from the plugin's allocator.
pub struct Transform {
    fft: &'static Fft,
    window_len: usize,
    gain: f32,
    /// These two may be the same memory.
    input: *mut f32,
    output: *mut f32,
}

impl Transform {
    /// The window and the scratch.
    unsafe fn memory<'a>(this: *mut Self) -> (&'a mut [f32], &'a mut [f32]) {
        // SAFETY: `create` has allocated this much.
        unsafe {
            let (len, size) = ((*this).window_len, (*this).fft.size());
            slice::from_raw_parts_mut(this.add(1).cast(), len + 4 * size).split_at_mut(len)
        }
    }
}

unsafe fn samples<'a>(first: *mut f32, len: usize) -> Samples<'a> {
    // SAFETY: the plugin keeps that many samples there for as long as it uses the transform.
    unsafe { slice::from_raw_parts(first.cast::<Cell<f32>>(), len) }.into()
}

/// Returns null if there is no transform of that size, or no memory.
pub unsafe extern "C" fn create(
    size: usize,
    window_len: usize,
    shape: c_int,
    input: *mut f32,
    output: *mut f32,
    direction: c_int,
    allocator: *mut Allocator,
) -> *mut Transform {
    let Some(fft) = Fft::of(size) else { return null_mut() };
    let (window_len, gain) =
        (window_len.min(size), if direction == BACKWARD { 1.0 / size as f32 } else { 1.0 });
    let floats = window_len + 4 * size;
    // SAFETY: the allocator is a C++ reference, and what it returns is aligned for any type.
    unsafe {
        let bytes = size_of::<Transform>() + floats * size_of::<f32>();
        let this = ((*(*allocator).methods).allocate)(allocator, bytes).cast::<Transform>();
        if !this.is_null() {
            this.write(Transform { fft, window_len, gain, input, output });
            this.add(1).cast::<f32>().write_bytes(0, floats);
            fill_window(Transform::memory(this).0, shape);
        }
        this
    }
}

fn fill_window(window: &mut [f32], shape: c_int) {
    let step = PI / window.len().next_power_of_two() as f64;
    for (at, weight) in window.iter_mut().enumerate() {
        *weight = match shape {
            SINE_WINDOW => (at as f64 * step).sin() as f32,
            HANN_WINDOW => (0.5 - 0.5 * (at as f64 * 2.0 * step).cos()) as f32,
            _ => 1.0,
        };
    }
}

/// The start of a signal through a window, and then zeros.
fn windowed(signal: Samples, window: &[f32], gain: f32) -> impl Iterator<Item = f32> {
    signal
        .iter()
        .zip(window)
        .map(move |(sample, weight)| sample * weight * gain)
        .chain(std::iter::repeat(0.0))
}

pub unsafe extern "C" fn forward(this: *mut Transform) {
    // SAFETY: it is null, or from `create`.
    unsafe {
        let Some(&Transform { fft, gain, input, output, .. }) = this.as_ref() else { return };
        let (window, scratch) = Transform::memory(this);
        let signal = windowed(samples(input, window.len()), window, gain);
        fft.forward(scratch, |place| Samples::from(place).write(signal), samples(output, fft.size()));
    }
}

pub unsafe extern "C" fn inverse(this: *mut Transform) {
    // SAFETY: it is null, or from `create`.
    unsafe {
        let Some(&Transform { fft, gain, input, output, .. }) = this.as_ref() else { return };
        let (window, scratch) = Transform::memory(this);
        let signal = fft.inverse(scratch, samples(input, fft.size()));
        samples(output, fft.size()).write(windowed(signal.into(), window, gain));
    }
}

pub unsafe extern "C" fn destroy(this: *mut Transform, allocator: *mut Allocator) {
    if !this.is_null() {
        // SAFETY: the allocator is a C++ reference, and like the one that gave the memory.
        unsafe { ((*(*allocator).methods).free)(allocator, this.cast()) }
    }
}
