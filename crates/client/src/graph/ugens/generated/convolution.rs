//! Generated from the UGens' declarations by `make generate`: convolution.

use crate::graph::ugens::*;

ugen! {
    /// Convolves each frame of a signal with the same frame of another.
    Convolution: ar, (input, kernel) -> Fixed(1);
    /// The signal to process.
    input: One,
    /// The signal to convolve it with, frame by frame.
    kernel: One,
    /// Samples a frame: a power of two, up to 131072. It is read once.
    framesize: One = 512.0,
}

ugen! {
    /// Convolves a signal with a kernel from a buffer.
    Convolution2: ar, (input, kernel) -> Fixed(1);
    /// The signal to process.
    input: One,
    /// The buffer with the kernel.
    kernel: One,
    /// Loads the kernel again.
    trigger: One = 0.0,
    /// Samples a frame: a power of two, up to 131072, or 0 for the kernel's length. It is read once.
    framesize: One = 2048.0,
}

ugen! {
    /// Convolves a signal with a kernel from a buffer, and fades between kernels.
    Convolution2L: ar, (input, kernel) -> Fixed(1);
    /// The signal to process.
    input: One,
    /// The buffer with the kernel.
    kernel: One,
    /// Loads the kernel again.
    trigger: One = 0.0,
    /// Samples a frame: a power of two, up to 131072. It is read once.
    framesize: One = 2048.0,
    /// How many frames the fade to a new kernel takes.
    crossfade: One = 1.0,
}

ugen! {
    /// Adds a kernel, scaled by each sample of a signal, into a loop. As in scsynth, the loop is never cleared.
    Convolution3: ar|kr, (input, kernel) -> Fixed(1);
    /// The signal to process.
    input: One,
    /// The buffer with the kernel.
    kernel: One,
    /// Loads the kernel again.
    trigger: One = 0.0,
    /// How much of the kernel to use, in samples, or 0 for all. It is read once.
    framesize: One = 2048.0,
}

ugen! {
    /// Convolves a signal with a long kernel, with the delay of only one partition.
    PartConv: ar, (input, fftsize, irbufnum) -> Fixed(1);
    /// The signal to process.
    input: One,
    /// Twice the length of a partition: a power of two, from 8 to 262144. It is read once.
    fftsize: One,
    /// A buffer of spectra, as the generator `PreparePartConv` makes them. The number is read once.
    irbufnum: One,
}

ugen! {
    /// Convolves a signal with two kernels from buffers, one for each output, and fades between kernels.
    StereoConvolution2L: ar, (input, kernel_l, kernel_r) -> Fixed(2);
    /// The signal to process.
    input: One,
    /// The buffer with the left kernel.
    kernel_l: One,
    /// The buffer with the right kernel.
    kernel_r: One,
    /// Loads both kernels again.
    trigger: One = 0.0,
    /// Samples a frame: a power of two, up to 131072. It is read once.
    framesize: One = 2048.0,
    /// How many frames the fade to new kernels takes.
    crossfade: One = 1.0,
}
