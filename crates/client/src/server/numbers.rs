//! Handing out the numbers of nodes, buses and buffers.

use std::collections::BTreeMap;
use std::ops::Range;

use crate::error::{Error, ErrorKind, Result};

/// Node ids fall into 32 ranges of this size, one for each client, as sclang has them.
const IDS_PER_CLIENT: i32 = 1 << 26;
const ID_RANGES: usize = 32;
/// Ids below this, within a client's range, are left for users to choose.
const FIRST_ID: i32 = 1000;

/// The bus and buffer numbers that a [`Server`](super::Server) may hand out.
///
/// The default suits a server with scsynth's default sizes. On a remote server, each client starts
/// where sclang's share for its client number would, and may go on to the end.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Numbers {
    /// Audio buses: 16 to 1023 by default, which leaves out eight outputs and eight inputs.
    pub audio_buses: Range<usize>,
    /// Control buses: 0 to 16,383 by default.
    pub control_buses: Range<usize>,
    /// Buffers: 0 to 1023 by default.
    pub buffers: Range<usize>,
}

impl Default for Numbers {
    fn default() -> Self {
        Self { audio_buses: 16..1024, control_buses: 0..16_384, buffers: 0..1024 }
    }
}

#[derive(Clone, Copy)]
pub(crate) enum Kind {
    AudioBus,
    ControlBus,
    Buffer,
}

pub(super) struct Allocator {
    pools: [Pool; 3],
    id_base: i32,
    next_id: i32,
}

impl Allocator {
    pub fn for_client(client: usize, clients: usize) -> Self {
        let share = |all: Range<usize>| all.start + all.len() / clients.max(client + 1) * client..all.end;
        let Numbers { audio_buses, control_buses, buffers } = Numbers::default();
        Self {
            pools: [audio_buses, control_buses, buffers].map(share).map(Pool::new),
            id_base: (client % ID_RANGES) as i32 * IDS_PER_CLIENT,
            next_id: FIRST_ID,
        }
    }

    pub fn set(&mut self, Numbers { audio_buses, control_buses, buffers }: Numbers) {
        self.pools = [audio_buses, control_buses, buffers].map(Pool::new);
    }

    pub fn next_node_id(&mut self) -> i32 {
        let id = self.id_base + self.next_id;
        self.next_id = ((self.next_id + 1) % IDS_PER_CLIENT).max(FIRST_ID);
        id
    }

    pub fn take(&mut self, kind: Kind, count: usize, now: f64) -> Result<usize> {
        self.pools[kind as usize].take(count, now).ok_or_else(|| {
            let message = match kind {
                Kind::AudioBus => format!("no {count} audio buses in a row are free"),
                Kind::ControlBus => format!("no {count} control buses in a row are free"),
                Kind::Buffer => "no buffer number is free".to_owned(),
            };
            Error::new(ErrorKind::Exhausted, message)
        })
    }

    pub fn release(&mut self, kind: Kind, numbers: Range<usize>, time: f64) {
        self.pools[kind as usize].leaving.push((time, numbers));
    }
}

struct Pool {
    /// The end of each free run, by its start.
    free: BTreeMap<usize, usize>,
    /// Runs that are in use until a time.
    leaving: Vec<(f64, Range<usize>)>,
}

impl Pool {
    fn new(all: Range<usize>) -> Self {
        Self { free: [(all.start, all.end.max(all.start))].into(), leaving: Vec::new() }
    }

    fn take(&mut self, count: usize, now: f64) -> Option<usize> {
        for (_, run) in self.leaving.extract_if(.., |(time, _)| *time <= now) {
            let end = self.free.remove(&run.end).unwrap_or(run.end);
            let before = self.free.range(..run.start).next_back().filter(|&(_, &end)| end == run.start);
            self.free.insert(before.map_or(run.start, |(&start, _)| start), end);
        }
        let (&start, &end) = self.free.iter().find(|&(start, end)| end - start >= count)?;
        self.free.remove(&start);
        if start + count < end {
            self.free.insert(start + count, end);
        }
        Some(start)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn clients_start_in_their_own_shares() {
        let mut third = Allocator::for_client(2, 4);
        assert_eq!(third.next_node_id(), 2 * IDS_PER_CLIENT + 1000);
        assert_eq!(third.take(Kind::Buffer, 1, 0.0), Ok(512));
        assert_eq!(third.take(Kind::AudioBus, 2, 0.0), Ok(16 + 504));
    }

    #[test]
    fn node_ids_wrap_within_the_last_range() {
        let mut last = Allocator::for_client(31, 32);
        last.next_id = IDS_PER_CLIENT - 1;
        assert_eq!([last.next_node_id(), last.next_node_id()], [i32::MAX, 31 * IDS_PER_CLIENT + 1000]);
    }

    #[test]
    fn runs_never_overlap_and_merge_when_freed() {
        let (mut random, mut pool, mut taken) = (fastrand::Rng::with_seed(1), Pool::new(0..64), Vec::new());
        for _ in 0..2000 {
            let count = random.usize(1..9);
            if let Some(start) = pool.take(count, 0.0) {
                assert!(taken.iter().all(|run: &Range<_>| run.end <= start || start + count <= run.start));
                taken.push(start..start + count);
            } else {
                pool.leaving.push((0.0, taken.swap_remove(random.usize(..taken.len()))));
            }
        }
        pool.leaving.extend(taken.into_iter().map(|run| (0.0, run)));
        assert_eq!(pool.take(64, 0.0), Some(0));
    }
}
