//! Plays a random set, with mistakes in it, to a server on loopback, and checks that memory stays flat and that every
//! command is accounted for. The argument is the length in seconds, 10 by default.

#[path = "../tests/server/support/mod.rs"]
mod support;

use std::io::{BufReader, Read, Write};
use std::net::TcpStream;
use std::time::{Duration, Instant};

use fastrand::Rng;
use linac_protocol::{Time, bundle, framed};
use linac_server::{Console, Driver, LiveOptions, LiveServer, Options, Request};
use support::heap::{bytes_in_use, resident_bytes};
use support::set::next_command;
use support::words::{decode, encode};

const COMMANDS_PER_ROUND: usize = 100;
const ROUND: Duration = Duration::from_millis(50);
/// What memory may gain after the first tenth of the run: about what the set's own buffers and queues swing by.
const SLACK_BYTES: usize = 8 << 20;

/// Sends a round of commands, each with a receipt, and returns how many failed. Half of them have a time.
fn play_round(stream: &mut BufReader<TcpStream>, random: &mut Rng) -> usize {
    let mut packets = Vec::new();
    for receipt in 0..COMMANDS_PER_ROUND {
        let time = if random.bool() { Time::IMMEDIATE } else { Time::now().after(0.03 * random.f64()) };
        packets.extend(framed(&bundle(
            time,
            [encode(&next_command(random)), encode(&format!("/sync {receipt}"))],
        )));
    }
    stream.get_mut().write_all(&packets).unwrap();
    let (mut owed, mut failures) = ([true; COMMANDS_PER_ROUND], 0);
    while owed.contains(&true) {
        let mut size = [0; 4];
        stream.read_exact(&mut size).expect("a command was not accounted for");
        let mut packet = vec![0; u32::from_be_bytes(size) as usize];
        stream.read_exact(&mut packet).unwrap();
        let reply = decode(&packet);
        failures += usize::from(reply.starts_with("/fail"));
        if let Some(receipt) = reply.strip_prefix("/synced ") {
            assert!(std::mem::take(&mut owed[receipt.parse::<usize>().unwrap()]), "a command ran twice");
        }
    }
    failures
}

fn main() {
    let seconds = std::env::args().find_map(|word| word.parse().ok()).unwrap_or(10.0);
    let (options, mut live) =
        (Options { console: Console::new(|_| {}), ..Options::default() }, LiveOptions::default());
    (live.network.ports.tcp, live.network.announce) = (Some(0), false);
    let server =
        LiveServer::start(&options, &live, Request { driver: Driver::None, ..Request::default() }).unwrap();
    let mut stream = BufReader::new(TcpStream::connect(("127.0.0.1", server.ports().tcp.unwrap())).unwrap());
    stream.get_ref().set_read_timeout(Some(Duration::from_secs(30))).unwrap();
    stream.get_mut().write_all(&framed(&encode("/notify 1"))).unwrap();

    let (mut random, began, mut commands, mut failures) = (Rng::with_seed(1), Instant::now(), 0, 0);
    let mut settled = None;
    for tenth in 1..=10 {
        while began.elapsed().as_secs_f64() < seconds * f64::from(tenth) / 10.0 {
            failures += play_round(&mut stream, &mut random);
            commands += COMMANDS_PER_ROUND;
            std::thread::sleep(ROUND);
        }
        let memory = [bytes_in_use(), resident_bytes().unwrap_or(0)];
        let first = *settled.get_or_insert(memory);
        let [heap, resident] = [0, 1].map(|kind| (memory[kind] as f64 - first[kind] as f64) / 1e6);
        let elapsed = began.elapsed().as_secs();
        println!(
            "{elapsed:5} s: {commands} commands, {failures} refused; heap {heap:+.2} MB, resident {resident:+.2} MB"
        );
        assert!((0..2).all(|kind| memory[kind] < first[kind] + SLACK_BYTES), "memory grows");
    }
    println!("every command was accounted for, and memory stayed flat");
}
