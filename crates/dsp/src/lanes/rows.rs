//! Transposing the wires of a lane group into a vector for each sample, and back.

use super::{F32, Lanes, MAX_LANES, array_of};

/// Where an input or an output of each unit lies. Lanes beyond the group's width repeat those.
#[derive(Clone, Copy)]
pub struct Rows {
    firsts: [*mut f32; MAX_LANES],
    /// Whether all units have the same wire, as in a bank of filters.
    is_shared: bool,
}

impl Rows {
    /// The rows of so many units, where `wire` gives the first sample of each.
    #[inline(always)]
    pub fn new(width: usize, wire: impl Fn(usize) -> *mut f32) -> Self {
        let mut firsts = [std::ptr::null_mut(); MAX_LANES];
        for (lane, first) in firsts.iter_mut().enumerate().take(width) {
            *first = wire(lane);
        }
        Self { firsts, is_shared: firsts[..width].iter().all(|&first| first == firsts[0]) }
    }

    /// Four samples of every wire from `start` on, as a vector for each sample.
    ///
    /// # Safety
    /// The wires are alive, and have those samples.
    #[inline(always)]
    pub unsafe fn read_four<L: Lanes>(&self, start: usize, width: usize) -> [F32<L>; 4] {
        // SAFETY: the group's wires are alive and have these four samples, as the caller promises.
        unsafe {
            if self.is_shared {
                return array_of(
                    #[inline(always)]
                    |at| F32::splat(*self.firsts[0].add(start + at)),
                );
            }
            F32::load_fours(|lane| self.firsts[lane % width].add(start))
        }
    }

    /// The reverse of [`read_four`](Self::read_four).
    ///
    /// # Safety
    /// The wires are alive, and have those samples.
    #[inline(always)]
    pub unsafe fn write_four<L: Lanes>(&self, start: usize, width: usize, four: [F32<L>; 4]) {
        let four = array_of(
            #[inline(always)]
            |at| if width < MAX_LANES { four[at].first_half_twice() } else { four[at] },
        );
        // SAFETY: the group's wires are alive and have these four samples, as the caller promises.
        unsafe { F32::store_fours(|lane| self.firsts[lane % width].add(start), four) }
    }
}
