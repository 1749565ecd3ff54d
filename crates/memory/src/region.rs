//! Address space that is reserved at the start, so that the audio thread never has to ask the system for more.

use std::mem::MaybeUninit;
use std::ops::Range;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

use crate::ALIGN;
use crate::reservation::Reservation;

/// The smallest page of any supported system, in bytes.
pub(super) const PAGE: usize = 4096;

/// Zeroed address space that never moves. The system finds pages for it as they are first written.
pub struct Region {
    reservation: Reservation,
    start: *mut u8,
    size: usize,
    pub(super) reached: AtomicUsize,
}

// SAFETY: a region only owns its bytes; whoever uses them keeps those uses apart.
unsafe impl Send for Region {}
// SAFETY: as above.
unsafe impl Sync for Region {}

impl Region {
    /// Reserves `size` bytes, or returns `None` if the system refuses.
    pub fn new(size: usize) -> Option<Self> {
        Self::uncommitted(size).filter(|region| region.commit(0..size))
    }

    /// Like [`new`](Self::new), but each part must be [committed](Self::commit) before its first use.
    pub(super) fn uncommitted(size: usize) -> Option<Self> {
        let reservation = Reservation::new(size.checked_add(ALIGN)?)?;
        let start = reservation.start().map_addr(|address| address.next_multiple_of(ALIGN));
        Some(Self { reservation, start, size, reached: AtomicUsize::new(0) })
    }

    /// Makes these bytes usable, as far as they lie within the region. Returns false if memory has run out.
    pub fn commit(&self, bytes: Range<usize>) -> bool {
        let margin = self.start.addr() - self.reservation.start().addr();
        self.reservation.commit(margin + bytes.start..margin + bytes.end.min(self.size))
    }

    /// The first byte, aligned to 64.
    #[inline(always)]
    pub fn start(&self) -> *mut u8 {
        self.start
    }

    /// The size in bytes.
    pub fn size(&self) -> usize {
        self.size
    }

    /// How far from the start an address lies, if it is within.
    pub(super) fn offset_of(&self, place: *const u8) -> Option<usize> {
        place.addr().checked_sub(self.start.addr()).filter(|&offset| offset < self.size())
    }

    /// Has the system find pages for so many of the first bytes now, so that their first use meets no page fault.
    #[doc(hidden)]
    pub fn prefault(&mut self, bytes: usize) {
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

/// An empty vector of this capacity, whose first `bytes` have their pages already.
pub fn prefaulted_vec<T>(capacity: usize, bytes: usize) -> Vec<T> {
    let mut vector = Vec::with_capacity(capacity);
    let hot = &mut vector.spare_capacity_mut()[..capacity.min(bytes / size_of::<T>())];
    std::hint::black_box(hot).fill_with(MaybeUninit::zeroed);
    vector
}
