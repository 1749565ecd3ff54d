//! Computing a block: each node's turn, and what its units ask for.

use linac_unit::Effect;

use crate::tree::Turn;
use crate::{Engine, News, NodeKey, Observer};

const ROOT: NodeKey = NodeKey::ROOT;

impl Engine {
    /// Gives every node its turn. The result is on the buses until [`end_block`](Self::end_block).
    ///
    /// The caller chooses how denormal numbers are treated.
    pub fn run_block(&mut self, observer: &mut dyn Observer) {
        let mut turns = 0;
        if self.can_repeat && !self.tree.is_touched && self.suspects().is_empty() {
            // SAFETY: voices are reached only through the tree.
            unsafe { self.runner.repeat() };
        } else {
            self.runner.begin();
            turns = self.walk(observer);
            (self.can_repeat, self.tree.is_touched) = (self.runner.can_repeat(), false);
        }
        self.settle(observer);
        self.review_outputs(turns);
    }

    /// Goes through the tree, and returns how many synths have had a turn.
    fn walk(&mut self, observer: &mut dyn Observer) -> usize {
        let (mut cursor, mut turns, suspects) = (Some(ROOT), 0, self.suspects());
        self.trail.restart();
        while let Some(key) = cursor {
            self.trail.pass(key, &self.tree);
            let node = &mut self.tree[key];
            cursor = match (node.turn, &mut node.synth) {
                (Turn::Run, Some(_)) if usize::wrapping_sub(turns, suspects.start) < suspects.len() => {
                    turns += 1;
                    self.check_turn(key, observer)
                }
                (Turn::Run, Some(synth)) => {
                    turns += 1;
                    // SAFETY: it was made for this world, has one turn a block, and is changed or deleted only
                    // after a flush.
                    if unsafe { self.runner.enqueue(&mut synth.voice, &self.world) } {
                        self.settle_after(key, observer)
                    } else {
                        node.next().or_else(|| self.tree.step_over(key, ROOT))
                    }
                }
                (Turn::Run, None) => self.tree.step_into(key, ROOT),
                _ => self.take_rare_turn(key, observer),
            };
        }
        turns
    }

    /// Moves on to the next block.
    #[inline]
    pub fn end_block(&mut self) {
        self.world.advance();
    }

    /// Returns the node whose turn is next.
    fn take_rare_turn(&mut self, key: NodeKey, observer: &mut dyn Observer) -> Option<NodeKey> {
        let next = self.tree.step_over(key, ROOT);
        let node = &mut self.tree[key];
        let id = node.id();
        match (node.turn, &mut node.synth) {
            (Turn::Delete, _) => {
                self.free(key, observer);
                return next;
            }
            (Turn::StartPaused, Some(synth)) => {
                node.turn = Turn::Paused;
                // SAFETY: it was made for this world.
                unsafe { self.runner.start(&mut synth.voice, &self.world) };
            }
            (Turn::Trace, Some(synth)) => {
                node.turn = Turn::Run;
                let def = &self.defs[synth.def];
                let (name, units) = (def.name(), def.running_units);
                observer.hear(News::Text(format_args!("\nTRACE {id}  {name}    #units: {units}\n")));
                // SAFETY: it was made for this world.
                unsafe { self.runner.trace(&mut synth.voice, &self.world) };
            }
            _ => return next,
        }
        self.settle_after(key, observer)
    }

    /// Settles all up to a synth, and returns the node whose turn is next.
    pub(crate) fn settle_after(&mut self, key: NodeKey, observer: &mut dyn Observer) -> Option<NodeKey> {
        self.settle(observer);
        // Only a done action that its UGen has not declared can come so late as to delete this synth.
        self.tree.contains(key).then(|| self.tree.step_over(key, ROOT))?
    }

    /// Runs what is queued, and does what its units ask for.
    #[inline]
    fn settle(&mut self, observer: &mut dyn Observer) {
        self.runner.flush(&self.world);
        if !self.world.outbox.is_empty()
            && let Some(mut outbox) = self.spare_outbox.take()
        {
            std::mem::swap(&mut outbox, &mut self.world.outbox);
            outbox.drain(|effect| self.apply(effect, observer));
            // Swapping back keeps to the pages that are already in use.
            std::mem::swap(&mut outbox, &mut self.world.outbox);
            self.world.outbox.absorb(&outbox);
            self.spare_outbox = Some(outbox);
        }
    }

    fn apply(&mut self, effect: Effect<'_>, observer: &mut dyn Observer) {
        match effect {
            Effect::Done { node, action } => {
                if let Some(key) = self.tree.find(node) {
                    self.done_action(key, action, observer);
                }
            }
            Effect::DoneAtStart { node, action } => {
                // scsynth sets a synth running, or paused, after its constructors have had their say.
                if let Some(key) = self.tree.find(node) {
                    let turn = self.tree[key].turn;
                    self.done_action(key, action, observer);
                    if self.tree.contains(key) {
                        self.tree[key].turn = turn;
                        self.tree.note_survivor(Some(key));
                    }
                }
            }
            Effect::Run { node, running } => {
                if let Some(key) = self.tree.find(node) {
                    self.set_running(key, running, observer);
                }
            }
            Effect::End { node } => {
                if let Some(key) = self.tree.find(node) {
                    self.end(key);
                }
            }
            Effect::EndChildren { node } => {
                let mut cursor = self.tree.find(node).and_then(|group| self.tree[group].head());
                while let Some(child) = cursor {
                    cursor = self.tree[child].next();
                    self.end(child);
                }
            }
            Effect::Failed { node, ugen, reason } => {
                let Some(key) = self.tree.find(node) else { return };
                if let Some(synth) = &self.tree[key].synth {
                    let (def, owner) = (self.defs[synth.def].name(), synth.owner);
                    observer.hear(News::Failed { node, def, owner, ugen, reason });
                }
                self.fail(key);
            }
            Effect::Trigger { node, id, value } => observer.hear(News::Trigger { node, id, value }),
            Effect::Reply { node, name, id, values } => {
                observer.hear(News::Reply { node, address: name, id, values });
            }
            Effect::Text(text) => observer.hear(News::Text(format_args!("{text}"))),
        }
    }
}
