//! The audio thread's work in one block is bounded, whatever is sent.

use linac_protocol::{Time, bundle, message};

use crate::support::rig::{Rig, time_of};

#[test]
fn a_large_fill_is_a_slow_command_and_keeps_its_order() {
    let mut rig = Rig::new();
    rig.prepare("/b_alloc 0 1000000");
    // `/c_get` overtakes only what has left the audio thread.
    rig.check("/b_fill 0 0 1000 2; /b_get 0 5; /c_get 0", "/b_set 0 5 2.0; /c_set 0 0.0");
    rig.check(
        "/b_fill 0 0 1000000 3; /b_set 0 5 4; /b_get 0 5 999999; /b_get 0 -1; /c_get 0",
        "/c_set 0 0.0; /b_set 0 5 4.0 999999 3.0; /fail /b_get index out of range*",
    );
    rig.check("/b_get 0 6; /c_get 0", "/b_set 0 6 3.0; /c_set 0 0.0");
}

#[test]
fn a_packet_that_multiplies_its_work_is_refused() {
    let mut rig = Rig::new();
    rig.prepare("/notify 0");
    rig.client.connection.send(&bundle(Time::IMMEDIATE, (1..=5000).map(|id| message!("/g_new", id, 0, 0))));
    for (command, repeated) in [
        ("/c_fill", " 0 16384 1"),
        ("/n_set 0", " value 1"),
        ("/g_deepFree", " 0"),
        ("/g_dumpTree", " 0 0"),
        ("/n_trace", " 0"),
    ] {
        rig.check(&(command.to_owned() + &repeated.repeat(4000)), "/fail * asks for too much at once*");
    }
    rig.check("/c_fill 0 16384 2; /c_get 7", "/c_set 7 2.0");
}

#[test]
fn heavy_bundles_for_one_time_are_spread_over_blocks() {
    let mut rig = Rig::new();
    rig.prepare("/s_new level 10 0 0 value c0");
    for level in 1..=100 {
        rig.send_at(time_of(rig.frames), &format!("/c_fill 0 16384 {level}"));
    }
    // A block starts at the level that the one before it has reached.
    assert_eq!([(); 3].map(|()| rig.block()[0]), [0.0, 16.0, 32.0]);
}
