//! Two slow waves steer two pitches and a filter through a matrix, which is changed halfway.

mod stage;

use linac::prelude::*;

fn main() -> linac::Result<()> {
    stage::perform(|server| {
        // A row for each modulator; the columns are the two pitches and the cutoff.
        let gentle = [[1.0, 0.0, 500.0], [0.0, 2.0, 200.0]];
        let wild = [[40.0, -20.0, 300.0], [-25.0, 60.0, 800.0]];
        let matrix = server.buffer_from(gentle.as_flattened(), 1)?;

        let modulators = SinOsc::kr([0.3, 4.0]);
        let steered = ModMix::kr(modulators, [110, 165, 1400], &matrix).update(Control::tr("update", 0));
        let [low, high, cutoff] = [0, 1, 2].map(|index| steered.channel(index));
        let sound = RLPF::ar(Saw::ar([low, high])).freq(cutoff).rq(0.3);
        let def = SynthDef::new("steered", Out::ar(0, sound * EnvGen::kr(Env::linen(0.1, 7, 0.9)) * 0.2))?;

        let synth = server.synth(&def).start()?;
        server.wait(4.0)?;
        matrix.set(0, wild.as_flattened())?;
        synth.set("update", 1)?;
        server.wait(4.0)
    })
}
