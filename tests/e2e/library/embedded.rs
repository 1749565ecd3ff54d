//! The engine in a host's callback, and renders within this process.

use std::thread;

use linac::prelude::*;
use linac::{ErrorKind, Message, Result};

use super::assert_error;
use crate::support::{Sound, score_of};

#[test]
fn a_host_hears_its_input_at_any_period() -> Result<()> {
    let (engine, mut processor) = Engine::hosted(&Options::new().inputs(2))?;
    let server = engine.server().clone();
    let player = thread::spawn(move || {
        let heard = In::ar(2).num_channels(2);
        server.synth(&SynthDef::new("thru", Out::ar(0, heard * [2, -1]))?).start()?;
        server.sync()
    });
    let (input, mut output) = ([[0.125, 0.5]; 100], [[0.0; 2]; 100]);
    while !player.is_finished() {
        processor.process(input.as_flattened(), output.as_flattened_mut());
        thread::sleep(std::time::Duration::from_millis(1));
    }
    player.join().unwrap()?;
    for frames in [37, 100, 100] {
        processor.process(input[..frames].as_flattened(), output[..frames].as_flattened_mut());
    }
    assert_eq!(output, [[0.25, -0.5]; 100]);
    Ok(())
}

#[test]
fn a_file_holds_what_is_rendered_to_memory() -> Result<()> {
    let (folder, options) = (tempfile::tempdir()?, Options::new().outputs(3).sample_rate(44_100).seed(7));
    let score = score_of(Out::ar(0, Signal::fill(3, |_| PinkNoise::ar() * 0.5)), 0.1);
    linac::render_to_file(&score, folder.path().join("noise.wav"), &options)?;
    let in_memory = Sound::from_interleaved(&linac::render(&score, &options)?, 3, 44_100);
    assert!(in_memory.peak() > 0.1 && in_memory.frames() >= 4410);
    Sound::read(&folder.path().join("noise.wav")).assert_same(&in_memory);
    Ok(())
}

#[test]
fn a_failed_render_says_why_and_keeps_the_older_file() -> Result<()> {
    let (folder, score) = (tempfile::tempdir()?, score_of(Out::ar(0, Saw::ar(100)), 0.1));
    let file = folder.path().join("old.wav");
    std::fs::write(&file, "old")?;
    assert_error(linac::render(&score, &Options::new().block_size(0)), ErrorKind::Invalid, &["block size"]);
    assert_error(linac::render_to_file(&score, "a.txt", &Options::new()), ErrorKind::Invalid, &["txt"]);
    score.server().send(Message::new("/n_free").arg(77))?;
    assert_error(
        linac::render_to_file(&score, &file, &Options::new()),
        ErrorKind::Refused,
        &["/n_free", "77"],
    );
    assert_eq!(std::fs::read(&file)?, b"old");
    Ok(())
}
