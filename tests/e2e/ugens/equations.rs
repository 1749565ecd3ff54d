//! UGens that are held to their equations.

use linac::Result;
use linac::prelude::*;
use linac_dsp::fft::{magnitudes, spectrum_of};

use super::patch::{INPUT, heard};
use crate::support::{Program, Render, Sound, score_of};

fn mono(samples: impl IntoIterator<Item = f64>) -> Sound {
    Sound {
        channels: vec![samples.into_iter().map(|sample| sample as f32).collect()],
        sample_rate: INPUT.sample_rate,
    }
}

/// A 64th of a second is a whole number of samples, and exact as a float.
const DELAY: f64 = 1.0 / 64.0;
const DELAY_FRAMES: usize = 750;

#[test]
fn an_allpass_follows_its_equations() {
    for decay in [0.3_f64, -0.1] {
        let score = score_of(Out::ar(0, AllpassN::ar(heard(0)).delay_time(DELAY).decay_time(decay)), 0.2);
        let sound = Render { input: Some(&INPUT), ..Render::new(&score, 1) }.on(Program::Linac);
        let (k, mut s) = (0.001_f64.powf(DELAY / decay.abs()) * decay.signum(), vec![0.0; DELAY_FRAMES]);
        let expected = INPUT.channels[0][..sound.frames()].iter().enumerate().map(|(t, &x)| {
            let (delayed, now) = (s[t], f64::from(x) + k * s[t]);
            s.push(now);
            -k * now + delayed
        });
        sound.assert_same(&mono(expected));
    }
}

#[test]
fn an_allpass_has_a_flat_magnitude() {
    let score = score_of(Out::ar(0, AllpassN::ar(Impulse::ar(0)).delay_time(DELAY).decay_time(0.2)), 0.7);
    let response = &Render::new(&score, 1).on(Program::Linac).channels[0][..1 << 15];
    assert!(magnitudes(&spectrum_of(response).unwrap()).iter().all(|bin| (bin - 1.0).abs() < 1e-4));
}

#[test]
fn a_stereo_convolution_is_two_convolutions_and_takes_new_kernels() -> Result<()> {
    const FRAME: usize = 128;
    let kernel =
        |tap: usize, gain: f32| (0..FRAME).map(|at| if at == tap { gain } else { 0.0 }).collect::<Vec<_>>();
    let score = Score::new();
    let server = score.server();
    let (left, right) = (server.buffer_from(&kernel(3, 0.5), 1)?, server.buffer_from(&kernel(100, -1.0), 1)?);
    let trigger = Control::tr("reload", 0);
    let stereo =
        StereoConvolution2L::ar(heard(0), &left, &right).trigger(&trigger).framesize(FRAME).crossfade(2);
    let singles =
        Convolution2L::ar(heard(0), [&left, &right]).trigger(&trigger).framesize(FRAME).crossfade(2);
    let synth = server.synth(&SynthDef::new("both", (Out::ar(0, stereo), Out::ar(2, singles)))?).start()?;
    server.wait(0.05)?;
    left.set(0, &kernel(20, 2.0))?;
    synth.set("reload", 1)?;
    server.wait(0.05)?;
    let Sound { channels, sample_rate } =
        Render { input: Some(&INPUT), ..Render::new(&score, 4) }.on(Program::Linac);
    let [stereo, singles] =
        [0, 2].map(|first| Sound { channels: channels[first..][..2].to_vec(), sample_rate });
    assert!(singles.peak() > 0.9);
    stereo.assert_same(&singles);
    Ok(())
}
