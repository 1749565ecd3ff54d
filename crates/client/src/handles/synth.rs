//! Starting synths.

use std::ops::Deref;

use super::{Bus, Node, Place};
use crate::error::Result;
use crate::{Message, Server, Signal, SynthDef, flop};

/// A playing instance of a [`SynthDef`]. Its commands are those of [`Node`].
#[derive(Clone, Debug)]
pub struct Synth(Node);

impl Deref for Synth {
    type Target = Node;

    fn deref(&self) -> &Node {
        &self.0
    }
}

/// A synth that is about to start. See [`Server::synth`].
#[derive(Clone, Debug)]
#[must_use = "nothing plays until `start` is called"]
pub struct NewSynth<'a> {
    server: &'a Server,
    def: &'a SynthDef,
    /// The add action and the target.
    place: [i32; 2],
    controls: Vec<&'a str>,
    values: Vec<Signal>,
    mappings: Vec<(&'a str, &'a Bus)>,
}

impl Server {
    /// Prepares a synth, at the head of the root group unless it is given a place.
    ///
    /// ```
    /// # use linac_client as linac;
    /// # use linac::prelude::*;
    /// # let score = Score::new();
    /// # let server = score.server();
    /// let def = SynthDef::new("sine", Out::ar(0, SinOsc::ar(Control::kr("freq", 440)) * 0.1))?;
    /// let bass = server.synth(&def).set("freq", 55).start()?;
    /// let chord = server.synth(&def).set("freq", [220, 275, 330]).place(Place::After(&bass)).start_each()?;
    /// assert_eq!(chord.len(), 3);
    /// assert!(bass.set("frequency", 110).is_err());
    /// # Ok::<(), linac::Error>(())
    /// ```
    pub fn synth<'a>(&'a self, def: &'a SynthDef) -> NewSynth<'a> {
        let place = Place::Head(&self.root()).args();
        NewSynth { server: self, def, place, controls: Vec::new(), values: Vec::new(), mappings: Vec::new() }
    }
}

impl<'a> NewSynth<'a> {
    /// Gives a control its first value, as [`Node::set`] does.
    pub fn set(mut self, control: &'a str, value: impl Into<Signal>) -> Self {
        self.controls.push(control);
        self.values.push(value.into());
        self
    }

    /// Makes a control follow a bus from the start, as [`Node::map`] does.
    pub fn map(mut self, control: &'a str, bus: &'a Bus) -> Self {
        self.mappings.push((control, bus));
        self
    }

    /// Says where in the tree it goes.
    pub fn place(self, place: Place<'_>) -> Self {
        Self { place: place.args(), ..self }
    }

    /// Starts the synth, after [loading](Server::load) its def if need be.
    pub fn start(self) -> Result<Synth> {
        let mut messages = Vec::new();
        let synth = self.prepare(&self.values, &mut messages)?;
        self.send(messages).map(|()| synth)
    }

    /// Starts one synth for each row of the values, which are [flopped](flop): lists wrap, and single
    /// values go to every synth. Nest a list to give it to an array control whole.
    pub fn start_each(self) -> Result<Vec<Synth>> {
        let mut columns: Vec<_> = self.values.iter().map(Signal::channels).collect();
        // With no values at all there is still one row.
        let filler = [Signal::from(0)];
        columns.push(&filler);
        let mut messages = Vec::new();
        let synths =
            flop(&columns)?.iter().map(|row| self.prepare(row, &mut messages)).collect::<Result<_>>()?;
        self.send(messages).map(|()| synths)
    }

    fn prepare(&self, values: &[Signal], messages: &mut Vec<Message>) -> Result<Synth> {
        let node = Node::new(self.server, Some(self.def.clone()));
        let mut start = Message::new("/s_new").arg(self.def.name()).arg(node.id()).args(self.place);
        // A synth reads its controls only at its first turn, so these may follow the start.
        let mut following = Vec::new();
        for (&control, value) in self.controls.iter().zip(values) {
            match node.values_for(control, value)?[..] {
                [single] => start = start.arg(control).arg(single),
                _ => following.push(node.setting(control, value)?),
            }
        }
        for &(control, bus) in &self.mappings {
            following.push(node.mapping(control, bus)?);
        }
        messages.push(start);
        messages.append(&mut following);
        Ok(Synth(node))
    }

    fn send(&self, messages: Vec<Message>) -> Result<()> {
        self.server.load(self.def)?;
        self.server.send_together(messages)
    }
}
