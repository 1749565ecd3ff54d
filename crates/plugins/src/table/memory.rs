//! The memory behind `RTAlloc`, and `BufAlloc`.
//!
//! Plugins in wide use read memory that they never wrote, go a little beyond it, and free pointers that they never
//! got. scsynth happens to survive that. So memory comes zeroed and with margins, and only our own is taken back.
//!
//! They also call these functions off the audio thread, which alone may touch the pool. Other threads are served from
//! the system's heap, and memory that is freed on the wrong side is sent to the side that it came from.

use std::collections::HashMap;
use std::ffi::c_int;
use std::ptr::{NonNull, null_mut};
use std::sync::Mutex;
use std::sync::atomic::AtomicBool;
use std::sync::atomic::Ordering::Relaxed;

use linac_unit::{Buffer, Region, World};

use crate::call::{self, Caller};
use crate::host::lock;
use crate::tasks::Work;
use crate::{Host, abi};

/// Spare bytes on each side. In the pool, the first begin with the label.
const MARGIN: usize = 64;
const SEAL: usize = 0x6c69_6e61;

#[repr(C)]
struct Label {
    /// The address that the plugin has, mixed with [`SEAL`], for as long as it is allocated.
    seal: usize,
    size: usize,
}

/// `size` zeroed bytes of the pool, aligned to 64.
pub fn obtain(world: &World, size: usize) -> Option<*mut u8> {
    let whole = size.checked_add(2 * MARGIN)?;
    let start = world.pool.allocate_zeroed(whole)?.as_ptr();
    // SAFETY: the allocation has `whole` bytes.
    unsafe {
        start.cast::<Label>().write(Label { seal: start.add(MARGIN).addr() ^ SEAL, size });
        Some(start.add(MARGIN))
    }
}

/// A copy of some bytes in the pool.
pub fn copy_of(world: &World, bytes: &[u8]) -> Option<*mut u8> {
    // SAFETY: the new memory holds that many.
    obtain(world, bytes.len())
        .inspect(|copy| unsafe { copy.copy_from_nonoverlapping(bytes.as_ptr(), bytes.len()) })
}

/// The label of `place`, if that came from [`obtain`] and has not been released.
fn label_of(world: &World, place: *mut u8) -> Option<NonNull<Label>> {
    // SAFETY: the label would lie within the pool.
    world.pool.contains(place.wrapping_sub(MARGIN)).then(|| unsafe { sealed_label(place) })?
}

/// The label before `place`, if it bears the seal.
///
/// # Safety
/// If `place` is aligned, the bytes of a margin before it can be read.
unsafe fn sealed_label(place: *mut u8) -> Option<NonNull<Label>> {
    let label = NonNull::new(place.wrapping_sub(MARGIN))?.cast::<Label>();
    // SAFETY: it is aligned, and so readable.
    (place.addr().is_multiple_of(MARGIN) && unsafe { label.as_ref() }.seal == place.addr() ^ SEAL)
        .then_some(label)
}

/// Takes back what [`obtain`] has given, and returns false for any other pointer.
///
/// # Safety
/// The memory is not used again.
pub unsafe fn release(world: &World, place: *mut u8) -> bool {
    let Some(mut label) = label_of(world, place) else { return false };
    // SAFETY: the label is the start of a live allocation, which the caller gives up.
    unsafe {
        label.as_mut().seal = 0;
        world.pool.free(label.cast());
    }
    true
}

/// What has been allocated off the audio thread.
#[derive(Default)]
pub struct Heap {
    /// By the address that the plugin has.
    allocations: Mutex<HashMap<usize, Region>>,
    /// Until it is set, the audio thread knows without a lock that a strange pointer is none of these.
    is_used: AtomicBool,
}

impl Heap {
    fn obtain(&self, size: usize) -> Option<*mut u8> {
        let region = Region::new(size.checked_add(2 * MARGIN)?)?;
        let place = region.start().wrapping_add(MARGIN);
        lock(&self.allocations).insert(place.addr(), region);
        self.is_used.store(true, Relaxed);
        Some(place)
    }

    fn size_of(&self, place: *mut u8) -> Option<usize> {
        lock(&self.allocations).get(&place.addr()).map(|region| region.size() - 2 * MARGIN)
    }

