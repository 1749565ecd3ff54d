//! The narrower vectors have code of their own, which the other tests reach only on a processor with nothing wider.

use std::process::Command;

use linac_dsp::SimdLevel;

#[test]
fn the_short_cuts_hold_with_narrower_vectors() {
    for level in
        SimdLevel::available().filter(|level| ![SimdLevel::SCALAR, SimdLevel::preferred()].contains(level))
    {
        let mut tests = Command::new(std::env::current_exe().unwrap());
        tests.args([
            "ugens::shortcuts::",
            "ugens::runner::",
            "ugens::batching::",
            "ugens::exactness::every",
            "ugens::trees::",
        ]);
        let output = tests.env("LINAC_VECTORS", level.name()).env("LINAC_TREES", "20").output().unwrap();
        let report = String::from_utf8_lossy(&output.stdout);
        assert!(output.status.success() && !report.contains(" 0 passed"), "{}: {report}", level.name());
    }
}
