//! A failure is final, and neither a failure nor a wrong size holds up the audio thread.

use linac_protocol::message;
use linac_synthdef::Rate::{Audio, Scalar};
use linac_unit::user::Plain;
use linac_unit::{Cx, Form, Started, UnitCommand};

use crate::support::defs::In::{Fixed, Wire};
use crate::support::defs::Sketch;
use crate::support::rig::Rig;

linac_unit::ugens! {
    /// Panics as it starts, runs or obeys, if its node is 1, 2 or 3; and else as it finishes.
    "Fragile"() [ar] -> 1 => |_| Form::plain::<Fragile>();
}

struct Fragile;

impl Plain for Fragile {
    const FINISH: Option<fn(&mut Self, &Cx)> = Some(|_, cx| assert!(cx.node() < 4, "in finish"));
    const COMMAND: Option<fn(&mut Self, &Cx, UnitCommand) -> bool> = Some(|_, _, _| panic!("in a command"));

    fn start(cx: &Cx) -> Started<Self> {
        assert_ne!(cx.node(), 1);
        Ok(Self)
    }

    fn run(&mut self, cx: &Cx) {
        assert!(cx.is_starting() || cx.node() != 2, "in block {}", cx.world().block());
    }
}

fn define(rig: &mut Rig, name: &str, build: impl FnOnce(&mut Sketch)) {
    let mut sketch = Sketch::new(name, &[("size", 1.0)]);
    build(&mut sketch);
    rig.client.connection.send(&message!("/d_recv", &sketch.bytes()));
    rig.check("", "/done /d_recv");
}

/// How many pages the system has had to find for this thread.
#[cfg(target_os = "linux")]
fn page_faults() -> usize {
    let figures = std::fs::read_to_string("/proc/thread-self/stat").unwrap();
    figures.rsplit_once(')').unwrap().1.split_whitespace().nth(7).unwrap().parse().unwrap()
}

#[test]
fn nothing_revives_a_failed_synth() {
    let mut rig = Rig::new();
    define(&mut rig, "doomed", |def| _ = def.add("DelayN", Audio, &[Fixed(0.0), Fixed(1e9), Fixed(1.0)], 1));
    rig.prepare("/s_new level 10 0 0");
    for attempt in ["/n_run 11 0 11 1; /n_set 11 size 2; /n_trace 11", "/n_run 11 0"] {
        rig.send("/s_new doomed 11 0 0");
        rig.block();
        rig.check(attempt, "/n_go 11 *; /fail /s_new synth 11 *; /n_end 11 *");
    }
    rig.check(
        "/s_new doomed 11 0 0; /s_new brief 12 3 11 action 9",
        "/n_go 11 *; /n_go 12 *; /fail /s_new synth 11 *; /n_end 11 *; /n_end 12 *",
    );
    assert_eq!(rig.block()[0], 1.0);
}

#[test]
fn a_synth_that_is_made_paused_can_be_resumed_only_after_its_first_turn() {
    let mut rig = Rig::new();
    rig.check("/s_new level 10 0 0; /n_run 10 0; /n_run 10 1", "/n_go 10 *; /n_off 10 *");
    assert_eq!(rig.block()[0], 0.0);
    rig.check("/n_run 10 1", "/n_on 10 *");
    assert_eq!(rig.block()[0], 1.0);
}

/// The tree remembers where these have been, so that it need not go there again.
#[test]
fn sweeps_through_the_tree_reach_what_has_come_or_been_spared_since_the_last() {
    let mut rig = Rig::new();
    rig.prepare("/g_new 1 0 0 2 0 1 3 0 2; /g_deepFree 1; /s_new level 10 0 3; /g_deepFree 1");
    rig.check("/g_queryTree 1", "/g_queryTree.reply 0 1 1 2 1 3 0");
    let sweep = |id: i32, action: i32| format!("/s_new brief {id} 1 3 action {action};");
    rig.prepare(&[sweep(10, 7), sweep(11, 7), sweep(12, 9), sweep(13, 7)].concat());
    rig.check("/g_queryTree 3", "/g_queryTree.reply 0 3 0");

    rig.send(&[sweep(10, 7), sweep(11, 7)].concat());
    rig.block();
    rig.prepare("/n_run 3 0; /s_new level 12 0 3; /s_new level 13 1 3");
    rig.prepare(&format!("{} /n_run 3 1", sweep(14, 7)));
    rig.check("/g_queryTree 3", "/g_queryTree.reply 0 3 0");
}

