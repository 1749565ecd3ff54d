//! Seeded random input. Whatever comes, the audio thread must not allocate, and the server must go on.

use fastrand::Rng;
use linac_protocol::{Time, bundle, message};

use crate::offline::{render, score};
use crate::support::defs::{PLAYABLE, def};
use crate::support::rig::Rig;
use crate::support::set::{damage, next_command, nonsense};
use crate::support::words::encode;

/// Sends packets in the midst of a set, and checks that the server is as good as new afterwards.
fn endure(count: usize, mut packet: impl FnMut(&mut Rng) -> Vec<u8>) {
    let (mut random, folder) = (Rng::with_seed(count as u64), tempfile::tempdir().unwrap());
    let mut rig = Rig::with(|options, _| options.restricted_path = Some(folder.path().into()));
    for step in 0..count {
        rig.send(&next_command(&mut random));
        rig.client.connection.send(&packet(&mut random));
        if step % 50 == 0 {
            assert!(!rig.settle().iter().any(|reply| reply.contains("defect")));
        }
    }
    rig.settle();
    rig.prepare("/dumpOSC 0; /clearSched; /n_run 0 1; /g_freeAll 0; /d_freeAll; /d_recv <level> ( /s_new level 1 0 0 )");
    rig.check("/status", "/status.reply 1 3 1 1 1 *");
    assert_eq!(rig.block(), [1.0; 64]);
}

#[test]
fn commands_with_any_arguments() {
    endure(20_000, nonsense);
}

#[test]
fn damaged_packets() {
    endure(10_000, |random| {
        let messages = [(); 2].map(|()| encode(&next_command(random).replace("/b_alloc ", "/b_zero ")));
        damage(bundle(Time::IMMEDIATE, messages), random)
    });
}

#[test]
fn damaged_defs() {
    endure(5_000, |random| {
        message!("/d_recv", &damage(def(PLAYABLE[random.usize(..PLAYABLE.len())]), random))
    });
}

#[test]
fn every_node_that_begins_ends_once() {
    let (mut random, mut rig) = (Rng::with_seed(1), Rig::new());
    let (mut alive, mut made) = (std::collections::HashSet::new(), 0);
    for round in 0..=100 {
        // A node that is replaced ends unannounced, and a group that is made twice is announced twice.
        let counts = |text: &String| !text.contains(" 4 ") && !text.starts_with("/g_new");
        (0..50).map(|_| next_command(&mut random)).filter(counts).for_each(|text| rig.send(&text));
        let mut replies = rig.settle();
        if round == 100 {
            rig.send("/g_freeAll 0");
            replies.extend(rig.settle());
        }
        for reply in replies {
            match reply.split(' ').collect::<Vec<_>>()[..] {
                ["/n_go", id, ..] => assert!(alive.insert(id.to_owned()), "{reply} came twice"),
                ["/n_end", id, ..] => made += usize::from(alive.take(id).expect("it never began") == id),
                _ => {}
            }
        }
    }
    assert!(alive.is_empty() && made > 100, "{alive:?} are left of {made}");
}

#[test]
fn a_score_cut_anywhere_is_refused_unless_that_is_between_bundles() {
    let events = [(0.0, "/d_recv <level>; /s_new level 10 0 0"), (0.001, "/n_free 10")];
    let (whole, first) = (score(&events), score(&events[..1]).len());
    for end in (0..whole.len()).step_by(7).chain([first]) {
        assert_eq!(render(&whole[..end]).outcome.is_ok(), end == first);
    }
}
