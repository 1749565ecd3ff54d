//! A cloud of grains that opens from one pitch into a wide band, with Csound's grain3.

mod stage;

use linac::prelude::*;

/// The flags of `/b_gen` that clear the buffer and normalize the result.
const FRESH: i32 = 5;
const HANN: i32 = 2;

fn main() -> linac::Result<()> {
    stage::perform(|server| {
        let (wave, window) = (server.buffer(4096, 1)?, server.buffer(4096, 1)?);
        wave.generate("sine1", (FRESH, 1, 0.5, 0.3, 0.2, 0.1))?;
        window.generate("window", (FRESH, HANN))?;

        let cloud = Grain3::ar([220.0, 220.7])
            .freq_dev(XLine::kr(0.5, 200, 10))
            .phase_dev(0.5)
            .grain_dur(0.2)
            .density(200)
            .wave_buf(&wave)
            .window_buf(&window);
        let def = SynthDef::new("cloud", Out::ar(0, cloud * EnvGen::kr(Env::linen(1, 7, 2)) * 0.04))?;

        server.synth(&def).start()?;
        server.wait(10.0)
    })
}
