//! Why the engine refuses a request.

/// A refusal. Where scsynth has words for it, these begin with the same.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
pub enum Error {
    /// Another node has that id.
    #[error("duplicate node ID {0}")]
    DuplicateId(i32),
    /// The id is below -1.
    #[error("negative node IDs are reserved")]
    ReservedId,
    /// The tree is at its limit.
    #[error("too many nodes: the limit is {0} (-n)")]
    TooManyNodes(usize),
    /// The table of defs is at its limit.
    #[error("too many SynthDefs: the limit is {0} (-d)")]
    TooManyDefs(usize),
    /// The pool has no room for the synth.
    #[error("out of real time memory")]
    OutOfMemory,
    /// The root was to be replaced.
    #[error("can't replace group 0")]
    ReplaceRoot,
    /// The root was to be moved, or to get a neighbour.
    #[error("group 0 cannot be moved, and nothing can stand beside it")]
    BesideRoot,
    /// The node was to be put within or beside itself.
    #[error("node {0} cannot be moved inside or beside itself")]
    Cycle(i32),
}
