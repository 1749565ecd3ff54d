//! Convolution.

mod direct;
mod framed;
mod partitioned;
mod stream;

use linac_unit::prelude::*;

pub const FILES: crate::Files = &[direct::UGENS, framed::UGENS, partitioned::UGENS];

/// The kernel in the buffer of this number. Without one the unit warns and is done, and so silent for good.
fn kernel<'a>(cx: &Cx<'a>, number: f32) -> Option<&'a Buffer> {
    let buffer = cx.try_buffer(number).filter(|buffer| number > -1.0 && !buffer.is_empty());
    if buffer.is_none() {
        cx.warn(format_args!("the buffer {number} is not allocated"));
        cx.set_done(true);
    }
    buffer
}

/// The frame size at `input` or, if that is not positive, the length of the kernel at `kernel_input`.
fn frame_size(cx: &Cx, input: usize, kernel_input: usize) -> usize {
    match cx.value(input) as usize {
        0 => kernel(cx, cx.value(kernel_input)).map_or(0, Buffer::frames),
        size => size,
    }
}
