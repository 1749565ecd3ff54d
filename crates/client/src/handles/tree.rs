//! Asking what a group holds.

use super::Group;
use crate::error::{Error, Result};
use crate::{Message, OscValue};

/// A node, as [`Group::tree`] has found it.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct NodeInfo {
    /// The number that the server knows it by.
    pub id: i32,
    /// The id of the group that it is in.
    pub group: i32,
    /// The name of a synth's def. A group has none.
    pub def: Option<String>,
    /// A synth's controls. Each value of an array is one, and those after the first are named by their index. A value
    /// is a number, or the name of the bus that the control is mapped to, such as `c3` or `a20`.
    pub controls: Vec<(String, OscValue)>,
}

impl Group {
    /// Asks for all nodes below the group, in the order in which they run.
    pub fn tree(&self) -> Result<Vec<NodeInfo>> {
        let query = self.command("/g_queryTree").arg(1);
        let reply = self.server.ask(query, "/g_queryTree.reply", &[1.into(), self.id().into()])?;
        read(&reply).ok_or_else(|| Error::invalid("the server's /g_queryTree.reply is malformed"))
    }
}

fn read(reply: &Message) -> Option<Vec<NodeInfo>> {
    let args = &mut reply.args.iter().skip(1);
    let int = |args: &mut dyn Iterator<Item = &OscValue>| Some(args.next()?.number()? as i32);
    // The groups that are being read, innermost last, with how many children each has left.
    let (mut open, mut nodes) = (vec![(int(args)?, int(args)?)], Vec::new());
    while let Some((group, left @ 1..)) = open.pop() {
        let (id, children) = (int(args)?, int(args)?);
        let mut node = NodeInfo { id, group, def: None, controls: Vec::new() };
        if children < 0 {
            node.def = Some(args.next()?.to_string());
            for _ in 0..int(args)? {
                node.controls.push((args.next()?.to_string(), args.next()?.clone()));
            }
        }
        open.extend([(group, left - 1), (id, children)].into_iter().filter(|&(_, left)| left > 0));
        nodes.push(node);
    }
    Some(nodes)
}
