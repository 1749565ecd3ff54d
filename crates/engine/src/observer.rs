//! What the engine tells its owner.

use std::fmt;

use crate::{Def, NodeKey, Tree};

/// What has happened to a node.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Change {
    /// It has been made.
    Made,
    /// It is about to go.
    Ended,
    /// It has been paused.
    Paused,
    /// It has been resumed.
    Resumed,
}

/// A message, a post or a failure that comes from a synth.
#[derive(Clone, Copy, Debug)]
#[allow(missing_docs, reason = "the variants say what their fields are")]
pub enum News<'a> {
    /// A `/tr` message from the synth `node`.
    Trigger { node: i32, id: i32, value: f32 },
    /// A message from the synth `node` to an address of its choice.
    Reply { node: i32, address: &'a str, id: i32, values: &'a [f32] },
    /// Text to post, line ends included.
    Text(fmt::Arguments<'a>),
    /// The synth `node`, which `owner` made of `def`, cannot go on and will end.
    Failed { node: i32, def: &'a str, owner: u32, ugen: &'a str, reason: &'a str },
}

/// Hears what happens in an engine, on the audio thread.
pub trait Observer {
    /// A node has changed. The key is good for this call only.
    fn node_changed(&mut self, change: Change, tree: &Tree, key: NodeKey);

    /// Nothing needs this def any more. It must outlive the present block, in which its last synth may still be
    /// finishing. `announce` says whether clients get `/d_removed`.
    fn def_retired(&mut self, def: Box<Def>, announce: bool);

    /// A synth has sent or posted something, or has failed.
    fn hear(&mut self, news: News<'_>);
}
