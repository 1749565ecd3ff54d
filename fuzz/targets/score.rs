//! A score that is accepted is exactly its bundles.

#![no_main]

use linac_protocol::{ScoreReader, framed};

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let (mut reader, mut read) = (ScoreReader::new(bytes), Vec::new());
    loop {
        match reader.advance() {
            Ok(Some(bundle)) => read.extend(framed(bundle.bytes)),
            Ok(None) => return assert_eq!(read, bytes),
            Err(_) => return assert!(bytes.starts_with(&read)),
        }
    }
});
