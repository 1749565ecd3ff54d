//! Moving compiled defs from one instance of the module to another, without shared memory.
//!
//! A compiled def is full of pointers: to its own parts, to statics and to kernels. The last two are the same in every
//! instance. For the first, both instances set aside the same range of addresses, the def memory. The compiler
//! allocates there while it compiles, and whatever is still allocated afterwards is the def. Its bytes, the image, are
//! copied to the same addresses in the live instance, where they are the same def. When that instance frees them, it
//! tells the compiler, which alone keeps the books of the range.
//!
//! So a def must not point to anything else on the heap, and both instances must make lazy statics as they boot.

use std::alloc::{GlobalAlloc, Layout, System};
use std::cell::{Cell, RefCell};
use std::collections::BTreeMap;
use std::ops::Range;
use std::ptr::{self, NonNull};

use crate::host::{Topic, tell};

const PAGE: usize = 1 << 16;
/// A piece of an image has about so many bytes, which take a small part of a block's time to copy.
const PIECE_BYTES: usize = 1 << 16;

/// The size of each allocation, by its address.
type Sizes = BTreeMap<usize, usize>;

thread_local! {
    static RANGE: Cell<(usize, usize)> = const { Cell::new((0, 0)) };
    /// The compiler's books.
    static BLOCKS: RefCell<Option<rlsf::Tlsf<'static, u32, u16, 27, 16>>> = const { RefCell::new(None) };
    /// During [`capture`], what it has allocated. While this is borrowed, its own nodes come from the ordinary heap.
    static CAPTURED: RefCell<Option<Sizes>> = const { RefCell::new(None) };
    pub static ALLOCATIONS: Cell<usize> = const { Cell::new(0) };
}

fn range() -> Range<usize> {
    RANGE.get().0..RANGE.get().1
}

/// Sets the def memory aside. Up to here, the instances must have grown their memories alike.
pub fn reserve(bytes: usize, is_compiler: bool) -> Option<()> {
    let start = std::arch::wasm32::memory_grow::<0>(bytes.div_ceil(PAGE)).checked_mul(PAGE)?;
    RANGE.set((start, start + bytes));
    if is_compiler {
        let block =
            NonNull::slice_from_raw_parts(NonNull::new(ptr::with_exposed_provenance_mut(start))?, bytes);
        // SAFETY: the pages are new, and are never given to anything else.
        BLOCKS.with_borrow_mut(|blocks| unsafe {
            blocks.insert(rlsf::Tlsf::new()).insert_free_block_ptr(block)
        });
    }
    Some(())
}

/// Makes a value in the def memory, tells its image, and gives its address; or drops it if it does not fit.
pub fn capture<T>(make: impl FnOnce() -> Box<T>) -> Option<*mut T> {
    CAPTURED.set(Some(Sizes::new()));
    let made = make();
    let sizes = CAPTURED.take().filter(|sizes| sizes.keys().all(|address| range().contains(address)))?;
    let mut piece = Vec::new();
    for (address, size) in sizes {
        // SAFETY: the allocation is live, and is only copied. WebAssembly's memory has no undefined bytes.
        let bytes = unsafe { std::slice::from_raw_parts(ptr::with_exposed_provenance::<u8>(address), size) };
        for (part, address) in bytes.chunks(PIECE_BYTES).zip((address..).step_by(PIECE_BYTES)) {
            if piece.len() + part.len() > PIECE_BYTES {
                tell(Topic::Image, 0, &std::mem::take(&mut piece));
            }
            piece.extend([address, part.len()].map(usize::to_le_bytes).as_flattened());
            piece.extend(part);
        }
    }
    tell(Topic::Image, 0, &piece);
    Some(Box::into_raw(made))
}

/// Copies each part of a piece, which follows its address and its size, to that address.
///
/// # Safety
/// Nothing in this instance uses those parts of the def memory.
pub unsafe fn write_image(mut piece: &[u8]) {
    while let Some((head, rest)) = piece.split_first_chunk::<8>() {
        let [address, size] = [0, 1].map(|word| usize::from_le_bytes(head.as_chunks().0[word]));
        assert!(
            range().contains(&address) && size <= range().end - address,
            "an image lies outside the def memory"
        );
        let bytes;
        (bytes, piece) = rest.split_at(size);
        // SAFETY: the place lies in the def memory, and is unused.
        unsafe { ptr::copy_nonoverlapping(bytes.as_ptr(), ptr::with_exposed_provenance_mut(address), size) };
    }
}

/// Frees def memory: in the compiler's books, or elsewhere by telling the compiler.
///
/// # Safety
/// `place` is a live allocation in the def memory, and is not used again.
pub unsafe fn take_back(place: *mut u8) {
    BLOCKS.with_borrow_mut(|blocks| match (blocks, NonNull::new(place)) {
        // SAFETY: these books have handed it out, with this alignment.
        (Some(blocks), Some(place)) => unsafe { blocks.deallocate(place, ALIGN) },
        _ => tell(Topic::Released, place.addr() as u32, &[]),
    });
}

/// The alignment of all allocations in the def memory, so that they can be freed by their address alone.
const ALIGN: usize = 64;

/// Lets `note` see the captured allocations, if this is a capture's own allocation or release.
fn with_captured<R>(note: impl FnOnce(&mut Sizes) -> R) -> Option<R> {
    CAPTURED.with(|captured| captured.try_borrow_mut().ok()?.as_mut().map(note))
}

struct Allocator;

#[global_allocator]
static ALLOCATOR: Allocator = Allocator;

// SAFETY: each allocation is the system's or lies in the def memory, which its address tells, and goes back there.
unsafe impl GlobalAlloc for Allocator {
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        ALLOCATIONS.set(ALLOCATIONS.get().wrapping_add(1));
        // SAFETY: the layout is passed on as it came.
        let ordinary = || unsafe { System.alloc(layout) };
        let captured = with_captured(|sizes| {
            let aligned = layout.align_to(ALIGN).ok().filter(|layout| layout.align() == ALIGN);
            let place = BLOCKS.with_borrow_mut(|blocks| blocks.as_mut()?.allocate(aligned?));
            let place = place.map_or_else(ordinary, NonNull::as_ptr);
            sizes.insert(place.expose_provenance(), layout.size());
            place
        });
        captured.unwrap_or_else(ordinary)
    }

    unsafe fn dealloc(&self, place: *mut u8, layout: Layout) {
        with_captured(|sizes| sizes.remove(&place.addr()));
        // SAFETY: the caller gives up a live allocation, which goes back to where it came from.
        unsafe {
            if range().contains(&place.addr()) { take_back(place) } else { System.dealloc(place, layout) }
        }
    }
}
