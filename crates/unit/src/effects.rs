//! What a form does beyond reading and writing its wires. Batching keeps only the order that this calls for.

use crate::Rate;

/// Something that UGens share.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Resource {
    /// Neighbouring buses of a rate, from the number at an input on.
    Buses {
        /// Audio or control.
        rate: Rate,
        /// The input that holds the first bus's number.
        input: usize,
        /// How many buses.
        count: usize,
    },
    /// The samples of the buffer, global or local, whose number is at this input. A buffer's size and rate change
    /// only between blocks, so reading those needs no declaration.
    Buffer(usize),
    /// The samples of buffers that no input names directly.
    AnyBuffer,
    /// The buses that the synth's controls are mapped to.
    Mappings,
    /// State that the units of one synth share, such as its local buses.
    Synth,
    /// State that all synths share, other than buses, buffers and generators.
    Server,
}

/// How a resource is used.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Mode {
    /// It is left as it is.
    Read,
    /// It is added to, which commutes with other additions.
    Add,
    /// It may be read and changed.
    Write,
    /// What it held is overwritten, unread, by the inputs that follow its number.
    Replace,
}

/// One use of a resource, at the start or in any block.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Access {
    /// What is used.
    pub resource: Resource,
    /// How.
    pub mode: Mode,
}

/// All that a form declares. [`Form`](crate::Form)'s methods say what each field means.
#[derive(Clone, Debug, Default)]
#[allow(missing_docs, reason = "each field is documented at the method that sets it")]
pub struct Effects {
    pub accesses: Vec<Access>,
    pub pure: bool,
    pub rests: bool,
    pub allocates: bool,
    pub draws_at_start: bool,
    pub draws: bool,
    pub has_own_stream: bool,
    pub seeds: bool,
    pub done_action: Option<usize>,
    pub controls_nodes: bool,
    pub passes_on: Option<usize>,
    pub takes_chains: bool,
    pub reports: bool,
    pub makes_buffer: bool,
    pub gives_controls: bool,
    pub silent: bool,
    pub heavy: bool,
    pub unknown: bool,
}
