//! Memory that lasts as long as its synth: units' own, and local buffers.

use std::cell::Cell;
use std::ops::{Deref, DerefMut};
use std::ptr::NonNull;

use crate::world::ALIGN;
use crate::{Buffer, Cx, Failure, Started};

/// How many samples [`Cx::with_scratch`] lends: enough for the largest Fourier transform, and as much again.
pub const SCRATCH_SAMPLES: usize = 8 * *linac_dsp::fft::SIZES.end();

/// A slice in real-time memory, aligned to 64 bytes. It is freed with its synth, so keep it only in a unit's state.
pub struct Memory<T>(NonNull<[T]>);

impl<T> Default for Memory<T> {
    fn default() -> Self {
        Self(NonNull::slice_from_raw_parts(NonNull::dangling(), 0))
    }
}

impl<T> Deref for Memory<T> {
    type Target = [T];

    #[inline(always)]
    fn deref(&self) -> &[T] {
        // SAFETY: it is initialised, and outlives the state that holds this.
        unsafe { self.0.as_ref() }
    }
}

impl<T> DerefMut for Memory<T> {
    #[inline(always)]
    fn deref_mut(&mut self) -> &mut [T] {
        // SAFETY: as above, and this is the only handle in use.
        unsafe { self.0.as_mut() }
    }
}

/// A synth's local buffers: one array, as C++ plugins expect.
#[derive(Default)]
pub(crate) struct Locals {
    array: Cell<Option<NonNull<Buffer>>>,
    used: Cell<u32>,
    room: Cell<u32>,
}

impl<'a> Cx<'a> {
    fn allocate_raw<T>(&self, count: usize) -> Started<NonNull<T>> {
        const { assert!(!std::mem::needs_drop::<T>() && align_of::<T>() <= ALIGN) };
        let size = count.checked_mul(size_of::<T>()).and_then(|size| size.checked_add(ALIGN));
        let place = size.and_then(|size| self.world().pool.allocate(size)).ok_or(Failure::MEMORY)?;
        // SAFETY: the allocation has `ALIGN` bytes for the link, and then the elements.
        unsafe {
            place.cast().write(self.header().allocations.replace(Some(place)));
            Ok(place.add(ALIGN).cast())
        }
    }

    /// `count` elements, made by `element(index)`. Allocate only while starting, unless the form is
    /// [`unknown`](crate::Form::unknown) or writes [`Resource::Server`](crate::Resource::Server).
    pub fn allocate_with<T>(&self, count: usize, mut element: impl FnMut(usize) -> T) -> Started<Memory<T>> {
        let first = self.allocate_raw::<T>(count)?;
        // SAFETY: there is room for `count` elements.
        (0..count).for_each(|at| unsafe { first.add(at).write(element(at)) });
        Ok(Memory(NonNull::slice_from_raw_parts(first, count)))
    }

    /// `count` elements with their default value. See [`allocate_with`](Self::allocate_with).
    pub fn allocate<T: Default>(&self, count: usize) -> Started<Memory<T>> {
        self.allocate_with(count, |_| T::default())
    }

    /// `count` samples that hold whatever was last there, for long delay lines that count what they have written.
    pub fn allocate_uncleared(&self, count: usize) -> Started<Memory<f32>> {
        Ok(Memory(NonNull::slice_from_raw_parts(self.allocate_raw(count)?, count)))
    }

    /// Lends at least [`SCRATCH_SAMPLES`] samples that hold whatever was last there. `work` must not ask again.
    #[inline]
    pub fn with_scratch<R>(&self, work: impl FnOnce(&mut [f32]) -> R) -> R {
        let mut scratch = self.desk.scratch.borrow_mut();
        let unaligned = scratch.as_ptr().align_offset(ALIGN).min(scratch.len());
        work(&mut scratch[unaligned..])
    }

    /// The synth's local buffers so far. They are numbered on from the global ones.
    #[inline(always)]
    pub fn local_buffers(&self) -> &'a [Buffer] {
        let locals = &self.header().locals;
        // SAFETY: the first `used` have been written, and they last as long as the synth.
        locals.array.get().map_or(&[], |array| unsafe {
            std::slice::from_raw_parts(array.as_ptr(), locals.used.get() as _)
        })
    }

    /// Makes room for `count` local buffers in all. Call it only while starting.
    pub fn reserve_local_buffers(&self, count: usize) -> Started<()> {
        let (locals, old) = (&self.header().locals, self.local_buffers());
        if count > locals.room.get() as usize {
            // C++ plugins accept the number after the last buffer's, so an empty one lies there.
            let array = self.allocate::<Buffer>(count.saturating_add(1))?.0.cast::<Buffer>();
            // SAFETY: the new array is larger. The old one stays allocated, for whoever still looks at it.
            unsafe { std::ptr::copy_nonoverlapping(old.as_ptr(), array.as_ptr(), old.len()) };
            locals.array.set(Some(array));
            locals.room.set(count as u32);
        }
        Ok(())
    }

    /// Adds a local buffer of zeros, and returns its number. Call it only while starting.
    pub fn add_local_buffer(&self, channels: usize, frames: usize) -> Started<usize> {
        let (locals, index) = (&self.header().locals, self.local_buffers().len());
        if index == locals.room.get() as usize {
            self.reserve_local_buffers(2 * index + 1)?;
        }
        let (mut samples, buffer) =
            (self.allocate::<f32>(channels.saturating_mul(frames))?, Buffer::default());
        let array = locals.array.get().ok_or(Failure::MEMORY)?;
        // SAFETY: the samples last as long as the synth, and the array has room.
        unsafe {
            buffer.describe(samples.as_mut_ptr(), samples.len(), channels, self.audio_timing().sample_rate);
            array.add(index).write(buffer);
        }
        locals.used.set(index as u32 + 1);
        Ok(self.world().buffers().len() + index)
    }
}
