//! Convolution at the block sizes that scsynth cannot take.

use linac::prelude::*;

use super::patch::{INPUT, heard};
use crate::support::{Program, Render};

const FRAME: usize = 128;

#[test]
fn any_block_size_gives_the_exact_convolution_after_a_delay() -> linac::Result<()> {
    let mut random = fastrand::Rng::with_seed(1);
    let taps: Vec<f32> = (0..FRAME).map(|_| random.f32() - 0.5).collect();
    let score = Score::new();
    let (server, size) = (score.server(), FRAME as i32);
    let (kernel, spectra) = (server.buffer_from(&taps, 1)?, server.buffer(2 * FRAME, 1)?);
    spectra.generate("PreparePartConv", [kernel.number() as i32, size])?;
    let whole = Convolution2::ar(heard(0), &kernel).framesize(size);
    let graph = Out::ar(0, (whole, PartConv::ar(heard(0), size, &spectra)));
    server.synth(&SynthDef::new("test", graph)?).start()?;
    server.wait(0.05)?;

    let exact = |at: usize| INPUT.channels[0][..=at].iter().rev().zip(&taps).map(|(x, tap)| x * tap).sum();
    for block in [1, 32, 256] {
        let flags = ["-z", &block.to_string()];
        let sound =
            Render { input: Some(&INPUT), flags: &flags, ..Render::new(&score, 2) }.on(Program::Linac);
        let mut expected = sound.clone();
        for (channel, frame) in expected.channels.iter_mut().zip([FRAME, FRAME / 2]) {
            let delay = frame.saturating_sub(block);
            *channel = (0..sound.frames()).map(|at| at.checked_sub(delay).map_or(0.0, exact)).collect();
        }
        sound.assert_same(&expected);
    }
    Ok(())
}
