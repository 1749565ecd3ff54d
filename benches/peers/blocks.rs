//! How long the slowest blocks take while synths come and go, large defs arrive and the tree is reordered.

use std::time::{Duration, Instant};

use linac::prelude::*;
use linac::{Message, Result};
use linac_protocol::Time;
use linac_server::{LiveOptions, LiveServer, Options};

use crate::workloads::{EFFECTS, Piece, SOURCES, pads};

const SECONDS: f64 = 30.0;
const BLOCK: usize = 64;
const BLOCK_SECONDS: f64 = BLOCK as f64 / 48_000.0;
/// The score begins so late that the server has taken all of it in.
const LEAD_SECONDS: f64 = 1.0;

fn upheavals(piece: &mut Piece) -> Result<()> {
    pads(piece)?;
    for second in 1..SECONDS as usize {
        let partials = Signal::fill(1000, |_| SinOsc::ar(piece.between(100.0, 4000.0)));
        let def = SynthDef::new(&format!("large{second}"), Out::ar(0, partials.mix()))?;
        piece.score.server().at(second as f64, || piece.score.server().load(&def))?;
        for turn in 0..10 {
            let order = if turn % 2 == 0 { [EFFECTS, SOURCES] } else { [SOURCES, EFFECTS] };
            piece.send(second as f64 + 0.1 * f64::from(turn), Message::new("/n_before").args(order))?;
        }
    }
    Ok(())
}

/// Plays in real time on this thread, and gives each block's seconds and whether a bundle fell in it. Also gives the
/// longest time for which the system did not run the thread while it waited.
fn play(mut score: &[u8]) -> (Vec<(f64, bool)>, Duration) {
    let options = Options { inputs: 0, outputs: 2, threads: 1, verbosity: -1, ..Options::default() };
    let (server, mut player) = LiveServer::hosted(&options, &LiveOptions::default(), 48_000.0).unwrap();
    let (connection, origin) = (server.connect(|_| {}), Time(1 << 40));
    let mut blocks = vec![(0.0, false); ((LEAD_SECONDS + SECONDS) / BLOCK_SECONDS) as usize + 1];
    while let Some((size, rest)) = score.split_first_chunk() {
        let mut bundle;
        (bundle, score) = (
            rest[..u32::from_be_bytes(*size) as usize].to_vec(),
            &rest[u32::from_be_bytes(*size) as usize..],
        );
        let seconds =
            LEAD_SECONDS + u64::from_be_bytes(*bundle[8..].first_chunk().unwrap()) as f64 / 2_f64.powi(32);
        // What is due at the start includes the def, which has to arrive before its first synth.
        let time = origin.after(if seconds == LEAD_SECONDS { 0.0 } else { seconds });
        bundle[8..16].copy_from_slice(&time.0.to_be_bytes());
        assert!(connection.send(&bundle));
        blocks[(seconds / BLOCK_SECONDS) as usize].1 = true;
    }

    let (began, mut output, mut pause) = (Instant::now(), [0.0; 2 * BLOCK], Duration::ZERO);
    for (number, (seconds, _)) in blocks.iter_mut().enumerate() {
        let due = number as f64 * BLOCK_SECONDS;
        let mut start = Instant::now();
        while start - began < Duration::from_secs_f64(due) {
            let before = std::mem::replace(&mut start, Instant::now());
            pause = pause.max(start - before);
        }
        player.play(&[], &mut output, origin.after(due)..origin.after(due + BLOCK_SECONDS));
        *seconds = start.elapsed().as_secs_f64();
    }
    assert!(output.iter().any(|&sample| sample != 0.0));
    // The voices take some seconds to gather.
    (blocks.split_off((5.0 / BLOCK_SECONDS) as usize), pause)
}

pub fn measure() {
    let (blocks, pause) = play(&Piece::new(upheavals, SECONDS).score.to_bytes());
    println!("| Blocks | median | 99.9th percentile | worst |\n|---|---|---|---|");
    for (name, changed) in [("without commands", false), ("with commands", true)] {
        let mut times: Vec<_> =
            blocks.iter().filter(|block| block.1 == changed).map(|block| block.0).collect();
        times.sort_by(f64::total_cmp);
        let [median, rare, worst] = [0.5, 0.999, 1.0]
            .map(|share| 100.0 * times[((times.len() - 1) as f64 * share) as usize] / BLOCK_SECONDS);
        println!("| {} {name} | {median:.1}% | {rare:.1}% | {worst:.1}% |", times.len());
    }
    println!("\nThe longest pause between blocks: {:.0}%", 100.0 * pause.as_secs_f64() / BLOCK_SECONDS);
}
