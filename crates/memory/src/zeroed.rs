//! Memory that is zero before it is asked for, so that a synth can start with any amount of it in bounded time.

use std::ptr::NonNull;

use crate::region::{PAGE, Region};

/// Allocations are whole chunks of so many bytes.
pub(super) const CHUNK: usize = 64 << 10;

#[derive(Clone, Copy, PartialEq, Eq)]
enum Chunk {
    Zero,
    /// The first of an allocation.
    First,
    /// Any other of an allocation.
    Rest,
    /// Freed, and waiting to be cleared.
    Dirty,
}

/// A first-fit allocator whose freed chunks are cleared a few in each block, and only then handed out again.
pub(super) struct ZeroedChunks {
    pub region: Region,
    chunks: Box<[Chunk]>,
    /// No chunk before this one is dirty.
    next_dirty: usize,
    /// The bytes that [`scrub`](Self::scrub) has earned, and not yet cleared.
    credit: usize,
}

impl ZeroedChunks {
    pub fn new(size: usize) -> Option<Self> {
        let (region, count) = (Region::uncommitted(size)?, size / CHUNK);
        Some(Self { region, chunks: vec![Chunk::Zero; count].into(), next_dirty: count, credit: 0 })
    }

    pub fn allocate(&mut self, size: usize) -> Option<NonNull<u8>> {
        let (count, mut run) = (size.div_ceil(CHUNK), 0);
        let last = self.chunks.iter().position(|&chunk| {
            run = if chunk == Chunk::Zero { run + 1 } else { 0 };
            run == count
        })?;
        let first = last + 1 - count;
        self.region.commit(0..(last + 1) * CHUNK).then_some(())?;
        self.chunks[first..=last].fill(Chunk::Rest);
        self.chunks[first] = Chunk::First;
        NonNull::new(self.region.start().wrapping_add(first * CHUNK))
    }

    pub fn free(&mut self, place: NonNull<u8>) {
        let Some(first) = self.region.offset_of(place.as_ptr()).map(|offset| offset / CHUNK) else { return };
        let rest = self.chunks[first + 1..].iter().take_while(|&&chunk| chunk == Chunk::Rest).count();
        self.chunks[first..=first + rest].fill(Chunk::Dirty);
        self.next_dirty = self.next_dirty.min(first);
    }

    /// Clears a page of freed memory for each of so many samples.
    pub fn scrub(&mut self, samples: usize) {
        self.credit = self.credit % CHUNK + samples * PAGE;
        while let Some(chunk) = self.chunks.get_mut(self.next_dirty).filter(|_| self.credit >= CHUNK) {
            if *chunk == Chunk::Dirty {
                let start = self.region.start().wrapping_add(self.next_dirty * CHUNK);
                // SAFETY: the chunk lies within the region, nobody uses it, and it held only plain numbers.
                let bytes = unsafe { std::slice::from_raw_parts_mut(start, CHUNK) };
                // Writing to a page that was never used would make the system find memory for it.
                bytes.chunks_mut(PAGE).filter(|page| **page != [0; PAGE]).for_each(|page| page.fill(0));
                (*chunk, self.credit) = (Chunk::Zero, self.credit - CHUNK);
            }
            self.next_dirty += 1;
        }
    }
}
