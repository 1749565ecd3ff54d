//! Writes the web page's instruments and its demo into the folder that is named.

extern crate linac_client as linac;

#[path = "../../../src/commands/demo/piece.rs"]
mod piece;

use std::path::PathBuf;

use linac::prelude::*;

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let folder = PathBuf::from(std::env::args_os().nth(1).ok_or("name a folder")?);
    let score = Score::new();
    piece::piece(score.server())?;
    std::fs::write(folder.join("demo.osc"), score.to_bytes())?;
    for (name, sound) in [("keys", keys()), ("pad", pad()), ("string", string()), ("sampler", sampler())] {
        let def = SynthDef::new(name, Out::ar(0, sound * Control::kr("amp", 0.2)))?;
        std::fs::write(folder.join(name).with_extension("scsyndef"), def.as_bytes())?;
    }
    Ok(())
}

const MIDDLE_C: f32 = 261.626;

fn freq() -> Signal {
    Control::kr("freq", MIDDLE_C)
}

/// An envelope that lasts while the key is down, and then ends the synth.
fn held(attack: impl Into<Signal>, release: f32) -> Signal {
    let envelope = Env::asr(attack, 1, Control::kr("release", release));
    EnvGen::kr(envelope).gate(Control::kr("gate", 1)).done_action(DoneAction::FreeSelf).into()
}

/// One sine bends the phase of another, less and less.
fn keys() -> Signal {
    let depth = Control::kr("brightness", 2) * XLine::kr(1, 0.1, 1.5);
    let tone = SinOsc::ar(freq()).phase(SinOsc::ar(freq() * Control::kr("ratio", 2)) * depth);
    (tone * XLine::kr(1, 0.1, 4) * held(0.003, 0.4)).dup(2)
}

/// In each channel, two saws through a resonant filter.
fn pad() -> Signal {
    let detune = Control::kr("detune", 0.5) * 0.01;
    let saws = Saw::ar(freq() * (&detune * [1.0, -0.6] + 1)) + Saw::ar(freq() * (&detune * [-1.0, 0.5] + 1));
    let filtered = RLPF::ar(saws).freq(Lag::kr(Control::kr("cutoff", 1400))).rq(0.5);
    filtered * held(Control::kr("attack", 0.3), 1.2) * 0.6
}

/// Karplus and Strong's plucked string.
fn string() -> Signal {
    let string = Pluck::ar(PinkNoise::ar() * 4, 1).max_delay_time(0.1).delay_time(1 / freq());
    let sound = string.decay_time(Control::kr("decay", 4)).coef(Control::kr("damping", 0.3));
    (LeakDC::ar(sound) * held(0.001, 0.8)).dup(2)
}

/// A stereo buffer, at its own pitch on middle C.
fn sampler() -> Signal {
    let buffer = Control::ir("buf", 0);
    let player = PlayBuf::ar(&buffer).num_channels(2).rate(BufRateScale::kr(&buffer) * freq() / MIDDLE_C);
    player.start_pos(Control::ir("start", 0) * BufFrames::ir(&buffer)) * held(0.002, 0.3) * 3
}
