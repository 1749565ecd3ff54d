//! Making, moving, pausing and freeing nodes.

use linac_graph::Voice;

use crate::tree::{AUTOMATIC_ID, Synth, Turn};
use crate::{Change, DefKey, Engine, Error, NodeKey, Observer, Position};

/// Where a new node goes.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Placement {
    /// At a position.
    At(Position),
    /// In place of a node, which ends.
    Replacing {
        /// The node that ends.
        node: NodeKey,
        /// Whether it gives up its id first, so that it ends unannounced and the new node may take the id.
        quietly: bool,
    },
}

impl Engine {
    /// Makes a synth, which starts within the next block at the current [offset](Self::set_offset).
    /// If it fails later, the observer is told so with `owner`.
    pub fn new_synth(
        &mut self,
        def: DefKey,
        id: i32,
        placement: Placement,
        owner: u32,
        observer: &mut dyn Observer,
    ) -> Result<NodeKey, Error> {
        let (id, group) = self.admit(id, placement)?;
        let source = &self.defs[def];
        let mut voice = Voice::new(&source.plan, &self.world, id).ok_or(Error::OutOfMemory)?;
        voice.set_offset(self.offset.sample as u32, self.offset.subsample);
        if let Some((_, values)) = &source.variant {
            values.iter().enumerate().for_each(|(index, &value)| voice.set_control(index, value));
        }
        self.world.synths.update(|count| count + 1);
        self.units += source.units;
        self.defs.retain(def);
        let synth = Synth { voice, def, owner, has_failed: false, blamed: false };
        Ok(self.place(id, Some(synth), group, placement, observer))
    }

    /// Makes a group. One that is already in that parent stays where it is, and is announced again.
    pub fn new_group(
        &mut self,
        id: i32,
        placement: Placement,
        observer: &mut dyn Observer,
    ) -> Result<(), Error> {
        match self.admit(id, placement) {
            Ok((id, group)) => _ = self.place(id, None, group, placement, observer),
            Err(error) => {
                let (Error::DuplicateId(_), Placement::At(position)) = (error, placement) else {
                    return Err(error);
                };
                let parent = self.tree.group_at(position);
                let is_same = |&key: &NodeKey| self.tree[key].is_group() && self.tree[key].parent() == parent;
                let existing = self.tree.find(id).filter(is_same).ok_or(error)?;
                observer.node_changed(Change::Made, &self.tree, existing);
            }
        }
        Ok(())
    }

    /// Moves a node. The caller tells clients, as commands differ in when they do.
    pub fn move_node(&mut self, key: NodeKey, position: Position) -> Result<(), Error> {
        let group = self.tree.group_at(position).filter(|_| key != NodeKey::ROOT).ok_or(Error::BesideRoot)?;
        if [Position::Before(key), Position::After(key)].contains(&position)
            || self.tree.is_within(group, key)
        {
            return Err(Error::Cycle(self.tree[key].id()));
        }
        self.tree.unlink(key);
        self.tree.link(key, group, position);
        Ok(())
    }

    /// Gives a node an automatic id, so that its own is free and clients hear no more of it.
    pub fn forget_id(&mut self, key: NodeKey) {
        if key != NodeKey::ROOT {
            let id = self.tree.automatic_id();
            self.tree.rename(key, id);
            if let Some(synth) = &mut self.tree[key].synth {
                synth.voice.set_node_id(id);
            }
        }
    }

    /// Resumes or pauses a node, unless it is a synth that has failed.
    ///
    /// As in scsynth, pausing spares a node that was about to end, and a synth that is paused before its first turn
    /// cannot be resumed until it has had that turn.
    pub fn set_running(&mut self, key: NodeKey, running: bool, observer: &mut dyn Observer) {
        let node = &mut self.tree[key];
        let (turn, change) = match (running, node.turn, &node.synth) {
            (_, _, Some(Synth { has_failed: true, .. })) => return,
            (true, Turn::Paused, _) => (Turn::Run, Change::Resumed),
            (true, ..) | (false, Turn::Paused | Turn::StartPaused, _) => return,
            (false, _, Some(synth)) if !synth.voice.is_started() => (Turn::StartPaused, Change::Paused),
            (false, ..) => (Turn::Paused, Change::Paused),
        };
        node.turn = turn;
        self.tree.note_survivor(Some(key));
        observer.node_changed(change, &self.tree, key);
    }

