//! Ending and pausing nodes.

use linac_unit::prelude::*;

inputs! {
    Trigger {
        /// The trigger.
        IN "in",
    }
    Watch {
        /// A UGen that sets a done flag.
        SRC "src",
    }
    Free {
        /// The trigger.
        TRIG "trig",
        /// The node.
        ID "id",
    }
    Pause {
        /// Zero pauses, and anything else resumes.
        GATE "gate",
        /// The node.
        ID "id",
    }
}

ugens! {
    /// Frees the synth on a trigger.
    "FreeSelf"(Trigger) [kr] -> 1 => |_| Form::plain::<OnTrigger<FREE_SELF>>().rests();
    /// Pauses the synth on a trigger.
    "PauseSelf"(Trigger) [kr] -> 1 => |_| Form::plain::<OnTrigger<PAUSE_SELF>>().rests();
    /// Frees the synth when a UGen is done.
    "FreeSelfWhenDone"(Watch) [kr] -> 1 => |_| Form::plain::<WhenDone<FREE_SELF>>();
    /// Pauses the synth when a UGen is done.
    "PauseSelfWhenDone"(Watch) [kr] -> 1 => |_| Form::plain::<WhenDone<PAUSE_SELF>>();
    /// 1 while a UGen is done, and otherwise 0.
    "Done"(Watch) [kr] -> 1 => |_| Form::plain::<Done>();
    /// Frees a node on a trigger.
    "Free"(Free) [kr] -> 1 => |_| Form::plain::<Freer>().controls_nodes();
    /// Pauses or resumes a node when the gate changes.
    "Pause"(Pause) [kr] -> 1 => |_| Form::plain::<Pauser>().controls_nodes();
}

const PAUSE_SELF: u8 = 1;
const FREE_SELF: u8 = 2;

#[derive(Default)]
struct OnTrigger<const ACTION: u8>(Edge);

impl<const ACTION: u8> Plain for OnTrigger<ACTION> {
    const FIRST: First = First::Written;

    fn start(_: &Cx) -> Started<Self> {
        Ok(Self::default())
    }

    fn run(&mut self, cx: &Cx) {
        cx.silence();
        cx.rest();
        if self.0.rises(cx.value(Trigger::IN)) {
            cx.done_action(ACTION.into());
        }
    }
}

#[derive(Default)]
struct WhenDone<const ACTION: u8> {
    has_acted: bool,
}

impl<const ACTION: u8> Plain for WhenDone<ACTION> {
    fn start(_: &Cx) -> Started<Self> {
        Ok(Self::default())
    }

    fn run(&mut self, cx: &Cx) {
        let Some(done) = cx.source_done(Watch::SRC).filter(|_| !self.has_acted) else { return cx.silence() };
        cx.output(0).fill(cx.value(Watch::SRC));
        if done {
            self.has_acted = true;
            cx.done_action(ACTION.into());
        }
    }
}

struct Done;

impl Plain for Done {
    fn start(_: &Cx) -> Started<Self> {
        Ok(Self)
    }

    fn run(&mut self, cx: &Cx) {
        cx.output(0).fill(f32::from(cx.source_done(Watch::SRC) == Some(true)));
    }
}

struct Freer(Edge);

impl Plain for Freer {
    const FIRST: First = First::Written;

    fn start(cx: &Cx) -> Started<Self> {
        cx.output(0).fill(cx.value(Free::TRIG));
        Ok(Self(Edge::default()))
    }

    fn run(&mut self, cx: &Cx) {
        cx.output(0).fill(cx.value(Free::TRIG));
        if self.0.rises(cx.value(Free::TRIG)) {
            cx.end_node(to_int(cx.value(Free::ID)));
        }
    }
}

struct Pauser {
    open: bool,
}

impl Plain for Pauser {
    const FIRST: First = First::Written;

    fn start(cx: &Cx) -> Started<Self> {
        cx.output(0).fill(cx.value(Pause::GATE));
        Ok(Self { open: true })
    }

    fn run(&mut self, cx: &Cx) {
        cx.output(0).fill(cx.value(Pause::GATE));
        if std::mem::replace(&mut self.open, cx.value(Pause::GATE) != 0.0) != self.open {
            cx.run_node(to_int(cx.value(Pause::ID)), self.open);
        }
    }
}
