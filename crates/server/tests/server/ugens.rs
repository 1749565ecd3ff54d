//! No UGen makes the audio thread allocate.

use linac_protocol::message;
use linac_synthdef::Rate;
use linac_unit::{Declaration, Outputs};

use crate::support::defs::In::Fixed;
use crate::support::defs::Sketch;
use crate::support::rig::Rig;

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
