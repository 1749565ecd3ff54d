//! Nodes and groups.

use std::ops::Deref;

use super::{Bus, numbers};
use crate::error::{Error, Result};
use crate::{Message, Rate, Server, Signal, SynthDef};

/// What a [`Synth`](super::Synth) and a [`Group`] have in common. Both dereference to it.
///
/// Dropping a handle leaves the node playing. A command to a group's controls goes to every synth in it.
#[derive(Clone, Debug)]
pub struct Node {
    pub(super) server: Server,
    id: i32,
    /// A synth's def, which its control names are checked against.
    def: Option<SynthDef>,
}

/// A position in the node tree. Nodes run from head to tail, so an effect belongs after its source.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub enum Place<'a> {
    /// First in a group.
    Head(&'a Group),
    /// Last in a group.
    Tail(&'a Group),
    /// Just before a node.
    Before(&'a Node),
    /// Just after a node.
    After(&'a Node),
    /// Instead of a node, which is freed.
    Replacing(&'a Node),
}

impl Place<'_> {
    /// The add action and the target.
    pub(super) fn args(self) -> [i32; 2] {
        match self {
            Self::Head(group) => [0, group.id],
            Self::Tail(group) => [1, group.id],
            Self::Before(node) => [2, node.id],
            Self::After(node) => [3, node.id],
            Self::Replacing(node) => [4, node.id],
        }
    }
}

impl Node {
    pub(super) fn new(server: &Server, def: Option<SynthDef>) -> Self {
        Self { server: server.clone(), id: server.next_node_id(), def }
    }

    /// The number that the server knows it by.
    pub fn id(&self) -> i32 {
        self.id
    }

    /// Sets a control to a number, a bus or a buffer, or an array control to a list of them.
    pub fn set(&self, control: &str, value: impl Into<Signal>) -> Result<()> {
        self.server.send(self.setting(control, &value.into())?)
    }

    /// Makes a control follow a bus, channel by channel, until it is set again.
    pub fn map(&self, control: &str, bus: &Bus) -> Result<()> {
        self.server.send(self.mapping(control, bus)?)
    }

    /// Closes the control named `gate`, which lets a held envelope end.
    pub fn release(&self) -> Result<()> {
        self.set("gate", 0)
    }

    /// Stops running the node, and keeps its state.
    pub fn pause(&self) -> Result<()> {
        self.server.send(self.command("/n_run").arg(0))
    }

    /// Runs a paused node again.
    pub fn resume(&self) -> Result<()> {
        self.server.send(self.command("/n_run").arg(1))
    }

    /// Moves the node.
    pub fn move_to(&self, place: Place<'_>) -> Result<()> {
        let order = |place: Place<'_>| Message::new("/n_order").args(place.args()).arg(self.id);
        match place {
            Place::Replacing(old) => {
                self.server.send_together([order(Place::After(old)), old.command("/n_free")])
            }
            _ => self.server.send(order(place)),
        }
    }

    /// Ends the node at once, and all that it holds.
    pub fn free(&self) -> Result<()> {
        self.server.send(self.command("/n_free"))
    }

    pub(super) fn setting(&self, control: &str, value: &Signal) -> Result<Message> {
        let values = self.values_for(control, value)?;
        Ok(self.command("/n_setn").arg(control).arg(values.len()).args(values))
    }

    pub(super) fn mapping(&self, control: &str, bus: &Bus) -> Result<Message> {
        self.check(control, bus.channels())?;
        let address = if bus.rate() == Rate::Audio { "/n_mapan" } else { "/n_mapn" };
        Ok(self.command(address).arg(control).arg(bus.index()).arg(bus.channels()))
    }

    pub(super) fn values_for(&self, control: &str, value: &Signal) -> Result<Vec<f32>> {
        let values = numbers(format_args!("control {control:?}"), value)?;
        self.check(control, values.len()).map(|()| values)
    }

    /// Servers ignore an unknown control, and let too many values run on into the next one.
    fn check(&self, control: &str, count: usize) -> Result<()> {
        let Some(def) = &self.def else { return Ok(()) };
        let name = def.name();
        match def.default(control).map(<[f32]>::len) {
            None => Err(Error::invalid(format_args!("SynthDef {name:?} has no control {control:?}"))),
            Some(room) if count > room => Err(Error::invalid(format_args!(
                "control {control:?} of SynthDef {name:?} takes {room} at most, but was given {count} values"
            ))),
            Some(_) => Ok(()),
        }
    }

    pub(super) fn command(&self, address: &str) -> Message {
        Message::new(address).arg(self.id)
    }
}

/// A list of nodes, which run in order.
#[derive(Clone, Debug)]
pub struct Group(Node);

impl Group {
    /// Frees every node in the group, and keeps the group.
    pub fn clear(&self) -> Result<()> {
        self.server.send(self.command("/g_freeAll"))
    }
}

impl Deref for Group {
    type Target = Node;

    fn deref(&self) -> &Node {
        &self.0
    }
}

impl Server {
    /// The group that holds all nodes, those of other clients too.
    pub fn root(&self) -> Group {
        Group(Node { server: self.clone(), id: 0, def: None })
    }

    /// Makes an empty group.
    pub fn group(&self, place: Place<'_>) -> Result<Group> {
        let node = Node::new(self, None);
        self.send(node.command("/g_new").args(place.args())).map(|()| Group(node))
    }
}
