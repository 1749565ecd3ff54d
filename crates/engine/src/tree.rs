//! The node tree: who holds whom, in which order, under which id.

use std::num::NonZeroU32;

use linac_graph::Voice;

use crate::defs::DefKey;
use crate::index::hash_word;
use crate::slab::Slab;

/// The id that asks for an automatic one, and afterwards means the node made last.
pub const AUTOMATIC_ID: i32 = -1;

/// A handle on a node, good until that node is freed.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct NodeKey(NonZeroU32);

impl NodeKey {
    /// Group 0.
    pub const ROOT: Self = Self(NonZeroU32::MIN);

    fn new(slot: usize) -> Self {
        Self(NonZeroU32::MIN.saturating_add(slot as u32))
    }

    #[inline]
    fn slot(self) -> usize {
        self.0.get() as usize - 1
    }
}

/// Where a node goes.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Position {
    /// First in this group.
    Head(NodeKey),
    /// Last in this group.
    Tail(NodeKey),
    /// Just before this node.
    Before(NodeKey),
    /// Just after this node.
    After(NodeKey),
}

/// What a node does at its next turn.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Turn {
    Run,
    /// Runs, and posts what it computes.
    Trace,
    /// Paused before its first turn, at which a synth's units still start.
    StartPaused,
    Paused,
    Delete,
}

/// A running instance of a def.
pub(crate) struct Synth {
    pub voice: Voice,
    pub def: DefKey,
    /// Who made it.
    pub owner: u32,
    /// Whether it has been named for making NaN or infinity.
    pub blamed: bool,
}

/// A group or a synth.
pub struct Node {
    id: i32,
    parent: Option<NodeKey>,
    previous: Option<NodeKey>,
    next: Option<NodeKey>,
    head: Option<NodeKey>,
    tail: Option<NodeKey>,
    pub(crate) turn: Turn,
    pub(crate) synth: Option<Synth>,
}

impl Node {
    /// The number that clients know it by.
    pub fn id(&self) -> i32 {
        self.id
    }

    /// Its group. The root has none, nor has a node that ends along with its group.
    pub fn parent(&self) -> Option<NodeKey> {
        self.parent
    }

    /// The node before it in its group.
    pub fn previous(&self) -> Option<NodeKey> {
        self.previous
    }

    /// The node after it in its group.
    pub fn next(&self) -> Option<NodeKey> {
        self.next
    }

    /// The first node in it.
    pub fn head(&self) -> Option<NodeKey> {
        self.head
    }

    /// The last node in it.
    pub fn tail(&self) -> Option<NodeKey> {
        self.tail
    }

    /// Whether it is a group.
    pub fn is_group(&self) -> bool {
        self.synth.is_none()
    }
}

/// All nodes. Nothing here recurses, so groups may lie at any depth.
pub struct Tree {
    nodes: Slab<Node>,
    limit: usize,
    last_automatic_id: i32,
    latest_id: i32,
    /// Whether a node may have changed, come or gone since this was cleared.
    pub(crate) is_touched: bool,
}

impl Tree {
    /// A tree of group 0 alone, with room for `limit` nodes.
    pub(crate) fn new(limit: usize) -> Self {
        // One spare, as a node is made before the one that it replaces goes.
        let mut tree =
            Self { nodes: Slab::new(limit + 1), limit, last_automatic_id: 0, latest_id: 0, is_touched: true };
        tree.insert(0, None);
        tree
    }

    /// The node with this id, where [`AUTOMATIC_ID`] means the node made last.
    #[inline]
    pub fn find(&self, id: i32) -> Option<NodeKey> {
        let id = if id == AUTOMATIC_ID { self.latest_id } else { id };
        self.nodes.find(hash_id(id), |node| node.id == id).map(NodeKey::new)
    }

    /// The nodes in a group, in order.
    pub fn children(&self, group: NodeKey) -> impl Iterator<Item = NodeKey> {
        std::iter::successors(self[group].head, |&child| self[child].next)
    }

    /// `top` and all below it in the order of execution, each with its depth below `top`.
    pub fn descend(&self, top: NodeKey) -> impl Iterator<Item = (NodeKey, usize)> {
        std::iter::successors(Some((top, 0)), move |&(mut key, mut depth)| {
            if let Some(head) = self[key].head {
                return Some((head, depth + 1));
            }
            while key != top {
                if let Some(next) = self[key].next {
                    return Some((next, depth));
                }
                (key, depth) = (self[key].parent?, depth - 1);
            }
            None
        })
    }

    /// The node that runs after `key` has begun, if it lies below `top`.
    #[inline]
    pub(crate) fn step_into(&self, key: NodeKey, top: NodeKey) -> Option<NodeKey> {
        self[key].head.or_else(|| self.step_over(key, top))
    }

