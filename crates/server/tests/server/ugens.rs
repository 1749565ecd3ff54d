//! No UGen makes the audio thread or a worker allocate.

use std::sync::Arc;

use linac_core::{Channels, ClientId, Core, NoShell, Reservations};
use linac_protocol::message;
use linac_synthdef::Rate;
use linac_unit::{Declaration, Outputs, Profile, Settings, World};

use crate::support::defs::In::Fixed;
use crate::support::defs::Sketch;
use crate::support::heap;
use crate::support::rig::Rig;
use crate::support::words::encode;

/// A def of one UGen with its defaults, so that buffers are buffer 0. Inputs that have none get a trigger.
fn def_of(ugen: &Declaration, rate: Rate) -> Vec<u8> {
    let mut sketch = Sketch::new("one", &[]);
    let source_rate = if rate == Rate::Audio { rate } else { Rate::Control };
    let pulses = sketch.add("Impulse", source_rate, &[Fixed(200.0), Fixed(0.0)], 1);
    let inputs: Vec<_> = ugen.inputs.iter().map(|input| input.default.map_or(pulses, Fixed)).collect();
    let outputs = if let Outputs::Fixed(count) = ugen.outputs { count } else { 1 };
    let made = sketch.add(ugen.name, rate, &inputs, outputs);
    if rate == Rate::Demand {
        sketch.add("Demand", Rate::Control, &[pulses, Fixed(0.0), made], 1);
    }
    sketch.bytes()
}

#[test]
fn every_ugen_starts_runs_and_ends_without_the_systems_allocator() {
    let mut rig = Rig::new();
    rig.prepare("/b_alloc 0 512; /b_gen 0 sine1 5 1");
    let (mut tried, mut started) = (0, 0);
    for ugen in linac_ugens::registry().declarations() {
        for &rate in ugen.rates {
            println!("{} at {rate:?} rate", ugen.name);
            rig.client.connection.send(&message!("/d_recv", &def_of(&ugen, rate)));
            rig.settle();
            (0..4).for_each(|_| rig.send("/s_new one -1 0 0"));
            rig.send("/s_new one 10 0 0");
            (0..20).for_each(|_| _ = rig.block());
            rig.send("/n_run 0 1; /g_freeAll 0; /d_free one");
            tried += 1;
            started += usize::from(!rig.settle().iter().any(|reply| reply.starts_with("/fail")));
        }
    }
    // A few need more than their defaults, such as an envelope.
    assert!(started > tried * 9 / 10, "only {started} of {tried} started");
}

#[test]
fn every_ugen_runs_on_a_worker_without_the_systems_allocator() {
    let profile = Arc::new(Profile::default());
    let worker_jobs = || profile.counts().find(|&(name, _)| name == "worker-jobs").unwrap().1;
    let settings = Settings {
        threads: 2,
        always_shares: true,
        prepare_thread: heap::watch_this_thread,
        profile: Some(profile.clone()),
        ..Settings::default()
    };
    let sizes = Reservations {
        nodes: 1024,
        defs: 8,
        logins: 1,
        events: 4096,
        event_bytes: 1 << 20,
        reply_bytes: 4096,
    };
    let mut core =
        Core::new(World::new(&settings).unwrap(), linac_ugens::registry(), &sizes, NoShell).unwrap();
    let client = ClientId(1);
    ["/b_alloc 0 512", "/b_gen 0 sine1 5 1"].iter().for_each(|text| core.send(client, &encode(text)));
    let (mut tried, mut shared) = (0, 0);
    for ugen in linac_ugens::registry().declarations() {
        for &rate in ugen.rates.iter().filter(|&&rate| rate != Rate::Scalar) {
            let jobs_before = worker_jobs();
            core.send(client, &message!("/d_recv", &def_of(&ugen, rate)));
            (0..600).for_each(|_| core.send(client, &encode("/s_new one -1 0 0")));
            let play = || (0..3).for_each(|_| core.process(&[], &mut [0.0; 128], Channels::Interleaved));
            let calls = [heap::calls_during(play), heap::calls_of_watched_threads()];
            assert_eq!(calls, [0, 0], "{} at {rate:?} rate, on the audio thread and the worker", ugen.name);
            ["/n_run 0 1", "/g_freeAll 0"].iter().for_each(|text| core.send(client, &encode(text)));
            while core.poll().is_some() {}
            (tried, shared) = (tried + 1, shared + usize::from(worker_jobs() > jobs_before));
        }
    }
    // The synths of a UGen that writes one bus or buffer run in turn, and a few UGens cannot start with their defaults.
    assert!(shared > tried * 3 / 4, "a worker has run only {shared} of {tried}");
}
