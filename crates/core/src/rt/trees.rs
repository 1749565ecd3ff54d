//! Describing the node tree, in replies and as text.

use std::fmt::{self, Write};

use arrayvec::ArrayString;
use linac_engine::{Engine, NodeKey};
use linac_protocol::{Arg, Args, General, MessageWriter, Shown};
use linac_unit::Mapping;

use super::{Outcome, RtCommands, saturated};
use crate::packet::ClientId;

/// Deeper groups are not indented further, so that a dump's size stays linear.
const DEEPEST_INDENT: usize = 64;

/// What a line of text costs, as a number of nodes visited.
const STEPS_PER_LINE: usize = 16;

/// A node's id, and its def's name or `group`.
struct Label<'a>(&'a Engine, NodeKey);

impl fmt::Display for Label<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Self(engine, key) = *self;
        let name = engine.def_of(key).map_or("group", |def| def.name());
        write!(f, "{} {}", engine.tree()[key].id(), Shown(name.as_bytes()))
    }
}

/// The name of the bus that a control is mapped to, such as `c3` or `a20`.
fn bus_name(mapping: Mapping) -> Option<ArrayString<11>> {
    let mut name = ArrayString::new();
    match mapping {
        Mapping::None => return None,
        Mapping::Control(bus) => write!(name, "c{bus}").ok()?,
        Mapping::Audio(bus) => write!(name, "a{bus}").ok()?,
    }
    Some(name)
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
                    Some(bus) => write!(f, " {bus}")?,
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
                Some(bus) => reply.arg(bus.as_str()),
                None => reply.arg(value),
            };
        }
    }
}

impl RtCommands {
    pub(super) fn dump_trees(&mut self, mut args: Args<'_>) -> Outcome<'static> {
        while !args.is_empty() {
            let (top, with_controls) = (self.group(&mut args)?, args.int() != 0);
            self.spend_below(top, STEPS_PER_LINE)?;
            self.events.post(Dump { engine: &self.engine, top, with_controls });
        }
        Ok(())
    }

    pub(super) fn query_trees(&mut self, mut args: Args<'_>, client: ClientId) -> Outcome<'static> {
        while !args.is_empty() {
            let (top, with_controls) = (self.group(&mut args)?, args.int() != 0);
            let reply = self.events.message.begin("/g_queryTree.reply").arg(i32::from(with_controls));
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
    pub(super) fn trace(&mut self, key: NodeKey) -> Outcome<'static> {
        self.spend_below(key, STEPS_PER_LINE)?;
        let tree = self.engine.tree();
        if !tree[key].is_group() {
            self.engine.trace(key);
            return Ok(());
        }
        self.events.post(format_args!("TRACE Group {}\n", tree[key].id()));
        for child in tree.children(key) {
            self.events.post(format_args!("   {}\n", Label(&self.engine, child)));
        }
        Ok(())
    }
}