    /// Returns whether the memory came from here.
    pub fn release(&self, place: *mut u8) -> bool {
        lock(&self.allocations).remove(&place.addr()).is_some()
    }
}

pub unsafe extern "C" fn allocate(facade: *mut abi::World, size: usize) -> *mut u8 {
    let place = call::with_world(|world| Some(obtain(world, size)));
    // SAFETY: the plugin has the world from us.
    place.unwrap_or_else(|| unsafe { Host::behind(facade) }?.heap.obtain(size)).unwrap_or(null_mut())
}

pub unsafe extern "C" fn reallocate(facade: *mut abi::World, old: *mut u8, size: usize) -> *mut u8 {
    // SAFETY: the plugin has the world from us.
    let Some(host) = (unsafe { Host::behind(facade) }) else { return null_mut() };
    // SAFETY: the label is that of a live allocation.
    let labelled_size = |label: NonNull<Label>| unsafe { label.as_ref().size };
    let old_size = match call::with_world(|world| Some(label_of(world, old))) {
        _ if old.is_null() => 0,
        Some(Some(label)) => labelled_size(label),
        // The size of what came from the heap is behind a lock.
        Some(None) if host.heap.is_used.load(Relaxed) => return null_mut(),
        Some(None) => 0,
        None => {
            // SAFETY: this thread cannot ask the pool, so it trusts that what is not the heap's is the pool's.
            host.heap.size_of(old).or_else(|| unsafe { sealed_label(old) }.map(labelled_size)).unwrap_or(0)
        }
    };
    // SAFETY: both hold at least as many bytes as are copied, and the plugin gives up the old.
    unsafe {
        let new = allocate(facade, size);
        if !new.is_null() {
            new.copy_from_nonoverlapping(old, old_size.min(size));
            free(facade, old);
        }
        new
    }
}

pub unsafe extern "C" fn free(facade: *mut abi::World, place: *mut u8) {
    // SAFETY: the plugin gives the memory up.
    let is_released = call::with_world(|world| Some(unsafe { release(world, place) }));
    if is_released == Some(true) || place.is_null() {
        return;
    }
    // SAFETY: the plugin has the world from us.
    let Some(host) = (unsafe { Host::behind(facade) }) else { return };
    if is_released.is_some() {
        if host.heap.is_used.load(Relaxed) {
            host.send_to_worker(Work::Release(place));
        }
    } else if !host.heap.release(place) {
        host.send_to_audio(Work::Release(place));
    }
}

/// Gives a buffer new, silent samples, in a generator or in the first slow stage of a command.
pub unsafe extern "C" fn allocate_buffer(
    buffer: *mut Buffer,
    channels: c_int,
    frames: c_int,
    rate: f64,
) -> c_int {
    let allocated = call::with(|context| {
        let Caller::Staging(_, allocations) = context.caller else { return None };
        // SAFETY: the plugin gives a buffer, whose fields are cells.
        allocations.allocate(
            unsafe { buffer.as_ref() }?,
            channels.try_into().ok()?,
            frames.try_into().ok()?,
            rate,
        )
    });
    if allocated.is_some() { abi::SUCCEEDED } else { abi::FAILED }
}

#[cfg(test)]
mod tests {
    use linac_unit::Settings;

    use super::*;

    #[test]
    fn only_live_allocations_are_taken_back() {
        let world = World::new(&Settings { memory: 1 << 20, ..Settings::default() }).unwrap();
        let (first, mut foreign) = (obtain(&world, 600_000).unwrap(), 0);
        for wrong in [null_mut(), &raw mut foreign, first.wrapping_add(1), first.wrapping_add(MARGIN)] {
            // SAFETY: none of them is an allocation.
            unsafe { release(&world, wrong) };
        }
        assert!(obtain(&world, 600_000).is_none());
        // SAFETY: it is not used after it is released.
        unsafe {
            first.write(7);
            release(&world, first);
            release(&world, first);
            assert_eq!(obtain(&world, 600_000).unwrap().read(), 0);
        }
        assert!(obtain(&world, 600_000).is_none());
    }
}
