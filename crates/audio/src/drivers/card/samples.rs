//! The sample formats of sound cards.

use cpal::{Data, FromSample, I24, SampleFormat, SizedSample, U24};
use ringbuf::HeapProd;
use ringbuf::traits::Producer;

/// Converts one format to and from `f32`.
pub struct Codec {
    pub format: SampleFormat,
    /// Makes all of the data silent.
    pub clear: fn(&mut Data),
    /// Stores samples from an index on, a stride apart.
    pub store: fn(&mut Data, usize, usize, &[f32]),
    /// Queues all frames. Each has the first number of channels, and is cut or padded to the second.
    pub queue: fn(&Data, usize, usize, &mut HeapProd<f32>),
}

const fn codec<T: SizedSample + FromSample<f32>>() -> Codec
where
    f32: FromSample<T>,
{
    Codec {
        format: T::FORMAT,
        clear: |data| data.as_slice_mut().unwrap_or_default().fill(T::EQUILIBRIUM),
        store: |data, first, stride, samples| {
            // An integer format has no room for 1 itself.
            let top = if T::FORMAT.is_float() { f32::MAX } else { 1.0 - f32::EPSILON };
            let slots = data.as_slice_mut::<T>().unwrap_or_default().iter_mut().skip(first).step_by(stride);
            slots.zip(samples).for_each(|(slot, sample)| *slot = T::from_sample(sample.clamp(-top, top)));
        },
        queue: |data, offered, wanted, queue| {
            let frames = data.as_slice::<T>().unwrap_or_default().chunks_exact(offered);
            queue.push_iter(frames.flat_map(|frame| {
                frame.iter().map(|sample| sample.to_sample()).chain(std::iter::repeat(0.0)).take(wanted)
            }));
        },
    }
}

/// The formats that can be used, the best first.
pub static CODECS: [Codec; 10] = [
    codec::<f32>(),
    codec::<f64>(),
    codec::<i32>(),
    codec::<u32>(),
    codec::<I24>(),
    codec::<U24>(),
    codec::<i16>(),
    codec::<u16>(),
    codec::<i8>(),
    codec::<u8>(),
];
