//! Generated from the UGens' declarations by `make generate`: nodes.

use crate::graph::ugens::*;

ugen! {
    /// 1 while a UGen is done, and otherwise 0.
    Done: kr, (src) -> Fixed(1);
    /// A UGen that sets a done flag.
    src: One,
}

ugen! {
    /// Frees a node on a trigger.
    Free: kr, (trig, id) -> Fixed(1);
    /// The trigger.
    trig: One,
    /// The node.
    id: One,
}

ugen! {
    /// Frees the synth on a trigger.
    FreeSelf: kr, (input) -> Fixed(1);
    /// The trigger.
    input: One,
}

ugen! {
    /// Frees the synth when a UGen is done.
    FreeSelfWhenDone: kr, (src) -> Fixed(1);
    /// A UGen that sets a done flag.
    src: One,
}

ugen! {
    /// Pauses or resumes a node when the gate changes.
    Pause: kr, (gate, id) -> Fixed(1);
    /// Zero pauses, and anything else resumes.
    gate: One,
    /// The node.
    id: One,
}

ugen! {
    /// Pauses the synth on a trigger.
    PauseSelf: kr, (input) -> Fixed(1);
    /// The trigger.
    input: One,
}

ugen! {
    /// Pauses the synth when a UGen is done.
    PauseSelfWhenDone: kr, (src) -> Fixed(1);
    /// A UGen that sets a done flag.
    src: One,
}
