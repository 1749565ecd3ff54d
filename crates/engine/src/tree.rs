//! The node tree: groups and synths, linked in their order of execution and found by id.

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
    /// The client that made it, which hears if it fails.
    pub owner: u32,
    /// Whether a unit has failed. Nothing then keeps it from being freed at its next turn.
    pub has_failed: bool,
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
    /// Whether it and all before it in its group are known to be marked [`Turn::Delete`].
    ends_with_earlier: bool,
    /// Whether it is a group that is known to have no synth below it. All groups below it then have this too.
    has_no_synths: bool,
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
    /// The id of the node made last.
    latest_id: i32,
    /// Set whenever a node is borrowed mutably. While it stays clear, a block can repeat the last one's schedule.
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

    /// The next node of a depth-first walk below `top`: the first child of `key`, or else what follows `key`.
    #[inline]
    pub(crate) fn step_into(&self, key: NodeKey, top: NodeKey) -> Option<NodeKey> {
        self[key].head.or_else(|| self.step_over(key, top))
    }

    /// As [`step_into`](Self::step_into), but past the children of `key`.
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
    ///
    /// A node lies no more levels below a group than that has nodes, so the climb stops when a walk through the group
    /// does. Moving a small group to a deep place is therefore as quick as moving a large one to a shallow place.
    pub(crate) fn is_within(&self, key: NodeKey, group: NodeKey) -> bool {
        let ancestors = std::iter::successors(Some(key), |&key| self[key].parent);
        ancestors.zip(self.descend(group)).any(|(ancestor, _)| ancestor == group)
    }

    /// Marks a node and all before it in its group to be freed. It stops where an earlier call has been, so that a
    /// group in which every synth does this takes linear time.
    pub(crate) fn end_with_earlier(&mut self, last: NodeKey) {
        let mut cursor = Some(last);
        while let Some(key) = cursor.filter(|&key| !self[key].ends_with_earlier) {
            let node = &mut self[key];
            (node.turn, node.ends_with_earlier) = (Turn::Delete, true);
            cursor = node.previous;
        }
    }

    /// Notes that a node which is not marked to be freed now stands at or before `cursor`.
    pub(crate) fn note_survivor(&mut self, mut cursor: Option<NodeKey>) {
        while let Some(key) = cursor.filter(|&key| self[key].ends_with_earlier) {
            self[key].ends_with_earlier = false;
            cursor = self[key].next;
        }
    }

    /// Notes that the caller frees every synth below a group. Returns false if that is known to be done already.
    pub(crate) fn begin_freeing_synths(&mut self, group: NodeKey) -> bool {
        !std::mem::replace(&mut self[group].has_no_synths, true)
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
        let slot = self.nodes.insert(Node {
            id,
            parent,
            previous,
            next,
            head,
            tail,
            turn: Turn::Run,
            ends_with_earlier: false,
            has_no_synths: false,
            synth,
        });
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
        self[key].ends_with_earlier = false;
        self.note_survivor(next);
        let mut above = Some(group);
        while let Some(group) = above.filter(|&group| self[group].has_no_synths) {
            self[group].has_no_synths = false;
            above = self[group].parent;
        }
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