    /// Has a running node post what it does in the next block.
    pub fn trace(&mut self, key: NodeKey) {
        if self.tree[key].turn == Turn::Run {
            self.tree[key].turn = Turn::Trace;
        }
    }

    /// Frees a node and all in it. The root stays as it is.
    pub fn free(&mut self, key: NodeKey, observer: &mut dyn Observer) {
        if key != NodeKey::ROOT {
            self.free_children(key, observer);
            self.delete(key, observer);
        }
    }

    /// Frees all in a group, in order, and children before their group. As in scsynth, each is unlinked before the
    /// observer hears of its end, so its `/n_end` names no neighbours.
    pub fn free_children(&mut self, top: NodeKey, observer: &mut dyn Observer) {
        let mut group = top;
        loop {
            match self.tree[group].head() {
                Some(child) if self.tree[child].head().is_some() => group = child,
                Some(child) => {
                    self.tree.unlink(child);
                    self.delete(child, observer);
                }
                None if group == top => return,
                None => group = self.tree[group].parent().unwrap_or(top),
            }
        }
    }

    /// Frees every synth below a group, and leaves the groups.
    pub fn free_synths(&mut self, top: NodeKey, observer: &mut dyn Observer) {
        let mut cursor = Some(top);
        while let Some(key) = cursor {
            let is_group = self.tree[key].is_group();
            cursor = if is_group && self.tree.begin_freeing_synths(key) {
                self.tree.step_into(key, top)
            } else {
                self.tree.step_over(key, top)
            };
            if !is_group {
                self.tree.unlink(key);
                self.delete(key, observer);
            }
        }
    }

    /// Marks a node to be freed at its next turn.
    pub(crate) fn end(&mut self, key: NodeKey) {
        if key != NodeKey::ROOT {
            self.tree[key].turn = Turn::Delete;
        }
    }

    /// Marks a synth to be freed at its next turn, whatever is asked of it until then.
    pub(crate) fn fail(&mut self, key: NodeKey) {
        if let Some(synth) = &mut self.tree[key].synth {
            synth.has_failed = true;
            self.end(key);
        }
    }

    /// Checks that a node can be made, and gives its id and its group.
    fn admit(&mut self, id: i32, placement: Placement) -> Result<(i32, NodeKey), Error> {
        let (group, yields_id) = match placement {
            Placement::At(position) => (self.tree.group_at(position).ok_or(Error::BesideRoot)?, None),
            Placement::Replacing { node, quietly } => {
                (self.tree[node].parent().ok_or(Error::ReplaceRoot)?, quietly.then_some(node))
            }
        };
        let id = match id {
            AUTOMATIC_ID => self.tree.automatic_id(),
            ..0 => return Err(Error::ReservedId),
            _ if self.tree.find(id).is_some_and(|key| Some(key) != yields_id) => {
                return Err(Error::DuplicateId(id));
            }
            _ => id,
        };
        if self.tree.len() >= self.tree.limit() && matches!(placement, Placement::At(_)) {
            return Err(Error::TooManyNodes(self.tree.limit()));
        }
        Ok((id, group))
    }

    /// Adds a node that has been [admitted](Self::admit) to the tree.
    fn place(
        &mut self,
        id: i32,
        synth: Option<Synth>,
        group: NodeKey,
        placement: Placement,
        observer: &mut dyn Observer,
    ) -> NodeKey {
        if let Placement::Replacing { node, quietly: true } = placement {
            self.forget_id(node);
        }
        let key = self.tree.insert(id, synth);
        match placement {
            Placement::At(position) => self.tree.link(key, group, position),
            Placement::Replacing { node, .. } => {
                self.tree.link(key, group, Position::Before(node));
                self.tree.unlink(node);
                self.free(node, observer);
            }
        }
        observer.node_changed(Change::Made, &self.tree, key);
        key
    }

    /// Frees a synth or an empty group.
    fn delete(&mut self, key: NodeKey, observer: &mut dyn Observer) {
        observer.node_changed(Change::Ended, &self.tree, key);
        if let Some(Synth { voice, def, .. }) = self.tree.remove(key) {
            // SAFETY: it was made for this world. Within a block, a node is deleted in place of its turn or just
            // after a flush, so it is not queued.
            unsafe { self.runner.retire(voice, &self.world) };
            self.world.synths.update(|count| count - 1);
            self.units -= self.defs[def].units;
            self.defs.release(def, observer);
        }
    }
}
