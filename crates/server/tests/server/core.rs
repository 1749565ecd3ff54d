//! The core alone, with no shell and small reservations, as where there is no operating system.

use linac_core::{Channels, ClientId, Core, NoShell, Output, Reservations};
use linac_protocol::{Time, bundle};
use linac_unit::{Settings, World};

use crate::support::heap;
use crate::support::words::{decode, encode};

fn said(core: &mut Core) -> Vec<String> {
    let text = |output| match output {
        Output::Packet(client, packet) => Some(format!("{}: {}", client.0, decode(&packet))),
        Output::Failure(failure) => Some(format!("{}: {failure}", failure.client.0)),
        _ => None,
    };
    std::iter::from_fn(|| core.poll()).filter_map(text).collect()
}

#[test]
fn it_plays_and_answers_on_one_thread() {
    let world = World::new(&Settings { memory: 1 << 20, ..Settings::default() }).unwrap();
    let sizes =
        Reservations { nodes: 8, defs: 8, logins: 1, events: 256, event_bytes: 4096, reply_bytes: 256 };
    let mut core = Core::new(world, linac_ugens::registry(), &sizes, NoShell).unwrap();
    for text in ["/notify 1", "/d_recv <step>", "/d_load a.scsyndef", "/c_getn 0 100"] {
        core.send(ClientId(7), &encode(text));
    }
    core.send(
        ClientId(7),
        &bundle(Time::from_seconds(10.0 / 48e3), ["/s_new step 10 0 0", "/sync 1"].map(encode)),
    );
    let answers = [
        "7: /done /notify 0 1",
        "7: /done /d_recv",
        "7: /d_load this server has no files and no audio device of its own",
        "7: /c_getn the reply is too large: the limit is 256 bytes",
    ];
    assert_eq!(said(&mut core), answers);
    let mut frames = [[0.5; 2]; 64];
    assert_eq!(heap::calls_during(|| core.process(&[], frames.as_flattened_mut(), Channels::Interleaved)), 0);
    assert_eq!(frames[9..11], [[0.0, 0.0], [1.0, 0.0]]);
    assert_eq!(said(&mut core), ["7: /n_go 10 0 -1 -1 0", "7: /synced 1"]);
}
