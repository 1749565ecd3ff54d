//! Mistakes that must harm only themselves, and loads that must need no flags.

use linac_protocol::{Time, bundle, message};
use linac_synthdef::Rate;

use crate::support::defs::In::Fixed;
use crate::support::defs::Sketch;
use crate::support::rig::{Rig, time_of};
use crate::support::words::encode;

#[test]
fn malformed_packets_are_refused_whole() {
    let mut rig = Rig::new();
    let setting = encode("/c_set 0 1.0 1 2.0");
    let nested = (0..100).fold(setting.clone(), |inner, _| bundle(Time::IMMEDIATE, [inner]));
    for packet in [&setting[..setting.len() - 4], b"/", &nested] {
        rig.client.connection.send(packet);
    }
    rig.check("/c_get 0", "/fail /c_set malformed*; /fail  malformed*; /fail *nested deeper*; /c_set 0 0.0");
}

#[test]
fn the_tree_cannot_be_tied_in_a_knot() {
    let mut rig = Rig::new();
    rig.prepare("/g_new 1 0 0 2 0 1 3 0 2");
    for knot in ["/g_head 1 1", "/g_tail 3 1", "/n_after 1 2", "/n_order 0 2 1"] {
        rig.check(knot, "/fail * node 1 cannot be moved inside or beside itself");
    }
    rig.check("/g_head 1 0; /g_new 4 2 0; /g_new 4 4 0", "/fail *group 0*; /fail *group 0*; /fail *group 0*");
    rig.check("/g_queryTree 0", "/g_queryTree.reply 0 0 1 1 1 2 1 3 0");
}

#[test]
fn limits_that_were_asked_for_hold_until_there_is_room() {
    let mut rig = Rig::with(|options, _| (options.nodes, options.defs) = (2, 1));
    rig.check("/g_new 1 0 0 2 0 0", "/n_go 1 *; /fail /g_new too many nodes*");
    rig.check("/n_free 1; /g_new 2 0 0", "/n_end 1 *; /n_go 2 *");
    rig.check(
        "/d_recv <level>; /d_recv <ping>",
        "/done /d_recv; /fail /d_recv ping: too many*; /done /d_recv",
    );
}

#[test]
fn a_hundred_thousand_nodes_may_lie_within_each_other() {
    let mut rig = Rig::new();
    rig.prepare("/notify 0");
    (1..=100_000).for_each(|id| _ = rig.client.connection.send(&message!("/g_new", id, 0, id - 1)));
    rig.check("/s_new level -1 0 100000; /n_set 1 value 3; /status", "/status.reply 1 3 1 100001 *");
    assert_eq!(rig.block()[0], 3.0);
    rig.check("/n_free 1; /status", "/status.reply 1 0 0 1 *");
}

#[test]
fn a_million_bundles_may_wait() {
    let mut rig = Rig::new();
    rig.prepare("/b_alloc 0 1000000");
    let due = rig.frames + 48_000_000;
    for at in 0..1_000_000 {
        rig.client.connection.send(&bundle(time_of(due + at as u64), [message!("/b_set", 0, at, at)]));
    }
    rig.check("/b_get 0 1", "/b_set 0 1 0.0");
    rig.frames = due + 1_000_000;
    rig.send_at(time_of(rig.frames), "/b_get 0 1 500000 999999");
    assert_eq!(
        rig.until(|rig| rig.client.replies.try_recv().ok()),
        "/b_set 0 1 1.0 500000 500000.0 999999 999999.0"
    );
}

#[test]
fn a_synth_without_memory_ends_alone() {
    let mut rig = Rig::new();
    let mut greedy = Sketch::new("greedy", &[]);
    let silence = greedy.add("DC", Rate::Audio, &[Fixed(0.0)], 1);
    greedy.add("DelayN", Rate::Audio, &[silence, Fixed(1e6), Fixed(1.0)], 1);
    rig.client.connection.send(&message!("/d_recv", &greedy.bytes()));
    rig.prepare("/s_new level 10 0 0");
    rig.check(
        "/s_new greedy 11 0 0",
        "/n_go 11 *; /fail /s_new synth 11 (greedy) has ended: DelayN: *memory*; /n_end 11 *",
    );
    assert_eq!(rig.block()[0], 1.0);
}

#[test]
fn the_synth_that_makes_nan_is_named_once() {
    let mut rig = Rig::new();
    (10..40).for_each(|id| rig.send(&format!("/s_new level {id} 1 0 bus 5")));
    rig.prepare("/s_new thru 50 1 0 value 5; /n_set 33 value NaN");
    rig.await_post("synth 33 (level) makes NaN");
    (0..100).for_each(|_| _ = rig.block());
    rig.send("/g_new 1 0 0; /g_dumpTree 1");
    assert_eq!(rig.await_post("NODE TREE").matches("NaN").count(), 1);
}

#[test]
fn completion_messages_cannot_nest_for_ever() {
    let mut rig = Rig::new();
    rig.client.connection.send(&(0..1100).fold(encode("/none"), |inner, _| message!("/b_zero", 0, &inner)));
    let failure = rig.until(|rig| rig.client.replies.try_iter().find(|reply| reply.starts_with("/fail")));
    assert!(failure.contains("nested deeper than the limit of 1024"));
}
