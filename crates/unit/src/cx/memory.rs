//! Memory that lasts as long as its synth: units' own, and local buffers.

use std::cell::Cell;
use std::ops::{Deref, DerefMut};
use std::ptr::NonNull;
use std::sync::atomic::AtomicBool;
use std::sync::atomic::Ordering::{Acquire, Release};

use linac_memory::ALIGN;

use crate::{Buffer, Cx, Failure, Pool, Started};

/// How many samples [`Cx::with_scratch`] lends: enough for the largest Fourier transform, and as much again.
pub const SCRATCH_SAMPLES: usize = 8 * *linac_dsp::fft::SIZES.end();

/// The most bytes that a unit of a live server may fill element by element, in one allocation.
const MOST_FILLED: usize = 16 << 20;
const TOO_MUCH_TO_FILL: Failure =
    Failure("it needs a larger table than a live server fills at once: the limit is 16 MiB");

/// A slice in real-time memory, aligned to 64 bytes. Keep it in the unit's state, and it is freed with its synth.
pub struct Memory<T>(NonNull<[T]>);

// SAFETY: it owns its elements, as a `Box` does, and the flag that it clears when dropped is atomic.
unsafe impl<T: Send> Send for Memory<T> {}

/// What lies in the [`ALIGN`] bytes before the elements of each [`Memory`].
#[repr(C)]
pub(crate) struct Link {
    /// The synth's allocation before this one.
    previous: Option<NonNull<Link>>,
    /// Whether it went to a user's UGen, which may keep the handle beyond the life of the synth or of the server.
    is_lent: bool,
    /// Whether such a handle has yet to be dropped.
    is_held: AtomicBool,
}

impl Link {
    /// Frees a synth's allocations, from the last on. Those that a user's UGen still holds are leaked instead.
    ///
    /// # Safety
    /// They came from `pool`, and the synth's units never run again.
    pub(crate) unsafe fn free_all(mut last: Option<NonNull<Self>>, pool: &Pool) {
        while let Some(place) = last {
            // SAFETY: the link is part of an allocation that has not been freed yet.
            let link = unsafe { place.as_ref() };
            last = link.previous;
            if !link.is_held.load(Acquire) {
                // SAFETY: the only handles left are in the states of our own units, which never run again.
                unsafe {
                    if link.is_lent {
                        pool.note_returned();
                    }
                    pool.free(place.cast())
                };
            }
        }
    }
}

impl<T> Drop for Memory<T> {
    fn drop(&mut self) {
        if !self.0.is_empty() {
            // SAFETY: the elements are initialised and follow their link. Neither is freed while a handle can be used.
            unsafe {
                self.0.drop_in_place();
                self.0.cast::<Link>().byte_sub(ALIGN).as_ref().is_held.store(false, Release);
            }
        }
    }
}

impl<T> Default for Memory<T> {
    fn default() -> Self {
        Self(NonNull::slice_from_raw_parts(NonNull::dangling(), 0))
    }
}

impl<T> Deref for Memory<T> {
    type Target = [T];

    #[inline(always)]
    fn deref(&self) -> &[T] {
        // SAFETY: it is initialised, and is not freed while this handle can be used: see `Link::free_all`.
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
    /// Takes `count` elements from the pool by `take`, and has `fill` initialise them.
    fn allocate_by<T>(
        &self,
        count: usize,
        take: fn(&Pool, usize) -> Option<NonNull<u8>>,
        fill: impl FnOnce(NonNull<T>),
    ) -> Started<Memory<T>> {
        const { assert!(align_of::<T>() <= ALIGN) };
        if count == 0 {
            return Ok(Memory::default());
        }
        let (pool, is_lent) = (&self.world().pool, self.layout.kernel.users.is_some());
        let size = count.checked_mul(size_of::<T>()).and_then(|size| size.checked_add(ALIGN));
        let link = size.and_then(|size| take(pool, size)).ok_or(Failure::MEMORY)?.cast::<Link>();
        let previous = self.header().allocations.replace(Some(link));
        if is_lent {
            pool.note_lent();
        }
        // SAFETY: the allocation has `ALIGN` bytes for the link, and then the elements.
        unsafe {
            link.write(Link { previous, is_lent, is_held: AtomicBool::new(false) });
            let first = link.byte_add(ALIGN).cast();
            fill(first);
            link.as_ref().is_held.store(is_lent, Release);
            Ok(Memory(NonNull::slice_from_raw_parts(first, count)))
        }
    }

    /// `count` elements, made by `element(index)`. A live server refuses more than 16 MiB of them.
    ///
    /// A built-in unit allocates only while starting, unless its form [says so](crate::Form::allocates).
    pub fn allocate_with<T>(&self, count: usize, mut element: impl FnMut(usize) -> T) -> Started<Memory<T>> {
        if count.saturating_mul(size_of::<T>()) > MOST_FILLED && self.world().settings().realtime {
            return Err(TOO_MUCH_TO_FILL);
        }
        self.allocate_by(count, Pool::allocate, |first| {
            // SAFETY: there is room for `count` elements.
            (0..count).for_each(|at| unsafe { first.add(at).write(element(at)) })
        })
    }

    /// `count` elements with their default value. Any number of `f32`, `f64`, `i32` or `u8` come in bounded time;
    /// for other types see [`allocate_with`](Self::allocate_with).
    pub fn allocate<T: Default>(&self, count: usize) -> Started<Memory<T>> {
        use typeid::of;
        if [of::<f32>(), of::<Cell<f32>>(), of::<f64>(), of::<i32>(), of::<u8>()].contains(&of::<T>()) {
            return self.allocate_by(count, Pool::allocate_zeroed, |_| {});
        }
        self.allocate_with(count, |_| T::default())
    }

    /// `count` samples that may hold whatever was last there, for delay lines that count what they have written.
    pub fn allocate_uncleared(&self, count: usize) -> Started<Memory<f32>> {
        // What was last there may be padding, which safe code must not be able to read.
        if self.layout.kernel.users.is_some() {
            self.allocate(count)
        } else {
            self.allocate_by(count, Pool::allocate, |_| {})
        }
    }

    /// Lends at least [`SCRATCH_SAMPLES`] samples that hold whatever was last there. `work` must not ask again.
    #[inline]
    pub fn with_scratch<R>(&self, work: impl FnOnce(&mut [f32]) -> R) -> R {
        let mut scratch = self.thread.scratch.borrow_mut();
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

    /// Sets all samples of a buffer to zero. A large local one gets new samples instead, which takes bounded time.
    #[doc(hidden)]
    pub fn clear_buffer(&self, buffer: &Buffer) -> Started<()> {
        let (len, is_local) =
            (buffer.samples().len(), self.local_buffers().as_ptr_range().contains(&(buffer as _)));
        if is_local && self.world().settings().realtime && len * size_of::<f32>() > MOST_FILLED {
            let samples = self.allocate::<f32>(len)?.as_mut_ptr();
            // SAFETY: the new samples, like the old ones, last as long as the synth that owns the buffer.
            unsafe { buffer.describe(samples, len, buffer.channels(), buffer.sample_rate()) };
        } else {
            buffer.samples().fill(0.0);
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