#[test]
#[cfg(target_os = "linux")]
fn a_synth_starts_without_touching_its_large_memory() {
    let mut rig = Rig::new();
    define(&mut rig, "Limiter", |def| {
        _ = def.add("Limiter", Audio, &[Fixed(0.0), Fixed(1.0), Fixed(1000.0)], 1)
    });
    define(&mut rig, "LocalBuf", |def| {
        let buffer = def.add("LocalBuf", Scalar, &[Fixed(1.0), Fixed(5e7)], 1);
        def.add("ClearBuf", Scalar, &[buffer], 1);
    });
    // The second of each would get the memory of the first, if that did not have to be cleared.
    for name in ["Limiter", "Limiter", "LocalBuf", "LocalBuf"] {
        rig.send(&format!("/s_new {name} 10 0 0"));
        let before = page_faults();
        rig.block();
        assert!(page_faults() - before < 1000, "{name} has met {} page faults", page_faults() - before);
        rig.prepare("/n_free 10");
    }
}

#[test]
fn a_table_that_would_take_too_long_to_fill_is_refused_by_name() {
    let mut rig = Rig::new();
    define(&mut rig, "many", |def| _ = def.add("MaxLocalBufs", Scalar, &[Wire(0, 0)], 1));
    rig.check("/s_new many 10 0 0 size 1000", "/n_go 10 *");
    rig.check("/s_new many 11 0 0 size 1e7", "/n_go 11 *; /fail /s_new *MaxLocalBufs*16 MiB; /n_end 11 *");
}

/// Every block of the rig fails if it uses the system's allocator.
#[test]
fn a_panic_is_posted_without_allocating() {
    let mut rig = Rig::with(|options, _| options.ugens = UGENS.to_vec());
    define(&mut rig, "fragile", |def| _ = def.add("Fragile", Audio, &[], 1));
    for (node, message) in [(1, "assertion `left != right` failed"), (2, "in block ")] {
        rig.check(&format!("/s_new fragile {node} 0 0"), "/n_go *; /fail /s_new *internal error; /n_end *");
        assert!(
            rig.await_post(message).contains(&format!("Fragile in node {node} panicked at {}:", file!()))
        );
    }
    rig.check(
        "/s_new fragile 3 0 0; /u_cmd 3 1 any; /n_free 3; /s_new fragile 3 0 0",
        "/n_go 3 *; /fail /s_new *internal error; /fail /u_cmd *; /n_end 3 *; /n_go 3 *",
    );
    rig.await_post("in a command\n");
    rig.prepare("/s_new fragile 4 0 0");
    rig.check("/n_free 4", "/n_end 4 *");
    rig.await_post("in finish\n");
}

#[test]
#[cfg(target_os = "linux")]
fn wires_buses_and_outboxes_have_their_pages_from_the_start() {
    let faults_of_first_use = || {
        let mut rig = Rig::with(|_, _| {});
        define(&mut rig, "wide", |def| {
            let Wire(ugen, _) = def.add("DC", Audio, &[Fixed(0.5); 1000], 1000) else { unreachable!() };
            let channels: Vec<_> =
                [Fixed(10.0)].into_iter().chain((0..1000).map(|at| Wire(ugen, at))).collect();
            def.add("Out", Audio, &channels, 0);
            (0..800).for_each(|id| {
                _ = def.add(
                    "SendTrig",
                    linac_synthdef::Rate::Control,
                    &[Wire(0, 0), Fixed(id as f32), Fixed(0.0)],
                    0,
                )
            });
        });
        // Its own memory is not in question, so it starts before the count does.
        rig.prepare("/notify 0; /s_new wide 10 0 0 size 0; /n_run 10 0");
        rig.send("/n_run 10 1; /n_set 10 size 1");
        let before = page_faults();
        rig.block();
        (page_faults() - before, rig)
    };
    // The first server has the code paged in, and keeps its memory from being used again.
    let [_, (faults, _)] = [(); 2].map(|()| faults_of_first_use());
    // The wires and the buses have over sixty pages each. The scheduler's tables for so many buses take up to twelve.
    assert!(faults <= 16, "{faults} page faults");
}
