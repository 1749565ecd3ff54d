//! What ten times the nodes, the waiting bundles or the size of a def cost in time and memory.

#[path = "../tests/server/support/mod.rs"]
mod support;

use std::process::Command;
use std::time::Instant;

use linac_protocol::{bundle, message};
use linac_synthdef::Rate;
use support::defs::In::{Fixed, Wire};
use support::defs::Sketch;
use support::heap::resident_bytes;
use support::rig::{Rig, time_of};

/// Puts a load of some size on a server.
type Load = fn(&mut Rig, i32);

const LOADS: [(&str, Load, i32); 3] =
    [("synths", synths, 10_000), ("bundles", bundles, 100_000), ("UGens", def, 10_000)];

/// Makes them, and plays them for ten blocks.
fn synths(rig: &mut Rig, count: i32) {
    let new = |id| message!("/s_new", "level", id, 1, 0);
    rig.client.connection.send(&bundle(time_of(rig.frames), (1..=count).map(new)));
    (0..10).for_each(|_| _ = rig.block());
}

/// Queues them in no order, and then runs them all.
fn bundles(rig: &mut Rig, count: i32) {
    let (mut random, due) = (fastrand::Rng::with_seed(1), rig.frames + (1 << 30));
    for _ in 0..count {
        rig.client.connection.send(&bundle(time_of(due + random.u64(..1 << 20)), [message!("/c_set", 0, 1)]));
    }
    rig.settle();
    rig.frames = due + (1 << 20);
    rig.send_at(time_of(rig.frames), "/c_get 0");
    rig.until(|rig| rig.client.replies.try_recv().ok());
}

/// Loads one chain of them, and starts it.
fn def(rig: &mut Rig, count: i32) {
    let mut sketch = Sketch::new("long", &[("value", 1.0)]);
    let first = sketch.add("K2A", Rate::Audio, &[Wire(0, 0)], 1);
    let sum = (0..count).fold(first, |sum, _| sketch.add("BinaryOpUGen", Rate::Audio, &[sum, first], 1));
    sketch.add("Out", Rate::Audio, &[Fixed(0.0), sum], 0);
    rig.client.connection.send(&message!("/d_recv", &sketch.bytes(), &message!("/s_new", "long", 1, 0, 0)));
    rig.prepare("");
}

/// Seconds and bytes: the least of five runs, each in a process of its own.
fn measure(name: &str, count: i32) -> [f64; 2] {
    let run = |_| {
        let output =
            Command::new(std::env::current_exe().unwrap()).args([name, &count.to_string()]).output().unwrap();
        let text = String::from_utf8(output.stdout).unwrap();
        <[f64; 2]>::try_from(text.split_whitespace().map(|word| word.parse().unwrap()).collect::<Vec<_>>())
            .unwrap()
    };
    (0..5).map(run).fold([f64::MAX; 2], |least, run| [least[0].min(run[0]), least[1].min(run[1])])
}

fn main() {
    if let [_, name, count] = &std::env::args().collect::<Vec<_>>()[..]
        && let Some((_, load, _)) = LOADS.iter().find(|load| load.0 == name)
    {
        let mut rig = Rig::new();
        rig.prepare("/notify 0");
        // The server fetches pages ahead of need as it starts.
        std::thread::sleep(std::time::Duration::from_millis(100));
        let (began, before) = (Instant::now(), resident_bytes().unwrap_or(0));
        load(&mut rig, count.parse().unwrap());
        return println!(
            "{} {}",
            began.elapsed().as_secs_f64(),
            resident_bytes().unwrap_or(0).saturating_sub(before)
        );
    }
    for (name, _, count) in LOADS {
        let (small, large) = (measure(name, count), measure(name, 10 * count));
        let [time, memory] = [0, 1].map(|kind| large[kind] / small[kind]);
        println!("{count} to {} {name}: {time:.1} times the time, {memory:.1} times the memory", 10 * count);
    }
}
