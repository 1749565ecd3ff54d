//! Grain3, the matrices and their table generators, against Csound.

use std::process::Command;

use linac::Result;
use linac::prelude::*;

use crate::support::{Program, Render, Sound, finish};

const SECONDS: f64 = 0.2;

/// Asserts that `score` sounds as one note of Csound's `instrument` does, after the lines of `tables`.
#[track_caller]
fn assert_as_csound(score: &Score, channels: usize, tables: &str, instrument: &str) {
    let folder = tempfile::tempdir().unwrap();
    let orchestra = format!(
        "sr = 48000\nksmps = 64\nnchnls = {channels}\n0dbfs = 1\n{tables}\ninstr 1\n{instrument}\nendin\n"
    );
    std::fs::write(folder.path().join("a.orc"), orchestra).unwrap();
    std::fs::write(folder.path().join("a.sco"), format!("i 1 0 {SECONDS}\n")).unwrap();
    finish(Command::new("csound").current_dir(&folder).args("-d -W -f -K -o a.wav a.orc a.sco".split(' ')))
        .success();
    let (reference, mut ours) =
        (Sound::read(&folder.path().join("a.wav")), Render::new(score, channels).on(Program::Linac));
    ours.channels.iter_mut().for_each(|channel| channel.truncate(reference.frames()));
    assert!(reference.peak() > 0.1);
    assert_eq!(ours.difference(&reference, crate::support::SAME_DB), None, "{instrument}");
}

fn play(score: &Score, sound: impl Into<Signal>) -> Result<()> {
    score.server().synth(&SynthDef::new("test", Out::ar(0, sound))?).start()?;
    score.server().wait(SECONDS)
}

#[test]
fn grain3_is_csounds_in_every_mode() -> Result<()> {
    let tables = "gi1 ftgen 1, 0, 4097, 7, 1, 4096, -1\ngi2 ftgen 2, 0, 4096, -30, 1, 1, 20\ngi3 ftgen 3, 0, 1024, 20, 3, 1";
    for (mode, power) in [(0, 0), (2, 2), (4, -2), (8, 0), (16, 3), (32, 0), (64, 0), (126, -3)] {
        let score = Score::new();
        let [saw, wave, window] = [4097, 4096, 1024].map(|frames| score.server().buffer(frames, 1).unwrap());
        saw.generate("lines", [5, 1, 4096, -1])?;
        wave.generate("bandlimit", (4, &saw, 1, 20))?;
        window.generate("window", [5, 3])?;
        // A count of blocks makes a glide that is exact on both sides.
        let cloud = Grain3::ar(Phasor::kr(0).start(200).end(1000).reset_pos(200))
            .phase(0.25)
            .freq_dev(50)
            .phase_dev(0.5);
        let cloud = cloud.grain_dur(0.03125).density(300).wave_buf(&wave).window_buf(&window);
        play(&score, cloud.freq_pow(power).phase_pow(-power).seed(77).mode(mode))?;
        let opcode =
            format!("grain3 kf, 0.25, 50, 0.5, 0.03125, 300, 64, 2, 3, {power}, {}, 77, {mode}", -power);
        assert_as_csound(&score, 1, tables, &format!("kf init 200\na1 {opcode}\nkf += 1\nout a1"));
    }
    Ok(())
}

#[test]
fn the_matrices_are_csounds() -> Result<()> {
    let tables = "gi1 ftgen 1, 0, 4, -2, 0\ngi2 ftgen 2, 0, 2, -2, 0, -0.25\ngi3 ftgen 3, 0, 4, -2, 4, 8, 3\n\
                  gi4 ftgen 4, 0, 8, -2, 0.5, 0, -2, -50, 100, 3";
    let instrument = "kn init 0\nkup init 1\ntablew kn, 0, 2\nmodmatrix 1, 2, 3, 4, 2, 3, kup\nkn += 1\n\
                      k1 table 0, 1\nk2 table 1, 1\nk3 table 2, 1\na1 upsamp k1\na2 upsamp k2\na3 upsamp k3\n\
                      outch 1, a1, 2, a2, 3, a3, 4, a1, 5, a2, 6, a3";
    let score = Score::new();
    let contents: [&[f32]; 4] =
        [&[0.0; 3], &[0.0, -0.25], &[4.0, 8.0, 3.0], &[0.5, 0.0, -2.0, -50.0, 100.0, 3.0]];
    let [result, mods, params, scale] =
        contents.map(|samples| score.server().buffer_from(samples, 1).unwrap());
    let count = Phasor::kr(0).end(1000);
    let written = Signal::from(&mods).after(BufWr::kr(&mods, 0, &count));
    let matrix = ModMatrix::kr(&result, written, &params, &scale, 2, 3);
    let on_buffers = Index::kr(Signal::from(&result).after(matrix)).input([0, 1, 2]);
    let on_signals = ModMix::kr((&count, -0.25), [4, 8, 3], &scale);
    // This holds each value for its block, where K2A would ramp to it.
    let held = Demand::ar(Impulse::ar(ControlRate::ir()), Signal::from((on_buffers, on_signals)).flatten());
    play(&score, held)?;
    assert_as_csound(&score, 6, tables, instrument);
    Ok(())
}
