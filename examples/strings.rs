//! Eight plucked strings, panned and mixed: multichannel expansion makes all eight from one line each.

mod stage;

use linac::prelude::*;

fn main() -> linac::Result<()> {
    stage::perform(|server| {
        let plucks = Dust::ar([1; 8]) * 0.3;
        let periods = Signal::fill(8, |_| Rand::ir(0.0003, 0.0043));
        let places = Signal::fill(8, |_| Rand::ir(-1, 1));
        let strings = CombL::ar(plucks).max_delay_time(0.01).delay_time(periods).decay_time(4);
        let def = SynthDef::new("strings", Out::ar(0, Pan2::ar(strings).pos(places).mix()))?;

        server.synth(&def).start()?;
        server.wait(10.0)
    })
}
