//! Bundles, and the score of what was performed.

use linac_protocol::bundle;

use crate::offline::render;
use crate::support::rig::{BLOCK, Rig, time_of};
use crate::support::words::encode;

fn onset(sound: &[f32]) -> Option<usize> {
    sound.iter().position(|&sample| sample != 0.0)
}

#[test]
fn a_bundle_runs_at_its_sample() {
    for (def, frame, heard) in [("step", 10, 10), ("step", 200, 200), ("level", 200, 192)] {
        let mut rig = Rig::new();
        rig.send_at(time_of(rig.frames + frame), &format!("/s_new {def} 10 0 0"));
        let sound: Vec<_> = (0..5).flat_map(|_| rig.block()).collect();
        assert_eq!(onset(&sound), Some(heard));
    }
}

#[test]
fn bundles_run_by_time_and_then_by_arrival() {
    let mut rig = Rig::new();
    let [soon, later] = [10, 20].map(|frames| time_of(rig.frames + frames));
    rig.client.connection.send(&bundle(soon, [bundle(later, [encode("/c_get 3")]), encode("/c_get 1")]));
    rig.send_at(soon, "/c_get 2");
    rig.check("/c_get 0", "/c_set 0 0.0; /c_set 1 0.0; /c_set 2 0.0; /c_set 3 0.0");
}

#[test]
fn a_late_bundle_runs_and_a_cleared_one_does_not() {
    let mut rig = Rig::new();
    rig.send_at(time_of(rig.frames + 10), "/c_get 1");
    rig.send("/clearSched");
    rig.send_at(time_of(rig.frames).after(-0.5), "/c_get 2");
    rig.check("", "/c_set 2 0.0");
    rig.await_post("late 0.500000000\n");
}

#[test]
fn the_logged_score_renders_as_it_was_played() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("set.osc");
    let mut rig = Rig::with(|_, live| live.score_log = Some(path.clone()));
    rig.prepare("/d_recv <step> ( /c_set 0 0.5 ); /status");
    let start = rig.frames + 3 * BLOCK as u64 + 7;
    rig.send_at(time_of(start), "/s_new step 10 0 0 value c0");
    rig.until(|rig| (rig.frames > start).then_some(()));
    rig.prepare("/n_free 10");
    drop(rig);
    let sound = render(&std::fs::read(path).unwrap()).sound;
    assert_eq!((onset(&sound), sound[start as usize]), (Some(start as usize), 0.5));
}
