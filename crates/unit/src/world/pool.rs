//! Real-time memory.

use std::alloc::{self, Layout};
use std::cell::UnsafeCell;
use std::ptr::NonNull;
use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

/// The alignment of all that the pool hands out: a cache line, and the widest vector.
pub(crate) const ALIGN: usize = 64;

/// Zeroed address space that never moves. The system finds pages for it as they are first written.
pub struct Region {
    allocation: NonNull<u8>,
    start: *mut u8,
    layout: Layout,
    reached: AtomicUsize,
}

// SAFETY: a region only owns its bytes; whoever uses them keeps those uses apart.
unsafe impl Send for Region {}
// SAFETY: as above.
unsafe impl Sync for Region {}

impl Region {
    /// Reserves `size` bytes, or returns `None` if the system refuses.
    pub fn new(size: usize) -> Option<Self> {
        // With a small alignment the allocator takes fresh pages from the system and leaves them untouched.
        let layout = Layout::from_size_align(size.checked_add(ALIGN)?, 8).ok()?;
        // SAFETY: the size is not zero.
        let allocation = NonNull::new(unsafe { alloc::alloc_zeroed(layout) })?;
        let start = allocation.as_ptr().map_addr(|address| address.next_multiple_of(ALIGN));
        Some(Self { allocation, start, layout, reached: AtomicUsize::new(0) })
    }

    /// The first byte, aligned to 64.
    #[inline(always)]
    pub fn start(&self) -> *mut u8 {
        self.start
    }

    /// The size in bytes.
    pub fn size(&self) -> usize {
        self.layout.size() - ALIGN
    }

    /// How far from the start a pool has ever handed out memory. Another thread can fetch pages ahead of this.
    pub fn reached(&self) -> usize {
        self.reached.load(Relaxed)
    }
}

impl Drop for Region {
    fn drop(&mut self) {
        // SAFETY: it was allocated with this layout.
        unsafe { alloc::dealloc(self.allocation.as_ptr(), self.layout) }
    }
}

/// An allocator that takes bounded time, and frees by pointer alone.
pub struct Pool {
    blocks: UnsafeCell<Box<rlsf::Tlsf<'static, u32, u16, 27, 16>>>,
    region: Arc<Region>,
}

impl Pool {
    /// A pool of `size` bytes, or of as many as the system will reserve.
    pub(crate) fn new(size: usize) -> Option<Self> {
        let mut sizes = std::iter::successors(Some(size), |size| (*size > 1 << 20).then_some(size / 2));
        let region = Arc::new(sizes.find_map(Region::new)?);
        let mut blocks = Box::new(rlsf::Tlsf::new());
        let bytes = NonNull::slice_from_raw_parts(NonNull::new(region.start())?, region.size());
        // SAFETY: the region is new, and lives as long as the allocator.
        unsafe { blocks.insert_free_block_ptr(bytes) };
        Some(Self { blocks: UnsafeCell::new(blocks), region })
    }

    /// The memory that it hands out.
    pub fn region(&self) -> &Arc<Region> {
        &self.region
    }

    /// `size` bytes, aligned to 64, that hold whatever was last there.
    pub fn allocate(&self, size: usize) -> Option<NonNull<u8>> {
        let layout = Layout::from_size_align(size, ALIGN).ok()?;
        // SAFETY: a pool is not `Sync`, and the allocator does not call back.
        let place = unsafe { &mut *self.blocks.get() }.allocate(layout)?;
        self.note_reach(place, size);
        Some(place)
    }

    /// Changes the size of an allocation, and moves it if need be. On failure it stays as it was.
    ///
    /// # Safety
    /// `place` is a live allocation of this pool.
    pub unsafe fn reallocate(&self, place: NonNull<u8>, size: usize) -> Option<NonNull<u8>> {
        let layout = Layout::from_size_align(size, ALIGN).ok()?;
        // SAFETY: as in `allocate`, and by the caller's promise.
        let place = unsafe { (*self.blocks.get()).reallocate(place, layout) }?;
        self.note_reach(place, size);
        Some(place)
    }

    /// Takes an allocation back.
    ///
    /// # Safety
    /// `place` is a live allocation of this pool, and is not used again.
    pub unsafe fn free(&self, place: NonNull<u8>) {
        // SAFETY: as in `allocate`, and by the caller's promise.
        unsafe { (*self.blocks.get()).deallocate(place, ALIGN) }
    }

    fn note_reach(&self, place: NonNull<u8>, size: usize) {
        let end = place.addr().get() - self.region.start().addr() + size;
        self.region.reached.store(self.region.reached().max(end), Relaxed);
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn freed_memory_is_used_again() {
        let pool = Pool::new(1 << 20).unwrap();
        for _ in 0..100 {
            let place = pool.allocate(600_000).unwrap();
            assert_eq!(place.addr().get() % ALIGN, 0);
            assert!(pool.allocate(600_000).is_none());
            // SAFETY: it has just been allocated.
            unsafe { pool.free(place) };
        }
    }
}
