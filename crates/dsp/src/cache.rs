//! Hints that have memory brought into the cache before it is needed. Any address is harmless.

/// The bytes that move between caches as one.
pub const LINE: usize = 64;

/// Asks for the line at `place`, to be read soon.
#[inline(always)]
pub fn fetch<T>(_place: *const T) {
    #[cfg(target_arch = "x86_64")]
    // SAFETY: every x86-64 processor has SSE, and a prefetch touches nothing.
    unsafe {
        std::arch::x86_64::_mm_prefetch::<{ std::arch::x86_64::_MM_HINT_T0 }>(_place.cast());
    }
}

/// Asks for the line at `place` to be brought into the second cache, for a later block.
#[inline(always)]
pub fn fetch_for_later<T>(_place: *const T) {
    #[cfg(target_arch = "x86_64")]
    // SAFETY: as in `fetch`.
    unsafe {
        std::arch::x86_64::_mm_prefetch::<{ std::arch::x86_64::_MM_HINT_T1 }>(_place.cast());
    }
}

/// Gives each line of so many bytes from `first` on to `hint`.
#[inline(always)]
pub fn each_line<T>(first: *const T, bytes: usize, hint: impl Fn(*const u8)) {
    (0..bytes.div_ceil(LINE)).for_each(|line| hint(first.cast::<u8>().wrapping_add(line * LINE)));
}

/// A value in lines of its own, so that threads which write it do not disturb its neighbours' readers.
/// Processors fetch lines in pairs.
#[derive(Default)]
#[repr(align(128))]
pub struct Apart<T>(pub T);

impl<T> std::ops::Deref for Apart<T> {
    type Target = T;

    #[inline(always)]
    fn deref(&self) -> &T {
        &self.0
    }
}
