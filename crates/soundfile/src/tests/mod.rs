//! Tests that cross the crate's modules. They live inside it to use its binding of libsndfile as a peer.

mod damage;
mod peer;
mod safety;

use std::path::Path;

use crate::{Format, Reader, Writer};

const RATE: f64 = 44100.0;

fn format(header: &str, sample: &str) -> Format {
    Format::from_names(header, sample).unwrap()
}

/// Interleaved sines, another in each channel.
fn tones(frames: usize, channels: usize, peak: f32) -> Vec<f32> {
    let sample = |at: usize| peak * ((at / channels * (1 + at % channels)) as f32 * 0.03).sin();
    (0..frames * channels).map(sample).collect()
}

fn write(path: &Path, format: Format, channels: usize, samples: &[f32]) {
    let mut writer = Writer::stage(path, format, channels, RATE).unwrap();
    writer.write(samples).unwrap();
    writer.finish().unwrap();
}

/// Everything from the reader's position on.
fn rest(reader: &mut Reader) -> Vec<f32> {
    let mut samples = vec![0.0; (reader.frames() - reader.position()) as usize * reader.channels()];
    let frames = reader.read(&mut samples).unwrap();
    assert_eq!(frames * reader.channels(), samples.len());
    samples
}

fn read(path: &Path) -> Vec<f32> {
    rest(&mut Reader::open(path).unwrap())
}

#[track_caller]
fn assert_near(got: &[f32], want: &[f32], tolerance: f32, what: impl std::fmt::Debug) {
    assert_eq!(got.len(), want.len(), "the length of {what:?}");
    let wrong = got.iter().zip(want).position(|(got, want)| (got - want).abs() > tolerance);
    assert_eq!(wrong.map(|at| (at, got[at], want[at])), None, "{what:?}");
}
