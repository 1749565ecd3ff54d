//! UGens that are held to their equations.

use linac::prelude::*;
use realfft::RealFftPlanner;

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
    let mut response = Render::new(&score, 1).on(Program::Linac).channels[0][..1 << 15].to_vec();
    let fft = RealFftPlanner::new().plan_fft_forward(response.len());
    let mut bins = fft.make_output_vec();
    fft.process(&mut response, &mut bins).unwrap();
    assert!(bins.iter().all(|bin| (bin.norm() - 1.0).abs() < 1e-4));
}
