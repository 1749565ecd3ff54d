//! A hash index over numbered slots that grows without allocating or pausing.

const NONE: u32 = u32::MAX;

/// One slot's entry in the chain of its bucket.
#[derive(Clone, Copy)]
struct Link {
    hash: u32,
    next: u32,
}

/// Finds slots by hash. This is linear hashing: an insertion splits at most one bucket, within memory that
/// was reserved at the start and is touched only as the index fills.
pub(crate) struct Index {
    /// The first slot of each bucket's chain, or [`NONE`].
    buckets: Vec<u32>,
    /// By slot.
    links: Vec<Link>,
    len: usize,
}

impl Index {
    /// An index for the slots below `capacity`.
    pub fn new(capacity: usize) -> Self {
        let mut buckets = Vec::with_capacity(capacity.max(1));
        buckets.push(NONE);
        Self { buckets, links: Vec::with_capacity(capacity), len: 0 }
    }

    /// The slot with this hash that `matches`.
    #[inline]
    pub fn find(&self, hash: u32, matches: impl Fn(usize) -> bool) -> Option<usize> {
        let mut slot = self.buckets[self.bucket(hash)];
        while let Some(link) = self.links.get(slot as usize) {
            if link.hash == hash && matches(slot as usize) {
                return Some(slot as usize);
            }
            slot = link.next;
        }
        None
    }

    /// Adds a slot that is not in the index.
    pub fn insert(&mut self, hash: u32, slot: usize) {
        self.len += 1;
        if self.len > self.buckets.len() {
            self.split();
        }
        if slot >= self.links.len() {
            self.links.resize(slot + 1, Link { hash: 0, next: NONE });
        }
        self.links[slot].hash = hash;
        self.chain(slot as u32);
    }

    /// Takes out a slot that is in the index.
    pub fn remove(&mut self, slot: usize) {
        self.len -= 1;
        let Link { hash, next } = self.links[slot];
        let bucket = self.bucket(hash);
        let mut before = self.buckets[bucket] as usize;
        if before == slot {
            self.buckets[bucket] = next;
            return;
        }
        while self.links[before].next as usize != slot {
            before = self.links[before].next as usize;
        }
        self.links[before].next = next;
    }

    /// The low bits of the hash, less the highest of them where that names a bucket that has yet to be split off.
    #[inline]
    fn bucket(&self, hash: u32) -> usize {
        let mask = self.buckets.len().next_power_of_two() - 1;
        let bucket = hash as usize & mask;
        if bucket < self.buckets.len() { bucket } else { bucket & (mask >> 1) }
    }

    /// Puts a slot first in the chain of its bucket.
    fn chain(&mut self, slot: u32) {
        let bucket = self.bucket(self.links[slot as usize].hash);
        self.links[slot as usize].next = std::mem::replace(&mut self.buckets[bucket], slot);
    }

    /// Adds a bucket, and moves into it the slots of the older one that now belong there.
    fn split(&mut self) {
        let old = self.buckets.len() - (1 << self.buckets.len().ilog2());
        self.buckets.push(NONE);
        let mut slot = std::mem::replace(&mut self.buckets[old], NONE);
        while let Some(&Link { next, .. }) = self.links.get(slot as usize) {
            self.chain(slot);
            slot = next;
        }
    }
}

/// Hashes a number, by a folded multiplication with the golden ratio.
#[inline]
pub(crate) fn hash_word(word: u64) -> u32 {
    let product = u128::from(word) * 0x9e37_79b9_7f4a_7c15;
    let folded = (product >> 64) as u64 ^ product as u64;
    (folded >> 32) as u32 ^ folded as u32
}

/// Hashes a name.
#[inline]
pub(crate) fn hash_name(name: &[u8]) -> u32 {
    hash_word(name.iter().fold(0_u64, |hash, &byte| hash.wrapping_mul(257).wrapping_add(byte.into())))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn agrees_with_a_plain_list_and_keeps_its_memory() {
        let mut random = fastrand::Rng::with_seed(1);
        let mut index = Index::new(500);
        let capacities = (index.buckets.capacity(), index.links.capacity());
        let mut held = [false; 500];
        let hash = |slot: usize| hash_word(slot as u64 / 3);
        for _ in 0..20_000 {
            let slot = random.usize(..held.len());
            assert_eq!(index.find(hash(slot), |found| found == slot).is_some(), held[slot]);
            if held[slot] {
                index.remove(slot);
            } else {
                index.insert(hash(slot), slot);
            }
            held[slot] = !held[slot];
        }
        assert_eq!((index.buckets.capacity(), index.links.capacity()), capacities);
    }
}
