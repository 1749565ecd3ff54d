//! Address space that is reserved at the start, so that the audio thread never has to ask the system for more.

use std::alloc::{self, Layout};
use std::ptr::NonNull;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

use super::ALIGN;

/// The smallest page of any supported system, in bytes.
pub(super) const PAGE: usize = 4096;

/// Zeroed address space that never moves. The system finds pages for it as they are first written.
pub struct Region {
    allocation: NonNull<u8>,
    start: *mut u8,
    layout: Layout,
    pub(super) reached: AtomicUsize,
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

    /// How far from the start an address lies, if it is within.
    pub(super) fn offset_of(&self, place: *const u8) -> Option<usize> {
        place.addr().checked_sub(self.start.addr()).filter(|&offset| offset < self.size())
    }

    /// Has the system find pages for so many of the first bytes now, so that their first use meets no page fault.
    pub(super) fn prefault(&mut self, bytes: usize) {
        for offset in (0..bytes.min(self.size())).step_by(PAGE) {
            // SAFETY: the byte lies within the region, and keeps its value.
            unsafe { self.start.add(offset).write_volatile(self.start.add(offset).read()) };
        }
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
