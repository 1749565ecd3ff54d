//! Values in numbered slots, found by hash, in memory that is reserved once.

use linac_dsp::cache;

use crate::index::Index;

/// Slots that never move. Memory is touched only as they fill.
pub(crate) struct Slab<T> {
    slots: Vec<Option<T>>,
    vacant: Vec<u32>,
    /// Finds slots by hash. The slab's owner keeps it, as not every value needs to be found.
    pub index: Index,
}

impl<T> Slab<T> {
    pub fn new(capacity: usize) -> Self {
        let (slots, vacant) = (Vec::with_capacity(capacity), Vec::with_capacity(capacity));
        Self { slots, vacant, index: Index::new(capacity) }
    }

    pub fn len(&self) -> usize {
        self.slots.len() - self.vacant.len()
    }

    /// One more than the highest slot ever used.
    pub fn extent(&self) -> usize {
        self.slots.len()
    }

    /// Stores a value. The caller keeps within the capacity.
    pub fn insert(&mut self, value: T) -> usize {
        let slot = self.vacant.pop().map_or(self.slots.len(), |slot| slot as usize);
        match self.slots.get_mut(slot) {
            Some(place) => *place = Some(value),
            None => self.slots.push(Some(value)),
        }
        slot
    }

    pub fn remove(&mut self, slot: usize) -> Option<T> {
        let value = self.slots.get_mut(slot)?.take()?;
        self.vacant.push(slot as u32);
        Some(value)
    }

    #[inline]
    pub fn get(&self, slot: usize) -> Option<&T> {
        self.slots.get(slot)?.as_ref()
    }

    #[inline]
    pub fn get_mut(&mut self, slot: usize) -> Option<&mut T> {
        self.slots.get_mut(slot)?.as_mut()
    }

    /// Asks for both ends of a slot to be brought into the cache.
    #[inline(always)]
    pub fn prefetch(&self, slot: usize) {
        let first = self.slots.as_ptr().wrapping_add(slot);
        cache::fetch(first);
        cache::fetch(first.wrapping_add(1).wrapping_byte_sub(1));
    }

    /// The slot in the index with this hash whose value `matches`.
    #[inline]
    pub fn find(&self, hash: u32, matches: impl Fn(&T) -> bool) -> Option<usize> {
        self.index.find(hash, |slot| self.get(slot).is_some_and(&matches))
    }
}
