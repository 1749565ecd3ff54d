//! Finding the synth that makes NaN or infinity.
//!
//! Batches hide who wrote what. So once the outputs turn bad, a few synths in each block run on their own, with the
//! buses checked before and after, until one is caught.

use linac_unit::World;

use crate::{Engine, News, NodeKey, Observer};

/// How many synths are checked in one block.
const WINDOW: usize = 8;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Watch {
    Off,
    /// The outputs were finite in the last block.
    Calm,
    /// The synths from this one on, in the order of their turns, are checked next.
    Searching(usize),
    /// The search is over until the outputs have been finite again.
    Told,
}

fn is_spoilt(world: &World, buses: usize) -> bool {
    let mut written = (0..buses).filter_map(|number| world.audio_bus(number)).filter(|bus| bus.age() == 0);
    written.any(|bus| bus.samples.iter().fold(false, |bad, sample| bad | !sample.is_finite()))
}

impl Engine {
    /// From now on, tells the observer which synth is to blame when the outputs stop being finite.
    pub fn watch_outputs(&mut self) {
        self.watch = Watch::Calm;
    }

    /// The turns of synths, counted from 0, that are to be taken by [`check_turn`](Self::check_turn).
    pub(crate) fn suspects(&self) -> std::ops::Range<usize> {
        if let Watch::Searching(first) = self.watch { first..first + WINDOW } else { 0..0 }
    }

    /// Gives a synth its turn alone, and returns the node whose turn is next.
    #[cold]
    pub(crate) fn check_turn(&mut self, key: NodeKey, observer: &mut dyn Observer) -> Option<NodeKey> {
        self.settle_after(key, observer);
        let (buses, id) =
            (self.world.settings().audio_buses, self.tree.contains(key).then(|| self.tree[key].id())?);
        let (was_spoilt, synth) = (is_spoilt(&self.world, buses), self.tree[key].synth.as_mut()?);
        // SAFETY: it was made for this world, and is flushed at once.
        unsafe { self.runner.enqueue(&mut synth.voice, &self.world) };
        self.runner.flush(&self.world);
        if !was_spoilt && is_spoilt(&self.world, buses) {
            self.watch = Watch::Told;
            if !std::mem::replace(&mut synth.blamed, true) {
                let def = self.defs[synth.def].name().escape_debug();
                let text =
                    format_args!("WARNING: synth {id} ({def}) makes NaN or infinity, which is played as 0\n");
                observer.hear(News::Text(text));
            }
        }
        self.settle_after(key, observer)
    }

    /// Looks at the outputs of a block in which that many synths had a turn.
    #[inline]
    pub(crate) fn review_outputs(&mut self, turns: usize) {
        self.watch = match self.watch {
            Watch::Off => return,
            _ if !is_spoilt(&self.world, self.world.settings().outputs) => Watch::Calm,
            Watch::Calm => Watch::Searching(0),
            Watch::Searching(first) if first + WINDOW < turns => Watch::Searching(first + WINDOW),
            Watch::Searching(_) | Watch::Told => Watch::Told,
        };
    }
}
