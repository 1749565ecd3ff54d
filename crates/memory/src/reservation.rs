//! Zeroed address space from the system.
//!
//! Linux and macOS find memory for a page when it is first written. Windows counts all that is allocated against
//! its commit limit, used or not: so there the space is only reserved, and is committed as its use grows.

pub(super) use system::Reservation;

#[cfg(not(windows))]
mod system {
    use std::alloc::{self, Layout};
    use std::ops::Range;
    use std::ptr::NonNull;

    pub struct Reservation {
        start: NonNull<u8>,
        layout: Layout,
    }

    impl Reservation {
        pub fn new(size: usize) -> Option<Self> {
            // With a small alignment the allocator takes fresh pages from the system and leaves them untouched.
            let layout = Layout::from_size_align(size.max(1), 8).ok()?;
            // SAFETY: the size is not zero.
            Some(Self { start: NonNull::new(unsafe { alloc::alloc_zeroed(layout) })?, layout })
        }

        pub fn start(&self) -> *mut u8 {
            self.start.as_ptr()
        }

        pub fn commit(&self, _: Range<usize>) -> bool {
            true
        }
    }

    impl Drop for Reservation {
        fn drop(&mut self) {
            // SAFETY: it was allocated with this layout.
            unsafe { alloc::dealloc(self.start(), self.layout) }
        }
    }
}

#[cfg(windows)]
mod system {
    use std::ops::Range;
    use std::ptr::{self, NonNull};
    use std::sync::atomic::AtomicUsize;
    use std::sync::atomic::Ordering::Relaxed;

    use windows_sys::Win32::System::Memory::{
        MEM_COMMIT, MEM_RELEASE, MEM_RESERVE, PAGE_READWRITE, VirtualAlloc, VirtualFree,
    };

    /// Memory is committed in steps of so many bytes, so that the audio thread seldom has to.
    const STEP: usize = 16 << 20;

    pub struct Reservation {
        start: NonNull<u8>,
        size: usize,
        /// All bytes before this are committed.
        committed: AtomicUsize,
    }

    impl Reservation {
        pub fn new(size: usize) -> Option<Self> {
            // SAFETY: the system chooses the address, so nothing that is in use is touched.
            let start = unsafe { VirtualAlloc(ptr::null(), size, MEM_RESERVE, PAGE_READWRITE) };
            Some(Self { start: NonNull::new(start.cast())?, size, committed: AtomicUsize::new(0) })
        }

        pub fn start(&self) -> *mut u8 {
            self.start.as_ptr()
        }

        pub fn commit(&self, bytes: Range<usize>) -> bool {
            let committed = self.committed.load(Relaxed);
            if bytes.end <= committed {
                return true;
            }
            let (start, end) = (bytes.start.max(committed), bytes.end.next_multiple_of(STEP).min(self.size));
            // SAFETY: the range lies within the reservation, and pages that are committed already keep their contents.
            let pages = unsafe {
                VirtualAlloc(self.start().add(start).cast(), end - start, MEM_COMMIT, PAGE_READWRITE)
            };
            if !pages.is_null() && start == committed {
                self.committed.fetch_max(end, Relaxed);
            }
            !pages.is_null()
        }
    }

    impl Drop for Reservation {
        fn drop(&mut self) {
            // SAFETY: this is the start of the reservation, which nothing uses any more.
            unsafe { VirtualFree(self.start().cast(), 0, MEM_RELEASE) };
        }
    }

    #[test]
    fn a_pool_commits_little_more_than_it_has_handed_out() {
        use windows_sys::Win32::System::Memory::{MEMORY_BASIC_INFORMATION, VirtualQuery};

        let pool = crate::Pool::new(1 << 30, true).unwrap();
        pool.allocate_zeroed(1 << 20).and(pool.allocate(40 << 20)).unwrap();
        let mut first_part = MEMORY_BASIC_INFORMATION::default();
        // SAFETY: the call writes at most the given size.
        unsafe { VirtualQuery(pool.region().start().cast(), &mut first_part, size_of_val(&first_part)) };
        assert_eq!((first_part.State, first_part.RegionSize), (MEM_COMMIT, 3 * STEP));
    }
}
