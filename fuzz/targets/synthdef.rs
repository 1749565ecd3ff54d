//! SynthDefs that are accepted and can be written are accepted again, and stay the same.

#![no_main]

use linac_synthdef::{read, write};

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    if let Ok(once) = read(bytes).and_then(|defs| write(&defs)) {
        assert_eq!(write(&read(&once).unwrap()).unwrap(), once);
    }
});
