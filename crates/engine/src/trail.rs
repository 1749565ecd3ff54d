//! The way that the last block took through the tree.
//!
//! Each node says only which is next, so a walk would wait for the cache at every step. Most blocks go the way of the
//! last, which tells what to fetch.

use crate::{NodeKey, Tree};

/// So many steps before a node is due, it is fetched.
const AHEAD: usize = 8;

pub(crate) struct Trail {
    /// Some may be stale, as they are only hints.
    keys: Vec<NodeKey>,
    steps: usize,
}

impl Trail {
    /// A trail with room for so many nodes.
    pub fn new(nodes: usize) -> Self {
        Self { keys: Vec::with_capacity(nodes), steps: 0 }
    }

    pub fn restart(&mut self) {
        self.steps = 0;
    }

    /// Notes the next step.
    #[inline(always)]
    pub fn pass(&mut self, key: NodeKey, tree: &Tree) {
        if let Some(&later) = self.keys.get(self.steps + AHEAD) {
            tree.prefetch(later);
        }
        if let Some(old) = self.keys.get_mut(self.steps) {
            *old = key;
        } else if self.keys.len() < self.keys.capacity() {
            self.keys.push(key);
        }
        self.steps += 1;
    }
}
