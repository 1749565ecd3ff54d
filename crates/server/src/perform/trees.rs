//! Describing the node tree, in replies and as text.

use std::fmt;

use linac_engine::{Engine, NodeKey};
use linac_protocol::{Arg, Args, MessageWriter};
use linac_unit::Mapping;

use super::{Outcome, Performer, saturated};
use crate::parcel::ClientId;
use crate::text::{General, Scratch, Shown};

/// Deeper groups are not indented further, so that a dump's size stays linear.
const DEEPEST_INDENT: usize = 64;

/// A node's id, and its def's name or `group`.
struct Label<'a>(&'a Engine, NodeKey);

impl fmt::Display for Label<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Self(engine, key) = *self;
        let name = engine.def_of(key).map_or("group", |def| def.name());
        write!(f, "{} {}", engine.tree()[key].id(), Shown(name.as_bytes()))
    }
}

fn bus_name(mapping: Mapping) -> Option<Scratch> {
    match mapping {
        Mapping::None => None,
        Mapping::Control(bus) => Some(Scratch::of(format_args!("c{bus}"))),
        Mapping::Audio(bus) => Some(Scratch::of(format_args!("a{bus}"))),
    }
}

/// All below a group, as scsynth posts it.
struct Dump<'a> {
    engine: &'a Engine,
    top: NodeKey,
    with_controls: bool,
}

impl fmt::Display for Dump<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Self { engine, top, with_controls } = *self;
        let id = engine.tree()[top].id();
        writeln!(f, "NODE TREE Group {id}")?;
        for (key, depth) in engine.tree().descend(top).skip(1) {
            let indent = 3 * depth.min(DEEPEST_INDENT);
            writeln!(f, "{:indent$}{}", "", Label(engine, key))?;
            let Some(def) = engine.def_of(key).filter(|def| with_controls && def.control_count() > 0) else {
                continue;
            };
            write!(f, " {:indent$}", "")?;
            for index in 0..def.control_count() {
                if let Some(name) = def.control_name(index) {
                    write!(f, " {}:", Shown(name.as_bytes()))?;
                }
                let (value, mapping) = engine.control(key, index);
                match bus_name(mapping) {
                    Some(bus) => write!(f, " {}", bus.text())?,
                    None => write!(f, " {}", General(value.into(), 14))?,
                }
            }
            writeln!(f)?;
        }
        writeln!(f, "END NODE TREE Group {id}")
    }
}

fn describe(engine: &Engine, key: NodeKey, with_controls: bool, reply: &mut MessageWriter) {
    reply.arg(engine.tree()[key].id());
    let Some(def) = engine.def_of(key) else {
        reply.arg(saturated(engine.tree().children(key).count()));
        return;
    };
    reply.arg(-1).arg(def.name());
    if with_controls {
        reply.arg(saturated(def.control_count()));
        for index in 0..def.control_count() {
            reply.arg(def.control_name(index).map_or(Arg::Int(saturated(index)), Arg::from));
            let (value, mapping) = engine.control(key, index);
            match bus_name(mapping) {
                Some(bus) => reply.arg(bus.text()),
                None => reply.arg(value),
            };
        }
    }
}

impl Performer {
    pub(super) fn dump_trees(&mut self, mut args: Args<'_>) -> Outcome<'static> {
        while !args.is_empty() {
            let (top, with_controls) = (self.group(&mut args)?, args.int() != 0);
            self.journal.post(Dump { engine: &self.engine, top, with_controls });
        }
        Ok(())
    }

    pub(super) fn query_trees(&mut self, mut args: Args<'_>, client: ClientId) -> Outcome<'static> {
        while !args.is_empty() {
            let (top, with_controls) = (self.group(&mut args)?, args.int() != 0);
            let reply = self.journal.message.begin("/g_queryTree.reply").arg(i32::from(with_controls));
            for (key, _) in self.engine.tree().descend(top) {
                describe(&self.engine, key, with_controls, reply);
                if reply.overflowed() {
                    break;
                }
            }
            self.answer(client)?;
        }
        Ok(())
    }

    /// Lists a group's nodes at once, or has a synth post its units in the next block.
    pub(super) fn trace(&mut self, key: NodeKey) {
        let tree = self.engine.tree();
        if !tree[key].is_group() {
            return self.engine.trace(key);
        }
        self.journal.post(format_args!("TRACE Group {}\n", tree[key].id()));
        for child in tree.children(key) {
            self.journal.post(format_args!("   {}\n", Label(&self.engine, child)));
        }
    }
}
