//! Catching the panics of units without locking or allocating on the audio thread.
//!
//! The standard hook locks the standard error and writes to it, so ours only copies the message. Rust itself allocates
//! for the message and the exception, which only a [global allocator](PanicAllocator) can keep from the system.

use std::alloc::{GlobalAlloc, Layout};
use std::cell::{Cell, RefCell, UnsafeCell};
use std::io::{Cursor, Write};
use std::panic::{self, AssertUnwindSafe, catch_unwind};
use std::sync::Once;
use std::sync::atomic::AtomicUsize;
use std::sync::atomic::Ordering::{AcqRel, Acquire};

thread_local! {
    /// Whether this thread is within [`catch`].
    static IS_CATCHING: Cell<bool> = const { Cell::new(false) };
    /// Where the last caught panic happened and what it said, cut to fit.
    static MESSAGE: RefCell<Cursor<[u8; 512]>> = const { RefCell::new(Cursor::new([0; 512])) };
}

/// Sets the hook, once for the process. Panics outside [`catch`] go on to the hook that was there.
pub fn set_hook() {
    static ONCE: Once = Once::new();
    ONCE.call_once(|| {
        let former = panic::take_hook();
        panic::set_hook(Box::new(move |info| match info.location().filter(|_| IS_CATCHING.get()) {
            Some(place) => MESSAGE.with_borrow_mut(|message| {
                message.set_position(0);
                _ = write!(message, "{place}: {}", info.payload_as_str().unwrap_or_default());
            }),
            None => former(info),
        }));
    });
}

/// The result of `work`, or `None` if it panics.
#[inline(always)]
pub fn catch<R>(work: impl FnOnce() -> R) -> Option<R> {
    let was_catching = IS_CATCHING.replace(true);
    let result = catch_unwind(AssertUnwindSafe(work)).map_err(|payload| {
        // A user's payload may panic in turn as it is dropped.
        std::mem::forget(catch_unwind(AssertUnwindSafe(|| drop(payload))));
    });
    IS_CATCHING.set(was_catching);
    result.ok()
}

/// Hands over the message of the last panic that this thread has caught, unless that has been done.
pub fn take_message(read: impl FnOnce(&str)) {
    let message = MESSAGE.replace(Cursor::new([0; 512]));
    if let Some(text) = message.get_ref()[..message.position() as usize].utf8_chunks().next() {
        read(text.valid());
    }
}

/// A global allocator that serves the panics of UGens from a static arena, and passes all else on to another.
pub struct PanicAllocator<A>(pub A);

const ARENA_BYTES: usize = 1 << 15;
/// In [`Arena::state`], each live allocation counts this much, and each byte that has been handed out counts 1.
const LIVE: usize = 2 * ARENA_BYTES;

/// A bump allocator, which starts over whenever its last allocation is freed.
#[repr(C, align(16))]
struct Arena {
    bytes: UnsafeCell<[u8; ARENA_BYTES]>,
    state: AtomicUsize,
}

// SAFETY: `state` gives each range of the bytes to one allocation at a time.
unsafe impl Sync for Arena {}

static ARENA: Arena = Arena { bytes: UnsafeCell::new([0; ARENA_BYTES]), state: AtomicUsize::new(0) };

impl Arena {
    fn holds(&self, place: *mut u8) -> bool {
        place.addr().wrapping_sub(self.bytes.get().addr()) < ARENA_BYTES
    }

    /// Room for `layout`, if this thread is in a panic that will be caught.
    fn take(&self, layout: Layout) -> Option<*mut u8> {
        (std::thread::panicking() && IS_CATCHING.get() && layout.align() <= align_of::<Self>())
            .then_some(())?;
        let size = layout.size().next_multiple_of(align_of::<Self>());
        let grow = |state: usize| (state % LIVE + size <= ARENA_BYTES).then(|| state + LIVE + size);
        let before = self.state.try_update(AcqRel, Acquire, grow).ok()?;
        Some(self.bytes.get().cast::<u8>().wrapping_add(before % LIVE))
    }
}

// SAFETY: the arena hands out aligned ranges that do not overlap. All other memory is `A`'s, and goes back to it.
unsafe impl<A: GlobalAlloc> GlobalAlloc for PanicAllocator<A> {
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        // SAFETY: the call is passed on as it came.
        ARENA.take(layout).unwrap_or_else(|| unsafe { self.0.alloc(layout) })
    }

    unsafe fn alloc_zeroed(&self, layout: Layout) -> *mut u8 {
        // SAFETY: the call is passed on as it came.
        unsafe { self.0.alloc_zeroed(layout) }
    }

    unsafe fn dealloc(&self, place: *mut u8, layout: Layout) {
        if ARENA.holds(place) {
            ARENA.state.update(AcqRel, Acquire, |state| if state < 2 * LIVE { 0 } else { state - LIVE });
        } else {
            // SAFETY: what is not the arena's came from `A`.
            unsafe { self.0.dealloc(place, layout) }
        }
    }

    unsafe fn realloc(&self, old: *mut u8, layout: Layout, size: usize) -> *mut u8 {
        // SAFETY: what is not the arena's came from `A`. Both blocks have room for the bytes that are copied.
        unsafe {
            if !ARENA.holds(old) {
                return self.0.realloc(old, layout, size);
            }
            let new = self.alloc(Layout::from_size_align_unchecked(size, layout.align()));
            if !new.is_null() {
                new.copy_from_nonoverlapping(old, layout.size().min(size));
                self.dealloc(old, layout);
            }
            new
        }
    }
}
