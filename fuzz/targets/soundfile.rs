//! A sound file that opens can be read and sought in, and gives no more frames than it has.

#![no_main]

use linac_soundfile::Reader;

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let file = tempfile::NamedTempFile::new().unwrap();
    std::fs::write(file.path(), bytes).unwrap();
    let Ok(mut reader) = Reader::open(file.path()) else { return };
    let mut samples = vec![0.0; 64 * reader.channels()];
    for frame in [0, reader.frames() / 2, u64::MAX] {
        if reader.seek(frame).is_ok() && reader.read(&mut samples).is_ok() {
            assert!(reader.position() <= reader.frames());
        }
    }
});
