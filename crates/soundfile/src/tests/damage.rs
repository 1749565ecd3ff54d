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
fn a_wav_that_claims_four_bytes_for_24_bits_is_read_as_it_is_stored() {
    let samples: Vec<_> =
        tones(8000, 1, 0.9).iter().map(|sample| (sample * 8e6).round() / 8_388_608.0).collect();
    for (stored, sample) in [("packed", "int24"), ("padded", "int32")] {
        let mut wav = bytes("wav", sample, &samples);
        let block_align = wav.windows(4).position(|name| name == b"fmt ").unwrap() + 20;
        wav[block_align..][..4].copy_from_slice(&[4, 0, 24, 0]);
        assert_near(&read_bytes(&wav), &samples, 0.0, stored);
    }
}

#[test]
fn an_mp3_is_read_to_its_end_whatever_length_it_suggests() {
    // Noise takes a high bit rate, so a length that is estimated from the start is too short.
    let mut random = fastrand::Rng::with_seed(1);
    let noise = (0..22050).map(|_| random.f32() - 0.5);
    let samples: Vec<_> = noise.chain(tones(88200, 1, 0.3)).collect();
    let mp3 = bytes("mpeg", "mp3", &samples);
    let after_xing = 4 + mp3[4..].windows(2).position(|sync| sync == &mp3[..2]).unwrap();
    for (what, file, frames) in [
        ("no Xing header", mp3[after_xing..].to_vec(), samples.len()),
        ("joined", mp3.repeat(2), 2 * samples.len()),
    ] {
        let got = read_bytes(&file);
        assert!(got.len().abs_diff(frames) < 3000, "{what}: {} frames of {frames}", got.len());
        let peak = got[frames - 4000..frames - 3000].iter().fold(0.0, |peak, sample| sample.max(peak));
        assert!((peak - 0.3).abs() < 0.03, "{what}: the end has a peak of {peak}");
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
