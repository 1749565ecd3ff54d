//! What a server says unasked.

use super::{Message, OscValue};

/// News of a node, or any other message from a server. Compare `node` with [`Node::id`](crate::Node::id).
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub enum Notification {
    /// Something has happened to a synth or a group.
    #[non_exhaustive]
    Node {
        /// Its id.
        node: i32,
        /// The id of the group that it is in.
        group: i32,
        /// What has happened.
        event: NodeEvent,
    },
    /// A `SendTrig` has fired.
    #[non_exhaustive]
    Trigger {
        /// The id of its synth.
        node: i32,
        /// Its input `id`.
        id: i32,
        /// Its input `value`.
        value: f32,
    },
    /// Anything else, such as the message of a `SendReply`.
    Other(Message),
}

/// What can happen to a node.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum NodeEvent {
    /// It was made.
    Started,
    /// It has ended, by a command or by a done action.
    Ended,
    /// It was paused.
    Paused,
    /// It runs again.
    Resumed,
    /// It was moved.
    Moved,
}

impl From<Message> for Notification {
    fn from(message: Message) -> Self {
        use OscValue::{Float, Int};
        let (node, group, event) = match (message.address.as_str(), &message.args[..]) {
            ("/tr", &[Int(node), Int(id), Float(value)]) => return Self::Trigger { node, id, value },
            ("/n_go", &[Int(node), Int(group), ..]) => (node, group, NodeEvent::Started),
            ("/n_end", &[Int(node), Int(group), ..]) => (node, group, NodeEvent::Ended),
            ("/n_off", &[Int(node), Int(group), ..]) => (node, group, NodeEvent::Paused),
            ("/n_on", &[Int(node), Int(group), ..]) => (node, group, NodeEvent::Resumed),
            ("/n_move", &[Int(node), Int(group), ..]) => (node, group, NodeEvent::Moved),
            _ => return Self::Other(message),
        };
        Self::Node { node, group, event }
    }
}