    /// The node that runs after `key` and all in it, if it lies below `top`.
    #[inline]
    pub(crate) fn step_over(&self, mut key: NodeKey, top: NodeKey) -> Option<NodeKey> {
        while key != top {
            let node = &self[key];
            if node.next.is_some() {
                return node.next;
            }
            key = node.parent?;
        }
        None
    }

    /// Asks for a node to be brought into the cache. The key may be stale.
    #[inline(always)]
    pub(crate) fn prefetch(&self, key: NodeKey) {
        self.nodes.prefetch(key.slot());
    }

    pub(crate) fn contains(&self, key: NodeKey) -> bool {
        self.nodes.get(key.slot()).is_some()
    }

    pub(crate) fn len(&self) -> usize {
        self.nodes.len()
    }

    pub(crate) fn limit(&self) -> usize {
        self.limit
    }

    /// Whether `key` is `group` or lies below it.
    pub(crate) fn is_within(&self, key: NodeKey, group: NodeKey) -> bool {
        let mut ancestors = std::iter::successors(Some(key), |&key| self[key].parent);
        key == group || (self[group].head.is_some() && ancestors.any(|key| key == group))
    }

    /// The group that a node put at `position` would be in.
    pub(crate) fn group_at(&self, position: Position) -> Option<NodeKey> {
        match position {
            Position::Head(group) | Position::Tail(group) => self[group].is_group().then_some(group),
            Position::Before(sibling) | Position::After(sibling) => self[sibling].parent,
        }
    }

    /// A negative id that is not in use. They come in scsynth's sequence.
    pub(crate) fn automatic_id(&mut self) -> i32 {
        loop {
            self.last_automatic_id = self.last_automatic_id.wrapping_sub(8) | i32::MIN;
            if self.find(self.last_automatic_id).is_none() {
                return self.last_automatic_id;
            }
        }
    }

    /// Makes a node that is in no group yet.
    pub(crate) fn insert(&mut self, id: i32, synth: Option<Synth>) -> NodeKey {
        let (parent, previous, next, head, tail) = Default::default();
        let slot = self.nodes.insert(Node { id, parent, previous, next, head, tail, turn: Turn::Run, synth });
        self.nodes.index.insert(hash_id(id), slot);
        self.latest_id = id;
        NodeKey::new(slot)
    }

    /// Takes out a synth or an empty group.
    pub(crate) fn remove(&mut self, key: NodeKey) -> Option<Synth> {
        self.unlink(key);
        self.nodes.index.remove(key.slot());
        self.nodes.remove(key.slot())?.synth
    }

    pub(crate) fn rename(&mut self, key: NodeKey, id: i32) {
        self.nodes.index.remove(key.slot());
        self.nodes.index.insert(hash_id(id), key.slot());
        self[key].id = id;
    }

    /// Puts a node that is in no group into `group`, which [`group_at`](Self::group_at) gave for `position`.
    pub(crate) fn link(&mut self, key: NodeKey, group: NodeKey, position: Position) {
        let (previous, next) = match position {
            Position::Head(_) => (None, self[group].head),
            Position::Tail(_) => (self[group].tail, None),
            Position::Before(next) => (self[next].previous, Some(next)),
            Position::After(previous) => (Some(previous), self[previous].next),
        };
        self[key].parent = Some(group);
        self.join(group, previous, Some(key));
        self.join(group, Some(key), next);
    }

    /// Takes a node out of its group.
    pub(crate) fn unlink(&mut self, key: NodeKey) {
        let node = &mut self[key];
        if let (Some(group), previous, next) = (node.parent.take(), node.previous.take(), node.next.take()) {
            self.join(group, previous, next);
        }
    }

    /// Makes two nodes neighbours, where `None` is that end of the group.
    fn join(&mut self, group: NodeKey, previous: Option<NodeKey>, next: Option<NodeKey>) {
        match previous {
            Some(previous) => self[previous].next = next,
            None => self[group].head = next,
        }
        match next {
            Some(next) => self[next].previous = previous,
            None => self[group].tail = previous,
        }
    }
}

impl std::ops::Index<NodeKey> for Tree {
    type Output = Node;

    #[inline]
    fn index(&self, key: NodeKey) -> &Node {
        self.nodes.get(key.slot()).expect("a key does not outlive its node")
    }
}

impl std::ops::IndexMut<NodeKey> for Tree {
    #[inline]
    fn index_mut(&mut self, key: NodeKey) -> &mut Node {
        self.is_touched = true;
        self.nodes.get_mut(key.slot()).expect("a key does not outlive its node")
    }
}

#[inline]
fn hash_id(id: i32) -> u32 {
    hash_word(id as u64)
}
