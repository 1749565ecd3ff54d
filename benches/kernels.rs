//! Single kernels and whole voices, alone and in company. The throughput counts samples of voices.

use criterion::{Criterion, Throughput, criterion_group, criterion_main};
use linac::prelude::*;
use linac_graph::{Plan, Runner, Voice};
use linac_unit::{Settings, World};

fn time(criterion: &mut Criterion, group: &str, graphs: Vec<(&str, Signal)>) {
    let (mut group, registry) = (criterion.benchmark_group(group), linac_ugens::registry());
    let _mode = linac_dsp::NoDenormals::enter();
    for (name, graph) in graphs {
        let settings = Settings { threads: 1, ..Settings::default() };
        let def = SynthDef::new(name, Out::ar(0, graph)).unwrap();
        let def = linac_synthdef::read(def.as_bytes()).unwrap().remove(0);
        let plan = Plan::compile(&def, &registry, &settings).unwrap().into();
        for count in [1, 64] {
            let mut world = World::new(&settings).unwrap();
            let mut runner = Runner::new(&world).unwrap();
            let mut voices: Vec<_> =
                (0..count).map(|node| Voice::new(&plan, &world, node).unwrap()).collect();
            group.throughput(Throughput::Elements((voices.len() * settings.block_size) as u64));
            group.bench_function(format!("{name}/{count}"), |bencher| {
                bencher.iter(|| {
                    for voice in &mut voices {
                        // SAFETY: all was made for this world, and each voice has one turn before the flush.
                        unsafe { runner.enqueue(voice, &world) };
                    }
                    runner.flush(&world);
                    world.advance();
                });
            });
        }
    }
}

fn kernels(criterion: &mut Criterion) {
    let graphs = vec![
        ("SinOsc", SinOsc::ar(440).into()),
        ("Saw", Saw::ar(110).into()),
        ("WhiteNoise", WhiteNoise::ar().into()),
        ("RLPF", RLPF::ar(WhiteNoise::ar()).into()),
        ("CombC", CombC::ar(WhiteNoise::ar()).into()),
    ];
    time(criterion, "kernels", graphs);
}

fn voices(criterion: &mut Criterion) {
    let envelope = || EnvGen::kr(Env::asr(0.01, 0.1, 1));
    let filtered = RLPF::ar(Saw::ar(110)).freq(SinOsc::kr(1).range(300, 3000));
    let bent = SinOsc::ar(220).phase(SinOsc::ar(660) * EnvGen::ar(Env::asr(1, 2, 1)));
    let graphs = vec![
        ("subtractive", Pan2::ar(filtered * envelope()).into()),
        ("fm", Pan2::ar(bent * envelope()).into()),
    ];
    time(criterion, "voices", graphs);
}

criterion_group!(benches, kernels, voices);
criterion_main!(benches);
