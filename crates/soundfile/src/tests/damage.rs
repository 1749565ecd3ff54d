//! Files as programs really leave them.

use std::fs;

use tempfile::NamedTempFile;

use super::*;

/// The bytes of a mono file.
fn bytes(header: &str, sample: &str, samples: &[f32]) -> Vec<u8> {
    let file = NamedTempFile::new().unwrap();
    write(file.path(), format(header, sample), 1, samples);
    fs::read(file.path()).unwrap()
}

fn read_bytes(bytes: &[u8]) -> Vec<f32> {
    let file = NamedTempFile::new().unwrap();
    fs::write(file.path(), bytes).unwrap();
    read(file.path())
}

#[test]
fn wrong_sizes_and_odd_chunks_lose_no_sound() {
    let samples = tones(100, 1, 0.9);
    let wav = bytes("wav", "float", &samples);
    let (head, frames) = wav.split_at(wav.len() - 400);
    let chunks = &head[..head.len() - 8];
    assert_eq!(read_bytes(&[chunks, b"data\0\0\0\0", frames].concat()), samples, "never closed");
    assert_eq!(read_bytes(&[chunks, b"data\xFF\xFF\xFF\xFF", frames].concat()), samples, "streamed");
    assert_eq!(read_bytes(&wav[..wav.len() - 5]), samples[..98], "cut short");
    assert_eq!(read_bytes(&[&wav, &b"LIST\x04\0\0\0INFO"[..]].concat()), samples, "a chunk at the end");
    for note in [&b"note\x03\0\0\0odd\0"[..], b"note\x03\0\0\0odd"] {
        assert_eq!(read_bytes(&[chunks, note, &wav[chunks.len()..]].concat()), samples, "{note:?}");
    }
}

#[test]
fn an_error_names_the_file_and_the_cause() {
    let folder = tempfile::tempdir().unwrap();
    fs::write(folder.path().join("text.wav"), "not sound at all").unwrap();
    fs::write(folder.path().join("stub.wav"), &bytes("wav", "int16", &[])[..60]).unwrap();
    for (name, cause) in [("text.wav", "known format"), ("stub.wav", "cut short"), (".", "regular file")] {
        let error = Reader::open(folder.path().join(name)).unwrap_err().to_string();
        assert!(error.contains(name) && error.contains(cause), "{error}");
    }
}

#[test]
fn a_scrambled_header_never_yields_more_than_the_file_holds() {
    let (file, mut random) = (NamedTempFile::new().unwrap(), fastrand::Rng::with_seed(1));
    for header in ["wav", "wavex", "rf64", "w64", "aiff", "caf", "next", "ircam"] {
        let sound = bytes(header, "int16", &tones(100, 1, 0.9));
        for _ in 0..500 {
            let mut bytes = sound.clone();
            for _ in 0..random.usize(1..4) {
                let (at, value) = (random.usize(..100), [0, 0xFF, random.u8(..)][random.usize(..3)]);
                bytes[at..at + random.usize(1..9)].fill(value);
            }
            fs::write(file.path(), &bytes).unwrap();
            if let Ok((shape, mut source)) = crate::pcm::open(fs::File::open(file.path()).unwrap()) {
                let count = shape.frames as usize * shape.channels;
                assert!(count <= bytes.len());
                assert_eq!(source.read(&mut vec![0.0; count]).unwrap(), count);
            }
        }
    }
}
