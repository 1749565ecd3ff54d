//! A reverb of six allpass delays in a row, on a bus of its own, with short notes played into it.

mod stage;

use linac::prelude::*;

fn main() -> linac::Result<()> {
    stage::perform(|server| {
        let send = server.audio_bus(1)?;

        let dry = In::ar(&send);
        let wet = (0..6).fold(dry.dup(2), |sound, _| {
            let delays = Signal::fill(2, |_| Rand::ir(0.01, 0.05));
            AllpassN::ar(sound).max_delay_time(0.05).delay_time(delays).decay_time(3).into()
        });
        let reverb = SynthDef::new("reverb", Out::ar(0, dry + wet * 0.5))?;

        let envelope = EnvGen::kr(Env::perc(0.002, 0.15)).done_action(DoneAction::FreeSelf);
        let tone = SinOsc::ar(Control::kr("note", 60).midicps()) * envelope * 0.25;
        let ping = SynthDef::new("ping", Out::ar(&send, tone))?;

        server.synth(&reverb).place(Place::Tail(&server.root())).start()?;
        for note in [72, 79, 76, 83, 81, 74, 79, 67] {
            server.synth(&ping).set("note", note).start()?;
            server.wait(0.5)?;
        }
        server.wait(3.0)
    })
}
