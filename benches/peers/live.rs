//! The CPU time, over all threads, of held voices on a JACK dummy device.

use std::time::Duration;

use linac::prelude::*;

use crate::support::{LiveServer, Program};

const VOICES: usize = 400;
const SECONDS: u64 = 10;
const TICKS_A_SECOND: u64 = 100;

/// The clock ticks that a process has run for, where the system tells that as Linux does.
fn ticks(server: &LiveServer) -> Option<u64> {
    let status = std::fs::read_to_string(format!("/proc/{}/stat", server.process.child.id())).ok()?;
    status
        .rsplit_once(')')?
        .1
        .split_whitespace()
        .skip(11)
        .take(2)
        .map(|field| field.parse::<u64>().ok())
        .sum()
}

fn cost(program: Program, flags: &[&str]) -> linac::Result<Option<u64>> {
    let live = LiveServer::on_jack(program, &[&["-m", "65536", "-n", "4096"], flags].concat());
    let server = Server::connect(live.address)?;
    let cutoff = SinOsc::kr(Control::kr("rate", 1)).range(400, 4000);
    let sound = HPF::ar(RLPF::ar(Saw::ar(Control::kr("freq", 100))).freq(cutoff).rq(0.3)).freq(60);
    let def = SynthDef::new("voice", Out::ar(0, Pan2::ar(sound).pos(Control::kr("pan", 0)).level(0.002)))?;
    for voice in 0..VOICES {
        let share = voice as f32 / VOICES as f32;
        let synth = server.synth(&def).set("freq", 60.0 + 900.0 * share).set("rate", 0.1 + share);
        synth.set("pan", 2.0 * share - 1.0).start()?;
        server.wait(0.002)?;
    }
    server.wait(1.0)?;
    assert_eq!(server.status()?.synths, VOICES);
    let before = ticks(&live);
    std::thread::sleep(Duration::from_secs(SECONDS));
    Ok(ticks(&live).zip(before).map(|(after, before)| after - before))
}

pub fn compare() {
    let Some(theirs) = cost(Program::Scsynth, &[]).unwrap() else { return };
    if theirs > SECONDS * TICKS_A_SECOND * 95 / 100 {
        println!("scsynth cannot keep up with {VOICES} voices here, so these shares are too high.");
    }
    for (threads, flags) in [("all threads", &[][..]), ("one thread", &["-T", "1"])] {
        let Some(ours) = cost(Program::Linac, flags).unwrap() else { return };
        let share = ours as f64 / theirs as f64;
        println!(
            "{VOICES} held voices on JACK, on {threads}: {share:.2} of scsynth's CPU time ({ours} and {theirs} ticks)"
        );
    }
    println!();
}
