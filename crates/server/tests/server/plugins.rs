//! A C++ plugin at work, while the audio thread's allocations are counted.

use std::process::Command;

use linac_protocol::message;
use linac_synthdef::Rate::{Audio, Control};

use crate::support::defs::In::Fixed;
use crate::support::defs::Sketch;
use crate::support::rig::Rig;

const SOURCES: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/../plugins/tests");

/// A server that has the plugin of one of the probes' sources.
fn hosting(source: &str) -> (Rig, tempfile::TempDir) {
    let folder = tempfile::tempdir().unwrap();
    let mut build = Command::new(format!("{SOURCES}/build-plugin"));
    build.arg(format!("{SOURCES}/{source}")).arg(folder.path().join("Probe.so"));
    assert!(build.status().unwrap().success());
    (Rig::with(|options, _| options.plugin_folders = vec![folder.path().into()]), folder)
}

#[test]
fn replies_buffers_and_memory_cross_threads_without_the_heap() {
    let (mut rig, _folder) = hosting("habits.cpp");
    rig.check(
        "/cmd greet 48; /sync 1",
        "/from/audio; /from/thread; /from/worker; /from/last; /done greet; /synced 1",
    );
    rig.check("/b_alloc 3 10 1; /cmd resize 3 40; /sync 2", "/done /b_alloc 3; /done resize; /synced 2");
    rig.check("/b_query 3; /b_get 3 20", "/b_info 3 40 1 44100.0; /b_set 3 20 0.5");
    rig.check("/cmd lend; /sync 3", "/done lend; /synced 3");
    rig.await_post("probe: a worker's memory holds 7");
}

#[test]
fn hosting_a_plugin_leaves_the_heap_alone() {
    let (mut rig, _folder) = hosting("probe.cpp");
    rig.check("/b_gen 0 probeRamp 8; /sync 1", "/done /b_gen 0; /synced 1");
    rig.check("/cmd probe 3 ( /c_set 3 0.5 ); /sync 2", "/done probed; /synced 2");
    rig.check("/cmd probe 2 ( /c_set 3 9.0 )", "");
    rig.check("/c_get 3; /b_query 0", "/c_set 3 0.5; /b_info 0 8 1 48000.0");

    let mut sketch = Sketch::new("probes", &[("unused", 0.0)]);
    let level = sketch.add("ProbeLevel", Audio, &[], 1);
    let delayed = sketch.add("ProbeDelay", Audio, &[level, Fixed(0.0)], 1);
    sketch.add("ProbeFourier", Audio, &[delayed], 2);
    sketch.add("ProbeDeed", Control, &[Fixed(4.0), Fixed(0.0)], 1);
    sketch.add("Out", Audio, &[Fixed(0.0), delayed], 0);
    assert!(rig.client.connection.send(&message!("/d_recv", &sketch.bytes())));
    rig.settle();
    rig.send("/s_new probes 10 0 0; /u_cmd 10 1 hold 0.5 1");
    rig.await_post("probe: the answer is freed");
    assert_eq!(rig.block()[0], 1.5);
    rig.check("/n_free 10", "/n_go 10 *; /tr 10 7 0.25; /probe 10 8 1.5 0.0; /n_end 10 *");
    rig.await_post("probe: a delay ends");
}
