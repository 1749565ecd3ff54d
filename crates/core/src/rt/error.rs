//! Why a command fails on the audio thread.

use linac_protocol::Shown;

use crate::limits::MAX_PACKET_STEPS;

/// The reason in a `/fail`. Where scsynth has words for it, these begin with the same.
#[derive(Clone, Copy, Debug, thiserror::Error)]
pub(crate) enum CommandError<'a> {
    #[error("Node {0} not found")]
    NoNode(i32),
    #[error("Group {0} not found")]
    NoGroup(i32),
    #[error("Node {0} not found: it is a group, not a synth")]
    NotASynth(i32),
    #[error("SynthDef not found: {0}")]
    NoDef(Shown<'a>),
    #[error("wrong argument type: {0} must be a string")]
    NotText(&'static str),
    #[error("unknown add action {0}")]
    AddAction(i32),
    #[error("index out of range: {what} {index}, where there are {size}")]
    Index { what: &'static str, index: i32, size: usize },
    #[error("index out of range: a count of {count} from {what} {start}, where there are {size}")]
    Range { what: &'static str, start: i32, count: i32, size: usize },
    #[error("invalid sample rate {0}")]
    SampleRate(f32),
    #[error("no plugin has the command '{0}'")]
    NoPluginCommand(Shown<'a>),
    #[error("the synth has no unit {0} with the command '{1}'")]
    NoUnitCommand(i32, Shown<'a>),
    #[error("the reply is too large: the limit is {0} bytes")]
    LargeReply(usize),
    #[error(
        "the packet asks for too much at once: the limit is {MAX_PACKET_STEPS} nodes visited or values touched"
    )]
    TooMuchWork,
    #[error(transparent)]
    Engine(#[from] linac_engine::Error),
}

/// How a command went.
pub(crate) type Outcome<'a, T = ()> = Result<T, CommandError<'a>>;
