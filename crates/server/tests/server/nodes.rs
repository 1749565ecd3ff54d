//! Making, moving and freeing nodes.

use crate::support::rig::Rig;

/// Group 1 holds synths 10 and 11, and then group 2, which holds synth 12.
fn family() -> Rig {
    let mut rig = Rig::new();
    rig.prepare("/g_new 1 0 0; /s_new level 10 1 1; /s_new level 11 1 1; /p_new 2 1 1; /s_new level 12 0 2");
    rig
}

#[test]
fn each_add_action_finds_its_place() {
    let mut rig = family();
    rig.check("/s_new level 20 0 1", "/n_go 20 1 -1 10 0");
    rig.check("/s_new level 21 1 1", "/n_go 21 1 2 -1 0");
    rig.check("/s_new level 22 2 11", "/n_go 22 1 10 11 0");
    rig.check("/g_new 23 3 12", "/n_go 23 2 12 -1 1 -1 -1");
    rig.check("/s_new level 10 4 10", "/n_go 10 1 20 22 0");
    rig.check("/s_newargs level 24 4 10", "/n_end 10 -1 -1 -1 0; /n_go 24 1 20 22 0");
    rig.check("/s_new level 25 5 0", "/fail /s_new unknown add action 5");
    rig.check("/s_new level 24 0 0", "/fail /s_new duplicate node ID 24");
    rig.check("/s_new absent 25 0 0", "/fail /s_new SynthDef not found: absent");
    rig.check("/s_new level 25 0 12", "/fail /s_new Group 12 not found");
}

#[test]
fn moves_are_announced() {
    let mut rig = family();
    rig.check("/n_before 11 10", "/n_move 11 1 -1 10 0");
    rig.check("/n_after 11 12", "/n_move 11 2 12 -1 0");
    rig.check("/g_head 2 10", "/n_move 10 2 -1 12 0");
    rig.check("/g_tail 0 2", "/n_move 2 0 1 -1 1 10 11");
    rig.check("/n_order 0 1 11 10", "/n_move 11 1 -1 -1 0; /n_move 10 1 11 -1 0");
    rig.check("/n_query 10 hn 1", "/n_info 10 1 11 -1 0; /n_info 10 1 11 -1 0");
}

#[test]
fn children_end_before_their_group() {
    let mut rig = family();
    rig.check("/n_free 2", "/n_end 12 -1 -1 -1 0; /n_end 2 1 11 -1 1 -1 -1");
    rig.check("/n_free 10 99 11", "/n_end 10 1 -1 11 0; /fail /n_free Node 99 not found");
    let mut rig = family();
    rig.check("/g_deepFree 0", "/n_end 10 *; /n_end 11 *; /n_end 12 *");
    rig.check("/n_free 0; /g_freeAll 0", "/n_end 2 *; /n_end 1 *");
}

#[test]
fn automatic_ids_are_silent() {
    let mut rig = Rig::new();
    rig.check("/s_new echo -1 0 0; /n_set -1 last 5; /s_get -1 last", "/n_set -8 last 5.0");
    rig.check("/s_new level 10 0 0; /s_noid 10; /g_freeAll 0", "/n_go 10 *");
}

#[test]
fn a_paused_group_holds_its_children() {
    let mut rig = family();
    assert_eq!(rig.block()[0], 3.0);
    rig.check("/n_run 2 0 2 0", "/n_off 2 *");
    assert_eq!(rig.block()[0], 2.0);
    rig.check("/n_run 2 1", "/n_on 2 *");
    assert_eq!(rig.block()[0], 3.0);
}

#[test]
fn done_actions_reach_the_neighbours() {
    let expected = [
        (1, "/n_off 20 *"),
        (2, "/n_end 20 *"),
        (3, "/n_end 11 *; /n_end 20 *"),
        (4, "/n_end 12 *; /n_end 2 *; /n_end 20 *"),
        (6, "/n_end 12 *; /n_end 20 *"),
        (7, "/n_end 10 *; /n_end 11 *; /n_end 20 *"),
        (9, "/n_off 11 *; /n_end 20 *"),
        (14, "/n_end 10 *; /n_end 11 *; /n_end 20 *; /n_end 12 *; /n_end 2 *; /n_end 1 *"),
    ];
    for (action, news) in expected {
        family().check(&format!("/s_new brief 20 3 11 action {action}"), &format!("/n_go 20 *; {news}"));
    }
}

#[test]
fn the_tree_can_be_asked_for_and_posted() {
    let mut rig = family();
    rig.check("/g_queryTree 1 0", "/g_queryTree.reply 0 1 3 10 -1 level 11 -1 level 2 1 12 -1 level");
    rig.check(
        "/n_map 12 value 3; /g_queryTree 2 1",
        "/g_queryTree.reply 1 2 1 12 -1 level 2 bus 0.0 value c3",
    );
    rig.check("/status", "/status.reply 1 9 3 3 11 * 48000.0 48000.0");
    rig.send("/g_dumpTree 2 1; /n_trace 2 12");
    rig.await_post("NODE TREE Group 2\n   12 level\n     bus: 0 value: c3\nEND NODE TREE Group 2\n");
    rig.await_post("TRACE Group 2\n   12 level\n\nTRACE 12  level    #units: 3\n  unit 0 Control");
}

#[test]
fn synths_send_triggers_and_hear_the_input() {
    let mut rig = Rig::new();
    rig.check(
        "/s_new ping 10 0 0 value 0.5; /s_new thru 11 0 0 value 2",
        "/n_go 10 *; /n_go 11 *; /tr 10 7 0.5",
    );
    rig.input[5] = 0.25;
    assert_eq!(rig.block(), rig.input);
}
