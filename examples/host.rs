//! A host with its own audio callback. This one stands in for a sound card, and writes what it pulls to a WAV file.

use std::error::Error;
use std::thread;
use std::time::Duration;

use hound::{SampleFormat, WavSpec, WavWriter};
use linac::prelude::*;

const SPEC: WavSpec =
    WavSpec { channels: 2, sample_rate: 48_000, bits_per_sample: 32, sample_format: SampleFormat::Float };
const PERIOD: Duration = Duration::from_millis(10);
const PERIOD_SAMPLES: usize = 2 * 480;

fn main() -> Result<(), Box<dyn Error>> {
    let mut file = WavWriter::create(std::env::args_os().nth(1).ok_or("name a WAV file to write")?, SPEC)?;
    let (engine, mut processor) = Engine::hosted(&Options::new().sample_rate(SPEC.sample_rate))?;

    let server = engine.server().clone();
    let player = thread::spawn(move || {
        let tone = SinOsc::ar([330, 331]) * EnvGen::kr(Env::perc(0.01, 0.8)) * 0.3;
        server.synth(&SynthDef::new("tone", Out::ar(0, tone))?).start()?;
        server.wait(1.0)
    });

    while !player.is_finished() {
        let mut period = [0.0; PERIOD_SAMPLES];
        processor.process(&[], &mut period);
        period.into_iter().try_for_each(|sample| file.write_sample(sample))?;
        thread::sleep(PERIOD);
    }
    player.join().map_err(|_| "the player panicked")??;
    Ok(file.finalize()?)
}
