//! Audio and control buses. Each is stamped with the block in which it was last written.

use std::cell::Cell;
use std::sync::Arc;
use std::sync::atomic::{AtomicU32, Ordering::Relaxed};

use linac_dsp::{F32, Lanes, Samples, cache};

/// Memory for the control buses, which clients may write at any moment. Each word is the bits of an `f32`.
pub type ControlValues = Arc<dyn AsRef<[AtomicU32]> + Send + Sync>;

/// One channel of audio.
#[derive(Clone, Copy)]
pub struct AudioBus<'a> {
    /// What was last written, however long ago.
    pub samples: Samples<'a>,
    pub(crate) stamp: &'a Cell<i32>,
    pub(crate) now: i32,
}

/// One control value.
#[derive(Clone, Copy)]
pub struct ControlBus<'a> {
    pub(crate) value: &'a AtomicU32,
    pub(crate) stamp: &'a Cell<i32>,
    pub(crate) now: i32,
}

macro_rules! stamped {
    ($($bus:ident),*) => {$(
        impl $bus<'_> {
            /// How many blocks ago it was written: 0 for this block.
            #[inline(always)]
            pub fn age(self) -> i32 {
                self.now.wrapping_sub(self.stamp.get())
            }

            /// Marks it as written in this block, and returns whether it already was.
            #[inline(always)]
            pub fn touch(self) -> bool {
                self.stamp.replace(self.now) == self.now
            }
        }
    )*};
}
stamped!(AudioBus, ControlBus);

impl AudioBus<'_> {
    /// Adds a block of `len` samples to what has been written to it in this one. Mark the closure `#[inline(always)]`.
    #[doc(hidden)]
    #[inline(always)]
    pub fn add<L: Lanes>(self, len: usize, vector: impl Fn(usize) -> F32<L>) {
        let Some(sum) = self.samples.cells().get(..len).map(Samples::from) else { return };
        if self.touch() {
            sum.fill_vectors(
                #[inline(always)]
                |at| sum.load::<L>(at) + vector(at),
            );
        } else {
            sum.fill_vectors(vector);
        }
    }

    /// Gives each cache line of it to a [hint](cache).
    #[doc(hidden)]
    pub fn each_line(self, hint: impl Fn(*const u8)) {
        cache::each_line(self.samples.cells().as_ptr(), size_of_val(self.samples.cells()), hint);
    }

    /// Marks it as last written long ago.
    #[inline(always)]
    pub fn forget(self) {
        self.stamp.set(self.now.wrapping_sub(2));
    }
}

impl ControlBus<'_> {
    /// The value.
    #[inline(always)]
    pub fn get(self) -> f32 {
        f32::from_bits(self.value.load(Relaxed))
    }

    /// Changes the value, but not the stamp.
    #[inline(always)]
    pub fn set(self, value: f32) {
        self.value.store(value.to_bits(), Relaxed);
    }
}
