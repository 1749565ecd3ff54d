//! Each format against libsndfile, which scsynth uses, and WAV against hound.

use tempfile::NamedTempFile;

use super::*;
use crate::{Sample, libsndfile};

/// The headers that we write ourselves, with libsndfile's codes for them.
const HEADERS: &[(&str, i32)] = &[
    ("wav", 0x01_0000),
    ("aiff", 0x02_0000),
    ("next", 0x03_0000),
    ("ircam", 0x0A_0000),
    ("w64", 0x0B_0000),
    ("wavex", 0x13_0000),
    ("flac", 0x17_0000),
    ("caf", 0x18_0000),
    ("rf64", 0x22_0000),
];
const SAMPLES: &[&str] = &["uint8", "int8", "int16", "int24", "int32", "float", "double", "mulaw", "alaw"];

fn formats() -> impl Iterator<Item = (Format, i32)> {
    HEADERS.iter().flat_map(|&(header, code)| {
        SAMPLES.iter().filter_map(move |sample| Some((Format::from_names(header, sample).ok()?, code)))
    })
}

fn peer_write(path: &Path, (format, code): (Format, i32), channels: usize, samples: &[f32]) {
    let mut sink = libsndfile::create(path, code, format, channels, RATE as i32).unwrap();
    sink.write(samples).unwrap();
}

fn peer_read(path: &Path, channels: usize) -> Vec<f32> {
    let (shape, mut source) = libsndfile::open(path).expect("libsndfile is installed, and opens it").unwrap();
    assert_eq!((shape.channels, shape.rate), (channels, RATE));
    let mut samples = vec![0.0; shape.frames as usize * channels];
    let count = source.read(&mut samples).unwrap();
    samples.truncate(count);
    samples
}

/// Reads without falling back on libsndfile.
fn own_read(path: &Path) -> Vec<f32> {
    let file = std::fs::File::open(path).unwrap();
    assert!(crate::pcm::open(file).is_ok() || crate::compressed::open(path).is_ok());
    read(path)
}

#[test]
fn we_read_what_libsndfile_writes() {
    let file = NamedTempFile::new().unwrap();
    for format in formats() {
        peer_write(file.path(), format, 3, &tones(1002, 3, 0.9));
        assert_near(&own_read(file.path()), &peer_read(file.path(), 3), 0.0, format);
    }
}

#[test]
fn we_round_and_clip_as_libsndfile_does() {
    let (ours, theirs) = (NamedTempFile::new().unwrap(), NamedTempFile::new().unwrap());
    for format in formats() {
        // libsndfile's companders wrap around instead of clipping.
        let peak = if matches!(format.0.sample(), Sample::MuLaw | Sample::ALaw) { 0.99 } else { 1.5 };
        let samples = tones(1002, 3, peak);
        write(ours.path(), format.0, 3, &samples);
        peer_write(theirs.path(), format, 3, &samples);
        assert_near(&peer_read(ours.path(), 3), &peer_read(theirs.path(), 3), 0.0, format);
    }
}

#[test]
fn a_recording_can_be_read_after_each_flush() {
    let file = NamedTempFile::new().unwrap();
    let piece = tones(4096, 2, 0.9);
    for (header, _) in HEADERS {
        let mut writer = Writer::create(file.path(), format(header, "int16"), 2, RATE).unwrap();
        for pieces in 1..4 {
            writer.write(&piece).unwrap();
            writer.flush().unwrap();
            assert_near(&peer_read(file.path(), 2), &piece.repeat(pieces), 1e-4, header);
            assert_near(&own_read(file.path()), &piece.repeat(pieces), 1e-4, header);
        }
    }
}

#[test]
fn compressed_files_read_the_same_from_any_frame() {
    let file = NamedTempFile::new().unwrap();
    for (header, sample) in [("flac", "int24"), ("ogg", "vorbis"), ("mpeg", "mp3")] {
        write(file.path(), format(header, sample), 2, &tones(40000, 2, 0.8));
        let whole = peer_read(file.path(), 2);
        assert_near(&own_read(file.path()), &whole, 1e-3, header);
        let mut reader = Reader::open(file.path()).unwrap();
        for frame in [30001, 17, 0, 39999] {
            reader.seek(frame).unwrap();
            assert_near(&rest(&mut reader), &whole[2 * frame as usize..], 1e-3, (header, frame));
        }
    }
}

#[test]
fn any_number_of_channels_comes_in_the_files_order() {
    let file = NamedTempFile::new().unwrap();
    for (header, sample, most) in [("ogg", "vorbis", 10), ("flac", "int16", 8), ("mpeg", "mp3", 2)] {
        for channels in 1..=most {
            // Low tones, and a first channel that falls silent, take the decoder's rarer paths.
            let tone = |frame: usize, channel: usize| match (frame, channel) {
                (6000.., 0) => 0.0,
                _ => 0.3 * (frame as f32 * 0.001 * (4 + channel) as f32).sin(),
            };
            let samples: Vec<_> =
                (0..12000 * channels).map(|at| tone(at / channels, at % channels)).collect();
            write(file.path(), format(header, sample), channels, &samples);
            assert_near(&read(file.path()), &peer_read(file.path(), channels), 1e-4, (header, channels));
        }
    }
}

#[test]
fn every_rare_format_reads_back_and_leaves_no_hidden_file() {
    let samples = tones(1000, 1, 0.5);
    for header in ["paf", "svx", "nist", "voc", "mat4", "mat5", "pvf", "htk", "sds", "avr", "sd2"] {
        let folder = tempfile::tempdir().unwrap();
        let path = folder.path().join("mix");
        drop(Writer::stage(&path, format(header, "int16"), 1, RATE).unwrap());
        assert_eq!(std::fs::read_dir(&folder).unwrap().count(), 0, "{header}");
        write(&path, format(header, "int16"), 1, &samples);
        assert_near(&read(&path)[..1000], &samples, 1e-4, header);
        let names = std::fs::read_dir(&folder).unwrap().map(|entry| entry.unwrap().file_name());
        assert!(names.into_iter().all(|name| name == "mix" || name == "._mix"), "{header}");
    }
}

#[test]
fn hound_reads_our_wav() {
    let (file, samples) = (NamedTempFile::new().unwrap(), tones(100, 36, 2.0));
    write(file.path(), format("wav", "float"), 36, &samples);
    let reader = hound::WavReader::open(file.path()).unwrap();
    assert_eq!((reader.spec().channels, reader.spec().sample_rate), (36, RATE as u32));
    assert_eq!(reader.into_samples().collect::<Result<Vec<f32>, _>>().unwrap(), samples);
}

#[test]
fn libsndfile_records_under_a_name_in_any_script() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("録音 №1.voc");
    let mut writer = Writer::create(&path, format("voc", "int16"), 1, RATE).unwrap();
    writer.write(&[0.5, -0.25]).and_then(|()| writer.finish()).unwrap();
    assert_near(&read(&path)[..2], &[0.5, -0.25], 1e-4, &path);
    assert_eq!(std::fs::read_dir(folder.path()).unwrap().count(), 1);
}
