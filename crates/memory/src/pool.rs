//! Real-time memory.

use std::alloc::Layout;
use std::cell::{Cell, RefCell, UnsafeCell};
use std::ptr::NonNull;
use std::sync::Arc;
use std::sync::atomic::Ordering::Relaxed;

use crate::Region;
use crate::zeroed::{CHUNK, ZeroedChunks};

/// The alignment of all that the pool hands out: a cache line, and the widest vector.
pub const ALIGN: usize = 64;
/// The bytes that a live server clears in one block. Large requests beyond that get memory that is zero already.
const CLEARED_PER_BLOCK: usize = 4 << 20;
/// How far beyond its allocations the TLSF allocator may have written a header.
const HEADER_ROOM: usize = 256;

/// An allocator that takes bounded time, and frees by pointer alone.
pub struct Pool {
    blocks: UnsafeCell<Box<rlsf::Tlsf<'static, u32, u16, 27, 16>>>,
    region: Arc<Region>,
    /// Only a world with deadlines has these.
    zeroed: Option<RefCell<ZeroedChunks>>,
    /// The bytes that have been cleared in this block.
    cleared: Cell<usize>,
    /// How many allocations a user's UGen may still hold a handle for.
    lent: Cell<usize>,
    stays_mapped: Cell<bool>,
}

impl Pool {
    /// A pool of `size` bytes, or of as many as the system will reserve. With deadlines it reserves as much again.
    #[doc(hidden)]
    pub fn new(size: usize, has_deadlines: bool) -> Option<Self> {
        let sizes = || std::iter::successors(Some(size), |size| (*size > 1 << 20).then_some(size / 2));
        let region = Arc::new(sizes().find_map(region_for_tlsf)?);
        let zeroed = if has_deadlines { Some(sizes().find_map(ZeroedChunks::new)?.into()) } else { None };
        let mut blocks = Box::new(rlsf::Tlsf::new());
        let bytes = NonNull::slice_from_raw_parts(NonNull::new(region.start())?, region.size());
        // SAFETY: the region is new, and lives as long as the allocator.
        unsafe { blocks.insert_free_block_ptr(bytes) };
        Some(Self {
            blocks: blocks.into(),
            region,
            zeroed,
            cleared: Cell::new(0),
            lent: Cell::new(0),
            stays_mapped: Cell::new(false),
        })
    }

    /// The memory that [`allocate`](Self::allocate) hands out.
    pub fn region(&self) -> &Arc<Region> {
        &self.region
    }

    /// Whether an address lies in the memory that it hands out.
    pub fn contains(&self, place: *const u8) -> bool {
        self.region.offset_of(place).is_some()
            || self.zeroed.as_ref().is_some_and(|zeroed| zeroed.borrow().region.offset_of(place).is_some())
    }

    /// `size` bytes, aligned to 64, that hold whatever was last there.
    pub fn allocate(&self, size: usize) -> Option<NonNull<u8>> {
        let layout = Layout::from_size_align(size, ALIGN).ok()?;
        // No free block starts beyond what has been reached, so the allocation and the next header end before this.
        let furthest = size.saturating_add(self.region.reached() + 2 * HEADER_ROOM);
        if size > self.region.size() || !self.region.commit(0..furthest) {
            return None;
        }
        // SAFETY: a pool is not `Sync`, and the allocator does not call back.
        let place = unsafe { &mut *self.blocks.get() }.allocate(layout)?;
        let end = place.addr().get() - self.region.start().addr() + size;
        self.region.reached.store(self.region.reached().max(end), Relaxed);
        Some(place)
    }

