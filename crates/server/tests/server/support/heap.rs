//! An allocator that counts.

use std::alloc::{GlobalAlloc, Layout, System};
use std::cell::Cell;
use std::sync::atomic::AtomicUsize;
use std::sync::atomic::Ordering::Relaxed;

use linac_unit::panics::PanicAllocator;

thread_local!(static CALLS: Cell<usize> = const { Cell::new(0) });
thread_local!(static IS_WATCHED: Cell<bool> = const { Cell::new(false) });
static WATCHED_CALLS: AtomicUsize = AtomicUsize::new(0);
static BYTES: AtomicUsize = AtomicUsize::new(0);

struct Counting;

#[global_allocator]
static ALLOCATOR: PanicAllocator<Counting> = PanicAllocator(Counting);

fn count(taken: usize, given_back: usize) {
    CALLS.set(CALLS.get() + 1);
    if IS_WATCHED.get() {
        WATCHED_CALLS.fetch_add(1, Relaxed);
    }
    BYTES.fetch_add(taken.wrapping_sub(given_back), Relaxed);
}

// SAFETY: every call is passed on to the system's allocator as it came.
unsafe impl GlobalAlloc for Counting {
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        count(layout.size(), 0);
        // SAFETY: as above.
        unsafe { System.alloc(layout) }
    }

    unsafe fn alloc_zeroed(&self, layout: Layout) -> *mut u8 {
        count(layout.size(), 0);
        // SAFETY: as above.
        unsafe { System.alloc_zeroed(layout) }
    }

    unsafe fn dealloc(&self, place: *mut u8, layout: Layout) {
        count(0, layout.size());
        // SAFETY: as above.
        unsafe { System.dealloc(place, layout) }
    }
}

/// How often this thread allocates or frees during `work`.
pub fn calls_during(work: impl FnOnce()) -> usize {
    let before = CALLS.get();
    work();
    CALLS.get() - before
}

/// Has this thread's calls count in [`calls_of_watched_threads`] from now on.
pub fn watch_this_thread() {
    IS_WATCHED.set(true);
}

/// How often the watched threads have allocated or freed.
pub fn calls_of_watched_threads() -> usize {
    WATCHED_CALLS.load(Relaxed)
}

/// The bytes that all threads hold.
pub fn bytes_in_use() -> usize {
    BYTES.load(Relaxed)
}

/// The process's pages that are in memory, in bytes, where the system tells.
pub fn resident_bytes() -> Option<usize> {
    let status = std::fs::read_to_string("/proc/self/status").ok()?;
    let line = status.lines().find_map(|line| line.strip_prefix("VmRSS:"))?;
    Some(line.split_whitespace().next()?.parse::<usize>().ok()? * 1024)
}
