//! The commands that make, move and free nodes.

use linac_engine::{Engine, NodeKey, Observer, Placement, Position};
use linac_protocol::{Args, NodeNews, Shown};

use super::{CommandError, Layout, Outcome, RtCommands, text};
use crate::packet::ClientId;

impl RtCommands {
    /// Reads a node: an id, after an optional string of steps to take from there. Fails with the id.
    #[inline]
    fn find(&self, args: &mut Args<'_>) -> Result<NodeKey, i32> {
        let steps = if args.next_is_text() { args.text().unwrap_or_default() } else { &[] };
        let (id, tree) = (args.int(), self.engine.tree());
        let step = |key: NodeKey, letter: &u8| match letter {
            b'h' => tree[key].head(),
            b't' => tree[key].tail(),
            b'u' => tree[key].parent(),
            b'p' => tree[key].previous(),
            b'n' => tree[key].next(),
            _ => Some(key),
        };
        tree.find(id).and_then(|key| steps.iter().try_fold(key, step)).ok_or(id)
    }

    #[inline]
    pub(super) fn node(&self, args: &mut Args<'_>) -> Outcome<'static, NodeKey> {
        self.find(args).map_err(CommandError::NoNode)
    }

    #[inline]
    pub(super) fn group(&self, args: &mut Args<'_>) -> Outcome<'static, NodeKey> {
        let key = self.find(args).map_err(CommandError::NoGroup)?;
        let node = &self.engine.tree()[key];
        if node.is_group() { Ok(key) } else { Err(CommandError::NoGroup(node.id())) }
    }

    pub(super) fn synth(&self, args: &mut Args<'_>) -> Outcome<'static, NodeKey> {
        let key = self.node(args)?;
        let node = &self.engine.tree()[key];
        if node.is_group() { Err(CommandError::NotASynth(node.id())) } else { Ok(key) }
    }

    /// Works through a list of nodes, up to the first that is not there.
    pub(super) fn each_node(
        &mut self,
        mut args: Args<'_>,
        action: impl Fn(&mut Self, NodeKey, &mut Args<'_>) -> Outcome<'static>,
    ) -> Outcome<'static> {
        while !args.is_empty() {
            let key = self.node(&mut args)?;
            action(self, key, &mut args)?;
        }
        Ok(())
    }

    fn position(&self, action: i32, args: &mut Args<'_>) -> Outcome<'static, Position> {
        match action {
            0 => self.group(args).map(Position::Head),
            1 => self.group(args).map(Position::Tail),
            2 => self.node(args).map(Position::Before),
            3 => self.node(args).map(Position::After),
            _ => Err(CommandError::AddAction(action)),
        }
    }

    /// Reads an add action and its target.
    fn placement(&self, args: &mut Args<'_>, quietly: bool) -> Outcome<'static, Placement> {
        match args.int() {
            4 => Ok(Placement::Replacing { node: self.node(args)?, quietly }),
            action => self.position(action, args).map(Placement::At),
        }
    }

    pub(super) fn new_synth<'a>(
        &mut self,
        mut args: Args<'a>,
        layout: Layout,
        owner: ClientId,
    ) -> Outcome<'a> {
        let name = text(&mut args, "the name of the SynthDef")?;
        let Some(def) = self.engine.defs().find(name) else {
            self.missing_defs += 1;
            self.events.post(format_args!("*** ERROR: SynthDef {} not found\n", Shown(name)));
            return Err(CommandError::NoDef(Shown(name)));
        };
        let id = args.int();
        // Only `/s_newargs` lets the node that it replaces end with a notification.
        let placement = self.placement(&mut args, layout == Layout::Pairs)?;
        let key = self.engine.new_synth(def, id, placement, owner.0, &mut self.events)?;
        self.set_controls(key, args, layout);
        Ok(())
    }

    pub(super) fn new_groups(&mut self, mut args: Args<'_>) -> Outcome<'static> {
        while !args.is_empty() {
            let (id, placement) = (args.int(), self.placement(&mut args, true)?);
            self.engine.new_group(id, placement, &mut self.events)?;
        }
        Ok(())
    }

    pub(super) fn run_nodes(&mut self, args: Args<'_>) -> Outcome<'static> {
        self.each_node(args, |this, key, args| {
            this.engine.set_running(key, args.int() != 0, &mut this.events);
            Ok(())
        })
    }

    pub(super) fn query_nodes(&mut self, args: Args<'_>) -> Outcome<'static> {
        self.each_node(args, |this, key, _| {
            this.events.tell(NodeNews::Info, this.engine.tree(), key);
            Ok(())
        })
    }

    pub(super) fn free_within(
        &mut self,
        mut args: Args<'_>,
        free: fn(&mut Engine, NodeKey, &mut dyn Observer),
    ) -> Outcome<'static> {
        while !args.is_empty() {
            let group = self.group(&mut args)?;
            self.spend_below(group, 1)?;
            free(&mut self.engine, group, &mut self.events);
        }
        Ok(())
    }

    pub(super) fn forget_ids(&mut self, mut args: Args<'_>) {
        while !args.is_empty() {
            if let Ok(key) = self.synth(&mut args) {
                self.engine.forget_id(key);
            }
        }
    }

    fn move_node(&mut self, key: NodeKey, position: Position) -> Outcome<'static> {
        self.engine.move_node(key, position)?;
        self.events.tell(NodeNews::Move, self.engine.tree(), key);
        Ok(())
    }

    pub(super) fn move_into(&mut self, mut args: Args<'_>, end: fn(NodeKey) -> Position) -> Outcome<'static> {
        while !args.is_empty() {
            let (group, key) = (self.group(&mut args)?, self.node(&mut args)?);
            self.move_node(key, end(group))?;
        }
        Ok(())
    }

    /// Skips pairs with a missing node. Of several pairs in a row for one node, only the last good one
    /// counts, so that a client can name fallbacks.
    pub(super) fn move_beside(
        &mut self,
        mut args: Args<'_>,
        side: fn(NodeKey) -> Position,
    ) -> Outcome<'static> {
        let mut pending = None;
        loop {
            let last = args.is_empty();
            let pair = match (self.find(&mut args), self.find(&mut args)) {
                _ if last => None,
                (Ok(key), Ok(target)) => Some((key, target)),
                _ => continue,
            };
            if let Some((key, target)) = std::mem::replace(&mut pending, pair)
                && key != target
                && pair.is_none_or(|(next, _)| next != key)
            {
                self.move_node(key, side(target))?;
            }
            if last {
                return Ok(());
            }
        }
    }

    pub(super) fn order(&mut self, mut args: Args<'_>) -> Outcome<'static> {
        let mut position = self.position(args.int(), &mut args)?;
        let mut outcome = Err(CommandError::NoNode(-1));
        while !args.is_empty() {
            let key = match self.node(&mut args) {
                Ok(key) => key,
                Err(error) => {
                    self.events.post("Warning Node not found\n");
                    outcome = outcome.or(Err(error));
                    continue;
                }
            };
            match position {
                // A node that stays in its group goes to the head or the tail unannounced.
                Position::Head(group) | Position::Tail(group)
                    if self.engine.tree()[key].parent() == Some(group) =>
                {
                    self.engine.move_node(key, position)?;
                }
                Position::Before(other) | Position::After(other) if other == key => {}
                _ => self.move_node(key, position)?,
            }
            (position, outcome) = (Position::After(key), Ok(()));
        }
        outcome
    }
}
