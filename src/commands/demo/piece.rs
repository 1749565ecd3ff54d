//! The music of the demo, which the web page plays too.

use linac::Result;
use linac::prelude::*;

const BEATS_A_SECOND: f64 = 2.0;
const BEATS_A_CHORD: u32 = 8;
/// MIDI notes, with the bass first.
const CHORDS: [[i32; 5]; 8] = [
    [38, 57, 62, 65, 76],
    [34, 57, 62, 65, 72],
    [41, 57, 60, 67, 72],
    [36, 55, 62, 64, 74],
    [38, 57, 64, 65, 72],
    [43, 58, 62, 69, 77],
    [34, 58, 65, 69, 74],
    [41, 57, 64, 67, 72],
];
/// The bells in a beat, chord by chord.
const BELLS: [u32; 8] = [1, 2, 4, 4, 8, 16, 32, 2];
const TAIL_SECONDS: f64 = 4.0;

/// The flags of `/b_gen` that clear the buffer and normalize the result.
const FRESH: i32 = 5;
const HANN: i32 = 2;

pub fn piece(server: &Server) -> Result<()> {
    let [cloud, bass, bell, hall] = [cloud(server)?, bass()?, bell()?, hall()?];
    [&cloud, &bass, &bell].into_iter().try_for_each(|def| server.load(def))?;
    server.synth(&hall).place(Place::Tail(&server.root())).start()?;

    let clock = TempoClock::new(server, BEATS_A_SECOND)?;
    clock.play(Quant::NOW, async |task| {
        for (number, [root, upper @ ..]) in CHORDS.into_iter().enumerate() {
            server.synth(&cloud).set("note", upper).start_each()?;
            if number > 0 {
                server.synth(&bass).set("note", root).start()?;
            }
            task.wait(BEATS_A_CHORD).await;
        }
        Ok(())
    })?;
    clock.play(Quant::NOW, async |task| {
        for ([_, upper @ ..], density) in CHORDS.into_iter().zip(BELLS) {
            for step in 0..(BEATS_A_CHORD * density) as usize {
                // Three against four against five, so that the figure does not come round within a chord.
                let note = upper[step * 3 % 4] + [12, 0, 12, 24, 0][step % 5];
                let amp = [0.11, 0.05, 0.07][step % 3] / f64::from(density).powf(0.3);
                server.synth(&bell).set("note", note).set("amp", amp).start()?;
                task.wait(1.0 / f64::from(density)).await;
            }
        }
        Ok(())
    })?;
    clock.run()?;
    server.wait(TAIL_SECONDS)
}

fn freq() -> Signal {
    Control::ir("note", 60).midicps()
}

fn shaped(envelope: Env) -> Signal {
    EnvGen::kr(envelope).done_action(DoneAction::FreeSelf).into()
}

/// Grains that gather on one pitch.
fn cloud(server: &Server) -> Result<SynthDef> {
    let (wave, window) = (server.buffer(4096, 1)?, server.buffer(4096, 1)?);
    wave.generate("sine1", (FRESH, 1, 0.45, 0.25, 0.12, 0.08, 0.04))?;
    window.generate("window", (FRESH, HANN))?;
    let grains = Grain3::ar(freq().dup(2))
        .freq_dev(freq() * XLine::kr(0.03, 0.003, 1.5))
        .phase_dev(0.5)
        .grain_dur(0.25)
        .density(80)
        .wave_buf(&wave)
        .window_buf(&window);
    SynthDef::new("cloud", Out::ar(0, grains * shaped(Env::linen(1.5, 2, 2.5).curve(Curve::Sine)) * 0.02))
}

/// A pulse in eighths and a slow wave, spread by a matrix over the cutoff, the width and the level.
fn bass() -> Result<SynthDef> {
    let modulators = (Decay2::kr(Impulse::kr(2.0 * BEATS_A_SECOND)).decay_time(0.5), SinOsc::kr(0.25));
    let matrix = LocalBuf::of([700.0, 0.1, 0.09, 90.0, 0.15, 0.0]);
    let steered = ModMix::kr(modulators, [260.0, 0.4, 0.08], matrix);
    let [cutoff, width, level] = [0, 1, 2].map(|index| steered.channel(index));
    let tone = RLPF::ar(Pulse::ar(freq() * [0.998, 1.002]).width(width)).freq(cutoff).rq(0.5);
    SynthDef::new("bass", Out::ar(0, tone * level * shaped(Env::linen(0.02, 3.7, 0.6))))
}

fn bell() -> Result<SynthDef> {
    let shimmer = SinOsc::ar(freq() * 2) * XLine::kr(1.6, 0.05, 0.8);
    let tone =
        SinOsc::ar(freq() * Rand::ir(0.999, 1.001)).phase(shimmer) * shaped(Env::perc(0.003, 3).curve(-8));
    SynthDef::new("bell", Out::ar(0, Pan2::ar(tone).pos(Rand::ir(-0.9, 0.9)).level(Control::ir("amp", 0.1))))
}

fn hall() -> Result<SynthDef> {
    let dry = In::ar(0).num_channels(2);
    let wet = FreeVerb2::ar(dry.channel(0), dry.channel(1)).mix(0.35).room(0.9).damp(0.4);
    SynthDef::new("hall", ReplaceOut::ar(0, Limiter::ar(wet * 1.6).level(0.9)))
}
