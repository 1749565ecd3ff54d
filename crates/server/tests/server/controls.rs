//! Controls and control buses.

use linac_protocol::message;
use linac_synthdef::Rate;

use crate::support::defs::In::Fixed;
use crate::support::defs::Sketch;
use crate::support::rig::Rig;

#[test]
fn controls_are_set_by_name_and_by_index() {
    let mut rig = Rig::new();
    rig.prepare("/g_new 1 0 0; /s_new echo 10 0 1 parts [ 4 5 6 ] unknown 9");
    rig.check("/c_getn 100 3", "/c_setn 100 3 4.0 5.0 3.0");
    rig.check("/n_set 1 1 [ 7 8 9 ]; /s_getn 10 1 3", "/n_setn 10 1 3 7.0 8.0 9.0");
    rig.check("/n_setn 10 parts 2 0.5 0.25; /s_get 10 parts 2 none", "/n_set 10 parts 0.5 2 0.25 none 0.0");
    rig.check("/n_fill 10 2 99 6; /s_getn 10 1 3", "/n_setn 10 1 3 0.5 6.0 6.0");
    rig.check("/s_get 1 0", "/fail /s_get Node 1 not found*");
}

#[test]
fn mapped_controls_follow_their_bus_until_set() {
    let mut rig = Rig::new();
    rig.prepare("/c_setn 0 3 10 20 30; /s_new echo 10 0 0; /n_mapn 10 parts 0 2; /n_map 10 last 2");
    rig.check("/c_getn 100 3", "/c_setn 100 3 10.0 20.0 30.0");
    rig.prepare("/n_set 10 parts 5; /n_map 10 last -1 2 99999");
    rig.check("/c_getn 100 3", "/c_setn 100 3 5.0 20.0 3.0");
    rig.check("/n_mapa 10 1 4; /n_mapan 10 2 8 2; /g_queryTree 0 1", "* parts a4 2 a8 last a9");
}

#[test]
fn a_unit_takes_commands_from_its_first_block_on() {
    let mut rig = Rig::new();
    let mut told = Sketch::new("told", &[]);
    let value = told.add("UnitCmdDemo", Rate::Control, &[], 1);
    let level = told.add("K2A", Rate::Audio, &[value], 1);
    told.add("Out", Rate::Audio, &[Fixed(0.0), level], 0);
    rig.client.connection.send(&message!("/d_recv", &told.bytes()));
    rig.settle();
    rig.send("/s_new told 10 0 0; /u_cmd 10 1 setValue 0.5");
    assert!(rig.block()[63] > 0.49);
    rig.check(
        "/u_cmd 10 1 other; /u_cmd 10 2 setValue 1",
        "/n_go *; /fail /u_cmd *'other'; /fail /u_cmd *no unit 2*",
    );
}

#[test]
fn control_buses_are_set_and_read() {
    let mut rig = Rig::new();
    rig.check("/c_fill -2 5 1; /c_set 1 2.5; /c_get 0 1 3", "/c_set 0 1.0 1 2.5 3 0.0");
    rig.check("/c_set 16384 1", "/fail /c_set index out of range: control bus 16384, where there are 16384");
    rig.check("/c_getn 16383 2147483647", "/fail /c_getn index out of range*");
}

#[test]
fn the_mouse_starts_at_the_left() {
    let mut rig = Rig::new();
    rig.send("/s_new mouse 10 0 0 value 4");
    rig.block();
    rig.check("/c_get 0", "/n_go 10 *; /c_set 0 4.0");
}

#[test]
fn true_and_false_are_one_and_zero() {
    let mut rig = Rig::new();
    rig.check("/c_set 0 T T 2.0 2 3.0 2 F; /c_setn 3 T T; /c_getn F 4", "/c_setn 0 4 1.0 2.0 0.0 1.0");
    rig.check("/s_new level 10 F F value F; /s_get 10 value", "/n_go 10 *; /n_set 10 value 0.0");
    rig.check("/n_set 10 value [ T ]; /s_get 10 value", "/n_set 10 value 1.0");
    rig.check("/n_run 10 F; /n_run 10 T", "/n_off 10 *; /n_on 10 *");
}
