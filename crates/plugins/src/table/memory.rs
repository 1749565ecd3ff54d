//! Real-time memory, and the samples of buffers.
//!
//! Plugins in wide use read memory that they never wrote, go a little beyond it, and free pointers that they never
//! got. scsynth happens to survive that. So memory comes zeroed and with margins, and only our own is taken back.

use std::ffi::c_int;
use std::ptr::{NonNull, null_mut};

use linac_unit::{Buffer, Contents, World};

use crate::abi;
use crate::call::{self, Caller};

/// Spare bytes on each side. The first begin with the label.
const MARGIN: usize = 64;
const SEAL: usize = 0x6c69_6e61;

#[repr(C)]
struct Label {
    /// The address that the plugin has, mixed with [`SEAL`], for as long as it is allocated.
    seal: usize,
    size: usize,
}

/// `size` zeroed bytes, aligned to 64.
pub fn obtain(world: &World, size: usize) -> Option<*mut u8> {
    let whole = size.checked_add(2 * MARGIN)?;
    let start = world.pool.allocate_zeroed(whole)?.as_ptr();
    // SAFETY: the allocation has `whole` bytes.
    unsafe {
        start.cast::<Label>().write(Label { seal: start.add(MARGIN).addr() ^ SEAL, size });
        Some(start.add(MARGIN))
    }
}

/// The label of `place`, if that came from [`obtain`] and has not been released.
fn label_of(world: &World, place: *mut u8) -> Option<NonNull<Label>> {
    let label = NonNull::new(place.wrapping_sub(MARGIN))?.cast::<Label>();
    (world.pool.contains(place.wrapping_sub(MARGIN)) && place.addr().is_multiple_of(MARGIN)).then_some(())?;
    // SAFETY: it lies within the pool, and is aligned.
    (unsafe { label.as_ref() }.seal == place.addr() ^ SEAL).then_some(label)
}

/// Takes back what [`obtain`] has given, and passes over any other pointer.
pub unsafe fn release(world: &World, place: *mut u8) {
    if let Some(mut label) = label_of(world, place) {
        // SAFETY: the label is the start of a live allocation, which the caller gives up.
        unsafe {
            label.as_mut().seal = 0;
            world.pool.free(label.cast());
        }
    }
}

pub extern "C" fn allocate(_: *mut abi::World, size: usize) -> *mut u8 {
    call::with_world(|world| obtain(world, size)).unwrap_or(null_mut())
}

pub unsafe extern "C" fn reallocate(_: *mut abi::World, old: *mut u8, size: usize) -> *mut u8 {
    let moved = call::with_world(|world| {
        let new = obtain(world, size)?;
        // SAFETY: both hold at least as many bytes as are copied, and the plugin gives up the old.
        label_of(world, old).inspect(|label| unsafe {
            new.copy_from_nonoverlapping(old, label.as_ref().size.min(size));
            release(world, old);
        });
        Some(new)
    });
    moved.unwrap_or(null_mut())
}

pub unsafe extern "C" fn free(_: *mut abi::World, place: *mut u8) {
    call::with_world(|world| {
        // SAFETY: the plugin gives it up.
        unsafe { release(world, place) };
        Some(())
    });
}

/// Gives a buffer new, silent samples. As the API says, only a generator may ask.
pub unsafe extern "C" fn allocate_buffer(
    buffer: *mut Buffer,
    channels: c_int,
    frames: c_int,
    rate: f64,
) -> c_int {
    let allocated = call::with(|context| {
        let Caller::Generator(_, made) = context.caller else { return None };
        let len = channels.checked_mul(frames).filter(|_| channels > 0 && frames > 0)? as usize;
        let mut samples = Vec::new();
        samples.try_reserve_exact(len).ok()?;
        samples.resize(len, 0.0);
        let mut made = made.borrow_mut();
        let contents = made.push_mut(Contents {
            samples: samples.into(),
            channels: channels as usize,
            sample_rate: rate,
        });
        // SAFETY: the samples last until the generator has returned, and its buffer has been emptied.
        unsafe { buffer.as_ref()?.describe(contents.samples.as_mut_ptr(), len, contents.channels, rate) };
        Some(abi::SUCCEEDED)
    });
    allocated.unwrap_or(abi::FAILED)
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
