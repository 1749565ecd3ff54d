//! Sizing all that a server reserves from one budget of address space.
//!
//! The usual sizes take several GiB, which cost nothing until their pages are used. Under `ulimit -v`, or in a browser,
//! they are all halved together until they fit.

use linac_unit::{Region, Settings};

use crate::Reservations;
use crate::events::Event;
use crate::limits::MAX_THREADS;

/// After so many halvings, there is still room for 16,384 nodes and 24 MiB of real-time memory.
const MAX_HALVINGS: u32 = 6;
/// A node's share of the tree and of the table of defs, rounded up.
const NODE_BYTES: usize = 200;
/// An effect's share of an outbox, rounded up.
const EFFECT_BYTES: usize = 100;
/// A worker's stack and scratch, and the arena that the C library's allocator reserves for it.
const WORKER_BYTES: usize = 80 << 20;

/// All the sizes of a server.
#[derive(Clone, Debug)]
pub struct Sizes {
    /// Those of its world.
    pub settings: Settings,
    /// Those of its tables and queues.
    pub reservations: Reservations,
    /// How often the usual sizes have been halved for these.
    pub halvings: u32,
}

impl Sizes {
    /// The largest sizes, up to those given, whose address space in bytes `fits`; or else the smallest. They have at
    /// least `least_memory` bytes of real-time memory, if that can be had.
    pub fn fitting(
        settings: Settings,
        reservations: Reservations,
        least_memory: usize,
        fits: impl Fn(usize) -> bool,
    ) -> Self {
        let given = Self { settings, reservations, halvings: 0 };
        let given = &given;
        let halved = |memory| (0..=MAX_HALVINGS).map(move |halvings| given.halved(halvings, memory));
        let mut candidates = halved(least_memory).chain(halved(0));
        candidates.find(|sizes| fits(sizes.bytes())).unwrap_or_else(|| given.halved(MAX_HALVINGS, 0))
    }

    /// Whether the system reserves so many bytes, and half as many again for buffers, plugins and threads.
    pub fn system_reserves(bytes: usize) -> bool {
        // Linux refuses a single mapping that is larger than its memory, but not several that add up to that.
        let pieces: Option<Vec<_>> = (0..6).map(|_| Region::new(bytes / 4)).collect();
        std::hint::black_box(pieces).is_some()
    }

    fn halved(&self, halvings: u32, least_memory: usize) -> Self {
        let (mut sizes, usual) =
            (Self { halvings, ..self.clone() }, (Settings::default(), Reservations::default()));
        let Self { settings, reservations, .. } = &mut sizes;
        for (size, usual) in [
            (&mut settings.memory, usual.0.memory),
            (&mut settings.wire_bytes, usual.0.wire_bytes),
            (&mut settings.effects, usual.0.effects),
            (&mut reservations.nodes, usual.1.nodes),
            (&mut reservations.defs, usual.1.defs),
            (&mut reservations.events, usual.1.events),
            (&mut reservations.event_bytes, usual.1.event_bytes),
            (&mut reservations.reply_bytes, usual.1.reply_bytes),
        ] {
            *size = (usual >> halvings).min(*size);
        }
        settings.memory = settings.memory.max(least_memory);
        // Much of what a worker takes cannot shrink, so their number falls more quickly.
        settings.threads = settings.threads.min(MAX_THREADS >> (2 * halvings)).max(1);
        sizes
    }

    /// About how much address space they take.
    fn bytes(&self) -> usize {
        let Self { settings, reservations, .. } = self;
        // A live server has a second pool, of zeroed memory, and a second buffer of events.
        let copies = 1 + usize::from(settings.realtime);
        let sizes_and_counts = [
            // What Windows refuses is to commit memory, and the pools commit only what they use.
            (settings.memory, if cfg!(windows) { 0 } else { copies }),
            (settings.wire_bytes, settings.threads),
            (settings.effects * EFFECT_BYTES, settings.threads + 1),
            (WORKER_BYTES, settings.threads - 1),
            (NODE_BYTES, reservations.nodes + reservations.defs),
            (reservations.events * size_of::<Event>() + reservations.event_bytes, copies),
            (reservations.reply_bytes, 2),
        ];
        sizes_and_counts.iter().fold(0, |sum, (size, count)| size.saturating_mul(*count).saturating_add(sum))
    }
}

#[cfg(all(test, not(windows)))]
mod tests {
    use super::*;

    #[test]
    fn sizes_shrink_together_and_keep_what_was_asked_for() {
        let within = |budget: usize, least_memory| {
            let settings = Settings { threads: 16, ..Settings::default() };
            let reservations = Reservations { nodes: 1024, ..Reservations::default() };
            let sizes = Sizes::fitting(settings, reservations, least_memory, |bytes| bytes <= budget);
            (sizes.settings.memory >> 20, sizes.settings.threads, sizes.reservations.nodes)
        };
        assert_eq!(within(usize::MAX, 0), (1536, 16, 1024));
        assert_eq!(within(600 << 20, 0), (192, 4, 1024));
        assert_eq!(within(600 << 20, 400 << 20), (400, 1, 1024));
        assert_eq!(within(600 << 20, 700 << 20), (192, 4, 1024));
        assert_eq!(within(0, 0), (24, 1, 1024));
    }
}