    /// `size` bytes of zeros, aligned to 64. In a world with deadlines, the time that this takes has a bound.
    pub fn allocate_zeroed(&self, size: usize) -> Option<NonNull<u8>> {
        let cleared = self.cleared.get().saturating_add(size);
        if let Some(zeroed) = self.zeroed.as_ref().filter(|_| size >= CHUNK && cleared > CLEARED_PER_BLOCK) {
            return zeroed.borrow_mut().allocate(size);
        }
        let first_unused = self.region.start().addr() + self.region.reached() + HEADER_ROOM;
        let place = self.allocate(size)?;
        // SAFETY: at most the allocation is written. What has never been used is still zero.
        unsafe { place.write_bytes(0, first_unused.saturating_sub(place.addr().get()).min(size)) };
        self.cleared.set(cleared);
        Some(place)
    }

    /// Takes an allocation back.
    ///
    /// # Safety
    /// `place` is a live allocation of this pool, and is not used again.
    pub unsafe fn free(&self, place: NonNull<u8>) {
        match self.zeroed.as_ref().filter(|_| self.region.offset_of(place.as_ptr()).is_none()) {
            Some(zeroed) => zeroed.borrow_mut().free(place),
            // SAFETY: as in `allocate`; the allocation lies in the region, so it is the TLSF allocator's.
            None => unsafe { (*self.blocks.get()).deallocate(place, ALIGN) },
        }
    }

    /// Counts an allocation that has gone to a user's UGen. Until it is returned, the memory outlives the pool.
    #[doc(hidden)]
    pub fn note_lent(&self) {
        self.lent.update(|lent| lent + 1);
    }

    /// Undoes [`note_lent`](Self::note_lent).
    ///
    /// # Safety
    /// The UGen has no handle on that allocation any more.
    #[doc(hidden)]
    pub unsafe fn note_returned(&self) {
        self.lent.update(|lent| lent - 1);
    }

    /// Has the memory outlive the pool, for a plugin that may still read it.
    #[doc(hidden)]
    pub fn keep_mapped(&self) {
        self.stays_mapped.set(true);
    }

    /// Ends a block of so many samples.
    #[doc(hidden)]
    #[inline]
    pub fn end_block(&mut self, samples: usize) {
        self.cleared.set(0);
        if let Some(zeroed) = &mut self.zeroed {
            zeroed.get_mut().scrub(samples);
        }
    }
}

/// A region in which the places that the TLSF allocator writes at once are committed: its two ends.
fn region_for_tlsf(size: usize) -> Option<Region> {
    // The allocator cuts a larger region into parts of 4 GiB, and may use those in any order.
    if size as u64 >= 1 << 32 {
        return Region::new(size);
    }
    let ends = [0..HEADER_ROOM, size.saturating_sub(HEADER_ROOM)..size];
    Region::uncommitted(size).filter(|region| ends.into_iter().all(|end| region.commit(end)))
}

impl Drop for Pool {
    /// Keeps the memory mapped for good if a plugin or a user's UGen may still have a handle on any of it.
    fn drop(&mut self) {
        if self.lent.get() > 0 || self.stays_mapped.get() {
            std::mem::forget((self.region.clone(), self.zeroed.take()));
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn freed_memory_is_used_again_and_comes_zeroed() {
        for has_deadlines in [false, true] {
            let (mut random, mut held) = (fastrand::Rng::with_seed(1), Vec::new());
            let mut pool = Pool::new(32 << 20, has_deadlines).unwrap();
            for _ in 0..400 {
                let size = (1 << random.usize(..23)) + random.usize(..200);
                let place = pool.allocate_zeroed(size).unwrap();
                // SAFETY: it has just been allocated.
                let bytes = unsafe { NonNull::slice_from_raw_parts(place, size).as_mut() };
                assert!(
                    place.addr().get().is_multiple_of(ALIGN)
                        && bytes.iter().fold(0, |all, byte| all | byte) == 0
                );
                bytes.fill(1);
                held.push(place);
                if held.len() > 3 {
                    // SAFETY: it is live, and is forgotten here.
                    unsafe { pool.free(held.swap_remove(random.usize(..4))) };
                    pool.end_block(random.usize(..256));
                }
            }
        }
    }
}
