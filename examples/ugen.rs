//! A UGen of one's own, declared as the built-in ones are: a wavefolder.

mod stage;

use linac::prelude::*;
use linac::unit::{Cx, Form, Plain, Rate, Started, inputs, ugens};

inputs! {
    Folding {
        /// The signal to fold.
        IN "in" = 0.0,
        /// How many times a full-scale signal is folded.
        DEPTH "depth" = 1.0,
    }
}

ugens! {
    /// Folds a signal back on itself, along a sine.
    "SineFold"(Folding) [ar, kr] -> 1 => |_| Form::plain_send::<SineFold>();
}

/// Its state would go here. It runs on the audio thread, so it must not allocate, lock or wait.
struct SineFold;

impl Plain for SineFold {
    fn start(_: &Cx) -> Started<Self> {
        Ok(Self)
    }

    fn run(&mut self, cx: &Cx) {
        cx.map([Folding::IN, Folding::DEPTH], |[sample, depth]| {
            (sample * depth * std::f32::consts::PI).sin()
        });
    }
}

fn play(server: &Server) -> linac::Result<()> {
    let envelope = Signal::from(EnvGen::ar(Env::perc(0.5, 2.5)));
    let folded = Signal::ugen("SineFold", Rate::Audio, [SinOsc::ar([110.0, 110.5]).into(), envelope * 4], 1);
    server.synth(&SynthDef::new("folded", Out::ar(0, folded * 0.2))?).start()?;
    server.wait(3.0)
}

fn main() -> linac::Result<()> {
    stage::perform_with(Options::new().ugens(UGENS), play)
}
