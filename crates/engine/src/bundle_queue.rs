//! The queue of bundles that wait for their time: a leftist heap, whose entries carry their own links.

/// A value with a time, in memory that lets it join a [`BundleQueue`] without allocating.
#[derive(Debug)]
pub struct Timed<T> {
    /// When it is due.
    pub time: u64,
    /// The bundle, in whatever form its owner keeps it.
    pub value: T,
    /// Counts the entries as they are pushed, which orders those of equal time.
    arrival: u64,
    /// The length of the right spine, which a leftist heap keeps logarithmic.
    rank: u8,
    left: Heap<T>,
    right: Heap<T>,
}

type Heap<T> = Option<Box<Timed<T>>>;

impl<T> Timed<T> {
    /// Allocates an entry. Do this off the audio thread.
    pub fn new(time: u64, value: T) -> Box<Self> {
        Box::new(Self { time, value, arrival: 0, rank: 1, left: None, right: None })
    }
}

/// Entries by time, and by arrival where times are equal.
///
/// It holds any number without allocating, and no call takes more than logarithmic time.
#[derive(Debug)]
pub struct BundleQueue<T> {
    root: Heap<T>,
    arrivals: u64,
}

impl<T> Default for BundleQueue<T> {
    fn default() -> Self {
        Self { root: None, arrivals: 0 }
    }
}

impl<T> BundleQueue<T> {
    /// Whether nothing waits.
    #[inline]
    pub fn is_empty(&self) -> bool {
        self.root.is_none()
    }

    /// Adds an entry.
    pub fn push(&mut self, mut entry: Box<Timed<T>>) {
        self.arrivals += 1;
        entry.arrival = self.arrivals;
        self.root = merge(self.root.take(), Some(entry));
    }

    /// Takes the first entry, if it is due by `time`.
    pub fn pop_due(&mut self, time: u64) -> Option<Box<Timed<T>>> {
        let mut first = self.root.take_if(|first| first.time <= time)?;
        self.root = merge(first.left.take(), first.right.take());
        first.rank = 1;
        Some(first)
    }
}

impl<T> Drop for BundleQueue<T> {
    /// Rotates the heap into a list, as its left spine may be too long for recursion.
    fn drop(&mut self) {
        while let Some(mut top) = self.root.take() {
            self.root = match top.left.take() {
                Some(mut left) => {
                    top.left = left.right.take();
                    left.right = Some(top);
                    Some(left)
                }
                None => top.right.take(),
            };
        }
    }
}

/// Merges two heaps along their right spines, and keeps the shorter spine on the right.
fn merge<T>(a: Heap<T>, b: Heap<T>) -> Heap<T> {
    let (mut top, other) = match (a, b) {
        (Some(a), Some(b)) if (a.time, a.arrival) <= (b.time, b.arrival) => (a, b),
        (Some(a), Some(b)) => (b, a),
        (a, b) => return a.or(b),
    };
    let rank = |heap: &Heap<T>| heap.as_ref().map_or(0, |top| top.rank);
    top.right = merge(top.right.take(), Some(other));
    if rank(&top.left) < rank(&top.right) {
        std::mem::swap(&mut top.left, &mut top.right);
    }
    top.rank = rank(&top.right) + 1;
    Some(top)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn entries_leave_by_time_and_then_by_arrival() {
        let mut random = fastrand::Rng::with_seed(2);
        let mut entries: Vec<_> = (0..2000).map(|arrival| (random.u64(..100), arrival)).collect();
        let mut queue = BundleQueue::default();
        entries.iter().for_each(|&(time, arrival)| queue.push(Timed::new(time, arrival)));
        entries.sort();
        entries.retain(|&(time, _)| time <= 60);
        let due: Vec<_> = std::iter::from_fn(|| queue.pop_due(60)).map(|e| (e.time, e.value)).collect();
        assert_eq!(due, entries);
    }

    #[test]
    fn a_million_entries_in_reverse_fit_and_drop() {
        let mut queue = BundleQueue::default();
        (0..1_000_000).rev().for_each(|time| queue.push(Timed::new(time, ())));
        assert_eq!(queue.pop_due(u64::MAX).map(|entry| entry.time), Some(0));
    }
}
