//! A view of samples that others may view too.

use std::cell::Cell;
use std::ops::Range;

use crate::{F32, I32, Lanes, MAX_LANES, array_of};

/// Samples that can be read and written through a shared view, as buffers, buses and wires are.
///
/// No index makes it panic: outside the samples it reads zeros and ignores writes.
#[derive(Clone, Copy, Default)]
pub struct Samples<'a>(&'a [Cell<f32>]);

impl<'a> From<&'a [Cell<f32>]> for Samples<'a> {
    #[inline(always)]
    fn from(cells: &'a [Cell<f32>]) -> Self {
        Self(cells)
    }
}

impl<'a> From<&'a mut [f32]> for Samples<'a> {
    #[inline(always)]
    fn from(samples: &'a mut [f32]) -> Self {
        Self(Cell::from_mut(samples).as_slice_of_cells())
    }
}

impl<'a> Samples<'a> {
    /// How many there are.
    #[inline(always)]
    pub fn len(self) -> usize {
        self.0.len()
    }

    /// Whether there are none.
    #[inline(always)]
    pub fn is_empty(self) -> bool {
        self.0.is_empty()
    }

    /// The samples as a slice.
    #[inline(always)]
    pub fn cells(self) -> &'a [Cell<f32>] {
        self.0
    }

    /// Their values, in order.
    #[inline(always)]
    pub fn iter(self) -> impl DoubleEndedIterator<Item = f32> + ExactSizeIterator + Clone + 'a {
        self.0.iter().map(Cell::get)
    }

    /// As much of `range` as exists.
    #[inline(always)]
    pub fn part(self, range: Range<usize>) -> Self {
        Self(self.0.get(range.start..range.end.min(self.len())).unwrap_or_default())
    }

    /// So many from `first` on, if they all exist. Where `count` is a constant, no later use of them needs a check.
    #[inline(always)]
    pub fn run(self, first: u32, count: usize) -> Option<Self> {
        self.0.get(first as usize..first as usize + count).map(Self)
    }

    /// One sample.
    #[inline(always)]
    pub fn get(self, at: usize) -> f32 {
        self.0.get(at).map_or(0.0, Cell::get)
    }

    /// Changes one sample.
    #[inline(always)]
    pub fn set(self, at: usize, value: f32) {
        if let Some(cell) = self.0.get(at) {
            cell.set(value);
        }
    }

    /// Sets them all.
    #[inline(always)]
    pub fn fill(self, value: f32) {
        self.0.iter().for_each(|cell| cell.set(value));
    }

    /// Sets them, from the first, for as long as `values` lasts.
    #[inline(always)]
    pub fn write(self, values: impl IntoIterator<Item = f32>) {
        self.0.iter().zip(values).for_each(|(cell, value)| cell.set(value));
    }

    /// Copies as much of `source` as fits. The two may overlap.
    #[inline]
    pub fn copy_from(self, source: Samples) {
        let count = self.len().min(source.len());
        // SAFETY: both hold `count` cells, which may be written through a shared reference.
        unsafe { std::ptr::copy(source.0.as_ptr(), self.0.as_ptr().cast_mut(), count) }
    }

    #[inline(always)]
    fn vector<L: Lanes>(self, at: usize) -> Option<*mut [f32; MAX_LANES]> {
        (at < self.len().saturating_sub(L::COUNT - 1)).then_some(self.0.as_ptr().wrapping_add(at) as *mut _)
    }

    /// The `L::COUNT` samples from `at` on, if they all exist.
    #[inline(always)]
    pub fn try_load<L: Lanes>(self, at: usize) -> Option<F32<L>> {
        let place = self.vector::<L>(at)?;
        // SAFETY: `vector` found `L::COUNT` samples there, and that is 1 or `MAX_LANES`.
        Some(unsafe { if L::COUNT == 1 { F32::splat(*place.cast()) } else { F32::from_array(*place) } })
    }

    /// The `L::COUNT` samples from `at` on, or zeros unless they all exist.
    #[inline(always)]
    pub fn load<L: Lanes>(self, at: usize) -> F32<L> {
        match self.try_load(at) {
            Some(values) => values,
            None => F32::splat(0.0),
        }
    }

    /// Changes the `L::COUNT` samples from `at` on, if they all exist.
    #[inline(always)]
    pub fn store<L: Lanes>(self, at: usize, values: F32<L>) {
        let Some(place) = self.vector::<L>(at) else { return };
        // SAFETY: as in `try_load`; cells may be written through a shared reference.
        unsafe { if L::COUNT == 1 { *place.cast() = values.lane(0) } else { *place = values.to_array() } }
    }

    /// The first and the second numbers of the `L::COUNT` pairs from pair `at` on.
    #[inline(always)]
    pub fn load_pairs<L: Lanes>(self, at: usize) -> (F32<L>, F32<L>) {
        self.load::<L>(2 * at).deinterleave(self.load(2 * at + L::COUNT))
    }

    /// Changes the `L::COUNT` pairs from pair `at` on.
    #[inline(always)]
    pub fn store_pairs<L: Lanes>(self, at: usize, (first, second): (F32<L>, F32<L>)) {
        let (low, high) = first.interleave(second);
        self.store(2 * at, low);
        self.store(2 * at + L::COUNT, high);
    }

    /// Changes each pair by itself, where there is a whole number of vectors of them. They come in no fixed order,
    /// which spares the slower permutations.
    #[inline(always)]
    pub fn map_pairs<L: Lanes>(self, change: impl Fn(F32<L>, F32<L>) -> (F32<L>, F32<L>)) {
        for at in (0..self.len() / (2 * L::COUNT)).map(|vector| vector * 2 * L::COUNT) {
            let halves = [self.load::<L>(at).to_array(), self.load::<L>(at + L::COUNT).to_array()];
            let [first, second] = array_of(
                #[inline(always)]
                |part| match L::COUNT {
                    1 => F32::splat(halves[part][0]),
                    _ => F32::from_fn(|lane| halves[lane >> 1 & 1][(lane & 12) + 2 * (lane & 1) + part]),
                },
            );
            let (first, second) = change(first, second);
            let parts = [first.to_array(), second.to_array()];
            for half in 0..2 {
                let numbers = match L::COUNT {
                    1 => F32::splat(parts[half][0]),
                    _ => F32::<L>::from_fn(|lane| parts[lane & 1][(lane & 12) + 2 * half + (lane >> 1 & 1)]),
                };
                self.store(at + half * L::COUNT, numbers);
            }
        }
    }

    /// Four vectors in which each of sixteen lanes has the four samples from its index on, or else the last four.
    #[inline(always)]
    pub fn load_fours<L: Lanes>(self, index: impl Fn(usize) -> usize) -> [F32<L>; 4] {
        let Some(last) = self.len().checked_sub(4) else { return [F32::splat(0.0); 4] };
        // SAFETY: there are four samples from `last` on.
        unsafe { F32::load_fours(|lane| self.0.as_ptr().add(index(lane).min(last)).cast()) }
    }

    /// As [`load_fours`](Self::load_fours), with a vector of indices. There must be more than one lane.
    #[inline(always)]
    pub fn gather_fours<L: Lanes>(self, indices: I32<L>) -> [F32<L>; 4] {
        let Some(last) = self.len().checked_sub(4) else { return [F32::splat(0.0); 4] };
        let indices = (indices & i32::MAX).min(last.min(i32::MAX as usize) as i32).to_array();
        // SAFETY: each index has just been brought into `0..=last`. The read is volatile as in `pairs_at`.
        unsafe {
            F32::load_fours(|lane| {
                self.0.as_ptr().add(std::ptr::read_volatile(&indices[lane]) as u32 as usize).cast()
            })
        }
    }

    /// The opposite of [`load_fours`](Self::load_fours).
    #[inline(always)]
    pub fn store_fours<L: Lanes>(self, index: impl Fn(usize) -> usize, fours: [F32<L>; 4]) {
        let Some(last) = self.len().checked_sub(4) else { return };
        // SAFETY: as in `load_fours`; cells may be written through a shared reference.
        unsafe { F32::store_fours(|lane| self.0.as_ptr().add(index(lane).min(last)) as *mut f32, fours) }
    }

    /// Sets `len` samples from each of eight `targets` on, with a row in each of the first eight lanes. `change` is given
    /// a place within the rows, and the four samples that lie so far beyond each of the `sources`.
    #[inline(always)]
    pub fn map_eight_rows<L: Lanes>(
        self,
        (sources, targets, len): ([usize; 8], [usize; 8], usize),
        mut change: impl FnMut(usize, [F32<L>; 4]) -> [F32<L>; 4],
    ) {
        let Some(last) = self.len().checked_sub(len) else { return };
        let [sources, targets] = [sources, targets].map(|firsts| firsts.map(|first| first.min(last)));
        let place = |first: usize| self.0.as_ptr().wrapping_add(first) as *mut f32;
        for at in (0..len / 4).map(|four| 4 * four) {
            // SAFETY: there are `len` samples from `last` on; cells may be written through a shared reference.
            unsafe {
                let changed = change(at, F32::load_fours(|lane| place(sources[lane % 8] + at)));
                F32::store_fours(
                    |lane| place(targets[lane % 8] + at),
                    array_of(
                        #[inline(always)]
                        |at| changed[at].first_half_twice(),
                    ),
                );
            }
        }
    }

    /// The first 64 samples as four vectors, in which each of sixteen lanes has four in a row.
    #[inline(always)]
    pub fn load_dealt<L: Lanes>(self) -> [F32<L>; 4] {
        if !L::PERMUTES {
            return self.load_fours(|lane| 4 * lane);
        }
        let (early, late) = (self.load_pairs::<L>(0), self.load_pairs::<L>(MAX_LANES));
        let (even, odd) = (early.0.deinterleave(late.0), early.1.deinterleave(late.1));
        [even.0, odd.0, even.1, odd.1]
    }

    /// The opposite of [`load_dealt`](Self::load_dealt).
    #[inline(always)]
    pub fn store_dealt<L: Lanes>(self, [a, b, c, d]: [F32<L>; 4]) {
        if !L::PERMUTES {
            return self.store_fours(|lane| 4 * lane, [a, b, c, d]);
        }
        let (even, odd) = (a.interleave(c), b.interleave(d));
        self.store_pairs(0, (even.0, odd.0));
        self.store_pairs(MAX_LANES, (even.1, odd.1));
    }

    /// Changes as many of the `L::COUNT` samples from `at` on as exist.
    #[inline(always)]
    pub fn store_some<L: Lanes>(self, at: usize, values: F32<L>) {
        if at + L::COUNT <= self.len() {
            self.store(at, values);
        } else {
            self.part(at..at + L::COUNT).copy_from(values.to_array().as_mut_slice().into());
        }
    }

    /// Sets them all, where there is a whole number of vectors.
    #[inline(always)]
    pub fn fill_vectors<L: Lanes>(self, mut vector: impl FnMut(usize) -> F32<L>) {
        for at in 0..self.len() / L::COUNT {
            self.store(at * L::COUNT, vector(at * L::COUNT));
        }
    }

    /// For each index, the `N` samples from there on that are `apart`, if they all exist and each half of the indices
    /// runs one way through at most sixteen samples. That is several times quicker than gathering.
    #[inline(always)]
    pub fn try_taps<L: Lanes, const N: usize>(self, indices: I32<L>, apart: usize) -> Option<[F32<L>; N]> {
        let lanes = indices.to_array();
        if L::COUNT == 1 {
            let cells = self.0.get(lanes[0] as usize..)?.get(..(N - 1) * apart + 1)?;
            return Some(array_of(
                #[inline(always)]
                |tap| F32::splat(cells[tap * apart].get()),
            ));
        }
        let starts = [lanes[0].min(lanes[7]), lanes[8].min(lanes[15])];
        let offsets = indices - I32::count().lt(8).select_int(starts[0], starts[1]);
        if (offsets & !15).eq(0).all() { self.try_taps_from(starts, offsets, apart) } else { None }
    }

    /// As [`try_taps`](Self::try_taps), with the indices given as a start for each half and offsets from 0 to 15.
    #[inline(always)]
    pub fn try_taps_from<L: Lanes, const N: usize>(
        self,
        starts: [i32; 2],
        offsets: I32<L>,
        apart: usize,
    ) -> Option<[F32<L>; N]> {
        let room = self.len().checked_sub((N - 1).checked_mul(apart)?.checked_add(MAX_LANES)?)?;
        let starts = [starts[0] as usize, starts[1] as usize];
        if starts[0].max(starts[1]) > room {
            return None;
        }
        // SAFETY: the last tap of each half has just been found to have sixteen samples, and nothing writes meanwhile.
        let window = |start: usize| unsafe { &*self.0.as_ptr().add(start).cast::<[f32; MAX_LANES]>() };
        let offsets = offsets | (I32::count() & 8) << 1;
        Some(array_of(
            #[inline(always)]
            |tap| F32::pick([window(starts[0] + tap * apart), window(starts[1] + tap * apart)], offsets),
        ))
    }

    /// The sample at each index and the one after it, for about the cost of one gather. An index that has no such
    /// pair gives the last pair.
    #[inline(always)]
    pub fn gather_pairs<L: Lanes>(self, indices: I32<L>) -> (F32<L>, F32<L>) {
        let Some(last) = self.len().checked_sub(2) else { return (F32::splat(0.0), F32::splat(0.0)) };
        let indices = (indices & i32::MAX).min(last.min(i32::MAX as usize) as i32).to_array();
        if L::COUNT == 1 {
            return (
                F32::splat(self.get(indices[0] as usize)),
                F32::splat(self.get(indices[0] as usize + 1)),
            );
        }
        // SAFETY: each index has just been brought into `0..=last`.
        unsafe { self.pairs_at(&indices) }.into()
    }

    /// The sample at each index and the one after it, which must all exist.
    #[inline(always)]
    unsafe fn pairs_at<L: Lanes>(self, indices: &[i32; MAX_LANES]) -> [F32<L>; 2] {
        // SAFETY: by the caller's promise. The volatile read takes an index from memory, which is quicker than from a
        // vector, and than a gather instruction.
        unsafe {
            F32::load_twos(|lane| {
                self.0.as_ptr().add(std::ptr::read_volatile(&indices[lane]) as u32 as usize).cast()
            })
        }
    }

    /// As [`gather_pairs`](Self::gather_pairs) for several vectors of phases, whose 31 bits are shifted to give the
    /// indices, if all the pairs exist. `visit` is given the number of each vector, and its pairs.
    #[inline(always)]
    pub fn try_each_pair<L: Lanes, const N: usize>(
        self,
        (phases, shift): ([I32<L>; N], u32),
        mut visit: impl FnMut(usize, [F32<L>; 2]),
    ) -> Option<()> {
        let (last, mut greatest) = (self.len().checked_sub(2)?.min(i32::MAX as usize), I32::<L>::splat(0));
        let indices: [_; N] = array_of(
            #[inline(always)]
            |vector| {
                let indices = (phases[vector] & i32::MAX).shr_unsigned(shift);
                greatest = greatest.max(indices);
                indices.to_array()
            },
        );
        if greatest.gt(last as i32).any() {
            return None;
        }
        for (vector, indices) in indices.iter().enumerate() {
            // SAFETY: each index has just been found in `0..=last`.
            visit(vector, unsafe { self.pairs_at(indices) });
        }
        Some(())
    }

    /// Asks for the sample at `at` and its neighbours to be brought into the cache, for a later block.
    #[inline(always)]
    pub fn prefetch(self, at: usize) {
        crate::cache::fetch_for_later(self.0.as_ptr().wrapping_add(at));
    }

    /// The sample at each index. An index outside gives the last sample.
    #[inline(always)]
    pub fn gather<L: Lanes>(self, indices: I32<L>) -> F32<L> {
        let Some(last) = self.len().checked_sub(1) else { return F32::splat(0.0) };
        let indices = (indices & i32::MAX).min(last.min(i32::MAX as usize) as i32).to_array();
        // SAFETY: each index has just been brought into `0..=last`.
        F32::from_fn(|lane| unsafe { self.0.get_unchecked(indices[lane] as usize) }.get())
    }
}
